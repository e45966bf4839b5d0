// Keeps the address bar and the history in step with the view.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.address = (() => {
  const app = window.dash_clientside;
  const DELAY_MS = 200; // browsers limit how often an address may be replaced

  let isNewEntry = false;
  let link = null;
  let timer = null;

  function current() {
    return link === null ? location.href : new URL(`?${link}`, location.href).href;
  }

  function dropTimer() {
    clearTimeout(timer);
    timer = null;
  }

  // A delayed address belongs to the entry being left, and would otherwise use up the new one.
  function startEntry() {
    if (timer !== null) write();
    isNewEntry = true;
  }

  function write() {
    dropTimer();
    if (current() !== location.href) history[isNewEntry ? "pushState" : "replaceState"](null, "", current());
    isNewEntry = false;
  }

  function setLink(query) {
    link = query;
    dropTimer();
    if (isNewEntry || !location.search) write();
    else timer = setTimeout(write, DELAY_MS);
  }

  addEventListener("popstate", () => {
    dropTimer();
    isNewEntry = false;
    app.view.act("open_link", location.search);
  });

  return { current, startEntry, setLink };
})();
