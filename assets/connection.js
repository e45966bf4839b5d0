// Where the server is, and which messages to it have failed.
// Dash only logs a callback that fails, so the failure is caught on its way there.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.connection = (() => {
  const app = window.dash_clientside;
  // A message that itself kills a worker must not go on to kill them all.
  const MOST_TRIES = 3;
  const RETRYING = "The server dropped the request. Trying again…";
  const RECEIVERS = { reply: "gate", outcome: "view" }; // as in callbacks/wiring.py
  const HEAD = /"output":"(\w+)\.data".*?"number":(\d+)/;
  const plainFetch = window.fetch.bind(window);

  function url(path) {
    return JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;
  }

  function script(path) {
    return new Promise((onload, reject) => {
      const onerror = () => reject(new Error(`${path} did not load.`));
      document.head.append(Object.assign(document.createElement("script"), { src: url(path), onload, onerror }));
    });
  }

  // A name for a job that no other tab will choose.
  const newName = () => Array.from(crypto.getRandomValues(new Uint32Array(3)), (n) => n.toString(36)).join("_");

  // Its progress, or null if the server does not answer. See `callbacks/jobs.py`.
  const job = (name, options) => fetch(url(`_jobs/${name}`), options).then((reply) => reply.json()).catch(() => null);

  // The server explains itself in a line of text. A proxy sends a page.
  async function refusalIn(reply) {
    const isPlain = reply.headers.get("Content-Type")?.startsWith("text/plain");
    const cause = isPlain ? await reply.clone().text() : `Its status was ${reply.status}.`;
    return `The server refused the request. ${cause.trim()}`;
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return plainFetch(address, options);
    // The rest of the body may be megabytes of files.
    const [, output, number] = options.body.slice(0, 500).match(HEAD) || [];
    const fail = (refusal) => app[RECEIVERS[output]]?.failed(Number(number), refusal);
    const broken = (error) => { fail(); throw error; };
    const reply = await plainFetch(address, options).catch(broken);
    if (reply.status >= 500) fail(); // how a proxy reports a dead worker
    else if (!reply.ok) fail(await refusalIn(reply).catch(broken));
    const read = reply.json.bind(reply);
    return Object.assign(reply, { json: () => read().catch(broken) });
  };

  return { url, script, newName, job, refusalIn, MOST_TRIES, RETRYING };
})();
