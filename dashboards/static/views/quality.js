/* What the results rest on: defaults, screened values, bounds, and what was not checked. */

function gapLines() {
  const { quality } = run;
  const ofAssets = (count) => `${formatCount(count)} of ${counted(quality.assets, "asset")}`;
  return [
    !run.capacity_checked && "Overloads were not checked: any route that is left is taken to carry the load.",
    "Stability and the settings of protection are outside the model. Voltage counts in no risk: only Today and What if check it, where impedances are known.",
    quality.outside_network > 0 && [
      link("assets", { basis: "outside" }, ofAssets(quality.outside_network)),
      " have no nodes: they are ranked by their typed load at risk, and stay out of SAIFI and SAIDI.",
    ],
    quality.without_wear > 0 &&
      `${ofAssets(quality.without_wear)} count as typical in wear: they have no age or condition, their type has no wear model, or wear is switched off.`,
    quality.without_lightning > 0 &&
      `Lightning is not modelled for ${counted(quality.without_lightning, "overhead line")}, which count as typical.`,
  ];
}

function boundFacts() {
  const { system } = run;
  const energy = (value) => `${formatNumber(value)} MWh a year`;
  return facts([
    ["Energy not supplied", energy(system.eens_mwh)],
    ["Bound on what is left out of lost routes", energy(system.eens_bound_mwh)],
    ["Energy in no listed cut", energy(system.unlisted_eens_mwh)],
    ["Energy from assets without nodes", energy(system.eens_outside_network_mwh)],
    ["Risk attributed to no asset", moneyAYear(system.unattributed_risk)],
    system.customers > 0 && ["Beside SAIFI: planned", `${formatNumber(system.planned_saifi)} per customer a year`],
    system.customers > 0 && ["Beside SAIFI: momentary (MAIFI)", `${formatNumber(system.maifi)} per customer a year`],
    system.customers > 0 && ["Beside SAIDI: planned", `${formatNumber(system.planned_saidi_hours)} h per customer a year`],
  ]);
}

function defaultsSection(defaults) {
  const owner = (row) =>
    row.table === "equipment" ? assetLink(row.id) : row.table === "load_points" ? loadLink(row.id) : row.id;
  const columns = ["table", { name: "id", cell: owner }, "column", "value", { name: "basis", long: true }];
  const filters = [
    valueFilter(
      defaults,
      "column",
      "All columns",
      (name) => `${name} (${formatCount(defaults.where("column", name).length)})`,
    ),
  ];
  return section(
    "Defaults used",
    note(
      "Starting values that stand in for empty cells. Type your own in the register, beginning with ",
      link("assets", { basis: "default" }, "the highest-ranked assets that rest on one"),
      ".",
    ),
    dataTable(defaults, { name: "defaults", columns, filters, empty: "No default was used." }),
  );
}

function weatherSection(screened) {
  const columns = [
    "id",
    "name",
    {
      name: "days",
      label: "Records",
      cell: (row) =>
        row.days ? `${counted(row.days, "day")}, ${row.first_date} to ${row.last_date}` : "climate statistics",
    },
    { name: "thunder_days_per_year", label: "Thunder", unit: "days a year", kind: "number" },
    { name: "bad_weather_share", label: "Days of bad weather", kind: "percent" },
  ];
  return section(
    "Weather",
    dataTable(Table.fromRows(run.stations), {
      name: "stations",
      columns,
      empty: "The study has no weather: wear uses the reference climate.",
    }),
    run.stations.length > 0 && [
      html("h3", null, "Values screened out"),
      dataTable(screened, {
        name: "screened_weather",
        columns: ["station", "file", "quantity", "count", { name: "reason", long: true }],
      }),
    ],
  );
}

views.set("quality", {
  async render() {
    const [defaults, warnings, screened] = await loadTables("defaults", "warnings", "screened_weather");
    const { quality } = run;
    const warningColumns = ["file", "row", "column", { name: "message", long: true }];
    return [
      heading("Data quality", "What these results rest on, and what they leave out."),
      tiles([
        [
          "Assets on defaults",
          formatCount(quality.on_defaults),
          `of ${formatCount(quality.assets)}, for rate or repair time`,
        ],
        ["Risk on defaults", formatPercent(quality.risk_on_defaults), "of the total"],
        ["Assets without nodes", formatCount(quality.outside_network), "not from the network"],
        ["Warnings", formatCount(quality.warnings), "about the input or earlier runs"],
      ]),
      warnings.length > 0 &&
        section(
          "Warnings",
          dataTable(warnings, {
            name: "warnings",
            columns: warningColumns,
            filters: [valueFilter(warnings, "code", "All kinds")],
          }),
        ),
      sideBySide(
        section("Not checked", bullets(gapLines()), html("h3", null, "Notes on this run"), bullets(run.notes)),
        section("Bounds and remainders", boundFacts()),
      ),
      defaultsSection(defaults),
      weatherSection(screened),
    ];
  },
});
