/* One load point: how its interruptions arise, and how complete the account of them is. */

function classRows(load) {
  const row = (label, interruptions_per_year, outage_hours_per_year) => {
    const share = outage_hours_per_year / load.outage_hours_per_year;
    return { label, interruptions_per_year, outage_hours_per_year, share };
  };
  return [
    ...run.classes.map(([name, label]) =>
      row(label, load[`${name}_interruptions_per_year`], load[`${name}_hours_per_year`]),
    ),
    { ...row("Total", load.interruptions_per_year, load.outage_hours_per_year), isTotal: true },
  ];
}

views.set("load", {
  tab: "loads",
  async render({ id }) {
    const [loads, cuts] = await Promise.all([loadTable("load_points"), loadCuts()]);
    const load = loads.find("id", id);
    if (!load) return notFound("load point", id);
    const columns = [
      { name: "label", label: "Class" },
      "interruptions_per_year",
      "outage_hours_per_year",
      { name: "share", label: "Share of the time", kind: "percent" },
    ];
    const beside = ["planned_interruptions_per_year", "planned_hours_per_year", "momentary_interruptions_per_year"];
    return [
      heading(
        load.name && load.name !== id ? `Load point ${id}: ${load.name}` : `Load point ${id}`,
        counted(load.customers, "customer"),
        load.category && `, ${load.category}`,
        load.substation && [", fed from ", link("substation", { id: load.substation }, load.substation_name || load.substation)],
        load.feeder && [" by feeder ", feederLink(load.feeder)],
        ".",
      ),
      !load.fed && banner("No source feeds this load point, even with everything working."),
      tiles(
        ["risk", "eens_mwh", "interruptions_per_year", "outage_hours_per_year", "load_mw"].map((name) =>
          tile(load, name),
        ),
      ),
      sideBySide(
        section(
          "How it loses supply",
          plainTable(classRows(load), columns),
          !run.capacity_checked && note("Capacity was not checked."),
        ),
        section(
          "Beside these figures",
          facts([...beside, "peak_mw", "cost_per_mwh"].map((column) => fact(load, column))),
          html("h3", null, "How complete they are"),
          facts(["bound_hours_per_year", "explained_share", "listed_share"].map((column) => fact(load, column))),
          note("The bound is the most that the calculation of lost routes can have left out."),
        ),
      ),
      section(
        "Cuts that drop it",
        note(
          "Figures are for the whole cut. A cut that drops very many load points names only some, and may be missing here.",
        ),
        cutTable(cuts, { positions: cuts.where("load_points", id) }),
      ),
    ];
  },
});
