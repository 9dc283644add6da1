/* The symbols of a single-line diagram, each centred on a vertical wire, and their key. */

const stroke = (d, style = "") => svg("path", { d, class: `symbol ${style}` });
const blank = (half) => svg("rect", { x: -3, y: -half, width: 6, height: 2 * half, class: "symbol blank" });
const ring = (cx, cy, r) => svg("circle", { cx, cy, r, class: "symbol" });

const SYMBOLS = {
  breaker: (part) => stroke("M-6 -6h12v12h-12z", part.normally_open ? "hollow" : "solid"),
  disconnector: (part) => [blank(7), stroke(`M-5 -6h10M0 8L${part.normally_open ? "-9 -4" : "0 -9"}`)],
  fuse: (part) => [stroke("M-4 -8h8v16h-8z", "hollow"), !part.normally_open && stroke("M0 -8v16")],
  transformer: (part) =>
    part.third_node
      ? [blank(12), ring(0, -5.5, 7), ring(-4.5, 4, 7), ring(4.5, 4, 7)]
      : [blank(12), ring(0, -4.5, 7.5), ring(0, 4.5, 7.5)],
  line: () => stroke("M0 -12v24", "heavy"),
  cable: () => [blank(11), stroke("M0 -10v20", "heavy dashed")],
  other: () => stroke("M0 -7l7 7l-7 7l-7 -7z", "hollow"),
  load: () => stroke("M-6 -4h12l-6 11z", "solid"),
  source: () => [svg("circle", { r: 9, class: "symbol hollow" }), stroke("M-5 0q2.5 -6 5 0t5 0")],
  reference: () => svg("circle", { r: 3.5, class: "symbol hollow" }),
};

function keyEntry(label, shape, level = 0) {
  const picture = svg(
    "svg",
    { viewBox: "-11 -13 22 26", "aria-hidden": "true" },
    svg("g", { class: `level-${level}` }, shape),
  );
  return html("span", null, picture, label);
}

function symbolKey(levels) {
  const types = ["breaker", "disconnector", "fuse", "transformer", "line", "cable", "source", "load"];
  return [
    html(
      "div",
      { class: "key" },
      types.map((type) => keyEntry(type, SYMBOLS[type]({}))),
      keyEntry("continues elsewhere", SYMBOLS.reference()),
      html("span", null, "Wires join only at a dot."),
    ),
    html(
      "div",
      { class: "key" },
      html("span", null, `Risk, ${run.currency} a year:`),
      levels.labels.map((label, level) => keyEntry(label, SYMBOLS.breaker({}), level)),
    ),
  ];
}
