// The tour of Explore's sliders. What it says has happened is worded from the server's own numbers.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const [GLIDE_STEPS, GLIDE_MS] = [8, 130];
  const SETTINGS = ["peak_width", "auto_width", "span", "delta"];
  const BOX = `
    <div aria-live="polite"><h2></h2><p><span></span> <strong></strong></p></div>
    <div class="row">
      <button data-by="-1" title="Left arrow">Back</button>
      <button data-by="1" class="primary" title="Right arrow"></button>
      <button title="Esc">Leave</button>
    </div>`;

  const peaks = (count) => `${count.toLocaleString("en")} peak${count === 1 ? "" : "s"}`;
  const percent = (share) => `${share}%`;
  const went = (from, to, word) => (from === to ? `stays at ${word(to)}` : `${to > from ? "rises" : "falls"} from ${word(from)} to ${word(to)}`);
  const error = (now, was) => `The error ${went(was.error, now.error, percent)}.`;
  const found = (now, was) => `The number of peaks ${went(was.sites, now.sites, String)}. ${error(now, was)}`;
  const kept = (now, was) => `The model now keeps ${now.kept} of ${peaks(now.sites)}. ${error(now, was)}`;

  // `to` is the share of its slider's length that a step moves to; `shows` is the card to watch.
  const STEPS = [
    {
      title: "The model",
      shows: "histograms",
      says: "Each histogram shows how tall one peak is in each class. PPC splits it at the height that best parts the classes, and classifies a sample by its side of each split.",
      outcome: (now) => `It uses ${now.kept} of ${peaks(now.sites)}, with ${now.error}% errors in cross-validation.`,
    },
    {
      title: "No shrinkage",
      slider: "shrinkage",
      to: 0,
      shows: "curve",
      says: "The shrinkage Δ drops the peaks at which the classes differ least. At 0 it drops none, so peaks that differ only by chance have a say too.",
      outcome: kept,
    },
    {
      title: "Much shrinkage",
      slider: "shrinkage",
      to: 0.6,
      shows: "heatmap",
      says: "As Δ grows, peaks fade from the histograms and leave the heatmap. Too much drops real markers too. The Best button lets cross-validation choose.",
      outcome: kept,
    },
    {
      title: "Peak width",
      slider: "peak-width",
      to: 1,
      shows: "peak",
      says: "Peaks within the shaded band count as one molecule. A wider band forgives more drift between spectra, but merges neighbours where peaks are crowded.",
      outcome: found,
    },
    {
      title: "Smoothing span",
      slider: "smoothing-span",
      to: 0.1,
      shows: "peak",
      says: "Spectra are smoothed before peaks are sought. A little removes noise; too much flattens the peaks themselves. Compare the smoothed curves with the raw ones.",
      outcome: found,
    },
    {
      title: "Your turn",
      says: "The sliders are back where they were. The best error that you find by moving them is optimistic, so quote the verdict's, which allows for every setting that you try. The tour's were not counted.",
      outcome: () => "",
    },
  ];

  const wait = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

  function start(opener) {
    const steps = STEPS.filter(({ slider }) => !slider || !msdash.slider(slider).disabled);
    const own = Object.fromEntries(SETTINGS.map((name) => [name, msdash.query()[name]]));
    const box = Object.assign(document.createElement("section"), { id: "tour", innerHTML: BOX, ariaLabel: "Tour of the sliders" });
    const [title, says, outcome, back, next] = box.querySelectorAll("h2, span, strong, button");
    const headline = document.querySelector(".explore .headline");
    const open = new AbortController();
    const moved = new Map(); // Each slider that the tour has moved, with the value that it had.
    let [at, turn] = [0, 0];

    function restore() {
      for (const [id, value] of moved) msdash.placeSlider(id, value);
      msdash.change(own);
    }

    function point(...elements) {
      for (const each of document.querySelectorAll(".toured")) each.classList.remove("toured");
      for (const each of elements) each?.classList.add("toured");
    }

    function close() {
      turn++;
      open.abort();
      point();
      box.remove();
      headline.classList.remove("touring");
      msdash.holdSettings(false);
    }

    function leave() {
      const hadFocus = box.contains(document.activeElement);
      restore();
      close();
      if (hadFocus) opener.focus({ preventScroll: true });
    }

    // Whether this is still the step on show, once the figures have caught up.
    async function drawn(mine, milliseconds) {
      await wait(milliseconds);
      while (mine === turn && document.body.dataset.state !== "settled") await wait(30);
      if (mine === turn && document.body.matches(".failed")) leave();
      return mine === turn;
    }

    async function glide({ slider, to }, mine) {
      const { value, min, max, step } = msdash.slider(slider);
      if (!moved.has(slider)) moved.set(slider, value);
      const stops = matchMedia("(prefers-reduced-motion)").matches ? 1 : GLIDE_STEPS;
      for (let stop = 1; stop <= stops; stop++) {
        const share = stop / stops;
        const between = (1 - share) * value + share * (min + to * (max - min));
        msdash.moveSlider(slider, Math.max(step * Math.round(between / step), min));
        if (!(await drawn(mine, GLIDE_MS))) return;
      }
    }

    async function show(number) {
      if (number >= steps.length) return leave();
      if (number < 0) return;
      const [step, mine] = [steps[(at = number)], ++turn];
      title.textContent = `${at + 1} of ${steps.length}: ${step.title}`;
      [says.textContent, outcome.textContent] = [step.says, ""];
      next.textContent = at + 1 < steps.length ? "Next" : "Done";
      back.ariaDisabled = at === 0;
      point(document.querySelector(`.card.${step.shows}`), document.getElementById(step.slider)?.closest(".slider"));
      // Each step starts from the user's own settings, so that what changes is that slider's doing.
      restore();
      if (!(await drawn(mine, GLIDE_MS))) return;
      const was = msdash.fitted;
      if (step.slider) await glide(step, mine);
      if (mine === turn) outcome.textContent = step.outcome(msdash.fitted, was);
    }

    const listen = (target, kind, listener) => target.addEventListener(kind, listener, { capture: true, signal: open.signal });
    listen(box, "click", ({ target }) => target.matches("button") && (target.dataset.by ? show(at + +target.dataset.by) : leave()));
    listen(document, "keydown", (event) => {
      const by = { ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1, Escape: Infinity }[event.key];
      if (!by || event.altKey || event.metaKey) return;
      event.preventDefault();
      show(at + by);
    });
    // Whatever else the user reaches for then acts on their own settings. A finger may only scroll.
    for (const kind of ["pointerdown", "click", "focusin"]) {
      listen(document, kind, ({ target, pointerType }) => {
        const mayScroll = kind === "pointerdown" && pointerType === "touch" && !target.closest(".slider");
        if (!mayScroll && !box.contains(target) && !target.matches("main")) leave();
      });
    }
    listen(window, "popstate", close);

    msdash.holdSettings(true);
    headline.classList.add("touring");
    headline.append(box);
    next.focus();
    show(0);
  }

  document.addEventListener("click", ({ target }) => target.id === "start-tour" && start(target));
})();
