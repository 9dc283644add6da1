/* Tables on the page. A column is a name, or {name, label, unit, kind, long, cell(row)}. */

const NAME_COLUMNS = ["name", "substation_name", "element_names"];
const isNumeric = (column) => !["text", "flag"].includes(column.kind);

function bodyRow(row, columns) {
  const cell = (column) => {
    const value = row[column.name];
    const fuller = column.kind === "number" && Number.isFinite(value) && String(Number(value.toPrecision(7)));
    const attributes = { class: isNumeric(column) ? "number" : column.long && "long", title: fuller };
    return html("td", { ...attributes, "data-column": column.name }, column.cell?.(row) ?? FORMATS[column.kind](value));
  };
  return html("tr", { class: row.isTotal && "total" }, columns.map(cell));
}

function headerCell(column, onSort) {
  const words = [
    html("span", null, column.label),
    column.unit && html("small", { class: column.unit.length < 12 && "short" }, column.unit),
  ];
  const content = onSort ? html("button", { onclick: () => onSort(column) }, words) : words;
  return html("th", { scope: "col", class: isNumeric(column) && "number", "data-column": column.name }, content);
}

function frame(headers, body) {
  const table = html("table", { class: "grid" }, html("thead", null, html("tr", null, headers)), body);
  return html("div", { class: "scroll" }, table);
}

/** A few rows, shown whole. */
function plainTable(rows, wanted) {
  const columns = wanted.filter(Boolean).map((column) => describeColumn(column, rows[0]?.[TABLE_OF_ROW]));
  const body = html(
    "tbody",
    null,
    rows.map((row) => bodyRow(row, columns)),
  );
  return frame(
    columns.map((column) => headerCell(column)),
    body,
  );
}

/**
 * Any number of rows, a page at a time, to search, filter, sort and export.
 * With `state` (the view's parameters) the search, filters, order and page are kept in the address.
 */
function dataTable(table, options) {
  const { name, positions = table.positions(), filters = [], pageSize = 10, empty = "None." } = options;
  if (!positions.length) return html("p", { class: "muted" }, empty);
  const columns = options.columns
    .filter(Boolean)
    .map((column) => describeColumn(column, table.name))
    .filter((column) => column.name in table.columns);
  const search = searcher(table, [...columns.map((column) => column.name), ...NAME_COLUMNS, ...(options.alsoSearch ?? [])]);
  const state = { q: "", sort: "", page: "", ...options.state };
  const pageNumber = () => Math.max(1, Math.min(Math.floor(state.page) || 1, Math.ceil(matches.length / pageSize)));
  let matches = positions;

  const headers = columns.map((column) => headerCell(column, sortBy));
  const body = html("tbody");
  const shown = html("span", { class: "shown muted", role: "status" });
  const previous = html("button", { class: "push", onclick: () => turnPage(-1) }, "Previous");
  const next = html("button", { onclick: () => turnPage(1) }, "Next");
  const save = html("button", { class: "push", onclick: () => exportRows(table, matches, name) }, "Export CSV");

  function turnPage(step) {
    change({ page: pageNumber() + step });
    const whole = body.closest("[data-table]");
    if (whole.getBoundingClientRect().top < 0) whole.scrollIntoView();
  }

  function sortBy(column) {
    const [up, down] = [column.name, `-${column.name}`];
    const [first, second] = isNumeric(column) && column.name !== "rank" ? [down, up] : [up, down];
    change({ sort: state.sort === first ? second : first });
  }

  function change(changes) {
    Object.assign(state, { page: "" }, changes);
    if (options.state) remember({ page: "", ...changes });
    if (!("page" in changes)) select();
    draw();
  }

  function select() {
    const active = filters.filter((filter) => state[filter.name]);
    const passes = (position) => active.every((filter) => filter.test(position, state[filter.name]));
    matches = sortRows(table, positions.filter(passes).filter(search(state.q)), state.sort);
  }

  function draw() {
    const start = (pageNumber() - 1) * pageSize;
    const rows = table.rows(matches.slice(start, start + pageSize));
    refill(
      body,
      rows.map((row) => bodyRow(row, columns)),
    );
    const range = `${formatCount(start + 1)}–${formatCount(start + rows.length)} of ${formatCount(matches.length)}`;
    const whole = matches.length < positions.length ? ` that match, among ${formatCount(positions.length)}` : "";
    shown.textContent = rows.length ? range + whole : "Nothing matches.";
    previous.disabled = start === 0;
    next.disabled = start + pageSize >= matches.length;
    headers.forEach((header, position) => {
      const order = { [columns[position].name]: "ascending", [`-${columns[position].name}`]: "descending" };
      header.setAttribute("aria-sort", Object.hasOwn(order, state.sort) ? order[state.sort] : "none");
    });
  }

  select();
  draw();
  const paged = positions.length > pageSize;
  const hasControls = paged || options.state || options.filters;
  return html(
    "div",
    { "data-table": name },
    hasControls && html("div", { class: "controls" }, tableControls(name, filters, state, change), save),
    frame(headers, body),
    hasControls && html("div", { class: "controls" }, shown, paged && [previous, next]),
  );
}

function tableControls(name, filters, state, change) {
  const label = `Search ${name.replaceAll("_", " ")}`;
  const oninput = (event) => change({ q: event.target.value });
  const menu = (filter) => {
    const option = ([value, text]) => html("option", { value, selected: value === state[filter.name] }, text);
    const onchange = (event) => change({ [filter.name]: event.target.value });
    const attributes = { name: filter.name, "aria-label": filter.label, onchange };
    return html("select", attributes, [["", filter.label], ...filter.options].map(option));
  };
  return [
    html("input", { type: "search", placeholder: "Search", "aria-label": label, value: state.q, oninput }),
    filters.filter((filter) => filter.options.length > 1 || state[filter.name]).map(menu),
  ];
}
