/* The planned outages of the coming weeks, and any other: answered by the service, or as a command. */

const PLANNED_DETAILS = ["reasons", "steps", "unfed", "curtailed", "exposed", "single_points", "overloads"];

/** `details` has a table for each of PLANNED_DETAILS, with the rows of all planned outages. */
function plannedOutageSection(outage, details) {
  const own = (kind) => details[kind].where("number", outage.number);
  const loads = (title, kind, columns) =>
    own(kind).length > 0 && [html("h3", null, title), affectedLoads(details[kind], `planned_${kind}`, columns, own(kind))];
  const unfed = `${counted(outage.unfed_customers, "customer")} (${formatNumber(outage.unfed_mw)} MW) have no supply: ${formatNumber(outage.unfed_energy_mwh)} MWh.`;
  return section(
    html(
      "span",
      null,
      idList(outage.ids),
      outage.name && html("span", { class: "muted" }, ` ${outage.name}`),
    ),
    outage.verdict && verdictBox(outage.verdict, details.reasons.rows(own("reasons"))),
    paragraph(
      `From ${outage.start} to ${outage.end}.`,
      outage.also_out && [" Also out then: ", idList(outage.also_out_ids), "."],
      outage.isolated && [" Out too, with no switch between: ", idList(outage.isolated_ids), "."],
      outage.closed && [" Taken as closed: ", idList(outage.closed_ids), "."],
      Number.isFinite(outage.lowest_voltage_pu) && !outage.voltage_fails && ` ${outage.voltage}`,
    ),
    outage.unfed_mw > 0 && banner(unfed),
    windowTiles(outage),
    loads("Without supply", "unfed", ["load_mw", "cost_per_day"]),
    loads("Shed with no further failure", "curtailed", ["peak_mw", "curtailed_mw"]),
    outage.verdict && switchingSteps(details.steps, "planned_steps", own("steps")),
    loads("Load points more exposed", "exposed", ["chance", "normal_chance", "energy_at_risk_mwh", "added_risk"]),
    html("h3", null, "New single points of failure"),
    singlePointTable(details.single_points, "planned_single_points", own("single_points")),
    html("h3", null, "New or worse overloads"),
    newOverloadTable(details.overloads, "planned_overloads", own("overloads")),
  );
}

/** A word that shells pass on as it is, or in double quotes; none if it holds what they would expand there. */
function shellWord(text) {
  if (/^[\p{L}\p{N}_.:/+-]+$/u.test(text)) return text;
  return /["$`%!\\\p{C}\p{Pi}\p{Pf}„]/u.test(text) ? null : `"${text}"`;
}

/** A page cannot calculate, but it can write the command. */
function commandSection(id) {
  const day = (offset) => new Date(Date.parse(run.as_of) + offset * 864e5).toISOString().slice(0, 10);
  const fields = {
    "take-out": ["Take out", "text", id ?? ""],
    from: ["From", "date", day(7)],
    to: ["To", "date", day(12)],
  };
  const inputs = Object.entries(fields).map(([name, [, type, value]]) =>
    html("input", { name, type, value, oninput: write }),
  );
  const output = command("");

  function write() {
    const option = ({ name, value }) =>
      value || name === "take-out" ? ` --${name} ${(value && shellWord(value)) || "ID"}` : "";
    output.textContent = `gridrisk whatif STUDY${inputs.map(option).join("")}`;
  }

  write();
  return section(
    "Try another outage",
    paragraph(
      "Run this command for the answer. To see an outage here, add it to the outage log as planned, with its start and end.",
    ),
    html(
      "div",
      { class: "controls" },
      inputs.map((input) => html("label", null, `${fields[input.name][0]} `, input)),
    ),
    output,
  );
}

views.set("whatif", {
  async render(parameters) {
    const { outage: chosen, id } = parameters;
    const planned = run.planned_outages;
    const asking = (await serviceState()) && (await askingPart(parameters));
    if (!planned)
      return [heading("What if", "The outage log holds no outage for the coming weeks."), asking || commandSection(id)];
    const [outages, ...tables] = await loadTables("planned_outages", ...PLANNED_DETAILS.map((kind) => `planned_${kind}`));
    const details = Object.fromEntries(PLANNED_DETAILS.map((kind, place) => [kind, tables[place]]));
    const outage = outages.find("number", Number(chosen)) ?? outages.row(0);
    const name = (row) =>
      row.number === outage.number ? html("b", null, row.id) : link("whatif", { outage: row.number }, row.id);
    const columns = [
      ...[{ name: "id", cell: name }, "verdict", "start", "days", "unfed_customers", "chance", "normal_chance", "added_risk"],
      ...["new_single_points", run.capacity_checked && "overloads"],
    ];
    return [
      heading(
        "What if",
        `The outage log plans ${counted(planned.count, "outage")} in the next ${counted(planned.days_ahead, "day")}. The chance is that of an interruption during the outage, at the load point where it rises most.`,
      ),
      asking ? !chosen && asking : id && commandSection(id),
      (outages.length > 1 || asking) && section("Planned outages", dataTable(outages, { name: "planned_outages", columns })),
      outages.length > 0 && plannedOutageSection(outage, details),
      asking ? chosen && asking : !id && commandSection(),
      notesSection(planned.notes),
    ];
  },
});
