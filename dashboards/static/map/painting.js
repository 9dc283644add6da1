/* Draws a map's lines, symbols and marks on a canvas. */

const MAP_INK = "#1c2530";
const MAP_FADED = "#d3d9e0";
const MOST_LABELS = 30;
const SEGMENTS_IN_ONE_STROKE = 500;

/** In the order of drawing. A symbol is left out while more than `most` of its kind are in view. */
const MAP_SYMBOLS = new Map([
  ["transformer", { label: "Transformer", path: "M-2 0a2 2 0 1 0 4 0a2 2 0 1 0-4 0", fill: "#566270", most: 120 }],
  ["other", { label: "Other", path: "M-2-2h4v4h-4z", fill: "#566270", most: 120 }],
  ["disconnector", { label: "Switch", path: "M0-4L4 0L0 4L-4 0z", fill: "#fff", most: 70 }],
  ["fuse", { label: "Fuse", path: "M0-4L4 3H-4z", fill: "#fff", most: 70 }],
  ["open", { label: "Open point", path: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", fill: "#56b4e9", most: 150 }],
  ["recloser", { label: "Recloser", path: "M0-6L6 0L0 6L-6 0z", fill: MAP_INK, most: 150 }],
  ["breaker", { label: "Breaker", path: "M-4-4h8v8h-8z", fill: MAP_INK, most: 70 }],
  ["substation", { label: "Substation", path: "M-6-6h12v12h-12z", fill: "#17599c", most: 1000 }],
]);

/**
 * @typedef {object} MapView
 * @property {number} x The middle of the view, in metres.
 * @property {number} y
 * @property {number} scale Pixels in a metre.
 * @property {number} width In pixels.
 * @property {number} height
 *
 * @typedef {{colour: string, width: number, positions: number[]}} MapStroke
 * @typedef {{id: string, text: string, colour?: string}} MapMark
 */

/** One frame. */
class MapPainting {
  /**
   * @param {CanvasRenderingContext2D} context
   * @param {MapShapes} shapes
   * @param {MapView} view
   */
  constructor(context, shapes, view) {
    this.context = context;
    this.shapes = shapes;
    this.view = view;
    const [across, up] = [view.width / view.scale / 2, view.height / view.scale / 2];
    this.window = { west: view.x - across, east: view.x + across, south: view.y - up, north: view.y + up };
    /** @type {number[][]} The boxes of the labels so far. */
    this.labelled = [];
    context.font = `11.5px ${getComputedStyle(document.body).fontFamily}`;
    context.textBaseline = "middle";
  }

  pixels(x, y) {
    const { view } = this;
    return [view.width / 2 + (x - view.x) * view.scale, view.height / 2 - (y - view.y) * view.scale];
  }

  /** @param {MapStroke} stroke */
  lines({ colour, width, positions }) {
    const { context, shapes, view } = this;
    const [left, top] = this.pixels(0, 0);
    const visible = shapes.within(positions, this.window);
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    // A canvas takes far longer over one long path than over many short ones.
    for (let first = 0; first < visible.length; first += SEGMENTS_IN_ONE_STROKE) {
      context.beginPath();
      for (const item of visible.slice(first, first + SEGMENTS_IN_ONE_STROKE)) {
        const start = shapes.starts[item];
        context.moveTo(left + shapes.x[start] * view.scale, top - shapes.y[start] * view.scale);
        for (let point = start + 1; point < shapes.starts[item + 1]; point++) {
          context.lineTo(left + shapes.x[point] * view.scale, top - shapes.y[point] * view.scale);
        }
      }
      context.stroke();
    }
  }

  /**
   * Draws the symbols that there is room for, and gives their positions.
   * @param {(item: number) => boolean} isShown
   */
  symbols(isShown) {
    const { context, shapes } = this;
    const drawn = [];
    for (const [name, { path, fill, most }] of MAP_SYMBOLS) {
      const visible = shapes.within(shapes.items.where("symbol", name), this.window).filter(isShown);
      if (visible.length > most) continue;
      const outline = new Path2D(path);
      Object.assign(context, { fillStyle: fill, strokeStyle: MAP_INK, lineWidth: 1 });
      for (const item of visible) {
        const [x, y] = this.pixels(...this.middle(item));
        context.save();
        context.translate(x, y);
        context.fill(outline);
        context.stroke(outline);
        context.restore();
      }
      drawn.push(...visible);
    }
    const { id, symbol } = shapes.items.columns;
    const substations = drawn.filter((item) => symbol[item] === "substation");
    const switches = drawn.filter((item) => !["substation", "transformer"].includes(symbol[item])).reverse();
    for (const group of [substations, switches].filter((each) => each.length <= MOST_LABELS)) {
      for (const item of group) this.label(id[item], item);
    }
    return drawn;
  }

  /** @returns {[number, number]} */
  middle(item) {
    const [x, y] = this.shapes.middle(item);
    return [x, y];
  }

  /** Writes beside an item, unless an earlier label is in the way. */
  label(text, item) {
    const { context } = this;
    const [x, y] = this.pixels(...this.middle(item));
    const [left, right] = [x + 9, x + 9 + context.measureText(text).width];
    if (this.labelled.some((other) => left < other[1] && right > other[0] && Math.abs(y - other[2]) < 13)) return;
    this.labelled.push([left, right, y]);
    Object.assign(context, { strokeStyle: "#fff", fillStyle: MAP_INK, lineWidth: 3 });
    context.strokeText(text, left, y);
    context.fillText(text, left, y);
  }

  /** @param {MapMark} mark */
  mark({ id, text, colour = "#17599c" }) {
    const { context, shapes } = this;
    const [item] = shapes.items.where("id", id);
    if (item === undefined) return;
    const [x, y] = this.pixels(...this.middle(item));
    Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 2, textAlign: "center" });
    context.beginPath();
    context.arc(x, y, 10, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
    context.fillStyle = "#fff";
    context.fillText(text, x, y);
    context.textAlign = "start";
  }

  scaleBar() {
    const { context, view } = this;
    const power = 10 ** Math.floor(Math.log10(120 / view.scale));
    const metres = power * ([5, 2].find((step) => step * power * view.scale <= 120) ?? 1);
    context.fillStyle = MAP_INK;
    context.fillRect(12, view.height - 12, metres * view.scale, 2);
    const words = metres < 1000 ? `${formatNumber(metres)} m` : `${formatNumber(metres / 1000)} km`;
    context.fillText(words, 12, view.height - 22);
  }
}
