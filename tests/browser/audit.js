// What is wrong with the page as it stands: names, contrast and fit.
() => {
  const faults = [];
  const shown = (element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
  const describe = (element) => `${element.tagName} ${element.id} "${element.textContent.slice(0, 30)}"`;
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);

  function luminance(colour) {
    const [r, g, b] = channels(colour).map((c) => (c <= 10 ? c / 3294 : (c / 269 + 0.0521) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  }

  function background(element) {
    const colour = getComputedStyle(element).backgroundColor;
    return (channels(colour)[3] ?? 1) > 0.9 ? colour : background(element.parentElement);
  }

  const texts = [...document.querySelectorAll("body *")].filter((element) => (
    [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim())
    && !element.closest("script, style, #js-plotly-tester, :disabled, [data-outdated]") && shown(element)));
  for (const element of texts) {
    const style = getComputedStyle(element);
    const [dark, light] = [element instanceof SVGElement ? style.fill : style.color, background(element)]
      .map(luminance).sort();
    if ((light + 0.05) / (dark + 0.05) < 4.5) faults.push(`contrast: ${describe(element)}`);
    const frame = element.closest(".chart, .card, aside, .masthead, .scenario-tools, #your-inputs, #your-answer, #portfolio, main")?.getBoundingClientRect();
    const box = element.getBoundingClientRect();
    const isOutside = frame && (box.right > frame.right + 1 || box.left < frame.left - 1);
    if (isOutside && !element.closest("section:not(.card) > .table, div > .table")) {
      faults.push(`clipped: ${describe(element)}`);
    }
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
  return faults;
}
