// Draws the verdict's level, finding and reasons into its line; nested_error.js keeps it current.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  // Further reasons show only their titles and cures, so that the figures keep their room.
  const TOLD_IN_FULL = 2;
  const drawn = new WeakMap();

  function element(tag, text, properties) {
    return Object.assign(document.createElement(tag), { textContent: text }, properties);
  }

  function cureControl({ label, cure, href }) {
    if (href) return element("a", label, { href, className: "button small" });
    const onclick = () => window.dash_clientside.set_props("cure", { data: { cure, at: Date.now() } });
    return element("button", label, { className: "small", onclick });
  }

  function reasonRow({ title, text, lowers, cures }, number) {
    const row = element("span", "", { className: lowers ? "reason lowers" : "reason" });
    const isBrief = lowers && number >= TOLD_IN_FULL;
    if (lowers) row.append(element("strong", `${title}. `, { title: isBrief ? text : "" }));
    if (!isBrief) row.append(`${text} `);
    row.append(...cures.map(cureControl));
    return row;
  }

  msdash.showVerdict = (line, { level = "", title = "", finding = "", reasons = [] }) => {
    const whole = JSON.stringify([level, finding, reasons]);
    if (!line.firstChild || drawn.get(line) === whole) return;
    drawn.set(line, whole);
    line.dataset.level = level;
    line.querySelector(".level").textContent = title;
    if (line.matches(".with-finding")) line.querySelector(".found").textContent = finding && `${finding} `;
    line.querySelector(".reasons").replaceChildren(...reasons.map(reasonRow));
  };
})();
