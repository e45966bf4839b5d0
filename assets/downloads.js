// Saves a chart or a table, with the inputs that it came from.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.downloads = (() => {
  const app = window.dash_clientside;
  const SHOWN_NUMBER = /^[+−-]?\d{1,3}(,\d{3})*(\.\d+)?$/;
  const captions = {}; // page -> heading -> pairs of a label and a value, as last drawn
  const caption = () => captions[app.view.value("page")] || {};
  let dialog = null;

  const fileName = (title) => `bondscope-${title.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "")}`;

  function save(name, blob) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  function saveText({ name, type, text }) {
    save(name, new Blob([text], { type }));
  }

  // A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value).replace(/"/g, '""')}"`;
  }

  function saveRows(title, what, rows) {
    const about = [["Title", app.view.value("title")], what].filter(([, text]) => text);
    for (const [heading, pairs] of Object.entries(caption())) about.push([heading, null], ...pairs);
    const lines = [
      ...about.map(([label, text]) => `# ${label.replace(/,/g, "")},${cell(text)}`),
      ...rows.map((row) => row.map(cell).join(",")),
    ];
    // The byte-order mark tells Excel that this is UTF-8.
    saveText({ name: `${fileName(title)}.csv`, type: "text/csv", text: `\ufeff${lines.join("\r\n")}\r\n` });
  }

  function plotted({ data, layout }) {
    const title = (axis) => layout[axis]?.title?.text || layout.meta.axes?.[axis] || "Item";
    if (layout.meta.table) {
      const columns = Object.values(layout.meta.table);
      return [Object.keys(layout.meta.table), ...columns[0].map((_, row) => columns.map((column) => column[row]))];
    }
    const field = data.find((trace) => Array.isArray(trace.z?.[0]));
    if (field) {
      const header = [title("xaxis"), title("yaxis"), field.colorbar.title.text];
      const across = (row) => (Array.isArray(field.x[0]) ? field.x[row] : field.x);
      return [header, ...field.y.flatMap((y, row) => across(row).map((x, column) => [x, y, field.z[row][column]]))];
    }
    const points = data.filter((trace) => !trace.fill)
      .flatMap((trace) => trace.x.map((x, n) => [trace.name, x, trace.y[n]].map(app.text.unescaped)));
    return [["Series", title("xaxis"), title("yaxis")], ...points.filter(([, x]) => x !== null)];
  }

  function saveChartData(id) {
    const figure = app.charts.figure(id);
    const { title, subtitle } = figure.layout.meta;
    saveRows(title, ["Chart", `${title}. ${subtitle}`], plotted(figure));
  }

  // A cell's small print, such as a printed value under ours, gets a column of its own.
  function saveTable(button) {
    if (app.view.isBusy()) return app.view.notify(["The table is still being computed."]);
    const read = (text) => (SHOWN_NUMBER.test(text) ? Number(text.replace("−", "-").replace(/,/g, "")) : text);
    const cells = [...button.parentElement.querySelector("table").rows].map((row) => [...row.cells].map((each) => {
      const own = each.cloneNode(true);
      for (const footnote of own.querySelectorAll("sup")) footnote.remove();
      const small = own.querySelector("small");
      small?.remove();
      const [, kind = "note", note = small?.textContent] = small?.textContent.match(/^([a-z]+) (\S*\d)$/) || [];
      return [own.textContent.trim(), note, kind];
    }));
    const kindIn = (column) => cells.find((row) => row[column]?.[1])?.[column][2];
    const rows = cells.map((row, n) => row.flatMap(([text, note], column) => (
      (n ? [read(text), read(note)] : [text, note || `${text}, ${kindIn(column)}`]).slice(0, kindIn(column) ? 2 : 1))));
    const heading = button.closest(".card, .row, section, .view").querySelector("h2, h3");
    const title = heading?.textContent || "Table";
    saveRows(title, ["Table", title], rows);
  }

  function buildDialog() {
    const choices = (name, options) => Object.entries(options).map(([value, label], n) => (
      `<label><input type="radio" name="${name}" value="${value}"${n ? "" : " checked"}> ${label}</label>`)).join("");
    dialog = document.body.appendChild(document.createElement("dialog"));
    dialog.setAttribute("aria-labelledby", "download-heading");
    dialog.innerHTML = `<form method="dialog">
      <h2 id="download-heading"></h2>
      <label>Your own title <input name="heading" maxlength="120" placeholder="Optional"></label>
      <fieldset name="pair"><legend>Picture of</legend>${choices("charts", { one: "This chart", both: "Both, side by side" })}</fieldset>
      <fieldset><legend>Size</legend>${choices("size", { page: "For a page", slide: "For a slide" })}</fieldset>
      <fieldset><legend>Caption</legend>${choices("caption", { full: "Full", short: "Short", none: "None" })}</fieldset>
      <div class="tools">
        <button value="png" class="primary">PNG</button><button value="svg">SVG</button><button value="copy">Copy picture</button>
        <button value="csv">Data as CSV</button><button value="">Cancel</button>
      </div></form>`;
  }

  // The chart and its neighbour in their row of two, if it has one.
  function pairOf(id) {
    const shown = [...document.getElementById(id).closest(".pair")?.querySelectorAll("figure:not([hidden]) > .chart") || []];
    const first = 2 * Math.floor(shown.findIndex((chart) => chart.id === id) / 2);
    const ids = shown.slice(first, first + 2).map((chart) => chart.id).filter(app.charts.has);
    return ids.length === 2 ? ids : null;
  }

  async function copy(picture) {
    if (!navigator.clipboard?.write) throw new Error("This browser copies pictures only on localhost or over HTTPS. Download the PNG instead.");
    await navigator.clipboard.write([new ClipboardItem({ "image/png": picture() })]);
    app.view.notify(["The picture is copied."]);
  }

  function offer(id) {
    if (!app.charts.has(id)) return;
    if (app.view.isBusy()) return app.view.notify(["The chart is still being computed."]);
    if (!dialog) buildDialog();
    const [form, pair, { title }] = [dialog.firstChild, pairOf(id), app.charts.figure(id).layout.meta];
    dialog.querySelector("h2").textContent = title;
    form.heading.value = app.view.value("title");
    form.pair.hidden = !pair;
    form.onsubmit = async ({ submitter: { value: format } }) => {
      if (!format) return;
      if (form.heading.value !== app.view.value("title")) app.view.choose("title", form.heading.value);
      if (format === "csv") return saveChartData(id);
      const ids = pair && form.charts.value === "both" ? pair : [id];
      const picture = () => app.pictures[format === "svg" ? "svg" : "png"](ids, { size: form.size.value, caption: form.caption.value });
      try {
        if (format === "copy") await copy(picture);
        else save(`${fileName(title)}${ids.length > 1 ? "-pair" : ""}.${format}`, await picture());
      } catch (error) {
        app.view.notify([`No picture was made. ${error.message}`]);
      }
    };
    dialog.showModal();
  }

  return { offer, save, saveText, saveTable, caption, setCaption: (page, latest) => { captions[page] = latest; } };
})();
