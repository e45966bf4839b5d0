// Keeps one request in flight, and then sends the latest values.
// Left alone, Dash sends every step of a drag and draws none of them until the drag ends.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.gate = (() => {
  const app = window.dash_clientside;
  const SLOW_MS = 400; // past this, the server is asked for drafts during a drag
  const CACHED_MS = 40;
  const QUIET_MS = 150; // how long the inputs must rest before a draft is refined
  const PATIENCE_MS = 1500; // past this, work on values that have since changed is dropped
  const FIRST_POLL_MS = 600;
  const POLL_MS = 300;
  const LOST_POLL_MS = 1500;
  const SILENCE_MS = 120000;
  const LOST = "The server is not answering. Start Bondscope again, and this page will carry on.";
  const DROPPED = "The server keeps dropping this request, so the charts are from before. Change an input, or try again.";
  const CANCELLED = "Cancelled. The figures and charts are from before.";
  const TAB = app.connection.newName();

  let values = null;
  let inFlight = null; // the request that awaits its reply
  let count = 0;
  let isOutdated = false; // the values have changed since the last request
  let isDraft = false;
  let isSlow = false;
  let isPointerDown = false;
  let surfaces = null; // a panel that is slow to paint, and so waits for the inputs to rest
  let restTimer = null;

  function paintSurfaces() {
    if (surfaces) app.panels.paint("surfaces", surfaces);
    surfaces = null;
  }

  function say(status, mayRetry = false) {
    const element = document.getElementById("status");
    if (element.textContent !== status) element.textContent = status;
    Object.assign(document.body.dataset, { stale: Boolean(status), retry: mayRetry });
  }

  function showState() {
    const isBusy = inFlight !== null || isOutdated || isDraft || surfaces !== null;
    Object.assign(document.body.dataset, {
      state: isBusy ? "busy" : "idle",
      sent: count,
      draft: isDraft,
      waiting: inFlight !== null && !inFlight.settled,
      working: inFlight?.share != null,
    });
    if (inFlight?.share != null) document.querySelector("#work progress").value = inFlight.share;
  }

  const job = (request, options) => app.connection.job(`${TAB}-${request.number}`, options);

  function drop() {
    if (inFlight && !inFlight.isLost) job(inFlight, { method: "DELETE" });
    inFlight = null;
  }

  function send(settled, tries = 1) {
    drop();
    const number = ++count;
    const sent = { number, settled, tries, page: values.page, sentAt: performance.now() };
    inFlight = sent;
    isOutdated = false;
    const files = app.uploads.neededFor(values);
    app.connection.ask("request", { number, job: `${TAB}-${number}`, values, files, settled, slow: isSlow });
    setTimeout(() => watch(sent, sent.sentAt), FIRST_POLL_MS);
    showState();
  }

  function resend(request) {
    if (isOutdated) send(false);
    else if (request.tries < app.connection.MOST_TRIES) send(request.settled, request.tries + 1);
    else stop(DROPPED);
  }

  // `watch` sends it again, once the server is known to be there.
  function failed(number, refusal) {
    if (number !== inFlight?.number) return;
    if (refusal) return isOutdated ? send(false) : stop(refusal);
    inFlight.hasFailed = true;
    if (!inFlight.isLost) say(app.connection.RETRYING);
  }

  // A long solve and a lost server look alike from here, so ask the server which it is.
  async function watch(request, heardAt) {
    const progress = inFlight === request && await job(request);
    if (inFlight !== request) return;
    const now = performance.now();
    const isSuperseded = isOutdated && now - request.sentAt > PATIENCE_MS;
    if (progress && request.hasFailed) return resend(request);
    if (progress && (request.isLost || isSuperseded || now - heardAt > SILENCE_MS)) return send(false);
    if (progress?.early) showPanels(progress.early);
    if (!progress) say(LOST);
    const hasMoved = progress && progress.share !== request.share;
    Object.assign(request, { isLost: !progress, share: progress?.share });
    showState();
    setTimeout(() => watch(request, hasMoved ? now : heardAt), progress ? POLL_MS : LOST_POLL_MS);
  }

  // Once the inputs have come to rest, finish what a drag put off.
  function finish() {
    if (inFlight) return;
    paintSurfaces();
    if (isDraft && !isPointerDown) send(true);
    showState();
  }

  function awaitRest() {
    clearTimeout(restTimer);
    // The wait starts once the flat charts are drawn, or the surfaces would hold up their frame.
    restTimer = setTimeout(() => { restTimer = setTimeout(finish, QUIET_MS); });
  }

  function request(latest) {
    values = latest;
    isOutdated = true;
    // Nobody is waiting for a page that they have left, or for old values to be refined.
    if (inFlight === null || inFlight.settled || inFlight.page !== values.page) send(false);
  }

  function stop(status) {
    drop();
    isOutdated = isDraft = false;
    say(status, true);
    showState();
  }

  function showPanels({ link, panels }) {
    if (link && !isOutdated) app.address.setLink(link);
    for (const [name, text] of Object.entries(panels)) app.panels.paint(name, text);
  }

  function answered(reply) {
    if (reply?.number !== inFlight?.number) return;
    // A reply from the cache says nothing about how long a solve takes.
    if (!reply.draft && reply.work_ms > CACHED_MS && inFlight.page === "compare") isSlow = reply.work_ms > SLOW_MS;
    const { surfaces: latest, ...quick } = reply.panels;
    const link = isOutdated ? null : reply.link;
    if (reply.caption) app.downloads.setCaption(inFlight.page, JSON.parse(reply.caption));
    inFlight = null;
    isDraft = Boolean(reply.draft);
    showState();
    // Reading a style restarts the delay before charts dim, which a steady drag never reaches.
    getComputedStyle(document.querySelector(".view:not([hidden]) .chart") || document.body).opacity;
    // The server works on the next values while the browser paints these.
    if (isOutdated) send(false);
    showPanels({ link, panels: quick });
    app.charts.pointAt(reply.focus);
    say(reply.status);
    if (latest) surfaces = app.panels.isPainted("surfaces", latest) ? null : latest;
    awaitRest();
    showState();
  }

  addEventListener("pointerdown", () => { isPointerDown = true; }, true);
  for (const release of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(release, (event) => {
      if (release === "blur" && event.target !== window) return;
      isPointerDown = false;
      if (values) awaitRest();
    }, true);
  }

  return { request, answered, failed, cancel: () => stop(CANCELLED), retry: () => send(false), isPointerDown: () => isPointerDown };
})();
