// For a room: a chart that fills the screen, keys that step through a lesson, and the play button.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.teaching = (() => {
  const app = window.dash_clientside;
  const STEP_MS = 450;
  const MOST_STEPS = 24;
  const LESSON_KEYS = { ArrowRight: "next", PageDown: "next", ArrowLeft: "back", PageUp: "back" };
  let playing = null;

  // Its row keeps the chart's own controls, and the side panel stays beside it.
  function enlarge(id = null) {
    const before = document.querySelector("figure[data-enlarged]");
    for (const part of document.querySelectorAll("[data-enlarged]")) delete part.dataset.enlarged;
    const frame = id && document.getElementById(id).parentElement;
    if (frame && frame !== before) {
      const { left } = frame.closest("#your-answer, main").getBoundingClientRect();
      document.documentElement.style.setProperty("--enlarged-left", `${left}px`);
      frame.dataset.enlarged = "";
      (frame.closest(".row") || frame.parentElement).dataset.enlarged = "row";
    }
    for (const each of [before, frame].filter(Boolean)) {
      each.querySelector("[data-action=enlarge]").textContent = "enlarged" in each.dataset ? "Close" : "Enlarge";
    }
    if (before && !before.dataset.enlarged) before.scrollIntoView({ block: "nearest" });
  }

  function stop() {
    playing = null;
    document.getElementById("play").textContent = "Play";
  }

  async function play(slider) {
    if (playing) return stop();
    const run = playing = {};
    document.getElementById("play").textContent = "Pause";
    const { min, max, step } = window.dash_component_api.getLayout(slider).props;
    const stride = step * Math.ceil((max - min) / step / MOST_STEPS);
    let time = app.view.value(slider) > max - step / 2 ? min : app.view.value(slider);
    while (playing === run) {
      app.view.load({ [slider]: time });
      do await new Promise((done) => setTimeout(done, STEP_MS)); while (app.view.isBusy() && playing === run);
      const isTaken = app.view.value(slider) !== time || app.view.value("page") !== "compare";
      if (playing === run && (isTaken || time >= max)) stop();
      time = Math.min(time + stride, max);
    }
  }

  // Arrows belong to whichever control has the focus. A clicker's page keys never do.
  addEventListener("keydown", (event) => {
    const { key, target, altKey, ctrlKey, metaKey, shiftKey } = event;
    if (document.querySelector("dialog[open]")) return;
    if (key === "Escape") enlarge();
    const button = document.getElementById(`lesson-${LESSON_KEYS[key]}`);
    const isInControl = target.closest?.("input, select, .field, .table, .notes, [role=grid]");
    if (!button || altKey || ctrlKey || metaKey || shiftKey || (key.startsWith("Arrow") && isInControl)) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  }, true);

  // The lesson's bar stays on top, so scrolling and enlarged charts must leave room for it.
  const measuring = new ResizeObserver(([{ target }]) => {
    const covers = getComputedStyle(target).position === "sticky";
    document.documentElement.style.setProperty("--lesson-bar", `${covers ? target.offsetHeight : 0}px`);
  });

  return { enlarge, play, start: () => measuring.observe(document.getElementById("lesson-bar")) };
})();
