/* Can I trust it: the records against the prediction, and how firm the ranks are. */

const TRUST_INDICES = [
  { name: "saifi", label: "SAIFI", unit: "interruptions per customer", inside: "years_inside_saifi" },
  { name: "saidi_hours", label: "SAIDI", unit: "hours per customer", inside: "years_inside_saidi" },
];

/** Recorded against predicted, for both indices, by whatever `first` names. */
function recordTable(table, name, first) {
  const flagged = run.trust.log.ordinary_saifi < run.trust.log.recorded_saifi;
  const columnsOf = ({ name: index }) => {
    const [low, high, inside] = ["low", "high", "inside"].map((prefix) => `${prefix}_${index}`);
    const range = (row) => [
      row[inside] === 0 && html("b", { class: "worse" }, "outside "),
      `${formatNumber(row[low])} to ${formatNumber(row[high])}`,
    ];
    return [
      ...["recorded", flagged && "ordinary", run.trust.log.major_event_days > 0 && "without_major_events", "predicted"]
        .filter(Boolean)
        .map((prefix) => `${prefix}_${index}`),
      { name: low, label: "Range", kind: "number", cell: range },
    ];
  };
  const columns = [...first, "events", ...TRUST_INDICES.flatMap(columnsOf)];
  return dataTable(table, { name, columns, pageSize: 15 });
}

function rankSection(ranks) {
  const worst = largest([...ranks.columns.rank_high], 1);
  const position = (rank) => `${(100 * Math.log(rank)) / Math.log(worst + 1)}%`;
  const span = (row) => {
    const style = `left: ${position(row.rank_low)}; right: calc(100% - ${position(row.rank_high + 1)})`;
    return html(
      "div",
      { class: "span" },
      html("span", null, `${formatCount(row.rank_low)} to ${formatCount(row.rank_high)}`),
      html("div", null, html("i", { style })),
    );
  };
  const columns = [
    ...[
      "rank",
      ASSET_ID,
      { name: "rank_low", label: "Range of ranks", cell: span },
      "top_share",
      "risk",
    ],
    {
      name: "risk_low",
      label: "Range of risk",
      unit: "¤/yr",
      kind: "number",
      cell: (row) => `${formatNumber(row.risk_low)} to ${formatNumber(row.risk_high)}`,
    },
  ];
  return section(
    "How firm the ranks are",
    note(
      `The failure rates are varied within their uncertainty, and the assets are ranked again. A range holds ${formatPercent(run.trust.coverage)} of the draws.`,
    ),
    dataTable(ranks, { name: "trust_ranks", columns, pageSize: 20 }),
  );
}

function trustTiles({ log, coverage, ...trust }) {
  const span = ({ low, high }) => `from ${formatNumber(low)} to ${formatNumber(high)}`;
  const ofIndex = ({ name, label, unit, inside }) => [
    trust[name] && [
      trust.predicted === false ? `${label} of a mean year` : `${label} predicted`,
      formatNumber(trust[name].mean),
      [
        `${unit}; ${formatPercent(coverage)} of years ${span(trust[name])}`,
        log?.major_event_days > 0 &&
          trust.without_major_events &&
          `, or ${span(trust.without_major_events[name])} without major event days`,
      ],
    ],
    log && [
      `${label} recorded`,
      formatNumber(log[`recorded_${name}`]),
      [
        log.major_event_days > 0
          ? `${formatNumber(log[`without_major_events_${name}`])} without major event days`
          : `${formatNumber(log[`ordinary_${name}`])} without exceptional events`,
        log.whole_years > 0 && !trust.invented && `; ${log[inside]} of ${counted(log.whole_years, "year")} inside the range`,
      ],
    ],
  ];
  return trust.saifi && tiles(TRUST_INDICES.flatMap(ofIndex));
}

views.set("trust", {
  async render() {
    const { trust } = run;
    if (!trust) return heading("Trust", "This run holds no comparison with records.");
    const names = ["ranks", "spread", "years", "substations", "feeders", "causes", "log_causes"];
    const [ranks, spread, years, substations, feeders, causes, logCauses] = await loadTables(
      ...names.map((name) => `trust_${name}`),
    );
    const lead = trust.log
      ? `The outage log from ${trust.log.first_day} to ${trust.log.last_day}, against the prediction. Single years scatter: about ${formatPercent(trust.coverage)} of them should fall inside the range.`
      : "To see recorded against predicted indices, add an outage log with the customers of each row.";
    const year = {
      name: "year",
      kind: "year",
      cell: (row) => [String(row.year), row.share_of_year < 0.999 && tag("part")],
    };
    const charts = html("div", { class: "charts" }, ["trust_saifi", "trust_saidi_hours"].map(runFigure));
    return [
      heading("Trust", lead),
      trust.invented &&
        banner("This log is invented, so agreement with it is no evidence. The figures only show the method."),
      gapBanner(trust.log?.gaps ?? []),
      await backtestSection(),
      years.length > 0
        ? section("By year", trustTiles(trust), charts, recordTable(years, "trust_years", [year]))
        : spread.length > 0 && section("What single years should look like", trustTiles(trust), charts),
      substations.length > 0 &&
        section(
          "By substation",
          note("What failures of each substation's equipment add to the system's indices, a year."),
          recordTable(substations, "trust_substations", [SUBSTATION]),
        ),
      feeders.length > 0 &&
        section(
          "By feeder",
          note("The same for each feeder; “(not known)” is what lies upstream or names no feeder. These ranges and the substations' hold chance alone, not great storms."),
          recordTable(feeders, "trust_feeders", ["feeder"]),
        ),
      logCauses.length > 0 &&
        section(
          "By cause",
          causes.length > 0 && recordTable(causes, "trust_causes", ["cause"]),
          html("h3", null, "As the log names them"),
          recordTable(logCauses, "trust_log_causes", ["cause", "group"]),
        ),
      ranks.length > 0 && rankSection(ranks),
      notesSection([...(run.backtest?.notes ?? []), ...trust.notes]),
    ];
  },
});
