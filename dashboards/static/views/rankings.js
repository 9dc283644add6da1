/* The whole rankings: assets, substations, load points and weak spots. */

function basisFilter({ columns }) {
  const tests = new Map([
    ["default", ["Rests on a default", (row) => columns.uses_default[row]]],
    ["own", ["Rests on its own data", (row) => !columns.uses_default[row]]],
    ["outside", ["Not from the network", (row) => !columns.in_network[row]]],
    [
      "single",
      [
        "Single point of failure",
        (row) => columns.in_network[row] && columns.load_at_stake_mw[row] > 0 && columns.failure_rate_per_year[row] > 0,
      ],
    ],
  ]);
  const options = [...tests].map(([value, [label]]) => [value, label]);
  return { name: "basis", label: "Any basis", options, test: (row, value) => tests.get(value)?.[1](row) };
}

function matrixFilter(assets) {
  const { rates, costs } = run.matrix;
  const band = (cell) =>
    cell < 0
      ? "No failures or no risk"
      : `${rates[Math.floor(cell / costs.length)]} a year; ${costs[cell % costs.length]} ${run.currency} each`;
  return valueFilter(assets, "matrix_cell", "Any cell of the matrix", band);
}

/** By substation, under its name. A line belongs to the substations at both its ends. */
function substationFilter(table, substations) {
  const ends = ["substation", "from_substation", "to_substation"].filter((name) => name in table.columns);
  const label = (id) => distinct([substations.find("id", id)?.name, id].filter(Boolean)).join(", ");
  const ids = distinct(ends.flatMap((name) => [...table.index(name).keys()])).filter(Boolean);
  return {
    name: "substation",
    label: "All substations",
    options: ids.map((id) => [id, label(id)]).sort((a, b) => naturalOrder.compare(a[1], b[1])),
    test: (position, id) => ends.some((name) => table.columns[name][position] === id),
  };
}

/** The search at the top of the page leads to the assets, and from there to whatever else matches. */
async function otherMatches(q) {
  const kinds = { substations: ["substations", "substation"], loads: ["load_points", "load point"] };
  const links = [];
  for (const [view, [name, noun]] of Object.entries(kinds)) {
    const table = await loadTable(name);
    const found = table.positions().filter(searcher(table, ["id", "name"])(q)).length;
    if (found) links.push(link(view, { q }, counted(found, noun)));
  }
  return links.length > 0 && paragraph(`“${q}” also matches `, joined(links), ".");
}

views.set("assets", {
  async render(state) {
    const [assets, substations] = await loadTables("assets", "substations");
    const filters = [
      valueFilter(assets, "type", "All types"),
      substationFilter(assets, substations),
      basisFilter(assets),
      matrixFilter(assets),
    ];
    return [
      heading("Assets", NOT_ADDITIVE),
      state.q && (await otherMatches(state.q)),
      section(null, assetTable(assets, { state, filters, pageSize: 50 })),
    ];
  },
});

views.set("substations", {
  async render(state) {
    const substations = await loadTable("substations");
    const { system } = run;
    const name = (row) => [
      substationLink(row.id),
      row.name && ` ${row.name}`,
      Boolean(row.uses_default) && tag("partly on defaults"),
    ];
    const columns = [
      ...["rank", { name: "id", label: "Substation", cell: name }, "risk_caused", "risk_suffered"],
      ...["eens_suffered_mwh", "customers", "load_mw", "assets"],
    ];
    const remainder =
      system.unattributed_risk !== 0 &&
      `, with ${formatNumber(system.unattributed_risk)} that belongs to no one substation`;
    return [
      heading(
        "Substations",
        `Risk caused comes from a substation's equipment, and adds up to the total of ${moneyAYear(system.risk)}`,
        remainder,
        `. Risk suffered falls on its loads, and adds up to the total less repairs, ${formatNumber(system.interruption_risk)}.`,
      ),
      section(
        null,
        dataTable(substations, { name: "substations", columns, state, pageSize: 50 }),
      ),
    ];
  },
});

views.set("loads", {
  async render(state) {
    const [loads, substations] = await loadTables("load_points", "substations");
    const filters = [
      substationFilter(loads, substations),
      valueFilter(loads, "category", "All categories"),
    ];
    return [
      heading(
        "Load points",
        "Unplanned, sustained interruptions. Planned and momentary ones are on each load point's page.",
      ),
      section(null, loadPointTable(loads, { state, filters, pageSize: 50, empty: "The study has no load points." })),
    ];
  },
});

function weakSpots(view, lead, content) {
  const entries = [
    ["cuts", "Cuts"],
    ["outages", "Single outages (N−1)"],
    ["overloads", "Overloads"],
  ];
  return [heading("Weak spots", lead), tabs(view, entries), section(null, content)];
}

views.set("cuts", {
  async render(state) {
    const cuts = await loadCuts();
    const filters = [
      valueFilter(cuts, "class", "All classes", (name) => CLASS_NAMES.get(name) ?? name),
      valueFilter(cuts, "order", "Any order", (order) => counted(Number(order), "element")),
    ];
    const unlisted =
      run.system.unlisted_eens_mwh > 0 &&
      ` Another ${formatNumber(run.system.unlisted_eens_mwh)} MWh a year is in events that are not listed.`;
    const lead = [
      "The failures, alone or together, that interrupt supply. Weight is a cut's share of the energy of all listed cuts.",
      unlisted,
    ];
    return weakSpots("cuts", lead, cutTable(cuts, { state, filters, pageSize: 50 }));
  },
});

views.set("outages", {
  tab: "cuts",
  async render(state) {
    const columns = [
      ...[ASSET_ID, "customers", "load_mw"],
      ...["hours", "tripped_customers", "tripped_load_mw", "switching_hours", run.capacity_checked && "curtailed_mw"],
    ];
    const table = dataTable(await loadTable("n_minus_1"), { name: "n_minus_1", columns, state, pageSize: 50 });
    return weakSpots(
      "outages",
      "Every item whose failure alone costs load: who is tripped until switching, and who waits for the repair.",
      table,
    );
  },
});

views.set("overloads", {
  tab: "cuts",
  async render(state) {
    const empty = run.capacity_checked
      ? "No outage that was checked overloads anything."
      : "Overloads were not checked: see Data quality.";
    const table = dataTable(await loadTable("overloads"), {
      name: "overloads",
      columns: OVERLOAD_COLUMNS,
      state,
      pageSize: 50,
      empty,
    });
    return weakSpots("overloads", "Outages that leave a route which cannot carry the peak load.", table);
  },
});
