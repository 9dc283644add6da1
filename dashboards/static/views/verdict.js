/* The parts of an answer about an outage: the verdict, the switching, and the load points that suffer. */

/** @typedef {Record<string, any>} OutageRow */

/**
 * The verdict with its reasons, in the colour of its weightiest one.
 * @param {string} verdict
 * @param {OutageRow[]} reasons
 */
function verdictBox(verdict, reasons) {
  const lines = reasons.map((reason) => (reason.weight === "caution" ? reason.text : html("b", null, reason.text)));
  return html(
    "div",
    { class: `verdict ${reasons[0]?.weight ?? "caution"}` },
    html("h3", null, verdict),
    lines.length > 0 && bullets(lines),
  );
}

/**
 * @param {any} steps
 * @param {string} name
 * @param {number[]} [positions]
 */
function switchingSteps(steps, name, positions) {
  const action = { name: "action", cell: (/** @type {OutageRow} */ row) => capitalised(row.action) };
  const device = { name: "id", cell: (/** @type {OutageRow} */ row) => assetLink(row.id) };
  const columns = ["step", action, device, "device", "node", "control", "purpose"];
  return [
    html("h3", null, "Switching, in order"),
    note("An outline from the register. Whether two supplies may run in parallel meanwhile is not checked."),
    dataTable(steps, { name, positions, columns, empty: "The register has no switch to operate." }),
  ];
}

/**
 * A table of load points with these further columns; nothing if it has no rows.
 * @param {any} table
 * @param {string} name
 * @param {string[]} columns
 * @param {number[]} [positions]
 */
function affectedLoads(table, name, columns, positions = table.positions()) {
  return (
    positions.length > 0 &&
    dataTable(table, { name, positions, columns: [LOAD_COLUMNS[0], SUBSTATION, "customers", ...columns] })
  );
}

/**
 * The tile of the lowest voltage; none if voltage was not checked.
 * @param {OutageRow} answer
 */
function voltageTile(answer) {
  const { lowest_voltage_pu: lowest, normal_lowest_voltage_pu: normal, lowest_voltage_node: node } = answer;
  const normally = Number.isFinite(normal) ? `; normally ${normal.toFixed(3)}` : "";
  return Number.isFinite(lowest) && ["Lowest voltage", lowest.toFixed(3), `pu, at ${node}${normally}`];
}

/**
 * The main figures of an outage between two dates.
 * @param {OutageRow} outage
 */
function windowTiles(outage) {
  return tiles([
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
    voltageTile(outage),
  ]);
}
