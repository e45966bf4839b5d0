// Keeps each slider and its box in step. The box holds the value; the slider only shows it.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.controls = {
  notes: [],

  // Dash looks at every component on each step of a drag, so a field's note is a plain element.
  addNotes() {
    this.notes = [...document.querySelectorAll(".field:not(:has(> .note))")].map((field) => {
      const id = field.id.replace(/-field$/, "-note");
      const note = Object.assign(document.createElement("p"), { id, className: "note" });
      note.setAttribute("role", "status");
      return field.insertBefore(note, field.querySelector(":scope > button"));
    });
  },

  changed() {
    const { no_update: unchanged, callback_context: context, view, controls } = window.dash_clientside;
    if (!controls.notes.length) controls.addNotes();
    const held = { ...context.inputs, ...context.states };
    const triggered = new Set(context.triggered.map((input) => input.prop_id));
    const outputs = {};
    for (const { id: slider } of context.outputs_list.filter(({ id }) => id.endsWith("-slider"))) {
      const box = slider.replace(/-slider$/, "");
      if ([`${box}.value`, `${slider}.min`, `${slider}.max`].some((name) => triggered.has(name))) {
        const value = parseFloat(String(held[`${box}.value`]).replace("−", "-").replace(",", "."));
        if (!Number.isNaN(value)) outputs[slider] = Math.min(Math.max(value, held[`${slider}.min`]), held[`${slider}.max`]);
      } else if (triggered.has(`${slider}.value`)) {
        outputs[box] = String(Number(held[`${slider}.value`].toPrecision(12)));
        triggered.add(`${box}.value`);
      }
    }
    const inputs = context.inputs_list.filter(({ id }) => !id.endsWith("-slider"))
      .map(({ id, value }) => ({ id, value: outputs[id] ?? value, hasMoved: triggered.has(`${id}.value`) }));
    view.changed(inputs, held["state.data"]);
    return context.outputs_list.map(({ id }) => outputs[id] ?? unchanged);
  },
};

// Dash's sliders and menus load late, and so follow their notes. They take no accessible name
// either, so each gets that of its field.
new MutationObserver((changes) => {
  if (!changes.some(({ target }) => target.closest?.(".field"))) return;
  for (const note of window.dash_clientside.controls.notes) {
    if (note.nextElementSibling?.matches(":not(button)")) note.parentElement.append(note);
  }
  for (const thumb of document.querySelectorAll(".field :is([role=slider], .dash-dropdown):not([data-named])")) {
    thumb.setAttribute("aria-label", thumb.closest(".field").getAttribute("aria-label"));
    thumb.dataset.named = "";
  }
}).observe(document.documentElement, { childList: true, subtree: true });
