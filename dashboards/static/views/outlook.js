/* The coming days: the week, one day's map and rankings, and how earlier outlooks have done. */

const OUTLOOK_FIGURES = ["faults", "customers_interrupted", "crew_hours", "risk"];
const OUTLOOK_MARKS = 5;
const weekdayFormat = new Intl.DateTimeFormat("en-GB", {
  weekday: "short",
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

/** @param {string} date */
const weekday = (date) => weekdayFormat.format(new Date(date));

/**
 * A column that shows a figure above its 90 % range.
 * @param {string} name
 */
function rangedColumn(name) {
  const range = (row) => `${formatNumber(row[`${name}_low`])} to ${formatNumber(row[`${name}_high`])}`;
  return { name, cell: (row) => [formatNumber(row[name]), html("small", { class: "muted line" }, range(row))] };
}

/**
 * The map of one day. Its colours mean the same on every day.
 * @param {string} date
 * @param {any} feeders
 * @param {any} assets
 */
async function outlookMap(date, feeders, assets) {
  const shapes = await loadMapShapes();
  const onDay = (table, key) => new Map(table.rows(table.where("date", date)).map((row) => [row[key], row]));
  const [byFeeder, byAsset] = [onDay(feeders, "feeder"), onDay(assets, "id")];
  const top = largest([...feeders.columns.risk, ...assets.columns.risk]);
  const bands = levelsFrom([0, 0.05, 0.2, 0.5].map((share) => Number((share * top).toPrecision(1))));
  const figuresOf = ({ id, feeder }) => (feeder ? byFeeder.get(feeder) : byAsset.get(id));
  const describe = (item) => {
    const row = shapes.items.row(item);
    const figures = figuresOf(row);
    const amounts = figures && `${formatNumber(figures.faults)} faults; ${formatNumber(figures.risk)} ${run.currency}`;
    return [row.feeder ? `Feeder ${row.feeder}` : row.id, amounts];
  };
  const addressOf = (item) => {
    const { id, feeder, symbol } = shapes.items.row(item);
    if (symbol === "substation") return address("substation", { id });
    return feeder ? address("feeder", { id: feeder }) : address("asset", { id });
  };
  const style = {
    title: `Risk caused on the day by the feeder, or by an asset upstream, ${run.currency}`,
    levels: mapLevels(bands),
    levelOf: (item) => bands.of(figuresOf(shapes.items.row(item))?.risk ?? 0),
    marks: [...byAsset.keys()].slice(0, OUTLOOK_MARKS).map((id, place) => ({ id, text: String(place + 1) })),
    describe,
    addressOf,
  };
  return [note("Numbers mark the assets with most risk on the day."), new GeoMap(shapes, style, []).element];
}

/** @param {string} date */
async function outlookDay(date) {
  const names = ["feeders", "substations", "assets", "pairs", "weather"].map((name) => `outlook_${name}`);
  const [feeders, substations, assets, pairs, weather] = await loadTables(...names);
  const listing = (title, table, columns) =>
    table.length > 0 &&
    section(title, dataTable(table, { name: table.name, positions: table.where("date", date), columns }));
  const ranged = [...OUTLOOK_FIGURES.map(rangedColumn), "times_normal"];
  const feeder = { name: "feeder", cell: (row) => feederLink(row.feeder) };
  const items = { name: "elements", cell: (row) => joined(row.element_ids.map((id) => assetLink(id))) };
  const tab = (day) =>
    html(
      "a",
      { href: address("outlook", { day: day.date }), "aria-current": day.date === date && "page" },
      weekday(day.date),
    );
  return [
    section(
      `Where, on ${weekday(date)}`,
      html("div", { class: "tabs" }, run.outlook.days.map(tab)),
      hasMap() && (await outlookMap(date, feeders, assets)),
      note("The lists below count what the faults of each feeder, substation or asset cause on that day."),
    ),
    listing("Feeders", feeders, [feeder, ...ranged]),
    listing("Substations", substations, [SUBSTATION, ...ranged]),
    listing("Assets that matter most", assets, [ASSET_ID, feeder, ...OUTLOOK_FIGURES, "times_normal"]),
    listing("Double outages that matter most", pairs, [items, "chance", "customers", "risk"]),
    listing("The forecast", weather, [
      ...["station", "file", "lead_days", "max_gust_ms", "precipitation_mm"],
      ...["mean_temperature_c", "thunder", "line_factor"],
    ]),
  ];
}

async function earlierOutlooks() {
  if (!run.forecast_scores) return null;
  const scores = await loadTable("outlook_scores");
  const columns = [
    "lead_days",
    "days",
    "predicted",
    "recorded",
    "inside_share",
    "gusts",
    "gust_factor",
    "gust_error_percent",
  ];
  return section(
    "How earlier outlooks have done",
    note(`${counted(run.forecast_scores.kept, "outlook")} kept. `, run.forecast_scores.notes.join(" ")),
    dataTable(scores, {
      name: "outlook_scores",
      columns,
      empty: "Neither the log nor a station has reached their days yet.",
    }),
  );
}

views.set("outlook", {
  async render(state) {
    const { outlook } = run;
    if (!outlook) {
      const how = "Put one in the study's folder forecast/, or give its address under [downloads.forecast]. ";
      return [
        heading("Outlook", `No forecast reaches the days from ${run.as_of} on.`),
        section(null, paragraph(how, link("quality", {}, "Data quality"), " names any file that could not be used.")),
        await earlierOutlooks(),
      ];
    }
    const [days, work] = await loadTables("outlook_days", "outlook_work");
    const worst = outlook.days.reduce((most, day) => (day.risk > most.risk ? day : most));
    const { date } = outlook.days.find((day) => day.date === state.day) ?? worst;
    const dayCell = (row) => [
      link("outlook", { day: row.date }, weekday(row.date)),
      Boolean(row.bad) && tag("bad day"),
      !row.whole_forecast && tag("partial forecast"),
    ];
    const dayColumns = [
      ...[{ name: "date", cell: dayCell }, "max_gust_ms", "times_normal", ...OUTLOOK_FIGURES.map(rangedColumn)],
      { name: "out", long: true },
      outlook.days.some((day) => day.unfed_customers > 0) && "unfed_customers",
    ];
    const better = { name: "better_start", cell: (row) => row.better_start || "None in the forecast" };
    const workColumns = ["id", "name", "start", "end", "times_normal", "added_risk", better, "better_added_risk"];
    return [
      heading("Outlook", "What the forecast does to the network as it will be operated. Ranges hold 90 %."),
      outlook.invented && banner(html("b", null, "This forecast is invented."), " It is no warning of real weather."),
      outlook.warnings.length > 0 && banner(bullets(outlook.warnings)),
      work.length > 0 &&
        section("Planned work on a bad day", dataTable(work, { name: "outlook_work", columns: workColumns })),
      section(
        "Day by day",
        dataTable(days, { name: "outlook_days", columns: dayColumns, pageSize: days.length }),
        html("div", { class: "charts" }, runFigure("outlook_days")),
      ),
      await outlookDay(date),
      await earlierOutlooks(),
      notesSection(outlook.notes),
    ];
  },
});

/** The back-test's days, for the Trust view. */
function testedDays() {
  const { daily } = run.backtest;
  if (!daily) return null;
  return [
    html("h3", null, "Day by day, with observed weather"),
    tiles([
      ["Deviance explained", formatPercent(daily.deviance_explained), "against the season alone"],
      ["Worst 2 % of days found", formatNumber(daily.worst_days_auc), "area under the ROC curve; chance is 0.5"],
      ["Their predicted size", formatPercent(daily.worst_days_size), "of the recorded failures"],
      ["Inside the 90 % range", formatPercent(daily.inside_share), `of ${counted(daily.count, "day")}`],
    ]),
    html("div", { class: "charts" }, runFigure("backtest_days"), runFigure("backtest_day_sizes")),
  ];
}
