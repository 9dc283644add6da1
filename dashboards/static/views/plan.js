/* Where to spend: the chosen actions, risk against spending, and the years ahead. */

const PLAN_EXAMPLE = "[plan]\nbudget = 2_000_000\nyears = 10";

/** `showAsset` turns an id into a link, or leaves it as text. */
async function planContent(showAsset) {
  const { plan } = run;
  const actions = await loadTable("plan");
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
    section(null, html("div", { class: "charts three" }, ["plan_spending", "plan_risk", "plan_saidi"].map(runFigure))),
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
