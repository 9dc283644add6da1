/* A map on the network's own geometry, to pan and zoom. It knows no results: its callers colour and mark it. */

const MAP_REACH_PIXELS = 8;
const MAP_PAUSE_MS = 120;
const MAP_KEYS = new Map([
  ["ArrowLeft", [-80, 0]],
  ["ArrowRight", [80, 0]],
  ["ArrowUp", [0, -80]],
  ["ArrowDown", [0, 80]],
]);

/**
 * What a map shows. An item is a position in `shapes.items`, which has `id`, `feeder`, `zone` and `section`.
 * @typedef {object} MapStyle
 * @property {{colour: string, label: string, width?: number}[]} levels Drawn in this order, and shown as the key.
 * @property {(item: number) => number} levelOf An item's place in `levels`; -1 fades it.
 * @property {string} [title] What the colours mean.
 * @property {MapMark[]} [marks] Numbered dots on assets.
 * @property {(item: number) => string[]} [describe] The lines of the tip under the pointer.
 * @property {(item: number) => string} [addressOf] Where a click leads.
 */

class GeoMap {
  /**
   * @param {MapShapes} shapes
   * @param {MapStyle} style
   * @param {number[]} [focus] The items that fill the view at first; all of them by default.
   */
  constructor(shapes, style, focus) {
    this.shapes = shapes;
    this.style = style;
    this.focus = focus?.length ? focus : shapes.items.positions();
    /** @type {MapView} */
    this.view = { x: 0, y: 0, scale: 1, width: 0, height: 0 };
    this.painted = { ...this.view };
    /** @type {MapStroke[]} */
    this.strokes = [];
    /** @type {number[]} */
    this.symbols = [];
    this.timer = 0;
    this.canvas = html("canvas");
    this.tip = html("div", { class: "map-tip", hidden: "" });
    this.key = html("div", { class: "map-key" });
    const button = (text, label, onclick) => html("button", { "aria-label": label, onclick }, text);
    const label = "Map of the network. The arrow keys move it.";
    this.frame = html("div", { class: "map-frame", role: "img", tabindex: 0, "aria-label": label }, this.canvas);
    const buttons = html(
      "div",
      { class: "map-buttons" },
      button("+", "Zoom in", () => this.zoom(2)),
      button("−", "Zoom out", () => this.zoom(0.5)),
      button("Fit", "Fit the map to the view", () => this.show(this.focus)),
    );
    /** @type {HTMLElement} */
    this.element = html("div", { class: "geo-map" }, this.frame, buttons, this.tip, this.key);
    this.listen();
    this.restyle(style);
    new ResizeObserver(() => this.resize()).observe(this.frame);
  }

  /** @param {MapStyle} style */
  restyle(style) {
    this.style = style;
    const levels = [{ colour: MAP_FADED, width: 1.2 }, ...style.levels];
    this.strokes = levels.map(({ colour, width = 2 }) => ({ colour, width, positions: [] }));
    for (const item of this.shapes.items.where("symbol", "line")) {
      this.strokes[style.levelOf(item) + 1].positions.push(item);
    }
    const entry = (label, shape) => html("span", null, svg("svg", { viewBox: "-8 -8 16 16" }, shape), label);
    const line = ({ colour, label, width = 2 }) =>
      entry(label, svg("path", { d: "M-8 0H8", stroke: colour, "stroke-width": width + 1 }));
    const symbols = [...MAP_SYMBOLS]
      .filter(([name]) => this.shapes.items.where("symbol", name).length)
      .map(([, { label, path, fill }]) => entry(label, svg("path", { d: path, fill, stroke: MAP_INK })));
    refill(
      this.key,
      paragraph(style.title && html("b", null, style.title), style.levels.map(line)),
      paragraph(symbols.reverse(), html("span", null, "Zoom in for the smaller devices.")),
    );
    this.paint();
  }

  /**
   * Fills the view with these items.
   * @param {number[]} positions
   */
  show(positions) {
    const { west, east, south, north } = this.shapes.boundsOf(positions);
    const { width, height } = this.view;
    const scale = 0.88 * Math.min(width / Math.max(east - west, 200), height / Math.max(north - south, 200));
    Object.assign(this.view, { x: (west + east) / 2, y: (south + north) / 2, scale });
    this.paint();
  }

  resize() {
    const isFirst = !this.view.width;
    if (!this.frame.clientWidth) return;
    Object.assign(this.view, { width: this.frame.clientWidth, height: this.frame.clientHeight });
    if (isFirst) this.show(this.focus);
    else this.paint();
  }

  paint() {
    const { canvas, view, style, shapes } = this;
    if (!view.width) return;
    const density = Math.max(devicePixelRatio, 1);
    Object.assign(canvas, { width: view.width * density, height: view.height * density });
    canvas.style.transform = "";
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const painting = new MapPainting(context, shapes, view);
    for (const stroke of this.strokes) painting.lines(stroke);
    this.symbols = painting.symbols(
      (item) => shapes.items.columns.symbol[item] === "substation" || style.levelOf(item) >= 0,
    );
    for (const mark of [...(style.marks ?? [])].reverse()) painting.mark(mark);
    painting.scaleBar();
    this.painted = { ...view };
    this.element.dataset.metresAcross = String(Math.round(view.width / view.scale));
  }

  /** While the view moves, the last picture is only shifted and stretched. It is painted again in a pause. */
  moved() {
    const { view, painted } = this;
    const [right, down] = [(painted.x - view.x) * view.scale, (view.y - painted.y) * view.scale];
    this.canvas.style.transform = `translate(${right}px, ${down}px) scale(${view.scale / painted.scale})`;
    this.tip.hidden = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.paint(), MAP_PAUSE_MS);
  }

  pan(right, down) {
    this.view.x += right / this.view.scale;
    this.view.y -= down / this.view.scale;
    this.moved();
  }

  /** The point that lies so many pixels right of and below the middle stays in place. */
  zoom(factor, right = 0, down = 0) {
    this.pan(right, down);
    this.view.scale = Math.min(Math.max(this.view.scale * factor, 1e-5), 50);
    this.pan(-right, -down);
  }

  /** @returns {[number, number]} The pointer's pixels right of and below the middle. */
  offset(event) {
    const { left, top, width, height } = this.frame.getBoundingClientRect();
    return [event.clientX - left - width / 2, event.clientY - top - height / 2];
  }

  /** A symbol under the pointer, else a coloured line, else a faded one. */
  itemAt(event) {
    const { view, shapes } = this;
    const [right, down] = this.offset(event);
    const nearest = (positions) =>
      shapes.nearest(positions, view.x + right / view.scale, view.y - down / view.scale, MAP_REACH_PIXELS / view.scale);
    const [faded, ...coloured] = this.strokes.map((stroke) => stroke.positions);
    return nearest(this.symbols) ?? nearest(coloured.flat()) ?? nearest(faded);
  }

  pointAt(event) {
    const item = this.itemAt(event);
    this.tip.hidden = item === undefined;
    this.frame.style.cursor = item === undefined || !this.style.addressOf ? "" : "pointer";
    if (item === undefined) return;
    const [first, ...rest] = this.style.describe?.(item) ?? [this.shapes.items.columns.id[item]];
    refill(
      this.tip,
      html("b", null, first),
      rest.filter(Boolean).map((line) => html("div", null, line)),
    );
    const [right, down] = this.offset(event);
    const left = this.view.width / 2 + right + (right > 0 ? -12 - this.tip.offsetWidth : 12);
    Object.assign(this.tip.style, { left: `${Math.max(left, 0)}px`, top: `${this.view.height / 2 + down + 12}px` });
  }

  listen() {
    let dragged = 0;
    fill(
      this.frame,
      {
        onpointerdown: (event) => {
          dragged = 0;
          this.frame.setPointerCapture(event.pointerId);
        },
        onpointermove: (event) => {
          if (!event.buttons) return this.pointAt(event);
          dragged += Math.hypot(event.movementX, event.movementY);
          this.pan(-event.movementX, -event.movementY);
        },
        onpointerleave: () => {
          this.tip.hidden = true;
        },
        onclick: (event) => {
          const item = dragged < 4 ? this.itemAt(event) : undefined;
          if (item !== undefined && this.style.addressOf) location.hash = this.style.addressOf(item);
        },
        onwheel: (event) => {
          event.preventDefault();
          this.zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, ...this.offset(event));
        },
        onkeydown: (event) => {
          const step = MAP_KEYS.get(event.key);
          if (!step) return;
          event.preventDefault();
          this.pan(step[0], step[1]);
        },
      },
      [],
    );
  }
}
