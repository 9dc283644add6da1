/* A laid-out circuit as SVG. */

const ROW_PIXELS = 30;
const BUSBAR_LABEL_PIXELS = 20;
const TIER_PIXELS = 26;
const MARGIN_PIXELS = 26;
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, pixels) {
  ruler.font = `bold ${pixels}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text ?? "").width;
}

function drawCircuit(layout, grid) {
  const parts = [
    ...layout.chains.flatMap((chain) => chain.downwards),
    ...layout.junctions.flatMap((each) => each.busbars),
  ];
  const labels = new Map(parts.map((part) => [part, measured(describePart(part, grid))]));
  const scale = { labels, ...horizontalScale(layout, labels), ...verticalScale(layout) };
  const upright = layout.chains.filter((chain) => !chain.isCoupler);
  const couplers = layout.chains.filter((chain) => chain.isCoupler);
  const attributes = { class: "single-line", viewBox: `0 0 ${scale.width} ${scale.height}`, role: "group" };
  return svg(
    "svg",
    { ...attributes, "aria-label": "Single-line diagram" },
    couplers.map((chain) => drawCoupler(chain, scale)),
    layout.junctions.map((junction) => drawBar(junction, scale)),
    upright.map((chain) => drawWire(chain, scale)),
    upright.map((chain) =>
      chain.downwards.map((part, step) =>
        drawPart(part, scale.x(chain.column), scale.middle(chain.firstRow + step), scale),
      ),
    ),
    layout.junctions.map((junction) => drawJoints(junction, scale)),
  );
}

function measured(label) {
  const name = label.name && shortened(label.name);
  return { ...label, name, nameWidth: textWidth(name, 11.5), detailWidth: textWidth(label.detail, 10.5) };
}

const stackedWidth = (label) => Math.max(label.nameWidth, label.detailWidth);
const inlineWidth = (label) => label.nameWidth + label.detailWidth + 12;

/** Each column is as wide as its longest label. */
function horizontalScale({ junctions, chains }, labels) {
  const widths = Array(largest(junctions.map((junction) => junction.right)) + 1).fill(44);
  const widen = (column, pixels) => (widths[column] = Math.max(widths[column], pixels));
  for (const chain of chains) {
    chain.downwards.forEach((part, step) => {
      if (chain.isCoupler) widen(couplerStart(chain) + couplerSlot(chain, step), inlineWidth(labels.get(part)) + 8);
      else widen(chain.column, stackedWidth(labels.get(part)) + 30);
    });
  }
  for (const { busbars, left } of junctions.filter((junction) => junction.busbars.length)) {
    widen(left, sum(busbars.map((busbar) => inlineWidth(labels.get(busbar)))) + 8);
  }
  const lefts = [MARGIN_PIXELS];
  widths.forEach((width) => lefts.push(lefts.at(-1) + Math.ceil(width)));
  return { x: (column) => lefts[column], width: lefts.at(-1) };
}

function verticalScale({ junctions, chains }) {
  const first = Math.min(...junctions.map((junction) => junction.row), ...chains.map((chain) => chain.top));
  const last = Math.max(...junctions.map((junction) => junction.row), ...chains.map((chain) => chain.bottom));
  const byRow = new Map();
  junctions.forEach((junction) => addTo(byRow, junction.row, junction));
  const [lines, tops] = [new Map(), new Map()];
  let y = MARGIN_PIXELS / 2;
  for (let row = first; row <= last; row++) {
    const bars = byRow.get(row) ?? [];
    const hasBusbar = bars.some((bar) => bar.busbars.length);
    lines.set(row, y + (hasBusbar ? BUSBAR_LABEL_PIXELS : bars.length ? 2 : 0));
    y = lines.get(row) + largest(bars.map((bar) => bar.tier)) * TIER_PIXELS + (hasBusbar ? 6 : bars.length ? 2 : 0);
    tops.set(row, y);
    y += ROW_PIXELS;
  }
  return {
    y: (junction) => lines.get(junction.row) + junction.tier * TIER_PIXELS,
    middle: (row) => tops.get(row) + ROW_PIXELS / 2,
    height: y - ROW_PIXELS + MARGIN_PIXELS / 2,
  };
}

/** A part's link, tooltip and colour, around its shapes. */
function partGroup(part, scale, transform, ...shapes) {
  const { href, tip, level } = scale.labels.get(part);
  const key = part.type === "load" ? "data-load" : "data-item";
  const attributes = { href, transform, class: `level-${level ?? 0}`, [key]: part.id };
  return svg(href ? "a" : "g", attributes, tip && svg("title", null, tip), shapes);
}

const halo = (x, y, width, height) => svg("rect", { x, y, width, height, rx: 5, class: "halo" });

function drawPart(part, x, y, scale) {
  const label = scale.labels.get(part);
  return partGroup(
    part,
    scale,
    `translate(${x} ${y})`,
    halo(-13, -14, stackedWidth(label) + 30, 28),
    (SYMBOLS[part.type] ?? SYMBOLS.other)(part),
    label.name && svg("text", { x: 14, y: label.detail ? -1 : 4 }, label.name),
    label.detail && svg("text", { x: 14, y: 10.5, class: "faint" }, label.detail),
  );
}

function drawWire(chain, { x, y, middle }) {
  const top = chain.upper ? y(chain.upper) : middle(chain.top);
  const bottom = chain.lower ? y(chain.lower) : middle(chain.bottom - 1) + (chain.end ? 0 : 13);
  const segment = (from, to, style) => svg("path", { d: `M${x(chain.column)} ${from}V${to}`, class: style });
  return [segment(top + 5, bottom - 5, "gap"), segment(top, bottom, "wire")];
}

function drawBar(junction, scale) {
  const [left, right, y] = [scale.x(junction.left), scale.x(junction.right), scale.y(junction)];
  if (!junction.busbars.length) return right > left && svg("path", { d: `M${left} ${y}H${right}`, class: "wire" });
  let start = 8;
  return junction.busbars.map((busbar, position) => {
    const { name, detail } = scale.labels.get(busbar);
    const text = svg("text", { x: start, y: -7 }, name, svg("tspan", { dx: 5, class: "faint" }, detail));
    start += inlineWidth(scale.labels.get(busbar));
    const bar = position === 0 && [
      halo(-16, -20, Math.max(right - left + 16, start) + 16, 27),
      stroke(`M-13 0H${right - left + 13}`, "busbar"),
    ];
    return partGroup(busbar, scale, `translate(${left} ${y})`, bar, text);
  });
}

function drawJoints(junction, { x, y }) {
  const columns = [...junction.above, ...junction.below].map((chain) => chain.column);
  const isJoint = (column) =>
    junction.busbars.length ||
    (columns.length > 2 &&
      (columns.indexOf(column) !== columns.lastIndexOf(column) || (junction.left < column && column < junction.right)));
  return distinct(columns)
    .filter(isJoint)
    .map((column) => svg("circle", { cx: x(column), cy: y(junction), r: 2.8, class: "joint" }));
}

const couplerSlot = (chain, step) => (couplerSides(chain)[0] === chain.upper ? step : chain.parts.length - 1 - step);

function couplerStart(chain) {
  const [left, right] = couplerSides(chain);
  return left.right + Math.ceil((right.left - left.right - chain.parts.length) / 2);
}

/** A coupler's symbols lie between columns, where no wire can run through them. */
function drawCoupler(chain, scale) {
  const [left, right] = couplerSides(chain);
  const y = scale.y(left);
  const symbol = (part, step) => {
    const column = couplerStart(chain) + couplerSlot(chain, step);
    const label = scale.labels.get(part);
    const half = inlineWidth(label) / 2;
    return partGroup(
      part,
      scale,
      `translate(${(scale.x(column) + scale.x(column + 1)) / 2} ${y})`,
      halo(-half, -24, 2 * half, 34),
      svg("g", { transform: "rotate(-90)" }, SYMBOLS[part.type](part)),
      svg(
        "text",
        { y: -11, "text-anchor": "middle" },
        label.name,
        label.detail && svg("tspan", { dx: 5, class: "faint" }, label.detail),
      ),
    );
  };
  return [
    svg("path", { d: `M${scale.x(left.right)} ${y}H${scale.x(right.left)}`, class: "wire" }),
    chain.downwards.map(symbol),
  ];
}
