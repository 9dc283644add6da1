/* Rows of a table as a CSV file that a spreadsheet opens safely. */

function csvCell(value, isFlag) {
  if (isFlag) return value ? "true" : "false";
  if (typeof value === "number") return Number.isFinite(value) ? String(Number(value.toPrecision(7))) : "";
  const text = FORMATS.text(value);
  const inert = /^[=+\-@\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Save every column of these rows, under the names that the run's own CSV files use. */
function exportRows(table, positions, fileName) {
  const names = Object.keys(table.columns).filter((name) => !["matrix_cell", "map_x_km", "map_y_km", "element_names"].includes(name));
  const line = (position) => names.map((name) => csvCell(table.columns[name][position], table.flags.has(name)));
  const lines = [names, ...positions.map(line)].map((cells) => `${cells.join(",")}\r\n`);
  const file = URL.createObjectURL(new Blob(["\ufeff", lines.join("")], { type: "text/csv" }));
  html("a", { href: file, download: `${fileName}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(file), 60000);
}
