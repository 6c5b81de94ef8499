// Watches Dash's requests: which ones someone is waiting for, and whether the server is there.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const tab = Math.random().toString(36).slice(2);
  const plainFetch = window.fetch.bind(window);
  const SHOW_AFTER_MS = 700;
  const STOP_AFTER_MS = 3000;
  // A refusal, or a proxy that answers in the server's place.
  const GONE = [403, 502, 503, 504];
  const unanswered = new Map(); // The latest request of each callback, until its answer comes.
  let waiting = 0;
  let waitingSince = 0;
  let failed = false;
  let offline = false;

  // With the server gone there is nothing left to stop.
  const tell = (address) => plainFetch(address, { method: "POST" }).catch(() => {});

  const bar = document.createElement("div");
  bar.id = "activity";
  bar.setAttribute("role", "status");
  bar.hidden = true;
  bar.innerHTML =
    '<progress max="1" aria-label="Progress"></progress><span></span>' +
    '<button class="small">Stop</button>';
  const [meter, words, stop] = bar.children;
  stop.onclick = () => tell(`/activity/${tab}/stop`);
  document.body.append(bar);

  function show(text, share, canStop) {
    words.textContent = text;
    if (share > 0 && share < 1) meter.value = share;
    else meter.removeAttribute("value");
    stop.hidden = !canStop;
    bar.hidden = false;
  }

  async function showActivity() {
    const waited = performance.now() - waitingSince;
    if (offline || !waiting || waited < SHOW_AFTER_MS) return;
    const answer = await plainFetch(`/activity/${tab}`).then((r) => r.json(), () => null);
    if (answer && waiting && !offline) show(answer.text, answer.share, waited > STOP_AFTER_MS);
  }
  setInterval(() => showActivity().catch(() => {}), 400);

  async function awaitServer(text) {
    if (offline) return;
    offline = true;
    document.body.classList.add("offline");
    show(text, 0, false);
    // The address holds the whole view, so loading it again is all that recovery takes.
    for (;;) {
      await new Promise((wake) => setTimeout(wake, 1000));
      // A POST, as the page's requests are: it would reload for ever if only those were refused.
      const answer = await plainFetch(`/activity/${tab}`, { method: "POST" }).catch(() => null);
      if (answer?.ok) {
        msdash.writeAddress();
        return location.reload();
      }
      if (answer?.status !== 403) continue;
      const refusal = await answer.text().catch(() => text);
      show(refusal.includes("access token") ? "msdash has a new access link. Open that one." : refusal, 0, false);
    }
  }

  function followsView({ inputs = [], changedPropIds = [] }) {
    if (changedPropIds.includes("route.data") || changedPropIds.includes("view.data")) return true;
    return !changedPropIds.length && inputs.some((input) => input.id === "view");
  }

  function finish(result) {
    failed ||= Boolean(result?.problem ?? result?.sideUpdate?.problem);
    // Dash discards an answer if its callback is asked again first, so it must be drawn before.
    setTimeout(() =>
      msdash.afterPaint(() => {
        if (--waiting) return;
        if (!offline) bar.hidden = true;
        msdash.answered(failed);
        failed = false;
      }),
    );
  }

  // Without a server the answer never comes: the page is loaded again instead.
  function lost() {
    awaitServer("msdash is not answering. This page will come back when it does.");
    return new Promise(() => {});
  }

  async function send(address, options, awaited) {
    if (awaited) {
      if (!waiting++) waitingSince = performance.now();
      options = { ...options, headers: { ...options.headers, "X-Msdash-Tab": tab } };
    }
    const response = await plainFetch(address, options).catch(lost);
    return GONE.includes(response.status) ? lost() : response;
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return plainFetch(address, options);
    const asked = JSON.parse(options.body);
    const callback = asked.output.includes('["MATCH"]') ? JSON.stringify(asked.outputs) : asked.output;
    // A poll that takes the place of an awaited request brings the answer that is waited for.
    const request = { awaited: followsView(asked) || Boolean(unanswered.get(callback)?.awaited) };
    unanswered.set(callback, request);
    const response = await send(address, options, request.awaited);
    const result = response.status === 200 ? await response.json().catch(lost) : null;
    // Dash discards an outdated answer itself, but not where the outputs have the wildcard ALL.
    if (unanswered.get(callback) === request) unanswered.delete(callback);
    else if (result) result.response = {};
    response.json = async () => result;
    if (request.awaited) finish(result);
    return response;
  };

  // The answer is lines of JSON; `use` gets each as it arrives.
  msdash.ask = async (address, question, use) => {
    const headers = { "Content-Type": "application/json" };
    const options = { method: "POST", headers, body: JSON.stringify(question) };
    const { body } = await send(address, options, true);
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let [unread, part] = ["", null];
    try {
      for (let piece; !(piece = await reader.read().catch(lost)).done; ) {
        const lines = (unread + piece.value).split("\n");
        unread = lines.pop();
        for (const line of lines) await use((part = JSON.parse(line)));
      }
    } finally {
      finish(part);
    }
  };

  // A hidden tab paints no frames, and must not wait for one.
  msdash.afterPaint = (then) =>
    document.hidden ? setTimeout(then, 20) : requestAnimationFrame(() => setTimeout(then));
  msdash.isWaiting = () => waiting > 0;

  // On the press, not the click: the button is redrawn with each step of its progress bar.
  for (const kind of ["pointerdown", "click"]) {
    document.addEventListener(kind, (event) => {
      const job = event.target.closest?.("[data-cancel]")?.dataset.cancel;
      if (job) tell(`/jobs/${job}/cancel`);
    });
  }
})();
