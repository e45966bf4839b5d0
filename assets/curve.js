// The file that today's curve came from. It stays in this tab, so that the curve can follow the
// settlement date and the reader's questions can be answered.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.curve = (() => {
  const app = window.dash_clientside;
  let file = null; // { data, corrections, rows: the curve as it was last read }

  function reading(name = "open_curve") {
    const asked = file;
    const subject = `${new URLSearchParams(file.corrections)},${file.data}`;
    function then({ values }) {
      if (!values) return;
      asked.rows = values.curve;
      asked.hasDates = Boolean(values.curve_as_of);
    }
    return { name, subject, then };
  }

  function open(data) {
    file = { data, corrections: {} };
    app.view.start(reading());
  }

  function paste(text) {
    const reader = new FileReader();
    reader.onload = () => open(reader.result.split(",")[1]);
    reader.readAsDataURL(new Blob([text]));
  }

  function correct(corrections) {
    Object.assign(file.corrections, corrections);
    app.view.start(reading());
  }

  // Nothing, once the rows have been edited or replaced.
  function rereading() {
    const isCurrent = file?.hasDates && file.rows === app.view.value("curve");
    return isCurrent ? reading("reread_curve") : null;
  }

  return { open, paste, correct, rereading };
})();
