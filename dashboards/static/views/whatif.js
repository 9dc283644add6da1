/* The planned outages of the coming weeks, and the command for any other. */

function plannedOutageSection(outage, singlePoints, overloads) {
  const { number } = outage;
  const unfed = `${counted(outage.unfed_customers, "customer")} (${formatNumber(outage.unfed_mw)} MW) have no supply throughout: ${formatNumber(outage.unfed_energy_mwh)} MWh.`;
  return section(
    html(
      "span",
      null,
      idList(outage.ids),
      outage.name && html("span", { class: "muted" }, ` ${outage.name}`),
    ),
    paragraph(
      `From ${outage.start} to ${outage.end}.`,
      outage.also_out && [" Also out then: ", idList(outage.also_out_ids), "."],
      outage.isolated && [" Out too, with no switch between: ", idList(outage.isolated_ids), "."],
      outage.closed && [" Taken as closed: ", idList(outage.closed_ids), "."],
    ),
    outage.unfed_mw > 0 && banner(unfed),
    tiles([
      [
        "Chance of an interruption",
        formatPercent(outage.chance),
        [
          outage.most_exposed && ["at ", loadLink(outage.most_exposed), "; "],
          `normally ${formatPercent(outage.normal_chance)}`,
        ],
      ],
      ["Customers more exposed", formatCount(outage.customers_exposed)],
      [
        "Energy at risk",
        formatNumber(outage.energy_at_risk_mwh),
        `MWh in the window; normally ${formatNumber(outage.normal_energy_at_risk_mwh)}`,
      ],
      ["Added risk", formatNumber(outage.added_risk), `${run.currency}, for the window`],
    ]),
    html("h3", null, "New single points of failure"),
    singlePointTable(singlePoints, "planned_single_points", singlePoints.where("number", number)),
    html("h3", null, "New or worse overloads"),
    newOverloadTable(overloads, "planned_overloads", overloads.where("number", number)),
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
  async render({ outage: chosen, id }) {
    const planned = run.planned_outages;
    if (!planned)
      return [heading("What if", "The outage log holds no planned outage for the coming weeks."), commandSection(id)];
    const [outages, singlePoints, overloads] = await loadTables(
      "planned_outages",
      "planned_single_points",
      "planned_overloads",
    );
    const outage = outages.find("number", Number(chosen)) ?? outages.row(0);
    const name = (row) =>
      row.number === outage.number ? html("b", null, row.id) : link("whatif", { outage: row.number }, row.id);
    const columns = [
      ...[{ name: "id", cell: name }, "start", "days", "unfed_customers", "chance", "normal_chance", "added_risk"],
      ...["new_single_points", run.capacity_checked && "overloads"],
    ];
    return [
      heading(
        "What if",
        `The outage log plans ${counted(planned.count, "outage")} in the next ${counted(planned.days_ahead, "day")}. The chance is that of an interruption during the outage, at the load point where it rises most.`,
      ),
      id && commandSection(id),
      outages.length > 1 && section("Planned outages", dataTable(outages, { name: "planned_outages", columns })),
      outages.length > 0 && plannedOutageSection(outage, singlePoints, overloads),
      !id && commandSection(),
      notesSection(planned.notes),
    ];
  },
});
