// Keeps each slider and its box in step. The box holds the value; the slider only shows it.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.controls = {
  link(typed, position, min, max) {
    const { no_update: unchanged, callback_context: context } = window.dash_clientside;
    if (context.triggered.every((input) => input.prop_id.endsWith("-slider.value"))) {
      return [String(Number(position.toPrecision(12))), unchanged];
    }
    const value = parseFloat(String(typed).replace("−", "-").replace(",", "."));
    return [unchanged, Number.isNaN(value) ? unchanged : Math.min(Math.max(value, min), max)];
  },
};

// Dash's sliders and menus take no accessible name, so each gets that of its field.
new MutationObserver((changes) => {
  if (!changes.some(({ target }) => target.closest?.(".field"))) return;
  for (const thumb of document.querySelectorAll(".field :is([role=slider], .dash-dropdown):not([data-named])")) {
    thumb.setAttribute("aria-label", thumb.closest(".field").getAttribute("aria-label"));
    thumb.dataset.named = "";
  }
}).observe(document.documentElement, { childList: true, subtree: true });
