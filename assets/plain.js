// A page that is plain HTML, with its own boxes and menus. See `layouts/markup.py`.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.plain = (() => {
  const app = window.dash_clientside;
  const TYPING_PAUSE_MS = 700;
  const shown = new Map(); // box -> the value that it was last given, or last gave
  let timer = null;

  function fill(page) {
    const frame = document.querySelector(`#page-${CSS.escape(page)} > [data-markup]:empty`);
    if (frame) frame.innerHTML = frame.dataset.markup;
  }

  // Leaves alone a box whose value has not changed, since the user may be typing in it.
  function show(values) {
    for (const box of document.querySelectorAll("[data-plain]")) {
      const text = String(values[box.id] ?? "");
      if (shown.get(box) !== text) box.value = text;
      shown.set(box, text);
    }
  }

  function commit(box) {
    clearTimeout(timer);
    if (box.value === shown.get(box)) return;
    shown.set(box, box.value);
    const { clears } = box.dataset;
    app.view.load({ [box.id]: box.value, ...(clears && box.value && { [clears]: "" }) }, { typed: true });
  }

  addEventListener("input", ({ target }) => {
    if (!shown.has(target)) return;
    clearTimeout(timer);
    if (target.validity.valid) timer = setTimeout(commit, TYPING_PAUSE_MS, target);
  });
  for (const type of ["change", "focusout"]) addEventListener(type, ({ target }) => shown.has(target) && commit(target));

  function set(id, properties) {
    for (const [name, value] of properties) document.getElementById(id)[name === "children" ? "textContent" : name] = value;
  }

  return { fill, show, set, holds: (element) => Boolean(element?.closest("[data-markup]")) };
})();
