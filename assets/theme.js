// The dark theme and presentation mode. The server draws every figure for white paper.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.theme = (() => {
  const root = document.documentElement;
  const PRESENTATION_SCALE = 1.3;
  const COLOURS = /#[0-9a-f]{6}\b|rgba\(\d+,\d+,\d+,/g;
  // Between linear sRGB and Oklab (Björn Ottosson, 2020), by way of cone responses.
  const TO_CONES = [[0.41222, 0.53633, 0.05145], [0.2119, 0.6807, 0.1074], [0.0883, 0.28172, 0.62998]];
  const TO_RGB = [[4.07674, -3.30771, 0.23097], [-1.26844, 2.60976, -0.34132], [-0.0042, -0.70342, 1.70761]];
  const LIGHTNESS = [0.21045, 0.79362, -0.00407];

  const dot = (a, b) => a.reduce((sum, entry, n) => sum + entry * b[n], 0);
  const linear = (byte) => (byte <= 10 ? byte / 3294.6 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
  const encoded = (light) => (light <= 0.0031 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);

  // Turns perceived lightness over and keeps the hue, so a new chart needs no dark palette.
  function inverted(rgb) {
    const cones = TO_CONES.map((row) => Math.cbrt(dot(row, rgb.map(linear))));
    const lightness = dot(LIGHTNESS, cones);
    const wanted = 0.215 + 0.73 * Math.min(Math.max(1 - lightness, 0) / 0.75, 1) ** 0.78;
    const moved = cones.map((cone) => (cone + wanted - lightness) ** 3);
    return TO_RGB.map((row) => Math.round(255 * encoded(Math.min(Math.max(dot(row, moved), 0), 1))));
  }

  function darkened(colour) {
    if (colour[0] !== "#") return `rgba(${inverted(colour.match(/\d+/g).map(Number))},`;
    return `rgb(${inverted(colour.match(/\w\w/g).map((pair) => parseInt(pair, 16)))})`;
  }

  function enlarged(figure, scale) {
    return JSON.parse(JSON.stringify(figure, (key, value) => {
      if (/font$|^marker$/i.test(key) && value.size) return { ...value, size: value.size * scale };
      if (key === "margin" || key === "pad") {
        return Object.fromEntries(Object.entries(value).map(([side, size]) => [side, size * scale]));
      }
      if (/^[xy]shift$/.test(key)) return value * scale;
      if (key === "line" && value.width) return { ...value, width: value.width * scale };
      return typeof value === "string" ? value.replace(/(?<=font-size:)\d+/, (size) => size * scale) : value;
    }));
  }

  function applied(figure, fillsScreen) {
    const sized = fillsScreen || root.dataset.present === "on" ? enlarged(figure, PRESENTATION_SCALE) : figure;
    if (root.dataset.theme !== "on") return sized;
    const dark = JSON.parse(JSON.stringify(sized).replace(COLOURS, darkened));
    // A shaded surface turns muddy in dark colours, and stands out well as it is.
    dark.data = dark.data.map((trace, n) => (trace.type === "surface" ? sized.data[n] : trace));
    return dark;
  }

  // Storage can be switched off, and a preference is not worth an error.
  function stored(name, value) {
    try {
      if (value) localStorage.setItem(`bondscope-${name}`, value);
      return localStorage.getItem(`bondscope-${name}`);
    } catch {
      return null;
    }
  }

  function toggle(name) {
    root.dataset[name] = root.dataset[name] === "on" ? "off" : "on";
    stored(name, root.dataset[name]);
    if (name === "present") window.dash_clientside.teaching.enlarge();
    window.dash_clientside.charts.redraw();
  }

  root.dataset.theme = stored("theme") || (matchMedia("(prefers-color-scheme: dark)").matches ? "on" : "off");
  root.dataset.present = stored("present") || "off";
  root.lang = "en";

  return { applied, enlarged, toggle };
})();
