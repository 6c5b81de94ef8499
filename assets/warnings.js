// Explore's warnings are hidden from the moment that they may belong to other settings.
(() => {
  "use strict";
  // No warning depends on these, so a drag leaves the list alone.
  const UNRELATED = ["peak_width", "auto_width", "span", "delta", "peak"];
  const essence = (query) =>
    JSON.stringify(Object.entries(query).filter(([name]) => !UNRELATED.includes(name)).sort());
  let shownFor = null;

  function compare() {
    const current = shownFor === essence(window.msdash.query());
    document.getElementById("warnings")?.toggleAttribute("data-current", current);
  }

  document.addEventListener("msdash:change", compare);
  (window.dash_clientside ??= {}).warnings = {
    shown(about) {
      shownFor = about ? essence(about.query) : null;
      compare();
    },
  };
})();
