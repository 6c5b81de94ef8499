// The dialog of saved analyses. Each of its buttons carries what it asks of the server.
(() => {
  "use strict";
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const typed = (id) => document.getElementById(id)?.value ?? "";
  let turn = 0;
  let last = {};
  let watcher;

  function ask(asks) {
    last = asks;
    const names = { name: typed("saved-name"), new_name: asks.do === "rename" ? typed("saved-new-name") : "" };
    set("saved-asked", { data: { ...asks, ...names, query: window.msdash.query(), turn: ++turn } });
  }

  // Each answer replaces the dialog's contents, and the keyboard's place with them.
  function keepPlace(dialog) {
    // An answer may come after the dialog has closed.
    if (!dialog.open) return void (dialog.firstElementChild && set("saved", { children: null }));
    if (!dialog.firstElementChild && last.do === "reopen") return dialog.close();
    if (dialog.contains(document.activeElement) && document.activeElement !== dialog) return;
    const own = [...dialog.querySelectorAll("[data-analysis]")].filter(
      (button) => last.id && JSON.parse(button.dataset.analysis).id === last.id,
    );
    const box = dialog.querySelector("#saved-new-name");
    (box ?? own.at(last.do === "ask-delete" ? -1 : 0) ?? dialog.querySelector("#saved-name"))?.focus();
    box?.select();
  }

  function open(dialog) {
    if (!watcher) {
      watcher = new MutationObserver(() => keepPlace(dialog));
      watcher.observe(dialog, { childList: true, subtree: true });
      dialog.addEventListener("close", () => dialog.open || set("saved", { children: null }));
      window.addEventListener("popstate", () => dialog.close());
    }
    dialog.showModal();
  }

  document.addEventListener("click", (event) => {
    const text = event.target.closest?.("[data-analysis]")?.dataset.analysis;
    if (!text) return;
    const [asks, dialog] = [JSON.parse(text), document.getElementById("saved")];
    if (asks.do === "close") return dialog.close();
    if (asks.do === "open") open(dialog);
    ask(asks);
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches?.("#saved input")) return;
    event.preventDefault();
    event.target.closest(".row").querySelector("button").click();
  });
})();
