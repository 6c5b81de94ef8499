// Keeps the address, the controls and the store `view` in step, and sets the pace of a drag.
//
// Dash would send every value of a drag and throw away all answers but the last: a frozen figure.
// Here a value goes out only when the last one is drawn, and the final one always does.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  // Pages that fetch and draw for themselves; for them `view` is brought up to date only at rest.
  msdash.followers ??= {};
  const REST_MS = 600;
  const LAG_MS = 700;
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  let page = null;
  let query = {};
  let presetSettings = []; // The settings that another protocol replaces.
  let held = null; // The user's own query, while the tour shows others that are not to be recorded.
  let turn = 0;
  let opening = false;
  let justOpened = false;
  let unsent = false;
  let shut = false;
  let pressed = false;
  let restTimer;
  let lagTimer;
  let quietTimer;

  function parse(text) {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }

  function readQuery(search) {
    const pairs = [...new URLSearchParams(search)].filter(([name]) => name !== "token");
    return Object.fromEntries(pairs.map(([name, text]) => [name, parse(text)]));
  }

  function address(toPage, toQuery) {
    const text = (value) => (parse(value) === value && typeof value === "string" ? value : JSON.stringify(value));
    const search = new URLSearchParams(Object.entries(toQuery).map(([k, v]) => [k, text(v)]));
    return msdash.at(`/${toPage}?${search}`);
  }

  function writeAddress() {
    const now = address(page, held ?? query);
    if (opening || now === location.pathname + location.search) return;
    try {
      history.replaceState(null, "", now);
    } catch {
      // Safari refuses more than a few changes a second; the one at rest gets through.
    }
  }

  // A timer, not a delayed transition: that would have the browser paint the page anew at each move.
  function setState(state) {
    if (state === "settled") caughtUp();
    else lagTimer ??= setTimeout(() => document.body.classList.add("lagging"), LAG_MS);
    if (document.body.dataset.state !== state) document.body.dataset.state = state;
  }

  function caughtUp() {
    clearTimeout(lagTimer);
    lagTimer = null;
    document.body.classList.toggle("lagging", false);
  }

  function open() {
    opening = true;
    unsent = false;
    clearTimeout(restTimer);
    setState("working");
    msdash.forgetControls();
    const route = { page: msdash.pageOf(location), query: readQuery(location.search) };
    set("route", { data: { ...route, turn: ++turn } });
  }

  function go(toPage, toQuery) {
    const { new: _, ...kept } = query;
    const target = address(toPage ?? page, toQuery ?? kept);
    writeAddress();
    if (target !== location.pathname + location.search) history.pushState(null, "", target);
    open();
  }

  // The gate stays shut from a send until its requests have begun, or it is clear that none will.
  function expectRequests(milliseconds) {
    shut = true;
    clearTimeout(quietTimer);
    quietTimer = setTimeout(() => msdash.afterPaint(proceed), milliseconds);
  }

  function proceed() {
    if (opening || justOpened || msdash.isWaiting()) return;
    shut = false;
    clearTimeout(quietTimer);
    if (unsent) {
      unsent = false;
      caughtUp();
      setState("working");
      expectRequests(150);
      if (msdash.followers[page]) msdash.followers[page](query);
      else set("view", { data: { ...query } });
      return;
    }
    writeAddress();
    setState("settled");
    clearTimeout(restTimer);
    restTimer = setTimeout(rest, REST_MS);
  }

  function rest() {
    if (pressed || held) return void (restTimer = setTimeout(rest, REST_MS / 2));
    writeAddress();
    if (msdash.followers[page]) set("view", { data: { ...query } });
    set("rest", { data: { ...query } });
  }

  function change(changes) {
    const next = { ...query, ...changes };
    for (const name in changes) if (changes[name] === undefined) delete next[name];
    if (opening || JSON.stringify(next) === JSON.stringify(query)) return;
    if (next.preset !== query.preset) {
      const kept = Object.entries(next).filter(([name]) => !presetSettings.includes(name));
      return go(page, Object.fromEntries(kept));
    }
    query = next;
    unsent = true;
    clearTimeout(restTimer);
    setState("working");
    if (!shut) proceed();
    msdash.showReadings();
    document.dispatchEvent(new CustomEvent("msdash:change", { detail: changes }));
  }

  function begin() {
    justOpened = false;
    expectRequests(200);
    msdash.pageOpened();
    msdash.followers[page]?.(query);
  }

  msdash.answered = (failed) => {
    document.body.classList.toggle("failed", failed);
    if (!failed && document.querySelector("#problem > *")) set("problem", { children: null });
    // A page's own requests begin only once it is drawn.
    if (justOpened && !opening) begin();
    else proceed();
  };

  const holdSettings = (isOn) => (held = isOn ? query : null);
  Object.assign(msdash, { go, change, writeAddress, holdSettings, query: () => query });

  (window.dash_clientside ??= {}).view = {
    opened(opened) {
      if (!opened) return void setTimeout(open);
      if (opened.turn !== turn) return;
      ({ page, query, presetSettings } = opened);
      opening = false;
      justOpened = msdash.isWaiting();
      document.title = `${opened.title} · msdash`;
      writeAddress();
      shut = true;
      if (!justOpened) msdash.afterPaint(begin);
    },
    go: (target) => void (target && go(target.page, target.query)),
    change: (changes) => void (changes && change(changes)),
    pickStudy(study) {
      // Of the page's options, only the open tab means the same in another study.
      const tabs = Object.entries(query).filter(([name]) => name.endsWith("_tab"));
      if (study && !opening && study !== query.study) go(page, { study, ...Object.fromEntries(tabs) });
    },
  };

  // A link to a page keeps the study and its settings; a link that names a preset resets them.
  function targetOf(link) {
    const toPage = link.getAttribute("href").startsWith("?") ? page : msdash.pageOf(link);
    const { new: _, ...kept } = query;
    const named = readQuery(link.dataset.search ?? (link.dataset.search = link.search));
    const base = "study" in named ? {} : "preset" in named ? { study: query.study } : kept;
    return [toPage, { ...base, ...named }];
  }

  function pageLink(event) {
    const link = event.target.closest?.("a[href]");
    const isPage = link?.origin === location.origin && /^[a-z]*$/.test(msdash.pageOf(link));
    return isPage && !link.hasAttribute("download") && !link.hash ? link : null;
  }

  document.addEventListener("click", (event) => {
    const link = pageLink(event);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(...targetOf(link));
  });
  // So that "open in a new tab" and "copy link" get the whole view too.
  document.addEventListener("pointerdown", (event) => {
    pressed = true;
    const link = pageLink(event);
    if (link) link.href = address(...targetOf(link));
  }, true);
  for (const kind of ["pointerup", "pointercancel", "blur"]) {
    window.addEventListener(kind, (event) => {
      if (kind !== "blur" || event.target === window) pressed = false;
    }, true);
  }
  window.addEventListener("popstate", open);
  document.addEventListener("click", (event) => {
    if (event.target.closest?.("#notice")) set("notice", { children: null });
  });
})();
