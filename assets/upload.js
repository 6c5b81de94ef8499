// Drop zones: gathers the dropped or picked files and streams them to msdash/web/uploads.py.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const PIECE_BYTES = 8 * 2 ** 20;
  // Within nginx's default limit on a request, 1 MiB.
  const PROXIED_PIECE_BYTES = 1e6;
  const PIECE_FILES = 200;
  const RETRY_MS = [500, 2000];
  // Outlives a reload, which is how the page recovers when the server has stopped.
  const UNFINISHED = "msdash-upload";
  const INTERRUPTED = "The upload was interrupted, and nothing was added. Drop the files again.";
  const TOO_LARGE =
    "A proxy in front of msdash refused the upload as too large, and nothing was added. " +
    "Ask whoever runs it to allow requests of 16 MB (in nginx, client_max_body_size 16m).";
  const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
  const zones = document.getElementsByClassName("drop-zone");
  let active = null;

  class Refusal extends Error {}

  const tell = (msdash.tell = (text, tone) => {
    const props = { children: text, className: `message ${tone}`, role: "alert" };
    const children = { namespace: "dash_html_components", type: "P", props };
    window.dash_clientside.set_props("notice", { children });
  });

  async function until(found) {
    while (!found()) await pause(50);
    return found();
  }

  // Gathering

  async function walk(entry, files, upload) {
    const path = entry.fullPath.slice(1);
    const ask = (method, target) => new Promise((done, failed) => method.call(target, done, failed));
    if (upload.stopped) return;
    if (entry.isFile) {
      files.push({ path, file: await ask(entry.file, entry).catch(() => null) });
      return show(upload, `Finding the files: ${files.length.toLocaleString("en")}`);
    }
    const reader = entry.createReader();
    const next = () => ask(reader.readEntries, reader).catch(() => (files.push({ path, file: null }), []));
    // A reader hands over at most a hundred entries at a time.
    for (let batch = await next(); batch.length; batch = await next()) {
      await Promise.all(batch.map((child) => walk(child, files, upload)));
    }
  }

  // What a drop holds can be asked for only during its event.
  function dropped(transfer) {
    const items = [...transfer.items].filter((item) => item.kind === "file");
    const held = items.map((item) => [item.webkitGetAsEntry?.(), item.getAsFile()]);
    return async (upload) => {
      const files = [];
      for (const [entry, file] of held) {
        if (entry?.isDirectory) await walk(entry, files, upload);
        else if (file) files.push({ path: file.name, file });
      }
      return files;
    };
  }

  function picked(input) {
    const files = [...input.files].map((file) => ({ path: file.webkitRelativePath || file.name, file }));
    input.value = "";
    return async () => files;
  }

  // Sending

  function request(upload, method, path, body, onProgress) {
    return new Promise((done, failed) => {
      if (upload.stopped) return failed(new Error("stopped"));
      const xhr = (upload.xhr = new XMLHttpRequest());
      xhr.open(method, msdash.at(`/uploads${path}`));
      xhr.responseType = "json";
      xhr.upload.onprogress = (event) => onProgress?.(event.loaded);
      xhr.onloadend = () => {
        upload.direct = xhr.getResponseHeader("Server") === "msdash";
        if (xhr.response?.error) failed(new Refusal(xhr.response.error));
        else if (xhr.status === 413) failed(new Refusal(TOO_LARGE));
        else if (xhr.status === 200) done(xhr.response);
        else failed(new Error("no answer"));
      };
      xhr.send(body);
    });
  }

  // Each piece is a list of [number, start, end] of the files that it covers.
  function* pieces(files, accepted, bytes) {
    let piece = [];
    let room = bytes;
    for (const number of accepted) {
      const size = files[number].file?.size ?? 0;
      for (let start = 0; start < size; ) {
        const end = Math.min(size, start + room);
        piece.push([number, start, end]);
        room -= end - start;
        start = end;
        if (room && piece.length < PIECE_FILES) continue;
        yield piece;
        [piece, room] = [[], bytes];
      }
    }
    if (piece.length) yield piece;
  }

  // A file that cannot be read is sent as zeros and named at the end, so that it stops no other.
  async function read(piece, files, unreadable) {
    const body = new Uint8Array(piece.reduce((sum, [, start, end]) => sum + end - start, 0));
    let at = 0;
    await Promise.all(piece.map(([number, start, end]) => {
      const place = (at += end - start) - (end - start);
      const bytes = files[number].file.slice(start, end).arrayBuffer();
      return bytes.then((got) => body.set(new Uint8Array(got), place), () => unreadable.add(number));
    }));
    // A blob goes to the network as it is; an array would be copied, also to any open developer tools.
    return new Blob([body]);
  }

  async function put(upload, offset, body, onProgress) {
    for (const wait of [...RETRY_MS, null]) {
      try {
        return await request(upload, "PUT", `/${upload.token}/${offset}`, body, onProgress);
      } catch (error) {
        if (error instanceof Refusal || upload.stopped || !wait) throw error;
        await pause(wait);
      }
    }
  }

  async function send(upload, files) {
    if (!files.length) throw new Refusal("There are no files in it. Choose the spectra's folder.");
    const sizes = files.map(({ path, file }) => [path, file?.size ?? 0]);
    const { upload: token, accepted } = await request(upload, "POST", "", JSON.stringify(sizes));
    upload.token = token;
    const total = accepted.reduce((sum, number) => sum + sizes[number][1], 0);
    const unreadable = new Set(accepted.filter((number) => !files[number].file));
    const what = accepted.length === 1 ? files[accepted[0]].path : `${accepted.length.toLocaleString("en")} files`;
    const megabytes = (bytes) => (bytes / 1e6).toLocaleString("en", { maximumFractionDigits: total < 1e7 ? 1 : 0 });
    let offset = 0;
    for (const piece of pieces(files, accepted, upload.direct ? PIECE_BYTES : PROXIED_PIECE_BYTES)) {
      const report = (sent) =>
        show(upload, `Sending ${what}: ${megabytes(offset + sent)} of ${megabytes(total)} MB`, (offset + sent) / total);
      report(0);
      ({ received: offset } = await put(upload, offset, await read(piece, files, unreadable), report));
    }
    return request(upload, "POST", `/${token}`, JSON.stringify([...unreadable]));
  }

  function abandon(upload) {
    if (upload.token) fetch(`/uploads/${upload.token}`, { method: "DELETE", keepalive: true }).catch(() => {});
  }

  async function start(zone, gather) {
    // A job straight after a zone is reading what was dropped on it before.
    if (active || zone.matches(":has(+ * .job)")) {
      return tell("The last files are still on their way in. Wait for them, or cancel.", "warning");
    }
    const [page, query] = [msdash.pageOf(location), msdash.query()];
    const upload = (active = { id: zone.id, store: zone.dataset.store, page, query });
    say(zone, "");
    sessionStorage.setItem(UNFINISHED, "yes");
    show(upload, "Finding the files");
    try {
      const { refused } = await send(upload, await gather(upload));
      await deliver(upload);
      const more = refused.length > 1 ? ` (and ${refused.length - 1} more)` : "";
      if (refused.length) tell(`Left out${more}: ${refused[0]}`, "warning");
    } catch (error) {
      abandon(upload);
      const told = upload.stopped ? "The upload was cancelled." : error instanceof Refusal && error.message;
      const tone = upload.stopped ? "info" : "error";
      if (zoneOf(upload)) say(zoneOf(upload), told || INTERRUPTED, tone);
      else tell(told || INTERRUPTED, tone);
    }
    sessionStorage.removeItem(UNFINISHED);
    active = null;
    meter.remove();
  }

  // The user may have gone to another page or study meanwhile, where these files do not belong.
  function zoneOf({ id, query }) {
    const now = msdash.query();
    return now.study === query.study && now.new === query.new ? document.getElementById(id) : null;
  }

  async function deliver(upload) {
    // A page that is not settled may be about to be replaced, and its store with it.
    while (!upload.stopped && !(zoneOf(upload) && document.body.dataset.state === "settled")) {
      show(upload, "The files have arrived.", 1, !zoneOf(upload));
      await pause(100);
    }
    if (upload.stopped) throw new Error("stopped");
    window.dash_clientside.set_props(upload.store, { data: { upload: upload.token } });
  }

  // Showing

  const meter = document.createElement("div");
  meter.className = "job upload-meter";
  meter.innerHTML =
    '<progress max="1" aria-label="Upload"></progress><span class="job-activity"></span>' +
    '<button class="small primary">Import them</button><button class="small">Cancel</button>';
  const [bar, words, onward, cancel] = meter.children;
  onward.onclick = () => msdash.go(active.page, active.query);
  cancel.onclick = () => {
    active.stopped = true;
    active.xhr?.abort();
  };

  function show(upload, text, share, awaitsReturn = false) {
    const home = zoneOf(upload)?.querySelector(".drop-controls") ?? document.body;
    if (meter.parentNode !== home) home.append(meter);
    words.textContent = text;
    onward.hidden = !awaitsReturn;
    if (share === undefined) bar.removeAttribute("value");
    else bar.value = share;
  }

  function say(zone, text, tone = "info") {
    const line = zone.querySelector(".drop-controls > p");
    Object.assign(line, { textContent: text, className: text ? `message ${tone}` : "" });
  }

  function furnish(zone) {
    const controls = zone.querySelector(".drop-controls");
    if (!controls || controls.firstChild) return;
    const picker = (text, kind = "") => `<label class="button">${text}<input type="file" class="unseen" ${kind}></label>`;
    const many = picker("Choose files", "multiple") + picker("Choose a folder", "webkitdirectory");
    const pickers = "single" in zone.dataset ? picker("Choose a file") : many;
    controls.innerHTML = `<div class="row">${pickers}</div><p role="alert"></p>`;
    for (const input of controls.querySelectorAll("input")) {
      input.onchange = () => input.files.length && start(zone, picked(input));
    }
  }

  new MutationObserver(() => [...zones].forEach(furnish)).observe(document.body, { childList: true, subtree: true });

  // Dropping. A browser would open a file that lands outside a zone; here it starts a new study.

  const hint = Object.assign(document.createElement("p"), { className: "drop-hint" });
  hint.textContent = "Drop to start a new study";
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  const newStudyZone = () => document.querySelector(".data-start #upload:has(input)");
  // Predict asks for new spectra, so a drop that misses its small zone is still meant for it.
  const pageZone = () => newStudyZone() ?? document.querySelector("#predict-upload:has(input)");
  const zoneUnder = (event) => event.target.closest?.(".drop-zone") ?? pageZone();
  let leaveTimer;

  function highlight(zone, dragging) {
    for (const each of zones) each.toggleAttribute("data-over", each === zone);
    if (!dragging || zone) hint.remove();
    else if (!hint.isConnected) document.body.append(hint);
  }

  document.addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight(zoneUnder(event), true);
    clearTimeout(leaveTimer);
    leaveTimer = setTimeout(highlight, 600);
  }, true);

  document.addEventListener("drop", async (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    highlight();
    const [zone, gather] = [zoneUnder(event), dropped(event.dataTransfer)];
    if (zone || active) return start(zone, gather);
    msdash.go("data", { study: msdash.query().study ?? "", new: true });
    start(await until(() => msdash.query().new && newStudyZone()), gather);
  }, true);

  window.addEventListener("beforeunload", (event) => active && event.preventDefault());
  window.addEventListener("pagehide", () => active && abandon(active));
  if (sessionStorage.getItem(UNFINISHED)) {
    sessionStorage.removeItem(UNFINISHED);
    until(() => document.getElementById("notice")).then(() => tell(INTERRUPTED, "error"));
  }
})();
