// Pages of the app as one HTML file, with no script and nothing to fetch.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.report = (() => {
  const app = window.dash_clientside;
  const SIZE = { width: 500, height: 290 };
  const WIDE = { width: 1020, height: 440 };
  const LONG_VALUE = 45; // characters
  const LOOK_MS = 100;
  const STYLES = /\/(theme|page|content|report|your_bond|portfolio)\.css/;
  const LEFT_OUT = "button, #portfolio-inputs, #portfolio-work, #portfolio-bonds, #your-inputs, #your-next, #your-assumed, .options, .toolbar, .corrections, .chart-tools, [hidden]";
  const isStale = () => document.body.dataset.stale === "true";
  let dialog = null;

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  async function picture(frame) {
    const { scene, meta } = app.charts.figure(frame.id).layout;
    const options = scene ? { format: "png", scale: 2 } : { format: "svg" };
    return element("img", { src: await app.pictures.drawn(frame.id, frame.closest(".pair") ? SIZE : WIDE, options), alt: meta.title });
  }

  function inputs([heading, pairs]) {
    return element(
      "section",
      { className: "row inputs" },
      element("header", {}, element("h2", {}, heading)),
      element("dl", {}, ...pairs.map(([label, text]) => element("div", { className: text.length > LONG_VALUE ? "long" : "" }, element("dt", {}, label), element("dd", {}, text)))),
    );
  }

  // What it is about comes first. `said` has what earlier pages have stated, which is not repeated.
  async function pageInView(name, said) {
    if (isStale()) return [element("p", { className: "warning" }, `${name} is left out. ${document.getElementById("status").textContent}`)];
    const copy = document.querySelector(".view:not([hidden])").cloneNode(true);
    for (const part of copy.querySelectorAll(LEFT_OUT)) part.remove();
    for (const part of copy.querySelectorAll("[data-enlarged], [data-pointed], [data-markup]")) {
      for (const mark of ["enlarged", "pointed", "markup"]) delete part.dataset[mark];
    }
    for (const frame of copy.querySelectorAll(".chart")) frame.replaceWith(await picture(frame));
    const bond = document.querySelector("#description:not([hidden])")?.cloneNode(true);
    const terms = [...(bond ? [bond] : []), ...Object.entries(app.downloads.caption()).map(inputs)];
    return [...terms.filter(({ textContent }) => !said.has(textContent) && said.add(textContent)), copy];
  }

  async function show(page) {
    app.view.load({ page });
    do await new Promise((done) => setTimeout(done, LOOK_MS)); while (app.view.isBusy());
    if (app.view.value("page") !== page) throw new Error("The page was changed while it was being made.");
  }

  async function download(pages) {
    const [start, href, said, parts] = [app.view.value("page"), app.address.current(), new Set(), []];
    for (const [page, name] of pages) {
      if (page !== app.view.value("page")) {
        app.view.notify([`Making the report: ${name}…`]);
        await show(page);
      }
      const heading = pages.length > 1 ? [element("h2", { className: "page-name" }, name)] : [];
      parts.push(element("article", {}, ...heading, ...await pageInView(name, said)));
    }
    if (start !== app.view.value("page")) await show(start);
    app.view.notify([]);
    const title = app.view.value("title") || `Bondscope: ${pages.map(([, name]) => name).join(", ")}`;
    const sheets = [...document.styleSheets].filter((sheet) => STYLES.test(sheet.href));
    const rules = await Promise.all(sheets.map(async (sheet) => (await fetch(sheet.href)).text()));
    const made = `Made with Bondscope on ${new Date().toISOString().slice(0, 10)}. `;
    const source = element("p", { className: "source" }, made, element("a", { href }, "Open this view"));
    const head = element(
      "head",
      {},
      element("title", {}, title),
      element("meta", { name: "viewport", content: "width=device-width" }),
      element("style", {}, rules.join("\n")),
    );
    const body = element("body", { className: "report" }, element("h1", {}, title), source, ...parts);
    const text = `<!doctype html>\n<html lang="en"><head><meta charset="utf-8">${head.innerHTML}</head>${body.outerHTML}</html>\n`;
    app.downloads.saveText({ name: "bondscope-report.html", type: "text/html", text });
  }

  function offer() {
    if (app.view.isBusy() || isStale()) return app.view.notify(["The page is not up to date. Make the report once it is."]);
    const tabs = [...document.querySelectorAll("nav [data-action=choose]")]
      .map((tab) => [tab.dataset.subject.split("=")[1], tab.textContent]).filter(([page]) => page !== "learn");
    const boxes = tabs.map(([page]) => element("input", { type: "checkbox", checked: page === app.view.value("page") }));
    const heading = element("input", { name: "heading", maxLength: 120, placeholder: "Optional", value: app.view.value("title") });
    const form = element(
      "form",
      { method: "dialog" },
      element("h2", {}, "Report"),
      element("label", {}, "Your own title ", heading),
      element("fieldset", {}, element("legend", {}, "Pages, each as it is set now"), ...tabs.map(([, name], n) => element("label", {}, boxes[n], name))),
      element("div", { className: "tools" }, element("button", { value: "make", className: "primary" }, "Make the report"), element("button", {}, "Cancel")),
    );
    form.onsubmit = async ({ submitter }) => {
      const pages = tabs.filter((_, n) => boxes[n].checked);
      if (!submitter.value) return;
      if (!pages.length) return app.view.notify(["No report was made. Tick at least one page."]);
      if (heading.value !== app.view.value("title")) app.view.choose("title", heading.value);
      await download(pages).catch((error) => app.view.notify([`No report was made. ${error.message}`]));
    };
    dialog?.remove();
    dialog = document.body.appendChild(element("dialog", { ariaLabel: "Report" }, form));
    dialog.showModal();
  }

  return { offer };
})();
