// Sizes a 3-D box to fill its frame. Plotly scales one by the frame's height alone.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.scenes = (() => {
  const UNITS_HIGH = 2; // what an orthographic scene shows from top to bottom
  const LABELS = { across: 120, up: 66 }; // pixels that ticks and titles take
  const DEPTH = 0.5; // of the box, as a share of its width

  // For the camera that the server sets, so that a user's turn does not change the box.
  function fit(layout, eye) {
    const { width, height, margin, scene, font } = layout;
    const type = font.size / 12;
    const [wide, tall] = [width - margin.l - margin.r, height - margin.t - margin.b];
    const [across, up] = [wide - LABELS.across * type, tall - LABELS.up * type].map((pixels) => Math.max(pixels, 60) * UNITS_HIGH / tall);
    const turn = Math.atan2(Math.abs(eye.x), Math.abs(eye.y));
    const tilt = Math.atan2(eye.z, Math.hypot(eye.x, eye.y));
    const x = Math.min(across / (Math.cos(turn) + DEPTH * Math.sin(turn)), 1.7 * up);
    const floor = x * (Math.sin(turn) + DEPTH * Math.cos(turn)) * Math.sin(tilt);
    scene.aspectratio = { x, y: DEPTH * x, z: Math.min((up - floor) / Math.cos(tilt), x) };
  }

  return { fit };
})();
