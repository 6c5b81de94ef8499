// The Export page's figure: showing the chosen one, and saving it. And its downloads.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const WIDTH = 680; // 180 mm
  const PNG_SCALE = 600 / 96;
  let shown = null;
  const height = () => shown.figure.layout.height ?? 420;

  (window.dash_clientside ??= {}).exporting = {
    showFigure(name, figures) {
      shown = figures?.[name];
      if (!shown) return [window.dash_clientside.no_update, figures ? "There are no figures yet." : ""];
      document.querySelector(".export .plot").style.minHeight = `${height()}px`;
      return [structuredClone(shown.figure), shown.caption];
    },
  };

  document.addEventListener("click", (event) => {
    const format = event.target.closest?.("[data-save]")?.dataset.save;
    const plot = document.querySelector("#export-figure .js-plotly-plot");
    if (!format || !shown || !plot) return;
    const scale = format === "png" ? PNG_SCALE : 1;
    window.Plotly.downloadImage(plot, { format, scale, filename: shown.name, width: WIDTH, height: height() });
  });

  // A plain link would show nothing while the file is made, nor why it could not be.
  async function download(link) {
    const answer = await fetch(link.href);
    if (!answer.ok) return msdash.tell(await answer.text(), "error");
    const disposition = answer.headers.get("Content-Disposition");
    const [, name] = /filename\*=UTF-8''([^;]+)/.exec(disposition) ?? /filename="?([^";]+)/.exec(disposition);
    const href = URL.createObjectURL(await answer.blob());
    Object.assign(document.createElement("a"), { href, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  document.addEventListener("click", async (event) => {
    const link = event.target.closest?.("a.made-to-order");
    if (!link) return;
    event.preventDefault();
    if (link.ariaBusy === "true") return;
    link.ariaBusy = "true";
    await download(link).catch(() => msdash.tell("msdash is not answering. Start it, and try again.", "error"));
    link.ariaBusy = "false";
  });
})();
