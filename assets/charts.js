// Paints figures, and puts the user's zoom and camera back on each new one.
// Plotly's own `uirevision` drops a zoom when the axis range changes, and loses a first rotation.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.charts = (() => {
  const figures = new Map(); // graph id -> the figure as the server drew it, as JSON
  const viewOf = new Map(); // graph id -> the name that charts with the same axes share
  const views = new Map(); // that name -> { xaxis, yaxis, camera } as the user left them

  function paint(id) {
    // Plotly writes into the figure that it is given, so each painting gets its own copy.
    const figure = JSON.parse(figures.get(id));
    const { camera, ...ranges } = views.get(viewOf.get(id)) || {};
    if (camera) figure.layout.scene.camera = structuredClone(camera);
    for (const [axis, range] of Object.entries(ranges)) figure.layout[axis].range = [...range];
    window.dash_clientside.set_props(id, { figure });
  }

  function show(id, figure) {
    figures.set(id, JSON.stringify(figure));
    viewOf.set(id, figure.layout.meta.view);
    paint(id);
  }

  function moved(change, id) {
    if (!change || !viewOf.has(id)) return;
    const name = viewOf.get(id);
    const view = { ...views.get(name) };
    let isReset = false;
    if (change["scene.camera"]) view.camera = change["scene.camera"];
    for (const axis of ["xaxis", "yaxis"]) {
      const current = document.querySelector(`#${id} .js-plotly-plot`).layout[axis];
      if (change[`${axis}.autorange`]) {
        delete view[axis];
        isReset = true;
      } else if (Object.keys(change).some((key) => key.startsWith(`${axis}.range`))) {
        view[axis] = [...current.range];
      }
    }
    if (!isReset && JSON.stringify(view) === JSON.stringify(views.get(name) || {})) return;
    views.set(name, view);
    for (const [other, otherName] of viewOf) {
      if (otherName === name && (other !== id || isReset)) paint(other);
    }
  }

  return { show, moved };
})();
