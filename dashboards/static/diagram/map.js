/* The substations and the lines between them, coloured by risk. */

const MOST_SITES_NAMED = 60;
const TOP_SITES_NAMED = 10;
const SITES_ABOVE_LEVEL = [0.7, 0.35, 0.1];
const CHOICE_COLOUR = "#17599c";
const NAME_SIDES = [
  ["top center", 0, 1],
  ["bottom center", 0, -1],
  ["middle right", 1, 0],
  ["middle left", -1, 0],
];

/** The equipment between each pair of substations: {ends, ids, risk (of the worst), open (all of it)}. */
function corridorsOf(grid, sites) {
  const place = new Map(sites.map((site, position) => [site.id, position]));
  const { id, from_substation, to_substation, normally_open } = grid.equipment.columns;
  const openAt = (node) =>
    grid.itemsAt.get(node).length === 2 && grid.itemsAt.get(node).some((item) => normally_open[item]);
  const corridors = new Map();
  for (const item of grid.wired.filter((each) => from_substation[each] !== to_substation[each])) {
    const ends = [place.get(from_substation[item]), place.get(to_substation[item])].sort((a, b) => a - b);
    if (ends.includes(undefined)) continue;
    const corridor = corridors.get(String(ends)) ?? { ends, ids: [], risk: 0, open: true };
    corridor.ids.push(id[item]);
    corridor.risk = Math.max(corridor.risk, findAsset(grid.assets, id[item]).risk);
    corridor.open &&= Boolean(normally_open[item]) || grid.nodesOf(item).some(openAt);
    corridors.set(String(ends), corridor);
  }
  return [...corridors.values()];
}

const lineWidth = (level) => 1.2 + 0.8 * level;

function corridorTrace(corridors, points, line) {
  const along = (side) => corridors.flatMap(({ ends }) => [points[ends[0]][side], points[ends[1]][side], null]);
  return { type: "scatter", mode: "lines", x: along(0), y: along(1), line, hoverinfo: "skip", showlegend: false };
}

function markerTrace(places, more) {
  const [x, y] = [0, 1].map((side) => places.map((place) => place[side]));
  return { type: "scatter", mode: "markers", x, y, showlegend: false, hoverinfo: "skip", ...more };
}

const hoverTexts = (texts) => ({
  customdata: texts,
  hoverinfo: undefined,
  hovertemplate: "%{customdata}<extra></extra>",
});

function lineTraces(corridors, points, levels) {
  const middle = ({ ends }) => [0, 1].map((side) => (points[ends[0]][side] + points[ends[1]][side]) / 2);
  const tip = ({ ids, risk }) =>
    `${inert(ids.slice(0, 4).join(", "))}<br>${ids.length > 1 ? "the worst: " : ""}${inert(moneyAYear(risk))}`;
  const styled = (color, level) =>
    [true, false].map((open) => {
      const own = corridors.filter((corridor) => corridor.open === open && levels.of(corridor.risk) === level);
      return corridorTrace(own, points, { color, width: lineWidth(level), dash: open ? "dot" : "solid" });
    });
  const meta = corridors.map(({ ids }) => address("asset", { id: ids[0] }));
  const handles = markerTrace(corridors.map(middle), {
    marker: { size: 10, opacity: 0 },
    meta,
    ...hoverTexts(corridors.map(tip)),
  });
  return [...LEVEL_COLOURS.flatMap(styled), handles];
}

/** For each name, highest rank first, a side of its dot where it covers no earlier name and no dot. */
function nameSides(names, points, sizes, [width, height]) {
  const reach = (side, sign) => largest(points.map((point) => sign * point[side]), -Infinity);
  const extent = (side) => reach(side, 1) + reach(side, -1);
  const scale = Math.min(width / (extent(0) || 1), height / (extent(1) || 1));
  const dots = points.map(([x, y], site) => ({ x: x * scale, y: y * scale, width: sizes[site], height: sizes[site] }));
  const taken = [...dots];
  const isFree = (box) =>
    taken.every(
      (other) =>
        2 * Math.abs(box.x - other.x) >= box.width + other.width ||
        2 * Math.abs(box.y - other.y) >= box.height + other.height,
    );
  return names.map((name, site) => {
    const dot = dots[site];
    const size = { width: 6.5 * name.length, height: 14 };
    const boxes = NAME_SIDES.map(([, right, up]) => ({
      ...size,
      x: dot.x + (right * (dot.width + size.width + 2)) / 2,
      y: dot.y + (up * (dot.height + size.height + 2)) / 2,
    }));
    const side = name ? Math.max(boxes.findIndex(isFree), 0) : 0;
    if (name) taken.push(boxes[side]);
    return NAME_SIDES[side][0];
  });
}

function siteTrace(sites, points, levels, sizes, room) {
  const names = sites.map((site, position) =>
    sites.length <= MOST_SITES_NAMED || position < TOP_SITES_NAMED ? shortened(site.name || site.id) : "",
  );
  const name = (site) => inert(site.name || site.id);
  const tip = (site) =>
    `<b>${name(site)}</b>, rank ${site.rank}<br>causes ${inert(moneyAYear(site.risk_caused))}<br>suffers ${inert(moneyAYear(site.risk_suffered))}`;
  return markerTrace(points, {
    mode: "markers+text",
    text: names.map((text) => inert(text)),
    textposition: nameSides(names, points, sizes, room),
    textfont: { shadow: "auto" },
    cliponaxis: false,
    marker: {
      size: sizes,
      opacity: 1,
      color: sites.map((site) => LEVEL_COLOURS[levels.of(site.risk_caused)]),
      line: { color: "#fff", width: 1.5 },
    },
    meta: sites.map((site) => address("substation", { id: site.id })),
    ...hoverTexts(sites.map(tip)),
  });
}

/** The map. `highlight({items, causing, suffering})` marks lines by id, and two sets of substations. */
function networkMap(grid, substations) {
  const sites = substations.rows().filter((site) => site.id !== NO_SUBSTATION);
  const corridors = corridorsOf(grid, sites);
  const points = sites.map((site) => [site.map_x_km, site.map_y_km]);
  const top = sites[0].risk_caused || 1;
  const edge = (share) => Number(Math.max(sites[Math.floor(share * sites.length)].risk_caused, 0).toPrecision(2));
  const levels = levelsFrom([0, ...SITES_ABOVE_LEVEL.map(edge)]);
  const widest = sites.length > MOST_SITES_NAMED ? 13 : 24;
  const sizes = sites.map((site) => 6 + widest * Math.sqrt(Math.max(site.risk_caused, 0) / top));
  const height = Math.min(560, innerWidth);
  const room = [Math.min(innerWidth, 900) - 130, height - 80];
  const base = [...lineTraces(corridors, points, grid.levels), siteTrace(sites, points, levels, sizes, room)];
  const layout = {
    height,
    hovermode: "closest",
    dragmode: "pan",
    margin: { l: 30, r: 30, t: 20, b: 10 },
  };
  const box = chart("Map of the network", base, {
    ...layout,
    xaxis: { visible: false },
    yaxis: { visible: false, scaleanchor: "x" },
  });
  const open = ({ points: [point] }) => (location.hash = point.data.meta[point.pointIndex]);
  box.drawn.then(
    () => box.on("plotly_click", open),
    () => {},
  );

  function highlight({ items = [], causing = [], suffering = [] }) {
    const rings = (ids, symbol, extra) => {
      const own = sites.flatMap((site, position) => (ids.includes(site.id) ? [position] : []));
      const marker = {
        symbol,
        color: CHOICE_COLOUR,
        size: own.map((site) => sizes[site] + extra),
        line: { width: 2.5 },
      };
      return markerTrace(
        own.map((site) => points[site]),
        { marker },
      );
    };
    const cut = corridors.filter(({ ids }) => ids.some((id) => items.includes(id)));
    const marks = [rings(causing, "circle-open", 10), rings(suffering, "square-open", 18)];
    box.redraw([corridorTrace(cut, points, { color: "#17599c88", width: 11 }), ...base, ...marks]);
  }

  const unplaced = sites.filter((site) => !Number.isFinite(site.latitude + site.longitude)).length;
  const placing =
    unplaced > 0 &&
    note(
      `${formatCount(unplaced)} of ${counted(sites.length, "substation")} have no coordinates, and are placed by their connections.`,
    );
  return Object.assign(html("div", null, box, mapKey(levels, grid.levels), placing), { highlight });
}

function mapKey(siteLevels, lineLevels) {
  const row = (title, ...entries) => html("div", { class: "key" }, html("span", null, title), entries);
  const outline = { fill: "none", stroke: CHOICE_COLOUR, "stroke-width": 2 };
  const dot = (label, level) => keyEntry(label, svg("circle", { r: 6, fill: LEVEL_COLOURS[level] }));
  const line = (label, level) =>
    keyEntry(label, svg("path", { d: "M-10 0h20", stroke: LEVEL_COLOURS[level], "stroke-width": lineWidth(level) }));
  return [
    row(`Substations cause, ${run.currency} a year:`, siteLevels.labels.map(dot)),
    row(
      `Lines, ${run.currency} a year:`,
      lineLevels.labels.map(line),
      keyEntry("normally open", stroke("M-10 0h20", "dashed")),
    ),
    row(
      "A chosen cut:",
      keyEntry("holds an element", svg("circle", { r: 7, ...outline })),
      keyEntry("loses load", svg("path", { d: "M-7 -7h14v14h-14z", ...outline })),
    ),
  ];
}
