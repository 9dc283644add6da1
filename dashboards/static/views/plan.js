/* Where to spend: the chosen actions, risk against spending, and the years ahead. */

const PLAN_EXAMPLE = "[plan]\nbudget = 2_000_000\nyears = 10";

function spendingChart(plan, actions) {
  const words = ["Nothing done", ...actions.map((action) => `${action.step}. ${inert(action.description)}`)];
  const spent = [0, ...actions.map((action) => action.spent)];
  const risks = [plan.risk_before, ...actions.map((action) => action.risk_after)];
  const hovertemplate = "%{customdata}<br>spent %{x:,.3~r}, risk %{y:,.3~r}<extra></extra>";
  const trace = series("Risk", spent, risks, 0, { mode: "lines+markers", customdata: words, hovertemplate });
  return titledChart("Risk against spending", "Each point is one more action.", [trace], {
    xaxis: axis(`Spent, ${run.currency}`),
    yaxis: axis(`Risk in the first year, ${run.currency}`),
  });
}

function yearsChart(years, index, title, unit) {
  const line = (name, side, position) =>
    series(name, years.columns.year, years.columns[`${index}_${side}`], position, { mode: "lines+markers" });
  return titledChart(
    title,
    "Equipment goes on ageing either way.",
    [line("With the plan", "with", 0), line("Nothing done", "without", 1)],
    {
      xaxis: axis("", { tickformat: "d", dtick: Math.ceil(years.length / 6) }),
      yaxis: axis(unit, { rangemode: "tozero", hoverformat: ",.3~r" }),
      hovermode: "x unified",
    },
  );
}

/** `showAsset` turns an id into a link, or leaves it as text. */
async function planContent(showAsset) {
  const { plan } = run;
  const [actions, years] = await loadTables("plan", "plan_years");
  const described = (row) => [
    row.description,
    Boolean(row.forced) && tag("forced"),
    row.cost_basis === "default" && tag("default cost"),
  ];
  const columns = [
    ...[
      "step",
      { name: "id", label: "Asset", cell: (row) => showAsset(row.id) },
      { name: "description", label: "Action", long: true, cell: described },
    ],
    ...["cost", "benefit", "benefit_per_cost", "risk_change", "saidi_change_hours"],
  ];
  const hasSaidi = plan.saidi_hours_before > 0;
  const filters = [valueFilter(actions, "action", "All actions", (name) => name.replaceAll("_", " "))];
  return [
    heading(
      "Plan",
      `The actions that remove most risk over ${counted(plan.years, "year")}, within a budget of ${formatCount(plan.budget)} ${run.currency}.`,
    ),
    tiles([
      ["Spent", formatNumber(plan.spent), `${run.currency}, on ${counted(plan.actions, "action")}`],
      [
        "Benefit",
        formatNumber(plan.benefit),
        `${run.currency}, discounted at ${formatPercent(plan.discount_rate)} a year`,
      ],
      [
        "Risk with the plan",
        formatNumber(plan.risk_after),
        `${run.currency}/yr, from ${formatNumber(plan.risk_before)}`,
      ],
      hasSaidi && [
        "SAIDI with the plan",
        formatNumber(plan.saidi_hours_after),
        `h a year, from ${formatNumber(plan.saidi_hours_before)}`,
      ],
    ]),
    section(
      null,
      html(
        "div",
        { class: "charts three" },
        actions.length > 0 && spendingChart(plan, actions.rows()),
        years.length > 0 && yearsChart(years, "risk", "Risk in the years ahead", `${run.currency} a year`),
        years.length > 0 &&
          hasSaidi &&
          yearsChart(years, "saidi_hours", "SAIDI in the years ahead", "Hours per customer a year"),
      ),
    ),
    section(
      "Actions, in order of choice",
      note("Each benefit is counted after the steps before it, so these add up."),
      dataTable(actions, {
        name: "plan",
        columns,
        filters,
        pageSize: 20,
        empty: "No action that is worth taking fits the budget.",
      }),
    ),
    notesSection(plan.notes),
  ];
}

views.set("plan", {
  render() {
    if (run.plan) return planContent(assetLink);
    return [
      heading(
        "Plan",
        "Where to spend: replacements, remote control, spares and better footings, chosen within a budget.",
      ),
      section(
        "This study sets no budget",
        paragraph("For a plan in every run, add this to study.toml:"),
        command(PLAN_EXAMPLE),
        paragraph("For a plan once:"),
        command("gridrisk plan STUDY --budget 2000000 --years 10"),
      ),
    ];
  },
});
