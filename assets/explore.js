// Draws Explore from the answers of web/pages/explore/drawing.py, and takes clicks on its figures.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const PAUSE_MS = 100;
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  // Plotly unpacks typed arrays anew each time, and then takes them for new data to redraw.
  function unpack(trace) {
    for (const key of ["x", "y"]) {
      if (trace[key]?.dtype !== "f4") continue;
      const text = atob(trace[key].bdata);
      const bytes = new Uint8Array(text.length);
      for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
      trace[key] = new Float32Array(bytes.buffer);
    }
  }

  function draw(canvas, { figures, shapes = {}, texts = {}, legend, readings, ownError }) {
    for (const id of Object.keys({ ...figures, ...shapes })) {
      const [old, fresh] = [canvas.figures[id], figures[id]];
      const overlay = shapes[id] ?? old?.layout.shapes;
      if (!fresh && same(overlay, old.layout.shapes)) continue;
      fresh?.data.forEach(unpack);
      const { data, layout } = fresh ?? old;
      canvas.figures[id] = { data, layout: { ...layout, shapes: overlay } };
      if (fresh) canvas.drawn[id] = fresh.digest;
      set(id, { figure: canvas.figures[id] });
    }
    for (const [id, text] of Object.entries(texts)) {
      const element = document.getElementById(id);
      if (element.textContent !== text) element.textContent = text;
    }
    if (legend && !same(canvas.legend, legend)) set("legend", { children: (canvas.legend = legend) });
    msdash.followDelta(ownError);
    if (readings) msdash.read(readings);
  }

  // The first figures wait for Plotly itself to load.
  async function plotted(page) {
    const isBlank = (graph) => !graph.querySelector(".main-svg");
    while (page.isConnected && [...page.querySelectorAll(".plot")].some(isBlank)) {
      await new Promise((wake) => setTimeout(wake, 25));
    }
  }

  // The finding has a request of its own, which waits for a pause in a drag and holds nothing up.
  function followFinding(canvas, query) {
    const { delta: _delta, delta_rule: _rule, peak: _peak, ...depends } = query;
    const [line, key] = [document.getElementById("finding"), JSON.stringify(depends)];
    if (canvas.findingOf === key) return;
    canvas.findingOf = key;
    line.classList.toggle("stale", true);
    const isWanted = () => canvas.findingOf === key && line.isConnected;
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(query) };
    (async () => {
      do await new Promise((wake) => setTimeout(wake, PAUSE_MS));
      while (isWanted() && document.body.dataset.state !== "settled");
      if (!isWanted()) return;
      const { text } = await fetch("/explore/finding", options).then((answer) => answer.json()).catch(() => ({}));
      if (text === undefined || !isWanted()) return;
      line.textContent = text;
      line.classList.toggle("stale", false);
    })();
  }

  const canvases = new WeakMap();
  (msdash.followers ??= {}).explore = (query) => {
    const page = document.querySelector(".results.explore");
    if (!page) return;
    if (!canvases.has(page)) canvases.set(page, { drawn: {}, figures: {} });
    const canvas = canvases.get(page);
    followFinding(canvas, query);
    msdash.ask("/explore/drawing", { query, drawn: canvas.drawn }, async (part) => {
      await plotted(page);
      if (!page.isConnected) return;
      if (part.problem) set("problem", { children: part.problem });
      else draw(canvas, part);
    });
  };

  (window.dash_clientside ??= {}).explore = {
    setDelta(click) {
      if (click) msdash.setSlider("shrinkage", click.points[0].x);
    },
    choosePeak(click) {
      const point = click?.points[0];
      // A histogram carries its m/z; a heatmap row is named by it.
      if (point) msdash.change({ peak: +(point.customdata ?? parseFloat(point.y)).toFixed(3) });
    },
  };
})();
