/* Where to spend: the chosen actions, risk against spending, and the years ahead. */

const PLAN_EXAMPLE = "[plan]\nbudget = 2_000_000\nyears = 10";

/** `showAsset` turns an id into a link, or leaves it as text. */
async function planContent(showAsset, drawDiagram) {
  const { plan } = run;
  const actions = await loadTable("plan");
  const places = await planPlaces(actions, drawDiagram);
  const described = (row) => [
    row.description,
    Boolean(row.forced) && tag("forced"),
    row.cost_basis === "default" && tag("default cost"),
    planReason(row),
  ];
  const columns = [
    ...[
      { name: "step", cell: places.stepCell },
      { name: "id", label: "At", cell: (row) => (row.asset === row.id ? showAsset(row.id) : row.id) },
      { name: "description", label: "Action", long: true, cell: described },
    ],
    ...["cost", "benefit", "benefit_per_cost", "risk_change", "saidi_change_hours"],
  ];
  const hasSaidi = plan.saidi_hours_before > 0;
  const filters = [valueFilter(actions, "action", "All actions", (name) => name.replaceAll("_", " "))];
  return [
    heading("Plan", planAim(plan)),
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
    places.element,
    section(
      "Actions, in order of choice",
      note(
        "Each benefit is counted after the steps before it, so these add up. ",
        "It is the risk removed and the value left at the end, less upkeep.",
      ),
      dataTable(actions, {
        name: "plan",
        columns,
        filters,
        pageSize: 20,
        empty: plan.target_met ? "None is needed." : "No action that is worth taking fits.",
      }),
    ),
    section(null, html("div", { class: "charts three" }, ["plan_spending", "plan_risk", "plan_saidi"].map(runFigure))),
    await planExport(),
    notesSection(plan.notes),
  ];
}

views.set("plan", {
  render() {
    if (run.plan) return planContent(assetLink, planDiagram);
    return [
      heading(
        "Plan",
        "Where to spend: reclosers, switches, ties, cable, trimming, spares and your own projects, chosen within a budget.",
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
