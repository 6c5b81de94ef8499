// Puts the server's path prefix before every address that begins with a slash: see web/proxy.py.
// Scripts load in the order of their names, and this one must come before any that fetches.
(() => {
  "use strict";
  const msdash = (window.msdash ??= {});
  const prefix = document.documentElement.dataset.prefix ?? "";
  const lacksPrefix = (address) => /^\/(?!\/)/.test(address) && !address.startsWith(`${prefix}/`);

  msdash.at = (address) => (lacksPrefix(address) ? prefix + address : address);
  // By counting levels, since a browser may spell the prefix otherwise: %40 for @.
  msdash.pageOf = ({ pathname }) => pathname.split("/").slice(prefix.split("/").length).join("/");
  if (!prefix) return;

  const plainFetch = window.fetch.bind(window);
  window.fetch = (address, options) => plainFetch(typeof address === "string" ? msdash.at(address) : address, options);

  new MutationObserver(() => {
    for (const link of document.querySelectorAll('a[href^="/"]')) {
      const address = link.getAttribute("href");
      if (lacksPrefix(address)) link.setAttribute("href", prefix + address);
    }
  }).observe(document.body, { childList: true, subtree: true, attributeFilter: ["href"] });
})();
