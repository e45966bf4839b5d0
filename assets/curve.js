// The file that each curve came from. It stays in this tab, so that the curve can follow the
// settlement date and the reader's questions can be answered.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.curve = (() => {
  const app = window.dash_clientside;
  // Each control that holds a curve -> its other controls, as they are without one.
  const WITHOUT = { curve: { curve_as_of: "", curve_shift: "0" }, your_curve: { your_curve_as_of: "", your_curve_kind: "" } };
  const files = {}; // control -> { data, corrections, rows: the curve as it was last read }
  let asking = null; // the control whose file was read last

  function reading(curve, verb = "open") {
    const file = files[curve];
    asking = curve;
    const subject = `${new URLSearchParams(file.corrections)},${file.data}`;
    function then({ values }) {
      if (!values) return;
      file.rows = values[curve];
      file.hasDates = Boolean(values[`${curve}_as_of`]);
    }
    return { name: `${verb}_${curve}`, subject, then };
  }

  function open(curve, data) {
    files[curve] = { data, corrections: {} };
    app.view.start(reading(curve));
  }

  function paste(curve, text) {
    const reader = new FileReader();
    reader.onload = () => open(curve, reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([text]));
  }

  function correct(corrections) {
    Object.assign(files[asking].corrections, corrections);
    app.view.start(reading(asking));
  }

  // Nothing, once the rows have been edited or replaced.
  function rereading(curve) {
    const isCurrent = files[curve]?.hasDates && files[curve].rows === app.view.value(curve);
    return isCurrent ? reading(curve, "reread") : null;
  }

  const remove = (curve) => app.view.visit({ [curve]: "", ...WITHOUT[curve] });

  return { open, paste, correct, rereading, remove, isCurve: (control) => control in WITHOUT };
})();
