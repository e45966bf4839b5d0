// Draws figures, and puts the user's zoom and camera back on each new one.
// Plotly's own `uirevision` drops a zoom when the axis range changes, and loses a first rotation.
// Calling Plotly directly also lets a chart on a hidden page cost nothing.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.charts = (() => {
  const app = window.dash_clientside;
  // Plotly times a double click as it handles it, so on a busy page it sees two single ones.
  const CONFIG = { displayModeBar: false, scrollZoom: false, showTips: false, doubleClick: false };
  const figures = new Map(); // chart id -> the figure as the server drew it, as JSON
  const viewOf = new Map(); // chart id -> the name that charts with the same axes share
  const views = new Map(); // that name -> { xaxis, yaxis, camera } as the user left them
  const sizes = new Map(); // chart id -> its size when last drawn
  let loading = null;
  let pointedAt = null;

  const sizeOf = (frame) => `${frame.clientWidth}x${frame.clientHeight}`;
  const resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) if (sizes.get(target.id) !== sizeOf(target)) draw(target.id);
  });

  function plotly() {
    loading ||= app.connection.script("_dash-component-suites/plotly/package_data/plotly.min.js").catch(() => {
      loading = null;
      throw new Error("Plotly did not load.");
    });
    return loading.then(() => window.Plotly);
  }

  // A copy, since Plotly writes into the figure that it is given.
  function figure(id) {
    const found = JSON.parse(figures.get(id));
    const { camera, ...ranges } = views.get(viewOf.get(id)) || {};
    if (camera) found.layout.scene.camera = structuredClone(camera);
    for (const [axis, range] of Object.entries(ranges)) {
      Object.assign(found.layout[axis], { range: [...range], autorange: false });
    }
    return found;
  }

  function markZoom(id) {
    const isMoved = Object.keys(views.get(viewOf.get(id)) || {}).length > 0;
    document.getElementById(id).parentElement.dataset.moved = isMoved;
  }

  async function draw(id) {
    const Plotly = await plotly();
    const frame = document.getElementById(id);
    if (!frame.clientWidth) return;
    const { data, layout } = app.theme.applied(figure(id));
    const isFirst = !frame.firstChild;
    const plot = frame.firstChild || frame.appendChild(document.createElement("div"));
    Object.assign(layout, { width: frame.clientWidth, height: frame.clientHeight });
    app.text.fitTitle(layout, frame.clientWidth - 4);
    plot.ariaHidden = true;
    Object.assign(frame, { role: "img", ariaLabel: `${layout.meta.title}. ${layout.meta.subtitle}` });
    sizes.set(id, sizeOf(frame));
    markZoom(id);
    const drawn = Plotly.react(plot, data, layout, CONFIG);
    if (isFirst) {
      plot.on("plotly_relayout", (change) => moved(id, change, plot.layout));
      // Plotly covers the page while a button is down, so only the press reaches the chart.
      frame.addEventListener("mousedown", ({ detail }) => {
        if (detail === 2) addEventListener("mouseup", () => setTimeout(reset, 0, id), { once: true, capture: true });
      }, true);
      frame.insertAdjacentHTML("afterend", `<div class="chart-tools">
        <button class="reset" data-action="reset_view" data-subject="${id}">Reset view</button>
        <button data-action="download" data-subject="${id}">Download</button></div>`);
    }
    await drawn;
  }

  function show(id, drawn) {
    figures.set(id, JSON.stringify(drawn));
    viewOf.set(id, drawn.layout.meta.view);
    sizes.delete(id);
    resizing.observe(document.getElementById(id));
    draw(id);
  }

  function setView(name, view, alreadyShownOn) {
    views.set(name, view);
    for (const [id, itsView] of viewOf) {
      if (itsView === name) (id === alreadyShownOn ? markZoom : draw)(id);
    }
  }

  function moved(id, change, layout) {
    const view = { ...views.get(viewOf.get(id)) };
    if (change["scene.camera"]) view.camera = change["scene.camera"];
    for (const axis of ["xaxis", "yaxis"]) {
      if (Object.keys(change).some((key) => key.startsWith(`${axis}.range`))) view[axis] = [...layout[axis].range];
    }
    if (JSON.stringify(view) !== JSON.stringify(views.get(viewOf.get(id)) || {})) setView(viewOf.get(id), view, id);
  }

  function reset(id) {
    setView(viewOf.get(id), {});
  }

  function resetAll() {
    for (const name of [...views.keys()]) setView(name, {});
    views.clear();
  }

  function redraw() {
    sizes.clear();
    for (const id of figures.keys()) draw(id);
  }

  // Frames the chart that a lesson is about.
  function pointAt(id = null) {
    if (id === pointedAt) return;
    document.querySelector("[data-pointed]")?.removeAttribute("data-pointed");
    pointedAt = id;
    const frame = id && document.getElementById(id).parentElement;
    frame?.setAttribute("data-pointed", "");
    if (frame) setTimeout(() => frame.scrollIntoView({ block: "nearest", behavior: "smooth" }), 100);
  }

  // Plotly is large, so fetch it while the server works on the first answer.
  addEventListener("DOMContentLoaded", () => plotly().catch(() => {}));

  return { show, reset, resetAll, redraw, pointAt, figure, plotly, has: (id) => figures.has(id) };
})();
