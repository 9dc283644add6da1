/* The yearly reliability report, from the outage log alone. */

const REPORT_ADDED = [
  "events",
  "saifi",
  "saidi_hours",
  "without_major_events_saifi",
  "without_major_events_saidi_hours",
  "saidi_share",
];

/**
 * @param {{first_day: string, last_day: string}[]} gaps
 * @returns {HTMLElement | false}
 */
function gapBanner(gaps) {
  const stretches = gaps.map((gap) => `from ${gap.first_day} to ${gap.last_day}`).join(", and ");
  return gaps.length > 0 && banner(`The log is missing ${stretches}. That time is left out, not counted as calm.`);
}

/** @param {Record<string, any>} report */
function reportTiles(report) {
  const ordinary = report.without_major_events;
  const threshold = report.major_event_threshold_minutes;
  return tiles([
    ["SAIFI", formatNumber(report.saifi), `per customer; ${formatNumber(ordinary.saifi)} without major event days`],
    [
      "SAIDI",
      formatNumber(report.saidi_hours),
      `hours per customer; ${formatNumber(ordinary.saidi_hours)} without major event days`,
    ],
    threshold !== null && [
      "Major event days",
      formatCount(report.major_event_days.length),
      `above ${formatNumber(threshold)} minutes of SAIDI`,
    ],
  ]);
}

views.set("report", {
  async render() {
    const { report } = run;
    if (!report) {
      return heading(
        "Yearly report",
        "The report needs an outage log with the customers of each row, and the number of customers served.",
      );
    }
    const [indices, years, days, feeders, causes] = await loadTables(
      ...["indices", "years", "days", "feeders", "causes"].map((name) => `report_${name}`),
    );
    const asai = { name: "asai", unit: "%", cell: (row) => (100 * row.asai).toFixed(4) };
    const majorDays = days.where("major_event", 1);
    const yearColumns = ["year", "logged_days", ...REPORT_ADDED.slice(1, -1), "major_event_days", "threshold_minutes"];
    const ownColumns = feeders.columns.customers?.some(Number.isFinite) ? ["customers", "feeder_saidi_hours"] : [];
    return [
      heading(
        `Reliability in ${report.year}`,
        `From the outage log by IEEE 1366, for ${formatCount(report.customers_served)} customers. `,
        `An interruption counts if it lasts over ${formatNumber(report.momentary_minutes)} minutes, `,
        "and belongs to the day on which it began.",
      ),
      report.invented && banner("This log is invented: the figures describe no real grid."),
      gapBanner(report.gaps),
      reportTiles(report),
      section(
        "Indices",
        dataTable(indices, {
          name: "report_indices",
          columns: ["scope", "events", "saifi", "saidi_hours", "caidi_hours", asai, "maifi"],
        }),
      ),
      section(null, html("div", { class: "charts" }, ["report_days", "report_years"].map(runFigure))),
      majorDays.length > 0 &&
        section(
          "Major event days",
          dataTable(days, {
            name: "report_days",
            positions: majorDays,
            columns: ["date", "events", "saifi", "saidi_minutes"],
            pageSize: 20,
          }),
        ),
      feeders.length > 0 &&
        section(
          "Worst feeders",
          note("What the unplanned outages on each feeder added to the system's indices."),
          dataTable(feeders, { name: "report_feeders", columns: ["feeder", ...REPORT_ADDED, ...ownColumns] }),
        ),
      section(
        "Causes",
        dataTable(causes, { name: "report_causes", columns: ["cause", ...REPORT_ADDED], pageSize: 15 }),
      ),
      section("Year by year", dataTable(years, { name: "report_years", columns: yearColumns })),
      notesSection(report.notes),
    ];
  },
});
