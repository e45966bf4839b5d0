// The page in view as one HTML file, with no script and nothing to fetch.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.report = (() => {
  const app = window.dash_clientside;
  const SIZE = { width: 500, height: 340 };
  const WIDE = { width: 1020, height: 440 };
  const STYLES = /\/(theme|page|content|report|your_bond|portfolio)\.css/;
  const LEFT_OUT = "button, #portfolio-inputs, #portfolio-work, #portfolio-bonds, #your-inputs, #your-next, #your-assumed, .options, .toolbar, .corrections, .chart-tools, [hidden]";

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  async function picture(frame) {
    const figure = app.charts.figure(frame.id);
    const options = figure.layout.scene ? { format: "png", scale: 2 } : { format: "svg" };
    const size = frame.closest(".pair") ? SIZE : WIDE;
    app.text.fitTitle(figure.layout, size.width - 4);
    const src = await (await app.charts.plotly()).toImage(figure, { ...size, ...options });
    return element("img", { src, alt: figure.layout.meta.title });
  }

  function inputs() {
    return Object.entries(app.downloads.caption()).map(([heading, pairs]) => element(
      "section",
      { className: "row inputs" },
      element("header", {}, element("h2", {}, heading)),
      element("dl", {}, ...pairs.map(([label, text]) => (
        element("div", {}, element("dt", {}, label), element("dd", {}, text))))),
    ));
  }

  async function download() {
    if (app.view.isBusy() || document.body.dataset.stale === "true") {
      return app.view.notify(["The page is not up to date. Make the report once it is."]);
    }
    const copy = document.querySelector(".view:not([hidden])").cloneNode(true);
    for (const part of copy.querySelectorAll(LEFT_OUT)) part.remove();
    copy.querySelector("[data-markup]")?.removeAttribute("data-markup");
    for (const frame of copy.querySelectorAll(".chart")) frame.replaceWith(await picture(frame));
    const title = app.view.value("title") || `Bondscope: ${document.querySelector("nav [aria-current=true]").textContent}`;
    const sheets = [...document.styleSheets].filter((sheet) => STYLES.test(sheet.href));
    const rules = await Promise.all(sheets.map(async ({ href }) => (await fetch(href)).text()));
    const bond = document.getElementById("description").cloneNode(true);
    const made = `Made with Bondscope on ${new Date().toISOString().slice(0, 10)}. `;
    const source = element("p", { className: "source" }, made, element("a", { href: app.address.current() }, "Open this view"));
    const head = element(
      "head",
      {},
      element("title", {}, title),
      element("meta", { name: "viewport", content: "width=device-width" }),
      element("style", {}, rules.join("\n")),
    );
    const body = element("body", { className: "report" }, element("h1", {}, title), bond, copy, ...inputs(), source);
    const text = `<!doctype html>\n<html lang="en"><head><meta charset="utf-8">${head.innerHTML}</head>${body.outerHTML}</html>\n`;
    app.downloads.saveText({ name: "bondscope-report.html", type: "text/html", text });
  }

  return { download };
})();
