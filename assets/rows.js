// Tables of two columns, such as a call schedule. Each holds one text: "5: 101; 8: 100".
// They are plain inputs, since every Dash component would slow a drag.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.rows = (() => {
  const app = window.dash_clientside;
  const TYPING_PAUSE_MS = 500;
  const NUMBER = String.raw`[-−+]?\d{0,3}[.,]?\d+\s*%?`;
  const ONE_CELL = new RegExp(`^${NUMBER}$`);
  const TWO_CELLS = new RegExp(String.raw`^(.*?\S)\s*[;:,\s]\s*((?:[-−+]?\d{1,3}(?:[.,]\d+)?)\s*%?)$`);
  const shown = new Map(); // table -> the text that its cells spell
  let timer = null;

  const rowsOf = (table) => [...table.querySelectorAll(".table-row")];
  const cellsOf = (row) => [...row.children].map((box) => box.value.trim());
  const isBlank = (row) => !cellsOf(row).some(Boolean);
  const textOf = (table) => rowsOf(table).filter((row) => !isBlank(row)).map((row) => cellsOf(row).join(": ")).join("; ");

  function addRow(table, cells = []) {
    const row = table.appendChild(Object.assign(document.createElement("div"), { className: "table-row" }));
    row.append(...[0, 1].map((n) => Object.assign(document.createElement("input"), { value: cells[n] ?? "", autocomplete: "off" })));
    return row;
  }

  // Leaves one blank row, at the end, so that the rows are numbered as messages number them.
  function tidy(table, inUse) {
    for (const row of rowsOf(table).slice(0, -1)) if (isBlank(row) && !row.contains(inUse)) row.remove();
    const last = rowsOf(table).at(-1);
    if (!last || !isBlank(last)) addRow(table);
    const { label, columns, example } = JSON.parse(table.dataset.rows);
    rowsOf(table).forEach((row, n, all) => [...row.children].forEach((box, column) => {
      box.ariaLabel = `${label}: ${columns[column].toLowerCase()} ${n + 1}`;
      box.placeholder = all.length === 1 ? `e.g. ${example[column]}` : n === all.length - 1 && !column ? "Add a row" : "";
    }));
  }

  function show(values) {
    for (const table of document.querySelectorAll("[data-rows]")) {
      const text = values[table.id] || "";
      if (shown.get(table) === text) continue;
      shown.set(table, text);
      for (const row of rowsOf(table)) row.remove();
      for (const entry of text.split(";")) addRow(table, (entry.match(/^(.*):(.*)$/s)?.slice(1) || [entry]).map((cell) => cell.trim()));
      tidy(table);
    }
  }

  function commit(table) {
    clearTimeout(timer);
    const text = textOf(table);
    if (text === shown.get(table)) return;
    shown.set(table, text);
    const { clears } = JSON.parse(table.dataset.rows);
    app.view.load({ [table.id]: text, ...(clears && { [clears]: "" }) });
  }

  function split(line) {
    if (line.includes("\t")) return line.split("\t").map((cell) => cell.trim()).filter(Boolean);
    return ONE_CELL.test(line) ? [line] : line.match(TWO_CELLS)?.slice(1) || [line];
  }

  // A curve goes to the server's reader unless it is plainly tenors beside percentages.
  function needsReader(headings, grid) {
    const isNotPlain = ([first, ...others]) => others.length > 1 || /\d{4}|[;,].*[;,]/.test(first);
    const saysMore = /\p{L}/u.test(headings.join().replace(/\b(tenor|term|maturity|years?|par|yield|rate)s?\b/gi, ""));
    return saysMore || grid.some(isNotPlain)
      || grid.every(([, rate]) => /^[-−]?0?[.,]/.test(rate));
  }

  // One column fills down from the cell, and two replace the rows from its own on.
  function paste(event, table) {
    const text = event.clipboardData.getData("text/plain").normalize("NFKC");
    if (!/[\t\r\n]/.test(text.trim())) return;
    event.preventDefault();
    const grid = text.replaceAll('"', "").split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean).map(split);
    const headings = grid.splice(0, Math.max(grid.findIndex((cells) => /\d/.test(cells.join())), 0));
    if (app.curve.isCurve(table.id) && needsReader(headings, grid)) return app.curve.paste(table.id, text);
    if (grid.some((cells) => cells.length > 2)) return app.view.notify(["Nothing was pasted. Copy only two columns: when each price starts, and the price."]);
    const first = rowsOf(table).indexOf(event.target.parentElement);
    const isWide = grid.some((cells) => cells.length === 2);
    const column = isWide ? 0 : [...event.target.parentElement.children].indexOf(event.target);
    if (isWide) for (const row of rowsOf(table).slice(first + grid.length)) row.remove();
    grid.forEach((cells, n) => {
      const boxes = (rowsOf(table)[first + n] || addRow(table)).children;
      if (isWide) boxes[1].value = cells[1] ?? "";
      boxes[column].value = cells[0];
    });
    tidy(table, event.target);
    commit(table);
  }

  function on(type, respond) {
    addEventListener(type, (event) => {
      const table = event.target.closest?.("[data-rows]");
      if (table) respond(event, table, event.target.parentElement);
    });
  }

  on("paste", paste);
  // A row that is half typed is not yet a mistake.
  on("input", ({ target }, table, row) => {
    tidy(table, target);
    clearTimeout(timer);
    if (cellsOf(row).every(Boolean) || isBlank(row)) timer = setTimeout(commit, TYPING_PAUSE_MS, table);
  });
  on("focusout", ({ relatedTarget }, table, row) => {
    if (row.contains(relatedTarget)) return;
    commit(table);
    setTimeout(() => tidy(table, document.activeElement));
  });
  on("keydown", ({ key }, table) => { if (key === "Enter") commit(table); });

  return { show };
})();
