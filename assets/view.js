// Holds every value of the view, and asks the server for actions.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.view = (() => {
  const app = window.dash_clientside;
  const RETRY_MS = 1000;
  const SILENCE_MS = 120000;
  const LOST = "The server did not answer, and nothing has changed. Start Bondscope again.";
  // After these, the Back button returns to the view before. Sliders never add to the history.
  const NEW_ENTRIES = new Set(["preset", "open_file", "open_exhibit", "lesson"]);

  let values = null;
  let controls = new Set(); // the values that a Dash component holds
  let pending = null; // the action that awaits its outcome
  let sigmaModel = null; // the rate model in whose terms the rate volatility is written
  let count = 0;

  const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  function notify(lines) {
    const paragraphs = lines.map((line) => Object.assign(document.createElement("p"), { textContent: line }));
    document.getElementById("notice").replaceChildren(...paragraphs);
  }

  function showChoices() {
    document.body.dataset.page = values.page;
    for (const page of document.querySelectorAll(".view")) page.hidden = page.id !== `page-${values.page}`;
    for (const button of document.querySelectorAll("[data-action=choose]")) {
      const [name, value] = button.dataset.subject.split("=");
      const isCurrent = Boolean(value) && values[name] === value;
      if (isCurrent && button.ariaCurrent !== "true") button.closest("details")?.setAttribute("open", "");
      button.ariaCurrent = isCurrent;
    }
  }

  function refresh() {
    showChoices();
    if (!pending) sigmaModel = values.rate_model;
    if (!pending) app.gate.request(values);
  }

  function load(changes) {
    if (changes.page && changes.page !== values.page) scrollTo(0, 0);
    for (const [name, value] of Object.entries(changes)) {
      if (controls.has(name) && !isSame(values[name], value)) app.set_props(name, { value });
    }
    values = { ...values, ...changes };
    refresh();
  }

  function choose(name, value) {
    if (name === "page" && value !== values.page) app.address.startEntry();
    if (name === "exhibit") scrollTo(0, 0);
    load({ [name]: value });
  }

  function visit(changes) {
    app.address.startEntry();
    load(changes);
  }

  function act(name, subject = "", tries = 1) {
    const number = ++count;
    pending = { name, subject, number, tries };
    document.body.dataset.state = "busy";
    app.set_props("action", { data: { number, name, subject, values } });
    setTimeout(() => answered({ number, notice: [LOST] }), SILENCE_MS);
  }

  function failed(number, refusal) {
    if (number !== pending?.number) return;
    const { name, subject, tries } = pending;
    if (refusal || tries >= app.connection.MOST_TRIES) return answered({ number, notice: [refusal || LOST] });
    notify([app.connection.RETRYING]);
    setTimeout(() => number === pending?.number && act(name, subject, tries + 1), RETRY_MS);
  }

  function answered(outcome) {
    if (outcome?.number !== pending?.number) return;
    if (NEW_ENTRIES.has(pending.name) && outcome.values) {
      app.address.startEntry();
      app.charts.resetAll();
    }
    pending = null;
    notify(outcome.notice || []);
    if (outcome.download) app.downloads.saveText(outcome.download);
    load(outcome.values || {});
  }

  function changed(inputs, state) {
    if (values === null) {
      controls = new Set(inputs.map((input) => input.id));
      values = { ...state, ...Object.fromEntries(inputs.map((input) => [input.id, input.value])) };
      if (location.search) act("open_link", location.search);
      else refresh();
      return;
    }
    // A control also reports a value that `load` has just given it.
    const moved = inputs.filter(({ id, value, hasMoved }) => hasMoved && !isSame(values[id], value));
    if (!moved.length) return;
    values = { ...values, ...Object.fromEntries(moved.map((input) => [input.id, input.value])) };
    if (pending?.name === "rescale_sigma" && values.rate_model === sigmaModel) pending = null;
    if (sigmaModel !== null && values.rate_model !== sigmaModel) act("rescale_sigma");
    else refresh();
  }

  return { changed, answered, failed, act, choose, visit, refresh, notify, value: (name) => values[name] };
})();
