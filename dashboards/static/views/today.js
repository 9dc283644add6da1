/* What the outages that are still open expose. */

const MOST_IDS_IN_A_SENTENCE = 20;

function idList(ids) {
  const more = ids.length - MOST_IDS_IN_A_SENTENCE;
  return [
    joined(ids.slice(0, MOST_IDS_IN_A_SENTENCE).map((id) => assetLink(id))),
    more > 0 && ` and ${formatCount(more)} more`,
  ];
}

function singlePointTable(table, name, positions) {
  const columns = [
    ...[ASSET_ID, "type", SUBSTATION, "customers", "normal_customers", "peak_mw"],
    ...[run.capacity_checked && "curtailed_mw", "failure_rate_per_year", "hours"],
  ];
  return [
    note(
      "Items whose failure alone now leaves more load without a route, or curtailed, until the repair than it normally would.",
    ),
    dataTable(table, { name, positions, columns }),
  ];
}

function newOverloadTable(table, name, positions) {
  const further = {
    name: "outage",
    label: "If this also fails",
    long: true,
    cell: (row) => row.outage || html("b", null, "Nothing: as things stand"),
  };
  const empty = run.capacity_checked ? "None." : "Overloads were not checked.";
  return dataTable(table, { name, positions, columns: [further, ...OVERLOAD_COLUMNS.slice(1)], empty });
}

views.set("today", {
  async render() {
    const { today } = run;
    if (!today) {
      return [
        heading("Today", `Nothing is logged as out of service on ${run.as_of}, so the normal ranking holds.`),
        section(
          null,
          paragraph(
            "A row of the outage log counts from its start until its end, or as still out if it has none. This view then shows who is without supply, the new single points of failure, and which repair to make first.",
          ),
        ),
      ];
    }
    const [repairs, logged, events, unfed, curtailed, singlePoints, overloads] = await loadTables(
      "today_repairs",
      "today_logged",
      "today_events",
      "today_unfed",
      "today_curtailed",
      "today_single_points",
      "today_overloads",
    );
    const overloadedNow = overloads.rows(overloads.where("outage", "")).map((row) => row.id);
    const cause = (row) => [row.cause, Boolean(row.planned) && tag("planned"), Boolean(row.operated) && tag("opened")];
    const repairColumns = [
      "order",
      ASSET_ID,
      SUBSTATION,
      "since",
      { name: "cause", cell: cause },
      "customers_restored",
      "load_restored_mw",
      "risk_removed_per_day",
    ];
    const unfedColumns = [LOAD_COLUMNS[0], SUBSTATION, "category", "customers", "load_mw", "cost_per_day"];
    return [
      heading(
        "Today",
        `Out of service ${today.at ? `at ${today.at.replace("T", " ")}` : `on ${run.as_of}`}: `,
        today.out.length > 0 ? idList(today.out) : "nothing",
        ".",
        today.isolated?.length > 0 && [" Out too, with no switch between: ", idList(today.isolated), "."],
        today.closed.length > 0 && [" Taken as closed to restore supply: ", idList(today.closed), "."],
        today.voltage && !today.voltage_fails && ` ${today.voltage}`,
        " The other views show the normal network.",
      ),
      overloadedNow.length > 0 && banner("As things stand, the peak load would overload ", idList(overloadedNow), "."),
      today.voltage_fails && banner(today.voltage),
      tiles([
        ["Customers without supply", formatCount(today.unfed_customers), `${formatNumber(today.unfed_mw)} MW`],
        today.logged_rows > 0 && [
          "Further customers, as logged",
          formatCount(today.logged_customers),
          `in ${counted(today.logged_rows, "row")} that the network cannot place`,
        ],
        [
          "Risk today",
          formatNumber(today.risk_per_day),
          `${run.currency} a day; at this season normally ${formatNumber(today.normal_risk_per_day)}`,
        ],
        ["New single points of failure", formatCount(today.new_single_points)],
        run.capacity_checked && ["New or worse overloads", formatCount(today.overloads)],
        voltageTile(today),
      ]),
      repairs.length > 0 &&
        section("Repairs, in order of risk removed", dataTable(repairs, { name: "today_repairs", columns: repairColumns })),
      logged.length > 0 &&
        section(
          "Open as logged",
          dataTable(logged, {
            name: "today_logged",
            columns: ["since", "feeder", "operated_device", { name: "cause", cell: cause }, "customers"],
          }),
        ),
      events.length > 0 &&
        section(
          "Starts and ends on the day",
          dataTable(events, { name: "today_events", columns: ["time", ASSET_ID, "event", { name: "cause", cell: cause }] }),
        ),
      unfed.length > 0 && section("Without supply", dataTable(unfed, { name: "today_unfed", columns: unfedColumns })),
      curtailed.length > 0 &&
        section("Shed with no further failure", affectedLoads(curtailed, "today_curtailed", ["peak_mw", "curtailed_mw"])),
      section("New single points of failure", singlePointTable(singlePoints, "today_single_points")),
      section("New or worse overloads", newOverloadTable(overloads, "today_overloads")),
      notesSection(today.notes),
    ];
  },
});
