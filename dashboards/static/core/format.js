/* Figures as people read them. `figure` in wording.py rounds in the same way. */

const MISSING = "–";
const threeDigits = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 3 });
const wholeNumber = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });

function formatNumber(value) {
  if (!Number.isFinite(value)) return MISSING;
  const rounded = Number(value.toPrecision(3));
  if (rounded === 0) return "0";
  return Math.abs(rounded) < 1e-5 ? rounded.toExponential() : threeDigits.format(value);
}

const formatCount = (value) => (Number.isFinite(value) ? wholeNumber.format(value) : MISSING);
const formatPercent = (share) => (Number.isFinite(share) ? `${formatNumber(100 * share)}\u00a0%` : MISSING);
const moneyAYear = (value) => `${formatNumber(value)} ${run.currency} a year`;
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const counted = (count, noun) => `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
const formatTime = (time) => `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (values, floor = 0) => values.reduce((most, value) => (value > most ? value : most), floor);
const distinct = (values) => [...new Set(values)];

const FORMATS = {
  number: formatNumber,
  count: formatCount,
  percent: formatPercent,
  year: (value) => (Number.isFinite(value) ? String(Math.floor(value)) : MISSING),
  flag: (value) => (value ? "yes" : "no"),
  text: (value) => (Array.isArray(value) ? value.join(", ") : String(value ?? "")),
};

/** A column's label, unit and kind, as declared for its table; a description may override some. */
function describeColumn(column, table) {
  const own = typeof column === "string" ? { name: column } : column;
  const spelt = { label: capitalised(own.name.replaceAll("_", " ")), unit: "", kind: "text" };
  const described = { ...spelt, ...run.headings[own.name], ...run.table_headings[table]?.[own.name], ...own };
  return { ...described, unit: described.unit.replace("¤", () => run.currency) };
}

/** [label, "value unit"] for a list of facts. */
function fact(row, column) {
  const { name, label, unit, kind } = describeColumn(column, row[TABLE_OF_ROW]);
  const text = FORMATS[kind](row[name]);
  return [label, text && text !== MISSING && `${text} ${unit}`.trim()];
}

/** [label, value, unit] for a tile. */
function tile(row, column) {
  const { name, label, unit, kind } = describeColumn(column, row[TABLE_OF_ROW]);
  return [label, FORMATS[kind](row[name]), unit];
}

/** Colours of risk: 3 is the highest. A level begins at this share of the largest risk. */
const LEVEL_SHARES = [0, 0.01, 0.05, 0.25];
const LEVEL_COLOURS = ["#8793a0", "#e9b949", "#dd7414", "#8a2705"];

const riskLevels = (top) => levelsFrom(LEVEL_SHARES.map((share) => Number((share * top).toPrecision(1))));

function levelsFrom(edges) {
  const span = (level) => (level < 3 ? `to ${formatNumber(edges[level + 1])}` : "or more");
  return {
    of: (risk) => (risk > 0 ? edges.findLastIndex((edge) => risk >= edge) : 0),
    labels: edges.map((edge, level) =>
      level ? `${formatNumber(edge)} ${span(level)}` : `under ${formatNumber(edges[1])}`,
    ),
  };
}
