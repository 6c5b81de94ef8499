// The Data page: stores the sheet's edits in the order in which they were made.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const CELL = "cell:";
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const valueOf = (id) => window.dash_component_api.getLayout(id).props.value;
  const fieldOf = (column) => (column === null ? "use" : CELL + column);
  const sheet = () => window.dash_ag_grid.getApiAsync("data-sheet");
  const histories = new WeakMap();
  const historyOf = (api) => histories.get(api) ?? histories.set(api, []).get(api);
  const collator = new Intl.Collator("en", { numeric: true });
  let queue = Promise.resolve([]);
  let unsaved = 0;

  function display(api, edits, key) {
    if (api.isDestroyed()) return;
    const rows = new Set();
    for (const edit of edits) {
      const { data } = api.getRowNode(String(edit.row));
      data[fieldOf(edit.column)] = edit[key];
      rows.add(data);
    }
    if (rows.size) api.applyTransaction({ update: [...rows] });
  }

  function conflictText(api, { row, column, now, new: wanted }) {
    const name = api.isDestroyed() ? `row ${row + 1}` : api.getRowNode(String(row)).data.name;
    return `someone else has meanwhile set the ${column} of ${name} to “${now}”. ` +
      `Enter “${wanted}” again if yours should stand.`;
  }

  // Gives the reason for each edit that was not made, and shows what the cell holds instead.
  async function store(api, study, edits) {
    const options = { method: "POST", body: JSON.stringify(edits) };
    const answer = await fetch(`/studies/${study}/cells`, options)
      .then((response) => response.json())
      .catch(() => ({ error: "msdash is not answering." }));
    if (answer.error) display(api, edits, "old");
    else display(api, answer.conflicts, "now");
    return answer.conflicts?.map((each) => conflictText(api, each)) ?? edits.map(() => answer.error);
  }

  function save(api, edits) {
    const { study } = api.getGridOption("context");
    unsaved++;
    set("data-shown", { children: "Saving…" });
    queue = queue.then(async (earlier) => {
      const lost = [...earlier, ...(await store(api, study, edits))];
      if (--unsaved) return lost;
      const more = lost.length > 1 ? ` Other edits not saved: ${lost.length - 1}.` : "";
      if (lost.length) msdash.tell(`Not saved: ${lost[0]}${more}`, "error");
      if (!api.isDestroyed()) {
        set("data-shown", { children: `${rowsShown(api)} ${lost.length ? "Not all was saved." : "Saved."}` });
        set("data-saved", { data: Date.now() });
      } else if (msdash.query().study === study) {
        // Whatever page has opened meanwhile was drawn from the sheet as it was before.
        msdash.go();
      }
      return [];
    });
  }

  function rowsShown(api) {
    let all = 0;
    api.forEachNode(() => all++);
    const shown = api.getDisplayedRowCount();
    return shown < all ? `${shown.toLocaleString("en")} of ${all.toLocaleString("en")} rows shown.` : "";
  }

  function fill(api, column, value) {
    const edits = [];
    api.forEachNodeAfterFilter(({ data }) => {
      const old = data[fieldOf(column)];
      if (old !== value) edits.push({ row: Number(data.id), column, old, new: value });
    });
    if (!edits.length) return;
    historyOf(api).push(edits);
    display(api, edits, "new");
    save(api, edits);
  }

  const ACTIONS = {
    exclude: (api) => fill(api, null, false),
    include: (api) => fill(api, null, true),
    fill(api) {
      const column = valueOf("data-fill-column");
      if (column) fill(api, column, (valueOf("data-fill-value") ?? "").trim());
      else msdash.tell("Choose the column to fill in, or add one first.", "warning");
    },
    undo(api) {
      const edits = historyOf(api).pop()?.map((edit) => ({ ...edit, old: edit.new, new: edit.old }));
      if (!edits) return set("data-shown", { children: "There is no edit of a cell to undo." });
      display(api, edits, "new");
      save(api, edits);
    },
  };

  document.addEventListener("click", (event) => {
    const action = event.target.closest?.("[data-sheet-action]")?.dataset.sheetAction;
    if (action) sheet().then(ACTIONS[action]);
  });
  window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

  Object.assign((window.dashAgGridFunctions ??= {}), {
    sheetEdited({ api, data, colDef: { field }, oldValue, newValue }) {
      const column = field === "use" ? null : field.slice(CELL.length);
      // An emptied cell comes as null.
      const [old, value] = [oldValue, newValue].map((cell) => cell ?? (column === null ? false : ""));
      data[field] = value;
      if (old === value) return;
      const edits = [{ row: Number(data.id), column, old, new: value }];
      historyOf(api).push(edits);
      save(api, edits);
    },
    sheetFocused({ api, rowIndex }) {
      const row = rowIndex === null ? null : api.getDisplayedRowAtIndex(rowIndex);
      if (!row || row.isSelected()) return;
      row.setSelected(true);
      set("data-chosen", { data: Number(row.id) });
    },
    sheetOrder(first, second) {
      const [a, b] = [first ?? "", second ?? ""];
      const numbers = a !== "" && b !== "" && !isNaN(a) && !isNaN(b);
      return numbers ? a - b : collator.compare(a, b);
    },
    sheetFiltered: ({ api }) => set("data-shown", { children: rowsShown(api) }),
  });

  (window.dash_clientside ??= {}).data = {
    search: (text) => void sheet().then((api) => api.setGridOption("quickFilterText", text ?? "")),
    zoom(moved) {
      const ends = moved?.["xaxis.range"] ?? [0, 1].map((end) => moved?.[`xaxis.range[${end}]`]);
      return ends.includes(undefined) ? window.dash_clientside.no_update : ends;
    },
    // In the address, an import is found again after a reload or a visit to another page.
    remember: (token) => void (token && msdash.change({ importing: token })),
    conclude(outcome) {
      if (!outcome) return;
      msdash.change({ importing: undefined });
      if (!outcome.query) return;
      const { importing: _, ...query } = outcome.query;
      if (query.study) delete query.new;
      msdash.go("data", query);
    },
  };
})();
