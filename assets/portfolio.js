// The Portfolio page. Its files, inputs and answer stay in this tab. It asks the server apart from
// the gate, so that a long list goes on being priced while the user looks at one of its bonds.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.portfolio = (() => {
  const app = window.dash_clientside;
  const PAGE = "portfolio";
  const FILES = ["holdings", "holdings_curve"]; // as in layouts/uploads.py
  const POLL_MS = 400;
  const LOST = "The server did not answer. Start Bondscope again.";
  const CANCELLED = "Cancelled.";
  const STREET_ONLY = " These are the street figures alone.";
  const NOTHING = { "portfolio-answer": { hidden: true }, "portfolio-heading": { innerHTML: "" }, "portfolio-problems": { innerHTML: "" } };

  let root = null;
  let job = null; // the request that awaits its reply
  let shown = null; // the reply on the page
  let finished = null; // the last whole answer and what it was for, which a slip must not lose
  let list; // the user's file, as it was last priced
  let group = null;
  let place = null; // where the user was when they opened a bond

  const part = (name) => document.getElementById(`portfolio-${name}`);
  const boxes = () => [...part("inputs").querySelectorAll("input, select")];

  // `state` is one of: working, refining (the figures shown are current), stopped, done.
  function say(state, status = "") {
    root.dataset.state = state;
    root.ariaBusy = state === "working" || state === "refining";
    part("status").textContent = status;
    part("work").querySelector("progress").removeAttribute("value");
  }

  function drop() {
    if (!job) return;
    job.abort.abort();
    app.connection.job(job.name, { method: "DELETE", keepalive: true });
    job = null;
  }

  async function watch(watched) {
    const progress = job === watched && await app.connection.job(watched.name);
    if (job !== watched) return;
    if (progress?.share) part("work").querySelector("progress").value = progress.share;
    setTimeout(watch, POLL_MS, watched);
  }

  // Null if the request has since been dropped.
  async function ask(message) {
    const own = { name: app.connection.newName(), abort: new AbortController() };
    job = own;
    setTimeout(watch, POLL_MS, own);
    const body = JSON.stringify({ job: own.name, ...message });
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body, signal: own.abort.signal };
    const reply = await fetch(app.connection.url("_portfolio"), options)
      .then(async (sent) => (sent.ok ? sent.json() : { status: await app.connection.refusalIn(sent) }))
      .catch(() => ({ status: LOST }));
    if (job !== own) return null;
    job = null;
    return reply;
  }

  function stop(status) {
    drop();
    const isRefining = root.dataset.state === "refining";
    // What is left of other inputs must not pass for the answer to these.
    if (!isRefining) app.panels.paint(PAGE, JSON.stringify(NOTHING));
    say("stopped", status + (isRefining ? STREET_ONLY : ""));
  }

  async function paint(reply) {
    shown = reply;
    app.panels.paint(PAGE, reply.panel);
    app.downloads.setCaption(PAGE, reply.caption || {});
    root.toggleAttribute("data-downloads", Boolean(reply.downloads));
    groupBy(group);
    if (reply.table) await app.portfolioGrid.show(reply.table, open);
  }

  async function price() {
    drop();
    const files = Object.fromEntries(app.uploads.held(FILES));
    // A date that was typed for a list goes with it.
    if (list && !files.holdings) document.getElementById("portfolio_settlement").value = "";
    if (list !== files.holdings?.data) app.portfolioGrid.clearFilters();
    list = files.holdings?.data;
    const inputs = Object.fromEntries(boxes().map(({ id, value }) => [id, value.trim()]));
    for (const slot of FILES) root.querySelector(`[data-drop=${slot}] .file-name`).textContent = files[slot]?.name || "";
    const asked = [JSON.stringify(inputs), ...FILES.map((slot) => files[slot])];
    say("working", "Reading the list");
    let reply = finished?.asked.every((each, n) => each === asked[n]) ? finished.reply : await ask({ files, inputs, draft: true });
    if (reply?.draft) {
      paint(reply);
      say("refining", reply.draft);
      reply = await ask({ files, inputs });
    }
    if (!reply) return;
    if (reply.status) return stop(reply.status);
    if (reply.table) finished = { asked, reply };
    await paint(reply);
    if (shown === reply && !job) say("done");
  }

  function groupBy(name) {
    const tables = [...root.querySelectorAll("[data-group]")];
    const chosen = tables.find((table) => table.dataset.group === name) || tables[0];
    group = name;
    for (const table of tables) table.hidden = table !== chosen;
    for (const button of root.querySelectorAll("[data-action=group_portfolio]")) button.ariaPressed = button.dataset.subject === chosen.dataset.group;
  }

  function open({ name, remarks, line }) {
    const { shared, rows } = shown.opening;
    if (!rows[line]) return app.view.notify([`${name} cannot be opened.`, remarks]);
    place = { top: scrollY, focus: document.activeElement };
    app.yourBond.open({ ...shared, ...rows[line] });
    app.view.notify([`This is ${name}, from line ${line} of ${shown.source}. Back returns to the portfolio.`, ...(remarks ? [remarks] : [])]);
  }

  function save(format) {
    const { name, type, data } = shown.downloads[format];
    app.downloads.save(name, new Blob([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))], { type }));
  }

  function dragged(event) {
    if (app.view.value("page") !== PAGE || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave for the file
    const slot = event.target.closest?.("[data-drop]")?.dataset.drop || FILES[0];
    for (const zone of root.querySelectorAll("[data-drop]")) zone.toggleAttribute("data-over", event.type === "dragover" && zone.dataset.drop === slot);
    if (event.type !== "drop") return;
    const { files } = event.dataTransfer;
    if (files.length === 1) app.uploads.take(slot, files[0]);
    else app.view.notify(["Drop one file at a time: the list anywhere on the page, and the curve on its own box."]);
  }

  function start() {
    app.plain.fill(PAGE);
    root = document.getElementById(PAGE);
    part("inputs").addEventListener("change", price);
    for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, dragged);
    addEventListener("pagehide", () => job && stop(CANCELLED));
    app.portfolioGrid.load();
    price();
  }

  function show({ page }) {
    if (page !== PAGE) return;
    if (!root) start();
    if (!place) return;
    app.view.notify([]);
    place.focus.focus({ preventScroll: true });
    scrollTo(0, place.top);
    place = null;
  }

  return {
    show,
    price,
    save,
    groupBy,
    cancel: () => stop(CANCELLED),
    showReading: () => part("reading").querySelector("h3").focus(),
    owns: (slot) => FILES.includes(slot),
  };
})();
