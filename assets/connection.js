// Where the server is, and how to ask it.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.connection = (() => {
  const app = window.dash_clientside;
  // A message that itself kills a worker must not go on to kill them all.
  const MOST_TRIES = 3;
  const RETRYING = "The server dropped the request. Trying again…";
  // Each question's answer, as in callbacks/wiring.py, and who awaits it.
  const EXCHANGES = { request: ["reply", "gate"], action: ["outcome", "view"] };

  function url(path) {
    return JSON.parse(document.getElementById("_dash-config").textContent).requests_pathname_prefix + path;
  }

  // From the folder whose files the browser keeps. See `serving/delivery.py`.
  function script(path) {
    const src = document.querySelector("meta[name=files]").content + path;
    return new Promise((onload, reject) => {
      const onerror = () => reject(new Error(`${path} did not load.`));
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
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

  // Calls one of Dash's callbacks on the server. By way of Dash's store, the question and the answer
  // would each have it look at every component many times over, and a failure would only be logged.
  async function ask(question, message) {
    const [answer, receiver] = EXCHANGES[question];
    const body = JSON.stringify({ output: `${answer}.data`, inputs: [{ id: question, property: "data", value: message }] });
    let data;
    let refusal;
    try {
      const reply = await fetch(url("_dash-update-component"), { method: "POST", headers: { "Content-Type": "application/json" }, body });
      if (reply.ok) ({ data } = (await reply.json()).response[answer]);
      else if (reply.status < 500) refusal = await refusalIn(reply); // a proxy reports a dead worker with more
    } catch {
      // The connection broke, which is a failure without a reason.
    }
    if (data) app[receiver].answered(data);
    else app[receiver].failed(message.number, refusal);
  }

  return { url, ask, script, newName, job, refusalIn, MOST_TRIES, RETRYING };
})();
