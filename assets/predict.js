// The Predict page: choosing the samples, and choosing one of them by its dot.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});

  (window.dash_clientside ??= {}).predict = {
    confirm: () => true,
    // The page is drawn anew, since each batch has a sheet and notes of its own.
    pick(source, shown) {
      if (source && source !== shown) msdash.go("predict", { ...msdash.query(), new_spectra: source });
    },
    // The card shows a sample before any is clicked, and the list marks which.
    markFirst(rows, selected) {
      if (selected?.length || !rows?.length) return window.dash_clientside.no_update;
      return [rows.find((row) => row.probability !== null) ?? rows[0]];
    },
    useDot(click) {
      const id = click?.points?.[0]?.customdata;
      if (id === undefined) return;
      const grid = window.dash_ag_grid.getApi("predict-samples");
      const row = grid.getRowNode(String(id));
      row.setSelected(true, true);
      grid.ensureNodeVisible(row);
    },
  };
})();
