// Keeps the verdict's line true to the settings, and tells Validate when it may draw.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const CANCEL_AFTER_MS = 2500;
  const AUTO_AFTER_MS = 3000;
  const line = () => document.getElementById("verdict");
  const validatePage = () => document.querySelector(".results.validate");
  const isExplore = () => Boolean(document.querySelector(".results.explore"));
  // The error at a Δ that the user chose stands before the nested error's sentence.
  const own = () => line()?.querySelector(".own");
  const aside = () => line().querySelector("small");
  const deltaOf = (query) => JSON.stringify([query.delta, query.delta_rule]);
  // Each question to the server has a turn. An answer for an earlier turn is never shown.
  let turn = 0;
  let unfinished = null;
  let shown = null;
  let height = 0;
  let declined = null;
  let comparedJob = null;

  function settingsOf(query) {
    return JSON.stringify(line().dataset.outdatedBy.split(" ").map((name) => [name in query, query[name]]));
  }

  function element(tag, text, properties) {
    return Object.assign(document.createElement(tag), { textContent: text }, properties);
  }

  // `text` replaces the sentence; without it the old one stays, marked by `state`.
  function show(state, text, ...note) {
    if (!line().firstChild) {
      const sentence = element("span", "Working out the verdict.", { role: "status" });
      const part = (className) => element("span", "", { className });
      line().append(part("level"), part("found"), part("own"), sentence, " ", element("small", ""), part("reasons"));
    }
    // Were the line to lose a row when a drag begins, every figure under it would be redrawn.
    line().style.minHeight = state !== "current" && line().dataset.answered ? `${height}px` : "";
    line().dataset.state = state;
    if (text && text !== own().nextSibling.textContent) own().nextSibling.textContent = text;
    aside().replaceChildren(...note);
    line().querySelector(".reasons").inert = state !== "current";
    if (state === "current") height = line().getBoundingClientRect().height;
  }

  function showOwn(text) {
    if (!own()) return;
    if (own().textContent !== text) own().textContent = text;
    own().classList.toggle("stale", false);
  }

  // In a drag the sentence changes, but neither comes nor goes: that would move every figure.
  msdash.followDelta = (text) => void (text && own()?.textContent && showOwn(text));

  function outdate() {
    shown = null;
    validatePage()?.classList.remove("current");
    if (line().dataset.state !== "stale") show("stale", "", line().dataset.answered ? "Out of date" : "");
  }

  function showProgress({ job, share }, waited) {
    if (line().dataset.state !== "working") {
      const words = line().dataset.answered ? "Out of date " : "";
      show("working", "", words, element("progress", "", { max: 1, ariaLabel: "Working out the error" }));
    }
    aside().querySelector("progress").value = share;
    if (waited < CANCEL_AFTER_MS) return;
    if (!aside().querySelector("button")) aside().append(element("button", "Cancel", { className: "small" }));
    aside().querySelector("button").dataset.cancel = job;
  }

  function showAnswer(answer, query) {
    if (answer.state !== "done") {
      delete line().dataset.answered;
      showOwn("");
      msdash.showVerdict(line(), {});
      const again = element("button", "Start again", { className: "small", onclick: () => ask(msdash.query()) });
      return show("ended", answer.text || "The verdict was not worked out.", again);
    }
    const link = validatePage() ? [] : [" · ", element("a", "Details", { href: "/validate" })];
    const whose = isExplore() && !answer.isPpc ? "All else here is PPC's · " : "";
    if (deltaOf(query) === deltaOf(msdash.query())) showOwn(answer.own ?? "");
    msdash.showVerdict(line(), answer);
    show("current", answer.text, whose + answer.note, ...link);
    line().dataset.answered = true;
    if (shown?.line === line() && shown.job === answer.job) return;
    shown = { line: line(), job: answer.job, turn };
    if (validatePage()) window.dash_clientside.set_props("validate-ready", { data: { query, turn } });
  }

  async function post(question) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" } };
    try {
      return await (await fetch("/validate/estimate", { ...options, body: JSON.stringify(question) })).json();
    } catch {
      return { state: "failed", text: "msdash is not answering." };
    }
  }

  async function ask(query) {
    const asking = line();
    if (!asking || settingsOf(query) !== settingsOf(msdash.query())) return;
    const [mine, began] = [++turn, performance.now()];
    if (shown?.line !== asking) outdate();
    for (;;) {
      const answer = await post({ query, job: unfinished });
      if (mine !== turn || !asking.isConnected) return;
      unfinished = answer.state === "running" ? answer.job : null;
      if (shown?.job !== answer.job && line().dataset.state === "current") outdate();
      if (!unfinished) {
        showAnswer(answer, query);
        return answer.wantsAuto && tryAuto(query, answer.isTryingAuto, () => mine === turn && asking.isConnected);
      }
      showProgress(answer, performance.now() - began);
    }
  }

  // `auto` is slow, so it waits until the user has stayed a while and the page has no other work.
  async function tryAuto(query, mayBegin, isWanted) {
    while (!mayBegin && isWanted()) {
      await new Promise((wake) => setTimeout(wake, AUTO_AFTER_MS));
      mayBegin = !document.querySelector(".job") && document.body.dataset.state === "settled";
    }
    if (!isWanted() || declined === settingsOf(query)) return;
    const bar = element("progress", "", { max: 1, value: 0, ariaLabel: "Trying the automatic blend" });
    const onclick = () => void (declined = settingsOf(query));
    const trying = element("span", " · Trying the automatic blend", { className: "trying" });
    trying.append(bar, element("button", "Stop", { className: "small", onclick }));
    line().querySelector(".trying")?.remove();
    line().querySelector(".reasons").before(trying);
    for (let goesOn = true; goesOn; ) {
      const answer = await post({ query, auto: true });
      // The server ends the work once nobody asks for it.
      goesOn = ["running", "cancelled"].includes(answer.state) && isWanted() && declined !== settingsOf(query);
      if (goesOn) bar.value = answer.share;
      else trying.remove();
      if (answer.state !== "done" || !isWanted()) continue;
      msdash.showVerdict(line(), answer);
      height = line().getBoundingClientRect().height;
    }
  }

  document.addEventListener("msdash:change", ({ detail }) => {
    const isFollowed = isExplore() && typeof msdash.query().delta === "number";
    if (("delta" in detail || "delta_rule" in detail) && !isFollowed) own()?.classList.add("stale");
    if (!line()?.dataset.outdatedBy.split(" ").some((name) => name in detail)) return;
    turn++;
    outdate();
  });

  (window.dash_clientside ??= {}).nestedError = {
    rested: (query) => void ask(query),
    searched: () => void ask(msdash.query()),
    // An outside cohort is on record by the time that it is shown.
    evaluated: (cohort) => void (cohort?.length && ask(msdash.query())),
    // The classifiers of a finished comparison count as tried.
    compared({ job, done }) {
      if (done && job !== comparedJob) ask(msdash.query());
      if (done) comparedJob = job;
    },
    drawn: (drawnTurn) => void validatePage()?.classList.toggle("current", drawnTurn === shown?.turn),
  };
})();
