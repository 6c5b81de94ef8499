// Clicks on the Validate page.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});

  (window.dash_clientside ??= {}).validate = {
    confirm: () => true,
    useCell(click) {
      if (!click) return;
      // Dash passes on no custom data of a heatmap's cell.
      const [{ x, y }] = click.points;
      const [width, span] = document.querySelector("#search-map .js-plotly-plot").data[0].customdata[y][x];
      if (width === null) msdash.setAutomatic("peak_width");
      else msdash.setSlider("peak-width", width);
      if (span === null) msdash.setAutomatic("span");
      else msdash.setSlider("smoothing-span", span);
    },
    useRow(rows) {
      if (rows?.length) msdash.go("validate", { study: msdash.query().study, ...rows[0].settings });
    },
  };
})();
