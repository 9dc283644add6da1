/* The network's geometry, in metres east and north. dashboards/map_tables.py describes its tables. */

const hasMap = () => run.rows.map_items > 0;

/** @typedef {{west: number, east: number, south: number, north: number}} Bounds */

/** The lines and symbols of the map. Each is known by its position in `items`. */
class MapShapes {
  constructor(items, points) {
    this.items = items;
    this.x = points.columns.east_m;
    this.y = points.columns.north_m;
    this.starts = new Uint32Array(items.length + 1);
    for (let item = 0; item < items.length; item++) {
      this.starts[item + 1] = this.starts[item] + items.columns.points[item];
    }
    /** @type {Bounds[]} */
    this.bounds = items.positions().map((item) => this.boundsOf([item]));
  }

  /**
   * @param {number[]} positions
   * @returns {Bounds}
   */
  boundsOf(positions) {
    const bounds = { west: Infinity, east: -Infinity, south: Infinity, north: -Infinity };
    for (const item of positions) {
      for (let point = this.starts[item]; point < this.starts[item + 1]; point++) {
        bounds.west = Math.min(bounds.west, this.x[point]);
        bounds.east = Math.max(bounds.east, this.x[point]);
        bounds.south = Math.min(bounds.south, this.y[point]);
        bounds.north = Math.max(bounds.north, this.y[point]);
      }
    }
    return bounds;
  }

  /**
   * Those of the positions whose shapes reach into the window.
   * @param {number[]} positions
   * @param {Bounds} window
   */
  within(positions, { west, east, south, north }) {
    return positions.filter((item) => {
      const own = this.bounds[item];
      return own.east >= west && own.west <= east && own.north >= south && own.south <= north;
    });
  }

  /**
   * The point of a symbol, or one halfway through the points of a line.
   * @param {number} item
   */
  middle(item) {
    const half = (this.starts[item] + this.starts[item + 1] - 1) / 2;
    return [this.x, this.y].map((values) => (values[Math.floor(half)] + values[Math.ceil(half)]) / 2);
  }

  /**
   * The one of the positions that is nearest to a point, if any is within reach.
   * @param {number[]} positions
   * @param {number} x
   * @param {number} y
   * @param {number} reach
   */
  nearest(positions, x, y, reach) {
    const window = { west: x - reach, east: x + reach, south: y - reach, north: y + reach };
    let best;
    let least = reach;
    for (const item of this.within(positions, window)) {
      const last = this.starts[item + 1] - 1;
      for (let point = this.starts[item]; point <= last; point++) {
        const distance = this.distanceToSegment(x, y, point, Math.min(point + 1, last));
        if (distance < least) [best, least] = [item, distance];
      }
    }
    return best;
  }

  distanceToSegment(x, y, from, to) {
    const [alongX, alongY] = [this.x[to] - this.x[from], this.y[to] - this.y[from]];
    const [offX, offY] = [x - this.x[from], y - this.y[from]];
    const share = Math.max(0, Math.min(1, (offX * alongX + offY * alongY) / (alongX ** 2 + alongY ** 2) || 0));
    return Math.hypot(offX - share * alongX, offY - share * alongY);
  }
}

const loadedShapes = new Map();

/** @returns {Promise<MapShapes>} */
function loadMapShapes() {
  return once(loadedShapes, "shapes", async () => {
    const [items, points] = await loadTables("map_items", "map_points");
    return new MapShapes(items, points);
  });
}
