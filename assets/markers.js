// The Markers page: its tabs, and choosing a peak.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const TABLE = "marker-table";

  // Masses in the address open the look-up, so they wait under another name while it is closed.
  function openTab(tab, changes = {}) {
    const { masses, masses_aside: aside, ...query } = msdash.query();
    const typed = changes.masses ?? masses ?? aside;
    const kept = typed === undefined ? {} : { [tab === "lookup" ? "masses" : "masses_aside"]: typed };
    msdash.go("markers", { ...query, ...changes, ...kept, markers_tab: tab });
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-markers-tab]");
    if (!button) return;
    // The button beside the chosen peak asks about that peak, not about masses typed earlier.
    openTab(button.dataset.markersTab, button.closest("nav") ? {} : { masses: "" });
  });

  function chooseRow(event) {
    const row = event.target.closest?.(`:is(#${TABLE}, #published-table) .ag-row`);
    if (!row || (event.type === "keydown" && event.key !== "Enter")) return;
    const grid = row.closest(`#${TABLE}, #published-table`).id;
    const { mz, rank } = window.dash_ag_grid.getApi(grid).getRowNode(row.getAttribute("row-id")).data;
    if (rank === null) return; // A published mass with no peak near it.
    const peak = +mz.toFixed(3);
    if (grid === TABLE) msdash.change({ peak });
    else openTab("peaks", { peak });
  }
  document.addEventListener("click", chooseRow);
  document.addEventListener("keydown", chooseRow);

  // The grid's script, and then its rows, may arrive after the word of which row is chosen.
  const marking = document.head.appendChild(document.createElement("style"));
  let wanted;
  function showRow(tries) {
    if (!document.getElementById(TABLE) || !tries) return;
    let api;
    try {
      api = window.dash_ag_grid.getApi(TABLE);
    } catch {
      // Not there yet.
    }
    const node = api?.getRowNode(wanted);
    if (!node) return void setTimeout(showRow, 100, tries - 1);
    api.ensureNodeVisible(node);
  }

  (window.dash_clientside ??= {}).markers = {
    choosePeak(click) {
      if (click) msdash.change({ peak: click.points[0].customdata });
    },
    showRow(id) {
      wanted = id;
      // A rule, not the grid's own selection, which is lost whenever the rows are replaced.
      const look = "background: var(--accent-pale); color: var(--accent);";
      marking.textContent = `#${TABLE} .ag-row[row-id="${Number(id)}"] { ${look} }`;
      if (id) setTimeout(showRow, 0, 300);
    },
  };
})();
