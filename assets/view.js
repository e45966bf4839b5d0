// Holds every value of the view, and asks the server for actions.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.view = (() => {
  const app = window.dash_clientside;
  const SAME_GESTURE_MS = 1500;
  const RETRY_MS = 1000;
  const SILENCE_MS = 120000;
  const LOST = "The server did not answer, and nothing has changed. Start Bondscope again.";
  // After these, the Back button returns to the view before.
  const NEW_ENTRIES = new Set(["preset", "open_file", "open_exhibit", "lesson"]);
  // Changing one of these controls asks the server to bring others into line before any pricing.
  const FOLLOW_UPS = {
    rate_model: () => ({ name: "rescale_sigma" }),
    terms: () => ({ name: "switch_terms", subject: new Date().toLocaleDateString("sv") }),
    settlement: () => app.curve.rereading("curve"),
    your_settlement: () => app.curve.rereading("your_curve"),
    your_history_start: () => app.yourBond.rereading(),
    your_history_end: () => app.yourBond.rereading(),
  };

  let values = null;
  let controls = new Set(); // the values that a Dash component holds
  let pending = null; // the action that awaits its outcome
  const followed = {}; // each control with a follow-up -> the value that the others agree with
  let count = 0;
  let gesture = null; // the control that was last changed, and when

  const isSame = (a, b) => JSON.stringify(a) === JSON.stringify(b);

  // `answers` are buttons, each with a label and a correction to the reading of the curve.
  function notify(lines, answers = []) {
    const made = (tag, properties) => Object.assign(document.createElement(tag), properties);
    document.getElementById("notice").replaceChildren(
      ...lines.map((line) => made("p", { textContent: line })),
      ...answers.map(({ label, ...correction }) => made("button", { textContent: label, onclick: () => app.curve.correct(correction) })),
    );
  }

  function showChoices() {
    document.body.dataset.page = values.page;
    for (const part of document.querySelectorAll(".view, .own-side")) part.hidden = !part.id.endsWith(`-${values.page}`);
    for (const button of document.querySelectorAll("[data-action=choose]")) {
      const [name, value] = button.dataset.subject.split("=");
      const isCurrent = Boolean(value) && values[name] === value;
      if (isCurrent && button.ariaCurrent !== "true") button.closest("details:not(.menu)")?.setAttribute("open", "");
      button.ariaCurrent = isCurrent;
    }
  }

  function refresh() {
    showChoices();
    app.rows.show(app.yourBond.show(values));
    app.portfolio.show(values);
    if (pending) return;
    for (const [control, followUp] of Object.entries(FOLLOW_UPS)) {
      const action = followed[control] !== values[control] && followUp();
      if (action) return start({ ...action, follows: [control, values[control]] });
      followed[control] = values[control];
    }
    app.gate.request(values);
    app.charts.prepare();
  }

  // What the user has `typed` is still to be followed up. Other changes come in line already.
  function load(given, { typed = false } = {}) {
    const changes = app.yourBond.applied(given, values);
    if (changes.page && changes.page !== values.page) {
      app.teaching.enlarge();
      scrollTo(0, 0);
    }
    for (const [name, value] of Object.entries(changes)) {
      if (controls.has(name) && !isSame(values[name], value)) app.set_props(name, { value });
      if (name in FOLLOW_UPS && !(typed && name in given)) followed[name] = value;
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

  // An action has a name, and may have a subject and a function `then` that sees its outcome first.
  function start(action, tries = 1) {
    const number = ++count;
    const { name, subject = "" } = action;
    pending = { ...action, number, tries };
    document.body.dataset.state = "busy";
    app.connection.ask("action", { number, name, subject, values });
    setTimeout(() => answered({ number, notice: [LOST] }), SILENCE_MS);
  }

  const act = (name, subject) => start({ name, subject });

  function failed(number, refusal) {
    if (number !== pending?.number) return;
    const { tries } = pending;
    if (refusal || tries >= app.connection.MOST_TRIES) return answered({ number, notice: [refusal || LOST] });
    notify([app.connection.RETRYING]);
    setTimeout(() => number === pending?.number && start(pending, tries + 1), RETRY_MS);
  }

  function answered(outcome) {
    if (outcome?.number !== pending?.number) return;
    if (NEW_ENTRIES.has(pending.name) && outcome.values) {
      app.address.startEntry();
      app.charts.resetAll();
    }
    const { follows: [control, value] = [], then } = pending;
    pending = null;
    if (control && values[control] !== value) return refresh();
    if (control) followed[control] = value;
    then?.(outcome);
    notify(outcome.notice || [], outcome.answers);
    if (outcome.download) app.downloads.saveText(outcome.download);
    load(outcome.values || {});
  }

  function open(opening, held) {
    values = opening;
    controls = new Set(held);
    for (const control of Object.keys(FOLLOW_UPS)) followed[control] = values[control];
    if (location.search) act("open_link", location.search);
    refresh();
  }

  // A control also reports a value that `load` has just given it.
  function changed(control, value) {
    if (isSame(values[control], value)) return;
    // One drag, or one run of keys, is one step for the Back button.
    const goesOn = gesture?.control === control && (app.gate.isPointerDown() || performance.now() - gesture.at < SAME_GESTURE_MS);
    if (!goesOn) app.address.startEntry();
    gesture = { control, at: performance.now() };
    values = { ...values, [control]: value };
    refresh();
  }

  // A page that asks the server by itself says when it is waiting.
  const isBusy = () => document.body.dataset.state !== "idle" || Boolean(document.querySelector(".view:not([hidden]) [aria-busy=true]"));

  for (const ends of ["pointerdown", "popstate"]) addEventListener(ends, () => { gesture = null; }, true);

  return { isBusy, open, changed, answered, failed, act, start, load, choose, visit, refresh, notify, value: (name) => values[name] };
})();
