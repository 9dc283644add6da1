/* One substation: its diagram, weak spots, assets and loads. */

const withoutSubstation = (columns) => columns.filter((column) => column !== SUBSTATION);

views.set("substation", {
  tab: "substations",
  async render({ id, cut }) {
    const [grid, cuts, substations] = await Promise.all([loadGrid(), loadCuts(), loadTable("substations")]);
    const substation = substations.find("id", id);
    if (!substation) return notFound("substation", id);
    const { assets, equipment, loads, sources } = grid;
    const key = id === NO_SUBSTATION ? "" : id;
    const ids = itemsOfSubstation(grid, id).map((item) => equipment.columns.id[item]);
    const sourceIds = sources.where("substation", key).map((source) => sources.columns.id[source]);
    const ownAssets = ascending([
      ...ids.flatMap((each) => assets.where("id", each)),
      ...assets.where("substation", key),
    ]);
    const share =
      run.system.risk > 0 &&
      `: its equipment causes ${formatPercent(substation.risk_caused / run.system.risk)} of the total risk`;
    return [
      heading(
        substation.name ? `${substation.name} (${id})` : id,
        `Rank ${formatCount(substation.rank)} of ${counted(substations.length, "substation")}`,
        share,
        ".",
        Boolean(substation.uses_default) && tag("partly on defaults"),
      ),
      tiles(
        ["risk_caused", "risk_suffered", "eens_suffered_mwh", "customers", "load_mw"].map((name) =>
          tile(substation, name),
        ),
      ),
      ids.some((each) => equipment.find("id", each).in_network) &&
        diagramWithCuts(grid, cuts, cutsHolding(cuts, [...ids, ...sourceIds]), { substation: id, cut }),
      await feedersOfSubstation(id),
      section(
        "Assets",
        note("With the lines that end here. ", NOT_ADDITIVE),
        assetTable(assets, { positions: ownAssets, columns: withoutSubstation(ASSET_COLUMNS) }),
      ),
      section(
        "Loads",
        loadPointTable(loads, { positions: loads.where("substation", key), columns: withoutSubstation(LOAD_COLUMNS) }),
      ),
    ];
  },
});
