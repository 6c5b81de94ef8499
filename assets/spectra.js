// The Spectra page: its plots and buttons work the chooser and the m/z box, which the address keeps.
(() => {
  "use strict";
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const CHOOSER = { kind: "plain", setting: "spectrum" };
  const ZOOM = { kind: "numbers", setting: "zoom" };
  const propsOf = (id) => window.dash_component_api.getLayout(id).props;
  const show = (row) => row !== undefined && set(CHOOSER, { value: row });

  function step(by) {
    const { options, value } = propsOf(CHOOSER);
    const place = options.findIndex((option) => option.value === value) + by;
    show(options.at(place % options.length).value);
  }

  function edit(rows, exclude) {
    const chosen = rows.split(",").map(Number);
    // So that the spectrum stays in view, with the button that undoes the click.
    if (chosen[0] === propsOf(CHOOSER).value) window.msdash.change({ spectrum: chosen[0] });
    set("spectra-edit", { data: { rows: chosen, exclude, at: Date.now() } });
  }

  document.addEventListener("click", (event) => {
    const data = event.target.closest?.(":is(.spectra, .spectrum-list) button")?.dataset;
    if (!data) return;
    if (data.spectrum) show(+data.spectrum);
    else if (data.step) step(+data.step);
    else if (data.exclude || data.restore) edit(data.exclude ?? data.restore, "exclude" in data);
    else if ("wholeRange" in data) set(ZOOM, { value: "" });
  });

  // Plotly answers a double click with the range that the figure came with: the zoomed one.
  let doubleClicked = false;
  document.addEventListener("mousedown", (event) => {
    const onPlot = event.target.closest?.(".spectra :is(.stages, .means, .gel) .plot");
    doubleClicked = Boolean(onPlot) && event.detail === 2;
    if (doubleClicked) set(ZOOM, { value: "" });
  }, true);

  (window.dash_clientside ??= {}).spectra = {
    zoom(event) {
      const ends = [event?.["xaxis.range[0]"], event?.["xaxis.range[1]"]];
      if (doubleClicked || ends.every((end) => end === undefined)) return;
      // A drag on one end of the axis reports that end alone.
      const { id } = window.dash_clientside.callback_context.inputs_list[0];
      const [low, high] = document.querySelector(`#${id} .js-plotly-plot`).layout.xaxis.range;
      const decimals = Math.min(Math.max(Math.ceil(2 - Math.log10(high - low)), 0), 6);
      set(ZOOM, { value: `${low.toFixed(decimals)}, ${high.toFixed(decimals)}` });
    },
    choose(click) {
      const point = click?.points[0];
      if (!point) return;
      const tree = document.querySelector("#spectra-tree .js-plotly-plot");
      if (tree && point.customdata === undefined) return show(tree.layout.meta.rows[Math.round(point.x)]);
      const gel = document.querySelector("#spectra-gel .js-plotly-plot");
      show(point.customdata ?? gel.layout.meta.rows[gel.data[0].y.indexOf(point.y)]);
    },
  };
})();
