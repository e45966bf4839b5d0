// Draws figures, and puts the user's zoom and camera back on each new one.
// Plotly's own `uirevision` drops a zoom when the axis range changes, and loses a first rotation.
// Calling Plotly directly also lets a chart that is off screen cost nothing until it is seen.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.charts = (() => {
  const app = window.dash_clientside;
  // Plotly times a double click as it handles it, so on a busy page it sees two single ones.
  const CONFIG = { displayModeBar: false, scrollZoom: false, showTips: false, doubleClick: false };
  const figures = new Map(); // chart id -> the figure as the server drew it, as JSON
  const viewOf = new Map(); // chart id -> the name that charts with the same axes share
  const views = new Map(); // that name -> { xaxis, yaxis, camera } as the user left them
  const sizes = new Map(); // chart id -> its frame's size. Asking the page would have it laid out again
  const inView = new Set();
  let loading = null;
  let pointedAt = null;

  const resizing = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const size = { width: target.clientWidth, height: target.clientHeight };
      if (!size.width || JSON.stringify(size) === JSON.stringify(sizes.get(target.id))) continue;
      sizes.set(target.id, size);
      update(target.id);
    }
  });
  const scrolling = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target.id);
    drawThoseInView();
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

  function fitted(id, { data, layout }, size) {
    Object.assign(layout, size);
    app.text.fitTitle(layout, layout.width - 4);
    if (layout.scene) app.scenes.fit(layout, JSON.parse(figures.get(id)).layout.scene.camera.eye);
    return { data, layout };
  }

  function markZoom(id) {
    const isMoved = Object.keys(views.get(viewOf.get(id)) || {}).length > 0;
    document.getElementById(id).parentElement.dataset.moved = isMoved;
  }

  function draw(id) {
    const frame = document.getElementById(id);
    const { data, layout } = fitted(id, app.theme.applied(figure(id), "enlarged" in frame.parentElement.dataset), sizes.get(id));
    const isFirst = !frame.firstChild;
    const plot = frame.firstChild || frame.appendChild(Object.assign(document.createElement("div"), { ariaHidden: true }));
    delete frame.dataset.outdated;
    window.Plotly.react(plot, data, layout, CONFIG);
    if (isFirst) plot.on("plotly_relayout", (change) => moved(id, change, plot.layout));
  }

  const drawable = (ids) => [...ids].filter((id) => "outdated" in document.getElementById(id).dataset && sizes.has(id));

  async function drawThoseInView() {
    if (!drawable(inView).length) return;
    await plotly();
    for (const id of drawable(inView)) draw(id);
  }

  function drawAll() {
    for (const id of drawable(figures.keys())) if (window.Plotly && document.getElementById(id).clientWidth) draw(id);
  }

  // Its figure, view, theme or size has changed.
  function update(id) {
    document.getElementById(id).dataset.outdated = "";
    markZoom(id);
    drawThoseInView();
  }

  function adopt(frame) {
    const { id } = frame;
    frame.role = "img";
    // Plotly covers the page while a button is down, so only the press reaches the chart.
    frame.addEventListener("mousedown", ({ detail }) => {
      if (detail === 2) addEventListener("mouseup", () => setTimeout(reset, 0, id), { once: true, capture: true });
    }, true);
    frame.insertAdjacentHTML("afterend", `<div class="chart-tools">
      <button class="reset" data-action="reset_view" data-subject="${id}">Reset view</button>
      <button data-action="enlarge" data-subject="${id}">Enlarge</button>
      <button data-action="download" data-subject="${id}">Download</button></div>`);
    resizing.observe(frame);
    scrolling.observe(frame);
  }

  // Its name and its buttons are there for a keyboard or a screen reader, drawn or not.
  function show(id, drawn) {
    const frame = document.getElementById(id);
    const { view, title, subtitle } = drawn.layout.meta;
    if (!figures.has(id)) adopt(frame);
    frame.ariaLabel = `${title}. ${subtitle}`;
    figures.set(id, JSON.stringify(drawn));
    viewOf.set(id, view);
    update(id);
  }

  function setView(name, view, alreadyShownOn) {
    views.set(name, view);
    for (const [id, itsView] of viewOf) {
      if (itsView === name) (id === alreadyShownOn ? markZoom : update)(id);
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
    for (const id of figures.keys()) update(id);
    reveal();
  }

  // Frames the chart that a lesson is about.
  function pointAt(id = null) {
    const step = id && `${app.view.value("lesson")} ${id}`;
    if (step === pointedAt) return;
    document.querySelector("[data-pointed]")?.removeAttribute("data-pointed");
    pointedAt = step;
    const frame = id && document.getElementById(id).parentElement;
    frame?.setAttribute("data-pointed", "");
    if (frame && document.querySelector("figure[data-enlarged]:not([data-pointed])")) app.teaching.enlarge(id);
    reveal();
  }

  // With its row's heading if both fit, so that the lesson's bar cuts through nothing that matters.
  function reveal() {
    setTimeout(() => {
      const frame = document.querySelector("[data-pointed]");
      frame?.closest(".row")?.scrollIntoView({ block: "nearest" });
      frame?.scrollIntoView({ block: "nearest" });
    }, 100);
  }

  // Plotly is large, so it is fetched while the server works, and only for a page with charts.
  function prepare() {
    if (!loading && document.querySelector(".view:not([hidden]) .chart")) plotly().catch(() => {});
  }

  // The page that opens by default has some.
  addEventListener("DOMContentLoaded", () => new URLSearchParams(location.search).has("page") || plotly().catch(() => {}));
  addEventListener("beforeprint", drawAll);

  return { show, reset, resetAll, redraw, prepare, pointAt, figure, fitted, plotly, has: (id) => figures.has(id) };
})();
