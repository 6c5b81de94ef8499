// The Serial page: choices that change which other choices there are, and clicks on its tables.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  // Each of these draws the page anew, and forgets what was chosen for the column before.
  const FORGETS = {
    serial_subject: [],
    serial_time: ["serial_unit", "serial_direction", "serial_date_order", "serial_diagnosis"],
    serial_label: ["serial_case", "serial_control"],
    serial_case: [],
    serial_control: [],
    serial_diagnosis: [],
    serial_direction: [],
    serial_unit: [],
    serial_date_order: [],
    serial_decimal: [],
    serial_ignore: ["serial_marker", "serial_clinical"],
    shuffle_labels: [],
  };
  const control = (setting) => ({ setting, kind: "plain" });
  const shown = (setting) => window.dash_component_api.getLayout(control(setting)).props.value;

  function place(setting, value) {
    window.dash_clientside.set_props(control(setting), { value });
    msdash.change({ [setting]: value });
  }

  function reopen(name) {
    const query = { ...msdash.query() };
    for (const dependent of FORGETS[name]) delete query[dependent];
    if (query.serial_case === query.serial_control) {
      delete query[name === "serial_case" ? "serial_control" : "serial_case"];
    }
    msdash.go("serial", query);
  }

  document.addEventListener("msdash:change", ({ detail }) => {
    if (msdash.pageOf(location) !== "serial") return;
    const column = Object.keys(detail).find((name) => name in FORGETS);
    if (column) return reopen(column);
    // There are never more votes than neighbours: one slider pushes the other.
    const { serial_votes: votes, serial_neighbours: neighbours } = detail;
    if (votes && votes > shown("serial_neighbours")) place("serial_neighbours", votes);
    if (neighbours && neighbours < shown("serial_votes")) place("serial_votes", neighbours);
    // With no marker chosen the page follows `peak`, so clearing the one must clear the other.
    if ("serial_marker" in detail && !detail.serial_marker) msdash.change({ peak: undefined });
  });

  document.addEventListener("click", (event) => {
    if (event.target.id !== "serial-guess") return;
    const kept = Object.entries(msdash.query()).filter(([name]) => !name.startsWith("serial_"));
    msdash.go("serial", Object.fromEntries(kept));
  });

  (window.dash_clientside ??= {}).serial = {
    chooseMarker(click, rows) {
      const row = rows.find((each) => each.id === click?.rowId);
      if (row) place("serial_marker", row.marker);
    },
  };
})();
