/* Feeders, their protection zones and their sections: the rankings, and the page of one feeder. */

const feederLink = (id) => id && link("feeder", { id }, id);
const FEEDER_COLUMN = { name: "feeder", cell: (row) => feederLink(row.feeder) };

/** An index, which means nothing without customers. */
const customerIndex = (name) => ({
  name,
  cell: (row) => {
    if (!row.customers) return MISSING;
    const { kind } = describeColumn(name, "feeders");
    return kind === "percent" && row[name] < 0.001 ? "under 0.1\u00a0%" : FORMATS[kind](row[name]);
  },
});

/**
 * The columns of the table of zones or of sections.
 * @param {"zone" | "section"} kind
 */
const pieceColumns = (kind) => [
  "rank",
  { name: "id", cell: (row) => link("feeder", { id: row.feeder, [kind]: row.id }, row.id) },
  FEEDER_COLUMN,
  { name: "extent", long: true },
  ...["length_km", "customers", "customers_downstream", "risk_caused", "risk_suffered"],
  ...["saifi", "saidi_hours"].map(customerIndex),
];

/** Where an asset or load point lies, for a list of facts. */
function feederFact({ feeder, zone, section }) {
  if (!feeder) return null;
  const part = (kind, id) => [`, ${kind} `, link("feeder", { id: feeder, [kind]: id }, id)];
  return ["Feeder", [feederLink(feeder), part("zone", zone), section !== zone && part("section", section)]];
}

function balanceSection() {
  const { system, feeder_balance: balance } = run;
  const row = (label, risk_caused, risk_suffered, isTotal = false) => ({ label, risk_caused, risk_suffered, isTotal });
  const rows = [
    row("Feeders", balance.feeders_risk_caused, balance.feeders_risk_suffered),
    row("Upstream: sources, substations and their lines", balance.upstream_risk_caused, balance.upstream_risk_suffered),
    system.unattributed_risk !== 0 && row("Attributed to no asset", system.unattributed_risk, Number.NaN),
    row("Total", system.risk, system.interruption_risk, true),
  ];
  const money = (name) => describeColumn(name, "feeders");
  return section(
    "How it adds up",
    note("Risk caused includes the cost of repairs. Risk suffered is the cost of interruptions alone."),
    plainTable(rows.filter(Boolean), [{ name: "label", label: "Where" }, money("risk_caused"), money("risk_suffered")]),
  );
}

/** Adds the view of one of the three rankings. */
function addFeederRanking(name, lead, columns, filterBy) {
  views.set(name, {
    tab: "feeders",
    async render(state) {
      if (!run.rows.feeders) {
        return heading("Feeders", "This run has no feeders: no line leads from a substation to a load outside one.");
      }
      const table = await loadTable(name);
      const filters = filterBy.map((column) => valueFilter(table, column, `All ${column}s`));
      return [
        heading("Feeders", lead),
        tabs(name, [
          ["feeders", "Feeders"],
          ["zones", "Protection zones"],
          ["sections", "Sections"],
        ]),
        section(null, dataTable(table, { name, columns: columns(), state, filters, pageSize: 50 })),
        balanceSection(),
      ];
    },
  });
}

const feederColumns = () => [
  ...["rank", { name: "id", cell: (row) => feederLink(row.id) }, SUBSTATION, "customers", "length_km"],
  ...["risk_caused", "risk_suffered", ...["saifi", "saidi_hours", "cemi_3"].map(customerIndex), "eens_mwh"],
];

/** For the page of a substation. */
async function feedersOfSubstation(id) {
  const feeders = await loadTable("feeders");
  const positions = feeders.where("substation", id);
  const columns = withoutSubstation(feederColumns());
  return positions.length > 0 && section("Feeders", dataTable(feeders, { name: "feeders", columns, positions }));
}

/** For the page of changes. Runs of release 0.1.0 have neither list. */
function movedFeederSections({ feeders = [], zones = [] }) {
  const moved = (title, name, moves, id) =>
    moveSection(title, name, moves, [id, ...MOVE_COLUMNS, { name: "why", long: true }]);
  const feeder = { name: "id", label: "Feeder", cell: (row) => feederLink(row.id) };
  const zone = { name: "id", label: "Zone", cell: (row) => link("zones", { q: row.id }, row.id) };
  return [
    moved("Feeders that moved most", "moved_feeders", feeders, feeder),
    moved("Protection zones that moved most", "moved_zones", zones, zone),
  ];
}

addFeederRanking(
  "feeders",
  "Ranked by the risk that their equipment causes. CEMI-3 is the share of customers with more than three interruptions a year.",
  feederColumns,
  ["substation"],
);
addFeederRanking(
  "zones",
  "A protection zone lies behind one breaker, recloser or fuse, up to the next ones. A fault in it trips all customers downstream.",
  () => pieceColumns("zone"),
  ["substation", "feeder"],
);
addFeederRanking(
  "sections",
  "A section lies between switches of any kind. It is what a crew isolates for a repair.",
  () => pieceColumns("section"),
  ["substation", "feeder"],
);

/** Bars for the columns of a feeder that are above zero, the largest first. */
function feederBars(title, feeder, names) {
  const parts = names.filter((name) => feeder[name] > 0).sort((a, b) => feeder[b] - feeder[a]);
  const bar = (name) => {
    const fillOfTrack = html("span");
    fillOfTrack.style.width = `${(100 * feeder[name]) / feeder[parts[0]]}%`;
    return html(
      "tr",
      null,
      html("th", { scope: "row" }, describeColumn(name, "feeders").label),
      html("td", { class: "track" }, fillOfTrack),
      html("td", { class: "number" }, formatNumber(feeder[name])),
    );
  };
  return parts.length > 0 && section(title, html("table", { class: "bars" }, parts.map(bar)));
}

async function feederPicture(feeder, state) {
  if (hasMap() && (await loadMapShapes()).items.where("feeder", feeder.id).length) {
    return section(null, await resultsMap({ ...state, feeder: feeder.id }));
  }
  const centre = state.section ?? state.zone ?? feeder.device;
  const grid = await loadGrid();
  if (!grid.equipment.find("id", centre)?.in_network) return null;
  const diagram = singleLine(grid, { substation: feeder.substation, centre, height: 440 });
  diagram.highlight([centre], []);
  return section(null, diagram);
}

/** The zone or section that the address names, in one line. */
function chosenPiece(feeder, kind, piece) {
  return banner(
    `${capitalised(kind)} ${piece.id}${piece.extent && `, ${piece.extent}`}: `,
    `${formatNumber(piece.length_km)} km and ${counted(piece.customers, "customer")}. `,
    `It causes ${moneyAYear(piece.risk_caused)}. The assets and loads below are its own. `,
    link("feeder", { id: feeder.id }, "Show the whole feeder"),
  );
}

views.set("feeder", {
  tab: "feeders",
  async render(state) {
    const [feeders, zones, sections, assets, loads] = await loadTables(
      ...["feeders", "zones", "sections", "assets", "load_points"],
    );
    const feeder = feeders.find("id", state.id);
    if (!feeder) return notFound("feeder", state.id);
    const kind = state.section ? "section" : "zone";
    const piece = (state.section ? sections : zones).find("id", state[kind]);
    const own = (table) => (piece ? table.where(kind, piece.id) : table.where("feeder", feeder.id));
    const pieces = (title, table, each) => {
      const columns = pieceColumns(each).filter((column) => column !== FEEDER_COLUMN);
      const positions = table.where("feeder", feeder.id);
      return section(title, dataTable(table, { name: `${each}s`, columns, positions, pageSize: 8 }));
    };
    const indices = feeder.customers > 0 ? ["saifi", "saidi_hours", "cemi_3"] : [];
    return [
      heading(
        `Feeder ${feeder.id}`,
        `Rank ${formatCount(feeder.rank)} of ${counted(feeders.length, "feeder")}. From `,
        substationLink(feeder.substation),
        `: ${formatNumber(feeder.length_km)} km, ${counted(feeder.transformers, "transformer")} and `,
        `${counted(feeder.customers, "customer")}, with ${formatNumber(feeder.failures_per_year)} failures a year.`,
        Boolean(feeder.uses_default) && tag("partly on defaults"),
      ),
      tiles(["risk_caused", "risk_suffered", ...indices].map((name) => tile(feeder, name))),
      piece && chosenPiece(feeder, kind, piece),
      await feederPicture(feeder, state),
      sideBySide(
        feederBars(`What causes its risk, ${run.currency} a year`, feeder, [
          ...["lines_risk", "cables_risk", "transformers_risk", "other_risk"],
        ]),
        feederBars(
          "How its SAIDI arises, hours a year",
          feeder,
          run.classes.map(([name]) => `${name}_saidi_hours`),
        ),
      ),
      pieces("Sections", sections, "section"),
      pieces("Protection zones", zones, "zone"),
      section(
        "Assets",
        note(NOT_ADDITIVE),
        assetTable(assets, { positions: own(assets), columns: withoutSubstation(ASSET_COLUMNS) }),
      ),
      section("Loads", loadPointTable(loads, { positions: own(loads), columns: withoutSubstation(LOAD_COLUMNS) })),
    ];
  },
});
