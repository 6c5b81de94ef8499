// Every graph's Enlarge button, and the window in which a figure is looked at and saved.
// None of it is a Dash component: each of those is visited at every move of a slider.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const ZOOM = 1.35;
  const WINDOW = `
    <div class="enlarged-tools">
      <fieldset><legend class="unseen">Size</legend>
        <label><input type="radio" name="figure-size" value="" checked> Full window</label>
        <label><input type="radio" name="figure-size" value="85"> One column (85 mm)</label>
        <label><input type="radio" name="figure-size" value="180"> Two columns (180 mm)</label>
      </fieldset>
      <div class="row"><span class="help" data-part="saving"></span>
        <button data-format="pdf" title="Vector, with real text">PDF</button>
        <button data-format="svg" title="Vector, for editing">SVG</button>
        <button data-format="png" title="600 dpi">PNG</button>
        <button data-format="csv" title="The figure's numbers">CSV</button>
        <button data-close class="primary" title="Esc">Close</button>
      </div>
    </div>
    <p class="message error" role="alert" data-part="problem" hidden></p>
    <div class="enlarged-live" data-part="live">
      <h2 id="enlarged-title" data-part="title"></h2>
      <div class="enlarged-key" data-part="key"></div>
      <div class="enlarged-stage"><div data-part="plot"></div></div>
      <p class="help" data-part="note"></p>
    </div>
    <div class="enlarged-proof" data-part="proof" tabindex="0" hidden><img alt="The figure as it will be saved"></div>`;
  let lastSize = 180;

  const make = (tag, props) => Object.assign(document.createElement(tag), props);
  const words = (element) => element?.textContent.trim() ?? "";

  function cardOf(frame) {
    const card = frame.closest(".card");
    const title = words(frame.parentElement.querySelector(":scope > h3") ?? card?.querySelector("h2"));
    return { title: title || "Figure", help: words(card?.querySelector(":scope > .help")) };
  }

  async function post(what, body) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const answer = await fetch(`/figure/${what}`, request).catch(() => null);
    if (!answer?.ok) throw new Error(answer ? await answer.text() : "msdash is not answering. Start it, and try again.");
    return answer;
  }

  function open(frame) {
    const source = frame.querySelector(".js-plotly-plot");
    if (!source?.data?.length) return msdash.tell("This figure has nothing to show yet.");
    const files = msdash.figureFiles;
    const figure = files.unmarked(source);
    const graph = figure.layout.meta?.graph ?? frame.querySelector(".dash-graph").id;
    const asked = { graph, figure, ...cardOf(frame), page: msdash.pageOf(location), query: msdash.query() };
    const dialog = document.body.appendChild(make("dialog", { className: "enlarged", innerHTML: WINDOW }));
    dialog.setAttribute("aria-label", `${asked.title}, enlarged`);
    const parts = Object.fromEntries([...dialog.querySelectorAll("[data-part]")].map((each) => [each.dataset.part, each]));
    const chosenSize = () => Number(dialog.querySelector(":checked").value);
    const room = () => {
      const { clientWidth, clientHeight } = parts.plot.parentElement;
      return { width: Math.max(clientWidth / ZOOM, 100), height: Math.max(clientHeight / ZOOM, 100) };
    };

    async function standalone(width) {
      const own = await (await post("standalone", { ...asked, width })).json();
      return { ...own, figure: files.unmarked(own.figure ?? figure) };
    }

    async function showLive() {
      const own = await standalone(room().width);
      [parts.title.textContent, parts.note.textContent] = [own.title, own.note];
      parts.key.replaceChildren(...own.key.map(([label, colour]) => {
        const entry = make("span", { textContent: label });
        if (colour) entry.prepend(make("span", { className: "swatch", style: `background: ${colour}` }));
        return entry;
      }));
      const config = { ...window.dash_component_api.getLayout(configured(frame)).props.config, responsive: false };
      if (dialog.open) await window.Plotly.react(parts.plot, own.figure.data, { ...own.figure.layout, ...room() }, config);
    }

    async function sheet() {
      const own = await standalone(files.pixelsOf(lastSize));
      return { name: own.name, made: await files.sheet(own, lastSize) };
    }

    async function show() {
      const size = chosenSize();
      lastSize = size || lastSize;
      parts.saving.textContent = `Save ${lastSize} mm wide as`;
      [parts.live.hidden, parts.proof.hidden] = [Boolean(size), !size];
      if (!size) return showLive();
      const [{ made }, image] = [await sheet(), parts.proof.firstChild];
      URL.revokeObjectURL(image.src);
      Object.assign(image, { src: URL.createObjectURL(files.svgFile(made)), width: made.width * ZOOM });
    }

    async function save(format) {
      const { name, made } = await sheet();
      const file = {
        svg: () => files.svgFile(made),
        png: () => files.pngFile(made),
        pdf: async () => (await post("pdf", files.drawing(made))).blob(),
        csv: async () => (await post("csv", { ...asked, width: made.width })).blob(),
      }[format];
      msdash.download(await file(), `${name}.${format}`);
    }

    // One thing at a time, in the order asked for.
    let [queue, waiting] = [Promise.resolve(), 0];
    function work(step) {
      [dialog.ariaBusy, parts.problem.hidden] = [String(++waiting > 0), true];
      queue = queue
        .then(step)
        .catch((error) => Object.assign(parts.problem, { textContent: error.message, hidden: false }))
        .then(() => (dialog.ariaBusy = String(--waiting > 0)));
    }

    const resizing = new ResizeObserver(() => parts.plot.data && !parts.live.hidden && window.Plotly.relayout(parts.plot, room()));
    resizing.observe(parts.plot.parentElement);
    parts.plot.style.transform = `scale(${ZOOM})`;
    dialog.addEventListener("change", () => work(show));
    dialog.addEventListener("click", ({ target: { dataset } }) => {
      if (dataset.format) work(() => save(dataset.format));
      else if ("close" in dataset) dialog.close();
    });
    dialog.addEventListener("close", () => {
      resizing.disconnect();
      window.Plotly.purge(parts.plot);
      dialog.remove();
    });
    dialog.showModal();
    work(show);
  }

  // The graph's id as Dash knows it: one that is a dict stands in the page as JSON.
  function configured(frame) {
    const { id } = frame.querySelector(".dash-graph");
    return id.startsWith("{") ? JSON.parse(id) : id;
  }

  // An animation in enlarge.css tells of each new graph.
  document.addEventListener("animationstart", ({ animationName, target }) => {
    if (animationName !== "framed" || target.querySelector(":scope > .enlarge")) return;
    const button = make("button", { className: "enlarge", title: "Enlarge and save" });
    const name = () => (button.ariaLabel = `Enlarge and save: ${cardOf(target).title}`);
    button.addEventListener("focus", name);
    button.addEventListener("click", () => open(target));
    name();
    target.append(button);
  });
  document.addEventListener("click", (event) => {
    const button = event.target.closest?.("[data-enlarge]");
    if (button) open(button.closest(".card").querySelector(".plot"));
  });
  window.addEventListener("popstate", () => document.querySelector("dialog.enlarged")?.close());
})();
