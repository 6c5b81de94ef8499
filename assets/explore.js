// Draws Explore from the answers of web/pages/explore/drawing.py, and takes clicks on its figures.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const [PAUSE_MS, RETRY_MS, QUICK_MS] = [50, 300, 300];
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

  // Plotly takes as long over many labels as over all the rest of a figure, so the page writes them.
  // Each of these gives the labels as [text, style], and the figure without them.
  const at = (value, [from, to]) => `${(100 * (value - from)) / (to - from)}%`;
  const LABELS = {
    "ppc-histograms"({ data, layout }) {
      const own = data.find(({ name }) => name === "labels");
      const place = (k) => `left:${at(own.x[k], layout.xaxis.range)};bottom:${at(own.y[k], layout.yaxis.range)}`;
      const labels = own.text.map((text, k) => [text, `${place(k)};font-weight:${own.textfont.weight[k]}`]);
      return { labels, data: data.filter((trace) => trace !== own) };
    },
    heatmap({ data, layout }) {
      const labels = data[0].y.map((text, row) => [text, `bottom:${at(row, layout.yaxis.range)}`]);
      return { labels, layout: { ...layout, yaxis: { ...layout.yaxis, visible: false } } };
    },
  };

  function writeLabels(plot, labels, { t, r, b, l }) {
    let layer = plot.querySelector(".labels");
    if (!layer) {
      layer = Object.assign(document.createElement("div"), { className: "labels" });
      // Over the traces, and under the veil and the tooltips.
      plot.querySelector(".main-svg").after(layer);
    }
    layer.style.inset = `${t}px ${r}px ${b}px ${l}px`;
    while (layer.children.length > labels.length) layer.lastChild.remove();
    labels.forEach(([text, place], k) => {
      const label = layer.children[k] ?? layer.appendChild(document.createElement("span"));
      if (label.textContent !== text) label.textContent = text;
      if (label.place !== place) label.style = label.place = place;
    });
  }

  // Δ only moves a line and a veil. Plotly would check the whole figure first, so their outlines are
  // set here. Gives false where it takes more than that.
  function moveShapes(plot, shapes) {
    const [paths, names] = [plot.querySelectorAll(".shapelayer path"), (all) => all.map(({ name }) => name)];
    if (paths.length !== shapes.length || !names(shapes).every(Boolean)) return false;
    if (!same(names(shapes), names(plot.layout.shapes ?? []))) return false;
    const { xaxis, yaxis } = plot._fullLayout;
    const [x, y] = [xaxis, yaxis].map((axis) => (value) => axis._offset + axis.l2p(+value));
    const steps = { M: (left, top) => [x(left), y(top)], H: x, V: y };
    const inPixels = (path) => path.replace(/([MHV])([^MHVZ]+)/g, (_, to, values) => to + steps[to](...values.split(",")));
    const outline = ({ path, x0 }) => (path ? inPixels(path) : `M${x(x0)},${yaxis._offset}v${yaxis._length}`);
    shapes.forEach((shape, k) => paths[k].setAttribute("d", outline(shape)));
    // Plotly draws from this when the window is resized.
    plot.layout.shapes = structuredClone(shapes);
    return true;
  }

  // Straight to Plotly: by way of Dash, every component would be visited for each figure.
  function drawFigure(canvas, id, fresh, shapes) {
    const [plot, old] = [document.querySelector(`#${id} .js-plotly-plot`), canvas.figures[id]];
    if (!fresh && same(shapes, old.shapes)) return;
    fresh?.data.forEach(unpack);
    const own = fresh ? { ...fresh, ...(fresh.data.length && LABELS[id]?.(fresh)) } : old;
    const figure = (canvas.figures[id] = { ...own, shapes: shapes ?? old?.shapes ?? [] });
    canvas.drawn[id] = figure.digest;
    if (!fresh && moveShapes(plot, figure.shapes)) return;
    window.Plotly.react(plot, figure.data, structuredClone({ ...figure.layout, shapes: figure.shapes, autosize: true }));
    if (fresh && id in LABELS) writeLabels(plot, figure.labels ?? [], figure.layout.margin);
  }

  function draw(canvas, { figures, shapes = {}, texts = {}, legend, readings, ownError, fitted }) {
    for (const id of Object.keys({ ...figures, ...shapes })) drawFigure(canvas, id, figures[id], shapes[id]);
    for (const [id, text] of Object.entries(texts)) {
      const element = document.getElementById(id);
      if (element.textContent !== text) element.textContent = text;
    }
    if (legend && !same(canvas.legend, legend)) set("legend", { children: (canvas.legend = legend) });
    msdash.followDelta(ownError);
    if (readings) msdash.read(readings);
    if (fitted) msdash.fitted = fitted;
  }

  // The first figures wait for Plotly itself to load.
  async function plotted(page) {
    const isBlank = (graph) => !graph.querySelector(".main-svg");
    while (page.isConnected && [...page.querySelectorAll(".plot")].some(isBlank)) {
      await new Promise((wake) => setTimeout(wake, 25));
    }
  }

  // Whether the work is still wanted once the page has caught up with the controls.
  async function paused(isWanted, milliseconds) {
    do await new Promise((wake) => setTimeout(wake, milliseconds));
    while (isWanted() && document.body.dataset.state !== "settled");
    return isWanted();
  }

  function post(address, question) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(question) };
    return fetch(address, options).then((answer) => answer.json()).catch(() => null);
  }

  // The finding is greyed from the moment that it may belong to other settings.
  function outdateFinding(canvas, query) {
    const { delta: _delta, delta_rule: _rule, peak: _peak, ...depends } = query;
    if (same(depends, canvas.findingOf)) return;
    canvas.findingOf = depends;
    document.getElementById("finding").classList.toggle("stale", true);
  }

  async function renewFinding(query, isWanted) {
    const line = document.getElementById("finding");
    while (isWanted() && line.matches(".stale")) {
      const answer = await post("/explore/finding", query);
      if (!answer || !isWanted()) return;
      if (answer.text === null) await paused(isWanted, RETRY_MS);
      else Object.assign(line, { textContent: answer.text }).classList.remove("stale");
    }
  }

  // While the user looks, the server works out the slider's next step, the finding, and the step
  // back. A step holds only what differs from the figures now drawn, so the next move drops both.
  async function useThePause(page, canvas, query) {
    const foreseen = (canvas.foreseen = new Map());
    const isWanted = () => canvas.foreseen === foreseen && page.isConnected;
    const [onward, back] = msdash.nextSteps().map((step) => ({ ...query, ...step }));
    async function foresee(next) {
      // Twice at most: the server may not yet have closed the request for this move.
      for (let tries = 2, parts; next && !parts && tries-- && isWanted(); ) {
        parts = await post("/explore/ahead", { query: next, drawn: canvas.drawn });
        foreseen.set(JSON.stringify(next), parts);
      }
    }
    if (!(await paused(isWanted, PAUSE_MS))) return;
    const began = performance.now();
    await foresee(onward);
    // A large study's cache has no room for a third step.
    const isQuick = performance.now() - began < QUICK_MS;
    await renewFinding(query, isWanted);
    if (isQuick) await foresee(back);
  }

  async function take(page, canvas, part) {
    await plotted(page);
    if (!page.isConnected) return;
    if (part.problem) set("problem", { children: part.problem });
    else draw(canvas, part);
  }

  const canvases = new WeakMap();
  (msdash.followers ??= {}).explore = (query) => {
    const page = document.querySelector(".results.explore");
    if (!page) return;
    if (!canvases.has(page)) canvases.set(page, { drawn: {}, figures: {} });
    const canvas = Object.assign(canvases.get(page), { latest: query });
    // The server is asked all the same: the study may have changed since, in another tab.
    const parts = canvas.foreseen?.get(JSON.stringify(query));
    if (parts) draw(canvas, { ...parts.at(-1), figures: Object.assign({}, ...parts.map(({ figures }) => figures)) });
    outdateFinding(canvas, query);
    useThePause(page, canvas, query);
    const ask = () => msdash.ask("/explore/drawing", { query, drawn: canvas.drawn }, (part) => take(page, canvas, part));
    // Sending a request holds up the frame, and what was foreseen need not wait for that.
    if (parts) msdash.afterPaint(() => canvas.latest === query && ask());
    else ask();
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
