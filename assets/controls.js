// Turns the values of sliders and other controls into changes of the view.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const SLIDERS = { "peak-width": "peak_width", "smoothing-span": "span", shrinkage: "delta" };
  const tidy = (number, digits = 10) => Number(number.toPrecision(digits));
  const context = () => window.dash_clientside.callback_context;
  const FROM_CONTROL = {
    plain: (value) => (value === null || value === "" ? undefined : value),
    percent: (value) => (typeof value === "number" ? tidy(value / 100) : undefined),
    flag: (value) => value.length > 0,
    subset: (options) => options.map((option) => JSON.parse(option)),
    numbers: (text) => (text ?? "").split(/[\s,;]+/).filter(Boolean).map((w) => (isNaN(w) ? w : +w)),
  };
  // Values that we put on the sliders: they come back like the user's, but change nothing.
  let placed = {};
  let readings = {};
  let inHand = {}; // The slider last moved, its value, and the way that it went.

  function propsOf(id) {
    try {
      return window.dash_component_api.getLayout(id).props;
    } catch {
      return {}; // Dash throws for an id that is not on the page.
    }
  }
  const shown = (id) => propsOf(id).value;
  // From the frame, since Dash loads the slider itself later, and readings may come before it.
  const scaleOf = (id) => Number(document.querySelector(`[data-scale-of="${id}"]`)?.dataset.scale ?? 1);
  const valueOf = (id) => shown(id) / scaleOf(id);

  function place(id, value) {
    if (shown(id) === undefined || shown(id) === value) return;
    placed[id] = value;
    window.dash_clientside.set_props(id, { value });
  }

  // The width is always a number, so a flag of its own says that it is automatic.
  const chosen = (setting, value) =>
    setting === "peak_width" ? { peak_width: value ?? undefined, auto_width: value === null || undefined } : { [setting]: value };

  function isAutomatic(setting) {
    const query = msdash.query();
    if (setting in query) return query[setting] === null;
    return (setting === "peak_width" && query.auto_width) || readings.automatic?.includes(setting);
  }

  function describe(setting) {
    if (setting === "peak_width" && readings.mz) {
      const here = `Here ${tidy(valueOf("peak-width") * readings.mz, 2)} Da at m/z ${readings.mz}.`;
      const merges = readings.merged && !isAutomatic(setting);
      return merges ? `${here} It merges ${readings.merged} peaks that the data resolve.` : here;
    }
    if (setting !== "span" || !readings.points) return "";
    const half = Math.max(Math.floor((valueOf("smoothing-span") * readings.points) / 2 + 0.5), 2);
    return valueOf("smoothing-span") ? `Here ${2 * half + 1} points.` : "No smoothing.";
  }

  msdash.showReadings = () => {
    for (const span of document.querySelectorAll("[data-reading]")) {
      const text = describe(span.dataset.reading);
      if (span.textContent !== text) span.textContent = text;
    }
    for (const button of document.querySelectorAll("[data-automatic]")) {
      button.setAttribute("aria-pressed", Boolean(isAutomatic(button.dataset.automatic)));
    }
  };

  function showMeasured(constants = []) {
    const list = document.querySelector("[data-measured]");
    const text = JSON.stringify(constants);
    if (!list || list.dataset.measured === text) return;
    list.dataset.measured = text;
    const item = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    list.replaceChildren(...constants.flatMap(([title, value, why]) => [item("dt", `${title}: ${value}`), item("dd", why)]));
  }

  function read(known) {
    readings = known ?? {};
    for (const [id, setting] of Object.entries(SLIDERS)) {
      if (setting in readings && isAutomatic(setting)) place(id, tidy(readings[setting] * scaleOf(id), 3));
    }
    showMeasured(readings.measured);
    msdash.showReadings();
  }

  // Marks the folded settings that differ from the protocol's, and counts them on each fold.
  function markChanged() {
    const more = document.querySelector(".more[data-defaults]");
    if (!more) return;
    const [defaults, query] = [JSON.parse(more.dataset.defaults), msdash.query()];
    const differs = (name) => name in query && JSON.stringify(query[name]) !== JSON.stringify(defaults[name]);
    const tell = (fold, count) => (fold.firstChild.dataset.changed = count ? `${count} changed` : "");
    for (const each of more.querySelectorAll("[data-setting]")) each.classList.toggle("changed", differs(each.dataset.setting));
    for (const stage of more.querySelectorAll(".stage")) tell(stage, stage.querySelectorAll(".changed").length);
    tell(more, Object.keys(defaults).filter(differs).length);
  }
  // An animation in shell.css tells when the folds are drawn.
  document.addEventListener("animationstart", ({ animationName }) => animationName === "unfolded" && markChanged());
  document.addEventListener("msdash:change", ({ detail }) => {
    if (!Object.values(SLIDERS).some((setting) => setting in detail)) markChanged();
  });

  msdash.pageOpened = () => read(propsOf("slider-readings").data);
  msdash.read = read;
  msdash.forgetControls = () => {
    placed = {};
    readings = {};
    inHand = {};
  };
  // These take values as the slider shows them. Placing one changes no setting.
  msdash.slider = propsOf;
  msdash.placeSlider = place;
  msdash.moveSlider = (id, value) => {
    place(id, tidy(value));
    msdash.change(changeTo(id, value));
  };
  msdash.setSlider = (id, value) => msdash.moveSlider(id, value * scaleOf(id));
  msdash.setAutomatic = (setting) => msdash.change(chosen(setting, null));

  function slide(id) {
    const value = shown(id);
    if (typeof value !== "number" || value === placed[id]) return;
    const before = placed[id] ?? (inHand.id === id ? inHand.value : -Infinity);
    if (value !== before) inHand = { id, value, way: Math.sign(value - before), isNew: true };
    delete placed[id];
    msdash.change(changeTo(id, value));
  }

  const changeTo = (id, value) => chosen(SLIDERS[id], tidy(value / scaleOf(id)));

  // The changes that one more step would make, onward and then back; once for each move.
  msdash.nextSteps = () => {
    const { id, value, way, isNew } = inHand;
    if (!isNew) return [];
    inHand.isNew = false;
    const { min, max, step } = propsOf(id);
    const values = [way, -way].map((k) => tidy(min + step * (Math.round((value - min) / step) + k)));
    return values.filter((each) => min <= each && each <= max).map((each) => changeTo(id, each));
  };

  // Dash's callback for the same move comes a frame later; by then the server is already at work.
  for (const kind of ["keydown", "pointerdown", "pointermove"]) {
    let before;
    const sliderOf = ({ target }) => target.closest?.(".slider > [id]")?.id;
    const takeInHand = (event) => {
      const id = sliderOf(event);
      before = id && shown(id);
      // Where it stood tells which way its first move goes.
      if (id && id !== inHand.id && kind !== "pointermove") inHand = { id, value: before };
    };
    document.addEventListener(kind, takeInHand, true);
    document.addEventListener(kind, (event) => {
      const id = sliderOf(event);
      if (id in SLIDERS && shown(id) !== before) slide(id);
    });
  }

  document.addEventListener("click", (event) => {
    const setting = event.target.closest?.("[data-automatic]")?.dataset.automatic;
    if (setting) msdash.setAutomatic(setting);
  });

  (window.dash_clientside ??= {}).controls = {
    slide: () => slide(context().inputs_list[0].id),
    read,
    swap: (_clicks, [first, ...rest]) => (rest.length ? [...rest, first] : window.dash_clientside.no_update),
    markIdle(reasons) {
      for (const { dataset, classList } of document.querySelectorAll(".more [data-setting]")) {
        classList.toggle("idle", dataset.setting in reasons);
      }
      // A slider that is switched on or off needs a new range and new words.
      const isOff = (id) => Boolean(propsOf(id).disabled);
      const stale = ([id, setting]) => shown(id) !== undefined && isOff(id) !== setting in reasons;
      if (Object.entries(SLIDERS).some(stale)) msdash.go();
    },
    set() {
      const changes = {};
      for (const { prop_id, value } of context().triggered) {
        if (!prop_id.startsWith("{")) continue;
        const { setting, kind } = JSON.parse(prop_id.slice(0, prop_id.lastIndexOf(".")));
        changes[setting] = FROM_CONTROL[kind](value);
      }
      msdash.change(changes);
    },
  };
})();
