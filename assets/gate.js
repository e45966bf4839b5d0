// Keeps one request in flight, and then sends the latest values.
// Left alone, Dash sends every step of a drag and draws none of them until the drag ends.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.gate = (() => {
  const SLOW_MS = 400; // past this, the server is asked for drafts during a drag
  const CACHED_MS = 40;
  const QUIET_MS = 150; // how long the inputs must rest before a draft is refined
  const SURFACE_GAP_MS = 900; // surfaces are slow to paint, so a drag repaints them this seldom
  const CHECK_MS = 2000;
  const GIVE_UP_MS = 120000;
  const LOST = "The server is not answering. Start Bondscope again, and this page will carry on.";

  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  const painted = {}; // panel name -> its JSON as last painted
  const current = {}; // "id.property" -> its JSON as last set
  let values = null;
  let flight = null; // the request that awaits its reply
  let count = 0;
  let isOutdated = false; // the values have changed since the last request
  let isDraft = false;
  let isSlow = false;
  let isPointerDown = false;
  let surfaces = null; // JSON that awaits painting
  let surfacesPaintedAt = -Infinity;
  let restTimer = null;

  function set(id, props) {
    const changed = Object.entries(props).filter(([name, value]) => {
      const before = current[`${id}.${name}`];
      current[`${id}.${name}`] = JSON.stringify(value);
      // Controls start enabled and without notes, so the first reply need not say so.
      return before === undefined ? value !== "" && value !== "field" && value !== false
        : before !== JSON.stringify(value);
    });
    if (changed.length) setProps(id, Object.fromEntries(changed));
    if (changed.some(([, value]) => value === "field invalid")) reveal(id);
  }

  function reveal(id) {
    const field = document.getElementById(id);
    field.closest("details")?.setAttribute("open", "");
    setTimeout(() => field.scrollIntoView({ block: "nearest" }), 50);
  }

  function paint(name, text) {
    if (painted[name] === text) return;
    painted[name] = text;
    for (const [id, props] of Object.entries(JSON.parse(text))) {
      if (props.figure) window.dash_clientside.charts.show(id, props.figure);
      else set(id, props);
    }
  }

  function paintSurfaces() {
    if (surfaces) paint("surfaces", surfaces);
    surfaces = null;
    surfacesPaintedAt = performance.now();
  }

  function say(status) {
    if (document.getElementById("status").textContent !== status) {
      setProps("status", { children: status });
    }
  }

  function showState() {
    const isBusy = flight !== null || isOutdated || isDraft || surfaces !== null;
    document.body.dataset.state = isBusy ? "busy" : "idle";
    document.body.dataset.sent = count;
    document.body.dataset.waiting = flight !== null && !flight.settled;
  }

  function send(settled) {
    const number = ++count;
    flight = { number, settled, sentAt: performance.now() };
    isOutdated = false;
    setProps("request", { data: { number, values, settled, slow: isSlow } });
    setTimeout(() => watch(number, false), CHECK_MS);
    showState();
  }

  // A long solve and a lost server look alike from here, so ask the server which it is.
  async function watch(number, wasLost) {
    if (flight?.number !== number) return;
    const prefix = JSON.parse(document.getElementById("_dash-config").textContent)
      .requests_pathname_prefix;
    const isUp = await fetch(`${prefix}health`).then((reply) => reply.ok, () => false);
    if (flight?.number !== number) return;
    if (isUp && (wasLost || performance.now() - flight.sentAt > GIVE_UP_MS)) return send(false);
    if (!isUp) say(LOST);
    setTimeout(() => watch(number, wasLost || !isUp), CHECK_MS);
  }

  // Once the inputs have come to rest, finish what a drag put off.
  function awaitRest() {
    clearTimeout(restTimer);
    restTimer = setTimeout(() => {
      if (flight) return;
      paintSurfaces();
      if (isDraft && !isPointerDown) send(true);
      showState();
    }, QUIET_MS);
  }

  function changed() {
    const inputs = window.dash_clientside.callback_context.inputs_list;
    values = Object.fromEntries(inputs.map((input) => [input.id, input.value]));
    isOutdated = true;
    // Nobody is waiting for the refinement of values that have since changed.
    if (flight === null || flight.settled) send(false);
  }

  function answered(reply) {
    if (reply?.number !== flight?.number) return;
    // A reply from the cache says nothing about how long a solve takes.
    if (!reply.draft && reply.work_ms > CACHED_MS) isSlow = reply.work_ms > SLOW_MS;
    flight = null;
    isDraft = reply.draft;
    showState();
    // Reading a style restarts the delay before charts dim, which a steady drag never reaches.
    getComputedStyle(document.querySelector(".chart")).opacity;
    // The server works on the next values while the browser paints these.
    if (isOutdated) send(false);
    const { surfaces: latest, ...quick } = reply.panels;
    for (const [name, text] of Object.entries(quick)) paint(name, text);
    say(reply.status);
    document.body.dataset.stale = Boolean(reply.status);
    if (latest) surfaces = latest === painted.surfaces ? null : latest;
    if (flight && performance.now() - surfacesPaintedAt > SURFACE_GAP_MS) paintSurfaces();
    awaitRest();
    showState();
  }

  addEventListener("pointerdown", () => { isPointerDown = true; }, true);
  for (const release of ["pointerup", "pointercancel", "blur"]) {
    addEventListener(release, (event) => {
      if (release === "blur" && event.target !== window) return;
      isPointerDown = false;
      awaitRest();
    }, true);
  }

  return { changed, answered };
})();
