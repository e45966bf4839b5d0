// Keeps each slider and its box in step. The box holds the value; the slider only shows it.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.controls = (() => {
  const app = window.dash_clientside;
  const seen = new Map(); // control or slider -> its properties when last looked at
  let controls = [];
  let notes = [];

  const propsOf = (id) => window.dash_component_api.getLayout(id).props;

  // Dash looks at every component on each step of a drag, so a field's note is a plain element.
  function addNotes() {
    notes = [...document.querySelectorAll(".field:not(:has(> .note))")].map((field) => {
      const id = field.id.replace(/-field$/, "-note");
      const note = Object.assign(document.createElement("p"), { id, className: "note" });
      note.setAttribute("role", "status");
      return field.insertBefore(note, field.querySelector(":scope > button"));
    });
  }

  // Dash's sliders and menus load late, and so follow their notes. They take no accessible name
  // either, so each gets that of its field.
  function tidy() {
    for (const note of notes) {
      if (note.nextElementSibling?.matches(":not(button)")) note.parentElement.append(note);
    }
    for (const thumb of document.querySelectorAll(".field :is([role=slider], .dash-dropdown):not([data-named])")) {
      thumb.setAttribute("aria-label", thumb.closest(".field").getAttribute("aria-label"));
      thumb.dataset.named = "";
    }
  }

  // Returns what has changed in a component since the last look, or null if nothing has.
  function news(id) {
    const [before, now] = [seen.get(id), propsOf(id)];
    seen.set(id, now);
    return before === now ? null : { ...now, hasMoved: before.value !== now.value, isRescaled: before.min !== now.min || before.max !== now.max };
  }

  function give(id, value) {
    if (seen.get(id).value === value) return;
    seen.set(id, { ...seen.get(id), value });
    app.set_props(id, { value });
  }

  // As near to its box as its scale allows.
  function place(slider, text) {
    const { min, max } = seen.get(slider);
    const value = parseFloat(String(text).replace("−", "-").replace(",", "."));
    if (!Number.isNaN(value)) give(slider, Math.min(Math.max(value, min), max));
  }

  function look() {
    for (const id of controls) {
      const slider = `${id}-slider`;
      const [own, slid] = [news(id), seen.has(slider) && news(slider)];
      if (own?.hasMoved) app.view.changed(id, own.value);
      if (seen.has(slider) && (own?.hasMoved || slid?.isRescaled)) place(slider, seen.get(id).value);
      else if (slid?.hasMoved) {
        const text = String(Number(slid.value.toPrecision(12)));
        // In this order, the server works while Dash redraws the box.
        app.view.changed(id, text);
        give(id, text);
      }
    }
  }

  // A callback on a control changes Dash's store a dozen times as it runs, and each time the
  // renderer looks at every component. Listening to the store changes nothing in it.
  function listen() {
    const [store] = window.dash_stores;
    let { layout } = store.getState();
    store.subscribe(() => {
      if (layout !== store.getState().layout) queueMicrotask(look);
      ({ layout } = store.getState());
    });
  }

  function started(opening) {
    ({ controls } = opening);
    for (const id of [...controls, ...opening.sliders]) seen.set(id, propsOf(id));
    addNotes();
    app.teaching.start();
    const arrivals = new MutationObserver(tidy);
    for (const note of notes) arrivals.observe(note.parentElement, { childList: true, subtree: true });
    tidy();
    listen();
    // A control may have been used already.
    app.view.open({ ...opening.values, ...Object.fromEntries(controls.map((id) => [id, propsOf(id).value])) }, controls);
  }

  return { started };
})();
