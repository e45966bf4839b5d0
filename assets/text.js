// Plotly does not wrap text, so this breaks titles and captions into lines that fit.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.text = (() => {
  const ruler = document.createElement("canvas").getContext("2d");
  const TITLE = /^<b>(.*)<\/b><br>(<span style="font-size:([\d.]+)px[^>]*>)(.*)<\/span>$/;

  function wrapped(text, font, width) {
    ruler.font = font;
    const lines = [""];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`.trim();
      if (ruler.measureText(longer).width > width && lines.at(-1)) lines.push(word);
      else lines[lines.length - 1] = longer;
    }
    return lines;
  }

  function fitTitle({ title, margin, font: { family } }, width) {
    const [, heading, span, size, subtitle] = title.text.match(TITLE);
    const headings = wrapped(heading, `bold ${title.font.size}px ${family}`, width);
    const subtitles = wrapped(subtitle, `${size}px ${family}`, width);
    title.text = [...headings.map((line) => `<b>${line}</b>`), ...subtitles.map((line) => `${span}${line}</span>`)].join("<br>");
    margin.t += 1.3 * title.font.size * (headings.length + subtitles.length - 2);
  }

  function escaped(text) {
    return text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
  }

  function unescaped(value) {
    return value?.replace?.(/&lt;/g, "<").replace(/&gt;/g, ">").replace(/&amp;/g, "&") ?? value;
  }

  return { wrapped, fitTitle, escaped, unescaped };
})();
