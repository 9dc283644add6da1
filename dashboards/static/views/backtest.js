/* The back-test, with which the Trust view opens. */

/**
 * A share with its interval, in per cent or in points.
 * @param {Record<string, number>} row
 * @param {string} name
 * @param {"auto" | "exceptZero"} signDisplay
 */
function shareWithInterval(row, name, signDisplay = "auto") {
  if (!Number.isFinite(row[name])) return "";
  const digits = new Intl.NumberFormat("en-GB", { minimumFractionDigits: 1, maximumFractionDigits: 1, signDisplay });
  const [value, low, high] = ["", "_low", "_high"].map((end) => digits.format(100 * row[name + end]));
  return `${value} (${low} to ${high})`;
}

/**
 * The verdicts in one sentence.
 * @param {Record<string, any>[]} scores
 * @param {string} unit
 */
function backtestVerdict(scores, unit) {
  const rivals = scores.filter((row) => row.verdict && row.ranking !== "register");
  if (rivals.some((row) => row.verdict === "too few failures")) return "There are too few later failures to judge by.";
  const clauses = rivals.map((row) => `${row.verdict} than ${row.ranking}`);
  return `At ranking ${unit}s, the prediction did ${clauses.join(", and ")}.`;
}

async function backtestSection() {
  const { backtest } = run;
  if (!backtest) {
    return section(
      "Back-test",
      note("The prediction has not been tested. That takes an outage log of about two years and 40 failures."),
    );
  }
  const { earlier, later, total, unit, invented } = backtest;
  const scores = await loadTable("backtest_scores");
  const columns = [
    { name: "ranking", cell: (row) => capitalised(row.ranking) },
    {
      name: "share",
      label: "Later failures on the top tenth",
      unit: "%",
      cell: (row) => shareWithInterval(row, "share"),
    },
    { name: "gain", unit: "points", cell: (row) => shareWithInterval(row, "gain", "exceptZero") },
    !invented && "verdict",
  ];
  return section(
    "Back-test",
    note(
      `The rates were fitted to the log from ${earlier.first_day} to ${earlier.last_day}, and predict the failures `,
      `from then to ${later.last_day}. Intervals hold ${formatPercent(backtest.confidence)}.`,
    ),
    unit && !invented && paragraph(html("b", null, backtestVerdict(scores.rows(), unit))),
    tiles([
      ["Failures predicted", formatCount(total.predicted), `${formatCount(total.low)} to ${formatCount(total.high)}`],
      [
        "Failures recorded",
        formatCount(total.recorded),
        invented ? "in the invented log" : `${total.inside ? "inside" : "outside"} the interval`,
      ],
      ["Without calibration", formatCount(total.uncalibrated), "from the register's rates"],
      backtest.worst_km && [
        "On the worst tenth of kilometres",
        formatPercent(backtest.worst_km.share),
        `of later failures; ${formatPercent(backtest.worst_km.share_low)} to ${formatPercent(backtest.worst_km.share_high)}`,
      ],
    ]),
    unit
      ? [
          dataTable(scores, { name: "backtest_scores", columns }),
          html("div", { class: "charts" }, runFigure("backtest_curves")),
        ]
      : note("The later rows tell no assets, zones or feeders apart, so no ranking is scored."),
    testedDays(),
  );
}
