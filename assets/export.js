// The Export page's figure: showing the chosen one. And its downloads.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});

  (window.dash_clientside ??= {}).exporting = {
    showFigure(name, figures) {
      const shown = figures?.[name];
      if (!shown) return [window.dash_clientside.no_update, figures ? "There are no figures yet." : ""];
      document.querySelector(".export .plot").style.minHeight = `${shown.figure.layout.height ?? 420}px`;
      const figure = structuredClone(shown.figure);
      figure.layout.meta = { ...figure.layout.meta, graph: name, title: shown.title, note: shown.caption };
      return [figure, shown.caption];
    },
  };

  // A plain link would show nothing while the file is made, nor why it could not be.
  async function download(link) {
    const answer = await fetch(link.href);
    if (!answer.ok) return msdash.tell(await answer.text(), "error");
    const disposition = answer.headers.get("Content-Disposition");
    const [, name] = /filename\*=UTF-8''([^;]+)/.exec(disposition) ?? /filename="?([^";]+)/.exec(disposition);
    msdash.download(await answer.blob(), decodeURIComponent(name));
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
