// One chart or a pair as a picture that stands alone: on white, with a title and its inputs.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.pictures = (() => {
  const app = window.dash_clientside;
  // The sheets for one chart and for two.
  const SIZES = {
    page: { sheets: [[760, 480], [1100, 460]], type: 1 },
    slide: { sheets: [[1280, 720], [1280, 720]], type: 1.6, typeForTwo: 1.3 },
  };
  const PNG_SCALE = 3;
  const CAPTION_SIZE = 9.5;
  const TITLE_SIZE = 15;
  const PADDING = 18;

  const unbroken = (text) => text.replace(/ /g, "\u00a0");
  const listed = (pairs) => pairs.map((pair) => pair.join(": ").replace(/^.{1,45}$/, unbroken)).join("; ");

  // The short one keeps what is made up, and what is pinned, since no chart may hide either.
  function paragraphs(length) {
    const full = Object.entries(app.downloads.caption());
    if (length !== "short") return length === "full" ? full.map(([heading, pairs]) => `${heading} — ${listed(pairs)}`) : [];
    const main = [...document.querySelectorAll(".main-fields .field, #firm_value-field")].map((field) => field.ariaLabel);
    const bond = document.querySelector("#description:not([hidden]) strong")?.textContent;
    return full.map(([heading, pairs]) => (bond && heading.startsWith("Inputs")
      ? `${bond} — ${listed(pairs.filter(([label, text]) => main.includes(label) || text.endsWith("matched today")))}`
      : `${heading} — ${listed(pairs)}`));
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

  // The address of a chart's picture, at any size.
  async function drawn(id, size, options, type = 1) {
    const plain = app.charts.figure(id);
    addLegend(plain);
    const figure = app.charts.fitted(id, app.theme.enlarged(plain, type), size);
    return (await app.charts.plotly()).toImage(figure, { ...size, ...options });
  }

  // Where each chart and each line of text goes.
  function arranged(ids, { size, caption }) {
    const { sheets, type: single, typeForTwo = single } = SIZES[size];
    const [[width, height], type] = [sheets[ids.length - 1], ids.length > 1 ? typeForTwo : single];
    const { family, color } = app.charts.figure(ids[0]).layout.font;
    const block = (texts, points, weight, fill) => texts
      .flatMap((text) => app.text.wrapped(text, `${weight} ${points}px ${family}`, width - 2 * PADDING))
      .map((text, n) => ({ text, y: (1.3 * n + 1) * points, font: `${weight} ${points}px ${family}`, fill }));
    const above = block([app.view.value("title")].filter(Boolean), TITLE_SIZE * type, "bold", "#1d232b");
    const below = block(paragraphs(caption), CAPTION_SIZE * Math.sqrt(type), "normal", color);
    const [top, bottom] = [above, below].map((lines) => PADDING + (lines.length ? Math.ceil(lines.at(-1).y) + 8 : 0));
    const each = { width: Math.floor((width - PADDING) / ids.length - PADDING), height: height - top - bottom };
    const lines = [
      ...above.map((line) => ({ ...line, y: line.y + PADDING })),
      ...below.map((line) => ({ ...line, y: line.y + height - bottom + 8 })),
    ];
    return { width, height, type, each, lines, charts: ids.map((id, n) => ({ id, x: PADDING + n * (each.width + PADDING), y: top })) };
  }

  async function svg(ids, choices) {
    const { width, height, type, each, lines, charts } = arranged(ids, choices);
    const parts = [`<rect width="${width}" height="${height}" fill="#fff"/>`];
    for (const { id, x, y } of charts) {
      const chart = await (await fetch(await drawn(id, each, { format: "svg" }, type))).text();
      parts.push(`<g transform="translate(${x} ${y})">${chart}</g>`);
    }
    for (const { text, y, font, fill } of lines) {
      parts.push(`<text x="${PADDING}" y="${y}" fill="${fill}" style="font: ${font}">${app.text.escaped(text)}</text>`);
    }
    const sheet = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`;
    return new Blob([sheet, ...parts, "</svg>"], { type: "image/svg+xml" });
  }

  async function png(ids, choices) {
    const { width, height, type, each, lines, charts } = arranged(ids, choices);
    const canvas = Object.assign(document.createElement("canvas"), { width: PNG_SCALE * width, height: PNG_SCALE * height });
    const pen = Object.assign(canvas.getContext("2d"), { fillStyle: "#fff" });
    pen.scale(PNG_SCALE, PNG_SCALE);
    pen.fillRect(0, 0, width, height);
    for (const { id, x, y } of charts) {
      const image = Object.assign(new Image(), { src: await drawn(id, each, { format: "png", scale: PNG_SCALE }, type) });
      await image.decode();
      pen.drawImage(image, x, y, each.width, each.height);
    }
    for (const { text, y, font, fill } of lines) Object.assign(pen, { font, fillStyle: fill }).fillText(text, PADDING, y);
    return new Promise((done) => canvas.toBlob(done, "image/png"));
  }

  return { svg, png, drawn };
})();
