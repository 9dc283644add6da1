/* The map coloured by a run's results: the risk that each section causes, its customers' SAIDI, or its feeder. */

const LEVEL_WIDTHS = [1.5, 2, 2.6, 3.2];
const MARKED_SECTIONS = 5;

/** @param {{labels: string[]}} bands */
const mapLevels = ({ labels }) =>
  labels.map((label, level) => ({ label, colour: LEVEL_COLOURS[level], width: LEVEL_WIDTHS[level] }));

/**
 * Each takes the sections in view, and gives a title, levels, and the level of a section and of an item upstream.
 * @type {Map<string, {label: string, scale(sections: any, rows: number[], upstreamRisks: number[]): any}>}
 */
const MAP_COLOURINGS = new Map([
  ["risk", { label: "Colour by risk", scale: riskScale }],
  ["saidi", { label: "Colour by SAIDI", scale: saidiScale }],
  ["feeder", { label: "Colour by feeder", scale: feederScale }],
]);

function riskScale({ columns }, rows, upstreamRisks = []) {
  const top = largest([...rows.map((row) => columns.risk_caused[row]), ...upstreamRisks]);
  const bands = levelsFrom([0, 0.03, 0.15, 0.5].map((share) => Number((share * top).toPrecision(1))));
  return {
    title: `Risk caused by the section, ${run.currency} a year`,
    levels: mapLevels(bands),
    ofSection: (row) => bands.of(columns.risk_caused[row]),
    ofUpstream: bands.of,
  };
}

function saidiScale({ columns }, rows) {
  const hours = rows.filter((row) => columns.customers[row] > 0).map((row) => columns.saidi_hours[row]);
  hours.sort((a, b) => a - b);
  const edges = [0, 0.3, 0.6, 0.85].map((share) => share && (hours[Math.floor(share * hours.length)] ?? 0));
  const bands = levelsFrom(edges.map((edge) => Number(edge.toPrecision(2))));
  return {
    title: "Predicted SAIDI of the section, hours a year",
    levels: [{ label: "no customers", colour: "#b9cde4", width: 1.5 }, ...mapLevels(bands)],
    ofSection: (row) => (columns.customers[row] > 0 ? bands.of(columns.saidi_hours[row]) + 1 : 0),
    ofUpstream: () => 0,
  };
}

function feederScale({ columns }, rows) {
  const feeders = distinct(rows.map((row) => columns.feeder[row])).sort();
  const colours = SERIES_COLOURS.slice(0, Math.min(feeders.length, SERIES_COLOURS.length - 1));
  const numbers = new Map(feeders.map((feeder, number) => [feeder, number % colours.length]));
  const label = (number) => (feeders.length > colours.length ? "" : feeders[number]);
  return {
    title: "Feeder",
    levels: [
      { label: "upstream", colour: LEVEL_COLOURS[0], width: 1.5 },
      ...colours.map((colour, number) => ({ label: label(number), colour })),
    ],
    ofSection: (row) => (numbers.get(columns.feeder[row]) ?? 0) + 1,
    ofUpstream: () => 0,
  };
}

/** The tip for an item of the map. */
function describeMapItem(item, section) {
  if (item.symbol === "substation") return [`Substation ${item.id}`];
  const name = [MAP_SYMBOLS.get(item.symbol)?.label, item.id].filter(Boolean).join(" ");
  if (!section) return [name, "Upstream of the feeders", `Causes ${moneyAYear(item.risk_share)}`];
  return [
    name,
    `Feeder ${section.feeder}, zone ${section.zone}`,
    `Section ${section.extent || section.id}`,
    `${formatNumber(section.length_km)} km; causes ${moneyAYear(section.risk_caused)}`,
    section.customers > 0 && `${counted(section.customers, "customer")}; SAIDI ${formatNumber(section.saidi_hours)} h`,
  ];
}

/**
 * The map of the whole network or of one feeder, with a menu of colourings.
 * @param {{colour?: string, feeder?: string, zone?: string, section?: string}} state The last two set the view.
 */
async function resultsMap({ colour = "risk", feeder, zone, section }) {
  const [shapes, sections] = await Promise.all([loadMapShapes(), loadTable("sections")]);
  const { items } = shapes;
  const rows = feeder ? sections.where("feeder", feeder) : sections.positions();
  const sectionOf = (item) => sections.where("id", items.columns.section[item])[0];
  const upstream = feeder ? [] : items.where("feeder", "").filter((item) => items.columns.symbol[item] === "line");
  const marks = rows.slice(0, MARKED_SECTIONS).flatMap((row, place) => {
    const lines = items.where("section", sections.columns.id[row]).filter((item) => items.columns.points[item] > 1);
    return lines.length ? [{ id: items.columns.id[lines[lines.length >> 1]], text: String(place + 1) }] : [];
  });

  /** @returns {MapStyle} */
  function style(name) {
    const risks = upstream.map((item) => items.columns.risk_share[item]);
    const scale = (MAP_COLOURINGS.get(name)?.scale ?? riskScale)(sections, rows, risks);
    const levelOf = (item) => {
      if (feeder && items.columns.feeder[item] !== feeder) return -1;
      const row = sectionOf(item);
      return row === undefined ? scale.ofUpstream(items.columns.risk_share[item]) : scale.ofSection(row);
    };
    const addressOf = (item) => {
      const row = items.row(item);
      if (row.symbol === "substation") return address("substation", { id: row.id });
      if (!row.feeder || row.feeder === feeder) return address("asset", { id: row.id });
      return address("feeder", { id: row.feeder, section: row.section });
    };
    const describe = (item) => describeMapItem(items.row(item), sections.find("id", items.columns.section[item]));
    return { ...scale, levelOf, addressOf, describe, marks: name === "risk" ? marks : [] };
  }

  const [column, value] = Object.entries({ section, zone, feeder }).find(([, each]) => each) ?? [];
  const map = new GeoMap(shapes, style(colour), column ? items.where(column, value) : []);
  const onchange = (event) => {
    remember({ colour: event.target.value });
    map.restyle(style(event.target.value));
  };
  const options = [...MAP_COLOURINGS].map(([name, { label }]) =>
    html("option", { value: name, selected: name === colour }, label),
  );
  const menu = html("select", { "aria-label": "Colours of the map", onchange }, options);
  const hint = marks.length > 0 && note("Numbers mark the sections that cause most risk, the worst first.");
  return [html("div", { class: "controls" }, menu, hint), map.element];
}

views.set("map", {
  async render(state) {
    if (!hasMap()) return heading("Map", "The register has no geometry. Read GIS layers, or add a geometry column.");
    return [heading("Map", "Drag to move, and scroll to zoom."), section(null, await resultsMap(state))];
  },
});
