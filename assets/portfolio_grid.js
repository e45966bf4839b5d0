// The portfolio's table of bonds. See `layouts/portfolio/grid.py`.
// dash-ag-grid is fetched when the page is first opened, and mounted outside Dash's own tree. As a
// component of the layout it would load on every page, and be looked at on each step of a drag.
window.dash_clientside = window.dash_clientside || {};

window.dash_clientside.portfolioGrid = (() => {
  const app = window.dash_clientside;
  const ROW_HEIGHT = 26;
  const HEADER_HEIGHT = 44;
  const NO_VALUE = "–";
  const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
  const TYPES = { text: "text", number: "number", date: "dateString" };
  let ready = null; // resolves to the grid's API
  let onOpen = null;

  const part = (name) => document.getElementById(`portfolio-${name}`);

  function formatter({ kind, decimals }) {
    if (kind === "text") return (text) => text;
    if (kind === "date") return (iso) => `${Number(iso.slice(8))} ${MONTHS[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`;
    const digits = new Intl.NumberFormat("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" });
    return (number) => digits.format(number).replace("-", "−");
  }

  // The grid writes a cell's value as text, never as HTML. A row with no figures shows why instead.
  function definition(column, n, all) {
    const { field, title, width, kind, decimals, look } = column;
    const format = formatter(column);
    const explains = ({ data }) => n === 1 && data.failed;
    const side = kind === "text" ? [] : ["ag-right-aligned-cell"];
    return {
      field,
      headerName: title,
      width: n === 0 ? Math.min(width, innerWidth / 3) : width, // The pinned one must leave room.
      minWidth: 50,
      pinned: n === 0,
      cellDataType: TYPES[kind],
      headerClass: [look, kind === "text" ? "" : "ag-right-aligned-header"].filter(Boolean),
      cellClass: (cell) => (explains(cell) ? "explains" : [look, ...side].filter(Boolean)),
      colSpan: (cell) => (explains(cell) ? all.length - 1 : 1),
      valueFormatter: (cell) => (explains(cell) ? cell.data.remarks : cell.value == null ? NO_VALUE : format(cell.value)),
      // Filters and the search go by what the cell shows.
      getQuickFilterText: ({ value }) => (value == null ? "" : format(value)),
      ...(kind === "number" && {
        filterValueGetter: ({ data }) => (data[field] == null ? null : Number(data[field].toFixed(decimals))),
        filterParams: { defaultOption: "greaterThanOrEqual" },
      }),
      tooltipValueGetter: ({ data, value }) => (n === 0 ? [value, data.remarks].filter(Boolean).join(". ") : kind === "text" ? value : null),
      // An empty cell goes last, whichever way the column is sorted.
      comparator: (a, b, _, __, isDescending) => (
        a == null || b == null ? ((a == null) - (b == null)) * (isDescending ? -1 : 1) : (a > b) - (a < b)),
      sortingOrder: kind === "number" ? ["desc", "asc", null] : ["asc", "desc", null],
    };
  }

  function count({ api }) {
    const [some, all] = [api.getDisplayedRowCount(), api.getGridOption("rowData")?.length ?? 0];
    part("count").textContent = some < all ? `${some.toLocaleString("en-US")} of ${all.toLocaleString("en-US")}` : "";
  }

  async function mount() {
    await app.connection.script("_grid/dash_ag_grid.min.js");
    const dashGridOptions = {
      defaultColDef: { filter: true, wrapHeaderText: true },
      rowHeight: ROW_HEIGHT,
      headerHeight: HEADER_HEIGHT,
      animateRows: false,
      suppressContentVisibilityAuto: true, // or it is blank in a print of the page
      enableBrowserTooltips: true,
      // Arrows move inside the grid. Tab leaves it, and does not visit thousands of cells first.
      tabToNextCell: () => false,
      tabToNextHeader: () => false,
      onModelUpdated: count,
      onRowClicked: ({ data }) => onOpen(data),
      onCellKeyDown: ({ data, event }) => event.key === "Enter" && onOpen(data),
    };
    const properties = { id: "portfolio-table", style: { height: "100%" }, dashGridOptions, setProps() {} };
    ReactDOM.createRoot(part("grid")).render(React.createElement(window.dash_ag_grid.AgGrid, properties));
    const api = await window.dash_ag_grid.getApiAsync(properties.id);
    part("search").oninput = ({ target }) => api.setGridOption("quickFilterText", target.value);
    return api;
  }

  function load() {
    ready ||= mount().catch(() => {
      ready = null;
      app.view.notify(["The table of bonds did not load. The downloads have every row."]);
    });
    return ready;
  }

  async function show({ columns, rows }, open) {
    onOpen = open;
    part("grid").style.setProperty("--content", `${HEADER_HEIGHT + ROW_HEIGHT * rows.length}px`);
    (await load())?.updateGridOptions({ columnDefs: columns.map(definition), rowData: rows });
  }

  // Another list must not open with the last one's filters hiding its rows.
  async function clearFilters() {
    const api = await ready;
    part("search").value = "";
    api?.setGridOption("quickFilterText", "");
    api?.setFilterModel(null);
  }

  return { load, show, clearFilters };
})();
