// A chart as a picture or a table that stands alone: on white, with its inputs.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.downloads = (() => {
  const app = window.dash_clientside;
  const SIZES = {
    page: { width: 760, height: 480, type: 1 },
    slide: { width: 1280, height: 720, type: 1.6 },
  };
  const PNG_SCALE = 3;
  const CAPTION_SIZE = 9.5;
  const PADDING = 18;
  const COLOUR_BAR = 64;
  const captions = {}; // page -> heading -> pairs of a label and a value, as last drawn
  const caption = () => captions[app.view.value("page")] || {};
  let dialog = null;

  const unbroken = (text) => text.replace(/ /g, "\u00a0");
  const fileName = (title) => `bondscope-${title.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "")}`;

  function save(name, blob) {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }

  function saveText({ name, type, text }) {
    save(name, new Blob([text], { type }));
  }

  // Lines are named where they end, so the legend holds only the marks that have no label.
  function addLegend({ data, layout }) {
    const named = new Set();
    for (const trace of data) {
      const needsName = /, (pinned|printed)$/.test(trace.name)
        || (trace.name === "Today" && !layout.annotations?.some(({ text }) => text === "Today"));
      if (!layout.showlegend) trace.showlegend = needsName && !named.has(trace.name);
      named.add(trace.name);
    }
    if (layout.showlegend || !data.some((trace) => trace.showlegend)) return;
    layout.showlegend = true;
    layout.legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom", bgcolor: "rgba(0,0,0,0)", font: { size: 11 } };
    layout.margin.t += 22;
  }

  function standingAlone(id, { width, height, type }) {
    const plain = app.charts.figure(id);
    addLegend(plain);
    const { data, layout } = app.theme.enlarged(plain, type);
    const size = CAPTION_SIZE * Math.sqrt(type);
    const paragraphs = Object.entries(caption()).map(([heading, pairs]) => (
      `${heading} — ${pairs.map((pair) => pair.join(": ").replace(/^.{1,45}$/, unbroken)).join("; ")}`));
    const font = `${size}px ${layout.font.family}`;
    const lines = paragraphs.flatMap((text) => app.text.wrapped(text, font, width - 2 * PADDING));
    const { margin, title } = layout;
    app.text.fitTitle(layout, width - 2 * PADDING, app.view.value("title"));
    margin.t += PADDING;
    Object.assign(title.pad, { l: PADDING, t: title.pad.t + PADDING / 2 });
    const below = margin.b + 10;
    // Left to itself a colour bar widens the margin, which would push the caption off the sheet.
    const bar = data.some((trace) => trace.colorbar) ? COLOUR_BAR * type : 0;
    Object.assign(margin, { l: margin.l + PADDING, r: margin.r + PADDING + bar });
    margin.b = below + 1.3 * size * lines.length + PADDING;
    // Centred on the sheet: a long axis label can widen the left margin, which would move it.
    layout.annotations = [...(layout.annotations || []), {
      text: lines.map(app.text.escaped).join("<br>"), font: { size }, align: "left", showarrow: false,
      xref: "paper", x: 1, xanchor: "right", xshift: margin.r - PADDING, width: width - 2 * PADDING,
      yref: "paper", y: 0, yanchor: "top", yshift: -below,
    }];
    return { data, layout: { ...layout, width, height } };
  }

  async function savePicture(id, format, size) {
    const figure = standingAlone(id, SIZES[size]);
    const { width, height, meta } = figure.layout;
    const scale = format === "png" ? PNG_SCALE : 1;
    const address = await (await app.charts.plotly()).toImage(figure, { format, width, height, scale });
    save(`${fileName(meta.title)}.${format}`, await (await fetch(address)).blob());
  }

  // A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    return `"${(/^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value).replace(/"/g, '""')}"`;
  }

  function rows({ data, layout }) {
    const title = (axis) => (layout.scene || layout)[axis]?.title?.text || "Item";
    const field = data.find((trace) => Array.isArray(trace.z?.[0]));
    if (field) {
      const header = [title("xaxis"), title("yaxis"), field.colorbar?.title.text || title("zaxis")];
      const across = (row) => (Array.isArray(field.x[0]) ? field.x[row] : field.x);
      return [header, ...field.y.flatMap((y, row) => across(row).map((x, column) => [x, y, field.z[row][column]]))];
    }
    const points = data.filter((trace) => !trace.fill)
      .flatMap((trace) => trace.x.map((x, n) => [trace.name, x, trace.y[n]].map(app.text.unescaped)));
    return [["Series", title("xaxis"), title("yaxis")], ...points.filter(([, x]) => x !== null)];
  }

  function saveTable(id) {
    const figure = app.charts.figure(id);
    const { title, subtitle } = figure.layout.meta;
    const about = [["Title", app.view.value("title")], ["Chart", `${title}. ${subtitle}`]].filter(([, text]) => text);
    for (const [heading, pairs] of Object.entries(caption())) about.push([heading, null], ...pairs);
    const lines = [
      ...about.map(([label, text]) => `# ${label.replace(/,/g, "")},${cell(text)}`),
      ...rows(figure).map((row) => row.map(cell).join(",")),
    ];
    // The byte-order mark tells Excel that this is UTF-8.
    saveText({ name: `${fileName(title)}.csv`, type: "text/csv", text: `\ufeff${lines.join("\r\n")}\r\n` });
  }

  function buildDialog() {
    dialog = document.body.appendChild(document.createElement("dialog"));
    dialog.setAttribute("aria-labelledby", "download-heading");
    dialog.innerHTML = `<form method="dialog">
      <h2 id="download-heading"></h2>
      <label>Your own title <input name="heading" maxlength="120" placeholder="Optional"></label>
      <fieldset><legend>Size</legend>
        <label><input type="radio" name="size" value="page" checked> For a page</label>
        <label><input type="radio" name="size" value="slide"> For a slide</label>
      </fieldset>
      <div class="tools">
        <button value="png" class="primary">PNG</button><button value="svg">SVG</button>
        <button value="csv">Data as CSV</button><button value="">Cancel</button>
      </div></form>`;
  }

  function offer(id) {
    if (!app.charts.has(id)) return;
    if (app.view.isBusy()) return app.view.notify(["The chart is still being computed."]);
    if (!dialog) buildDialog();
    const form = dialog.firstChild;
    dialog.querySelector("h2").textContent = app.charts.figure(id).layout.meta.title;
    form.heading.value = app.view.value("title");
    form.onsubmit = ({ submitter: { value: format } }) => {
      if (!format) return;
      if (form.heading.value !== app.view.value("title")) app.view.choose("title", form.heading.value);
      if (format === "csv") saveTable(id);
      else savePicture(id, format, form.size.value).catch((error) => app.view.notify([`No picture was made: ${error}`]));
    };
    dialog.showModal();
  }

  return { offer, save, saveText, caption, setCaption: (page, latest) => { captions[page] = latest; } };
})();
