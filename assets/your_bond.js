// The Your bond page's example, and its price files. See `layouts/your_bond/example.py`.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.yourBond = (() => {
  const app = window.dash_clientside;
  const PAGE = "your_bond";
  const FILES = ["your_prices", "your_rates"];
  const NAMING = ["your_coupon", "your_maturity_date"]; // another of these is another bond
  const CLEARED = "That is another bond, so the example's other inputs are cleared. Back restores them.";
  let example = null; // every input of the page, once it has been in view

  const blank = () => Object.fromEntries(Object.keys(example).map((name) => [name, ""]));
  const isUntouched = (values) => Object.keys(example).every((name) => !values[name]);
  const startedToday = () => ({ your_started_on: new Date().toLocaleDateString("sv") });

  // A term that a link or the example brings must not stay out of sight.
  function unfoldOnceFilled(part, values) {
    const isFilled = [...part.querySelectorAll("[data-plain], [data-rows]")].some(({ id }) => values[id]);
    if (isFilled && !("filled" in part.dataset)) part.open = true;
    part.toggleAttribute("data-filled", isFilled);
  }

  function prepare() {
    app.plain.fill(PAGE);
    example ||= JSON.parse(document.getElementById("your-inputs").dataset.example);
  }

  // Returns the values as the page's boxes show them.
  function show(values) {
    if (values.page !== PAGE) return values;
    prepare();
    const shown = isUntouched(values) ? { ...values, ...example } : values;
    app.plain.show(shown);
    for (const part of document.querySelectorAll("#your-inputs .optional")) unfoldOnceFilled(part, shown);
    return shown;
  }

  // What `changes` to the example amount to. A link or a file replaces the whole page.
  function applied(changes, values) {
    const isEdit = example && !("your_example" in changes) && Object.keys(changes).some((name) => name in example);
    if (!isEdit || !(isUntouched(values) || values.your_example)) return changes;
    const before = isUntouched(values) ? example : values;
    const edited = { ...Object.fromEntries(Object.keys(example).map((name) => [name, before[name]])), ...changes };
    if (!NAMING.some((name) => name in changes)) return { ...edited, your_example: "edited" };
    app.address.startEntry();
    app.view.notify([CLEARED]);
    // A table keeps only the rows that are not the example's.
    const less = (name, value) => value.split("; ").filter((row) => !example[name].split("; ").includes(row)).join("; ");
    const own = Object.entries(edited).map(([name, value]) => [name, less(name, String(value ?? ""))]);
    return { ...blank(), ...Object.fromEntries(own), ...startedToday(), your_example: "" };
  }

  function replace(changes) {
    prepare();
    app.uploads.drop(FILES);
    app.panels.paint("your_files", JSON.stringify({ "your-share-files": { innerHTML: "" } }));
    app.view.notify([]);
    app.view.visit({ ...blank(), ...changes });
  }

  function focus(id) {
    const field = document.getElementById(`${id}-field`);
    field.closest("details")?.setAttribute("open", "");
    field.querySelector("input, select").focus();
  }

  function startBlank() {
    replace(startedToday());
    for (const part of document.querySelectorAll("#your-inputs details")) part.open = false;
    focus(NAMING[0]);
  }

  function readingFiles() {
    function then({ panel }) {
      if (panel) app.panels.paint("your_files", panel);
      document.getElementById("your-share-files").scrollIntoView({ block: "nearest" });
    }
    const lines = app.uploads.held(FILES).map(([slot, { name, corrections, data }]) => (
      [slot, encodeURIComponent(name), new URLSearchParams(corrections), data].join()));
    return { name: "read_share_files", subject: lines.join("\n"), then };
  }

  return {
    show,
    applied,
    focus,
    startBlank,
    open: (inputs) => replace({ ...inputs, page: PAGE }),
    showExample: () => replace({}),
    owns: (slot) => FILES.includes(slot),
    readFiles: () => app.view.start(readingFiles()),
    rereading: () => (app.uploads.held(FILES).length ? readingFiles() : null),
  };
})();
