// Compare's buttons and clicks: each only changes the address.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const SET_BY_A_LINEUP = ["methods", "validation", "select", "peaks", "fill", "shown"];

  document.addEventListener("click", (event) => {
    const lineup = event.target.closest?.("[data-lineup]")?.dataset.lineup;
    const method = event.target.closest?.(".method-results tr")?.querySelector("[data-method]");
    const use = JSON.parse(event.target.closest?.("[data-use]")?.dataset.use ?? "{}");
    if (method && !event.target.closest("a")) msdash.change({ compare_shown: method.dataset.method, ...use });
    if (!lineup) return;
    const query = { ...msdash.query(), compare_lineup: lineup };
    for (const name of SET_BY_A_LINEUP) delete query[`compare_${name}`];
    msdash.go("compare", query);
  });

  (window.dash_clientside ??= {}).compare = {
    follow() {
      const { prop_id, value } = window.dash_clientside.callback_context.triggered[0] ?? {};
      const point = value?.points?.[0];
      if (!point) return;
      if (prop_id.includes('"chosen"')) msdash.go("explore", { ...msdash.query(), peak: point.customdata });
      if (prop_id.includes('"q5-significance"')) msdash.go("markers", { ...msdash.query(), masses: [point.x] });
    },
  };
})();
