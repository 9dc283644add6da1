/* Which rows of a table match a search and its filters, and in which order. */

const naturalOrder = new Intl.Collator("en", { numeric: true });
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** A test of a row's position: every word of the search occurs in one of these columns. */
function searcher(table, names) {
  const columns = names.map((name) => table.columns[name]).filter(Array.isArray);
  const texts = [];
  const text = (position) => (texts[position] ??= folded(columns.map((values) => values[position]).join("\n")));
  return (search) => {
    const words = folded(search).split(/\s+/).filter(Boolean);
    return (position) => words.every((word) => text(position).includes(word));
  };
}

/** Sort by a column, "-name" for descending. Empty cells go last either way, and ties keep their order. */
function sortRows(table, positions, sort) {
  const values = table.columns[sort.replace(/^-/, "")];
  if (!values) return positions;
  const sign = sort.startsWith("-") ? -1 : 1;
  const isEmpty = (position) => (values[position] ?? "") === "" || Number.isNaN(values[position]);
  const compare = (a, b) => (typeof a === "number" ? a - b : naturalOrder.compare(a, b));
  const filled = positions.filter((position) => !isEmpty(position));
  return filled.sort((a, b) => sign * compare(values[a], values[b])).concat(positions.filter(isEmpty));
}

/** A filter on the values of one column. A filter is {name, label, options: [[value, label]], test}. */
function valueFilter(table, name, label, nameOf = (value) => value) {
  const values = [...table.index(name).keys()].filter((value) => value !== "").map(String);
  return {
    name,
    label,
    options: values.sort(naturalOrder.compare).map((value) => [value, nameOf(value)]),
    test: (position, value) => String(table.columns[name][position]) === value,
  };
}
