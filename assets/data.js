// The Data page: stores the sheet's edits in the order in which they were made.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const CELL = "cell:";
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const valueOf = (id) => window.dash_component_api.getLayout(id).props.value;
  const fieldOf = (column) => (column === null ? "use" : CELL + column);
  const sheet = () => window.dash_ag_grid.getApiAsync("data-sheet");
  // For each grid, the sheet's last change as the server told it, which the Undo button learns later.
  const lastChanges = new WeakMap();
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

  const post = (api, address, content) =>
    fetch(address, { method: "POST", body: JSON.stringify(content) })
      .then((response) => {
        if (api && response.ok) lastChanges.set(api, response.headers.get("X-Last-Change"));
        return response.json();
      })
      .catch(() => ({ error: "msdash is not answering." }));

  function undo(api, shown) {
    const { study } = msdash.query();
    queue = queue.then(async (lost) => {
      const answer = await post(api, `/studies/${study}/undo`, { change: lastChanges.get(api) ?? shown });
      if (answer.error) msdash.tell(answer.error, "error");
      if (msdash.query().study !== study) return lost;
      if (answer.cells && api && !api.isDestroyed()) {
        display(api, answer.cells, "now");
        set("data-shown", { children: `${rowsShown(api)} Undone: ${answer.label}.` });
        set("data-saved", { data: Date.now() });
      } else {
        msdash.go(null, { ...msdash.query(), ...answer.settings });
      }
      return lost;
    });
  }

  // Gives the reason for each edit that was not made, and shows what the cell holds instead.
  async function store(api, study, edits) {
    const answer = await post(api, `/studies/${study}/cells`, edits);
    if (answer.error) display(api, edits, "old");
    else display(api, answer.conflicts, "now");
    return answer.conflicts?.map((each) => conflictText(api, each)) ?? edits.map(() => answer.error);
  }

  function save(api, edits) {
    const { study } = msdash.query();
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
    const count = `${shown.toLocaleString("en")} of ${all.toLocaleString("en")} rows shown.`;
    return `${shown < all ? count : ""} ${foundIn(api)}`.trim();
  }

  // A column may lie beyond the edge, so the search says where it found its words.
  function foundIn(api) {
    const words = (api.getGridOption("quickFilterText") ?? "").toUpperCase().split(" ").filter(Boolean);
    if (!words.length) return "";
    const searched = api.getAllDisplayedColumns().filter((column) => !column.getColDef().getQuickFilterText);
    const found = new Set();
    api.forEachNodeAfterFilter((rowNode) => {
      for (const colKey of searched) {
        const text = found.has(colKey) ? "" : String(api.getCellValue({ rowNode, colKey }) ?? "").toUpperCase();
        if (words.some((word) => text.includes(word))) found.add(colKey);
      }
    });
    const titles = searched.filter((column) => found.has(column)).map((column) => column.getColDef().headerName);
    return titles.length ? `Found in: ${titles.join(", ")}.` : "";
  }

  function fill(api, column, value) {
    const edits = [];
    api.forEachNodeAfterFilter(({ data }) => {
      const old = data[fieldOf(column)];
      if (old !== value) edits.push({ row: Number(data.id), column, old, new: value });
    });
    if (!edits.length) return;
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
  };

  document.addEventListener("click", (event) => {
    const action = event.target.closest?.("[data-sheet-action]")?.dataset.sheetAction;
    if (action) sheet().then(ACTIONS[action]);
    const button = event.target.closest?.("#data-undo");
    const grid = button && document.getElementById("data-sheet") ? sheet() : Promise.resolve();
    if (button) grid.then((api) => undo(api, button.dataset.change));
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
    sheetJoined({ data, colDef }) {
      const parts = colDef.context.parts.map((field) => data[field].trim());
      return parts.includes("") ? "" : parts.join("+");
    },
    sheetFiltered: ({ api }) => set("data-shown", { children: rowsShown(api) }),
  });

  (window.dash_clientside ??= {}).data = {
    search: (text) => void sheet().then((api) => api.setGridOption("quickFilterText", text ?? "")),
    unhide: (ticked) =>
      void sheet().then((api) => {
        api.setColumnsVisible(api.getGridOption("context").hidden, ticked.length > 0);
        api.resetQuickFilter();
        api.onFilterChanged();
      }),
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
      if (outcome.new) query.new = true;
      else if (query.study) delete query.new;
      msdash.go("data", query);
    },
  };
})();
