// The user's market data. It stays in this tab, and goes to the server only to be read.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.uploads = (() => {
  const app = window.dash_clientside;
  const LARGEST_FILE = 25 * 2 ** 20;
  const NEEDED = { history: ["rates"], curve: ["curve"], regression: ["spreads", "rates", "prices"] };
  const slots = {}; // kind of file -> { name, data, corrections }

  // Calls `then` with the file's name, and its bytes in base 64.
  function read(file, largest, then) {
    if (file.size > largest) {
      return app.view.notify([`${file.name} is over ${largest / 2 ** 20} MB, so it was not opened. Choose a smaller file.`]);
    }
    const reader = new FileReader();
    reader.onload = () => then(file.name, reader.result.split(",")[1] || "");
    reader.onerror = () => app.view.notify([`${file.name} could not be read. Choose it again.`]);
    reader.readAsDataURL(file);
  }

  function pick(accept, largest, then) {
    const picker = Object.assign(document.createElement("input"), { type: "file", accept });
    picker.onchange = () => read(picker.files[0], largest, then);
    picker.click();
  }

  function hold(slot, contents) {
    slots[slot] = contents;
    app.view.notify([]);
    if (app.yourBond.owns(slot)) app.yourBond.readFiles();
    else if (app.portfolio.owns(slot)) app.portfolio.price();
    else app.view.refresh();
  }

  const pickTable = (then) => pick(".csv,.tsv,.txt,.xlsx", LARGEST_FILE, then);

  const holding = (slot) => (name, data) => hold(slot, { name, data, corrections: {} });

  function neededFor({ page, fit }) {
    return Object.fromEntries((page === "market" && NEEDED[fit] || []).map((slot) => [slot, slots[slot]]));
  }

  addEventListener("change", ({ target }) => {
    const { slot, option } = target.dataset || {};
    if (!option) return;
    const { [option]: _, ...others } = slots[slot]?.corrections || {};
    hold(slot, { ...slots[slot], corrections: target.value ? { ...others, [option]: target.value } : others });
  });

  return {
    pick,
    pickTable,
    upload: (slot) => pickTable(holding(slot)),
    take: (slot, file) => read(file, LARGEST_FILE, holding(slot)),
    neededFor,
    forget: (slot) => hold(slot, undefined),
    drop: (names) => names.forEach((slot) => delete slots[slot]),
    held: (names) => names.filter((slot) => slots[slot]).map((slot) => [slot, slots[slot]]),
  };
})();
