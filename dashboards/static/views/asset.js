/* One asset: why it ranks where it does, and who depends on it. */

function registerSection(asset, item) {
  const ends = [item.from_substation, item.to_substation].filter(Boolean);
  const has = (name) => item[name] > 0 && fact(item, name);
  return section(
    "In the register",
    facts([
      ["Name", asset.name],
      ["Type", [asset.type, Boolean(item.normally_open) && ", normally open", isSwitch(item) && `, ${item.control}`]],
      [
        "Substation",
        (ends.length || asset.substation) &&
          joined(distinct(ends.length ? ends : [asset.substation]).map(substationLink)),
      ],
      feederFact(asset),
      ...["voltage_kv", "rating_mva", "length_km", "failure_rate_per_km_year", "installation_year", "condition", "common_mode"].map((name) =>
        fact(item, name),
      ),
      [fact(asset, "repair_hours")[0], [fact(asset, "repair_hours")[1], Boolean(item.has_spare) && ", with a spare"]],
      item.stuck_probability > 0 && ["Chance of sticking", formatPercent(item.stuck_probability)],
      ...["repair_cost", "replacement_cost"].map(has),
    ]),
  );
}

function consequences(asset, outage) {
  if (!asset.in_network) {
    return [
      `The register gives it no nodes. Its risk rests on the ${formatNumber(asset.load_at_stake_mw)} MW typed as its load at risk, and it stays out of SAIFI and SAIDI.`,
    ];
  }
  if (!outage && !asset.failure_rate_per_year)
    return ["Its failure rate is 0, so what its failure would interrupt was not worked out. Give it a rate to see."];
  if (!outage) {
    const unchecked = run.capacity_checked ? "" : " Whether the rest can carry the load was not checked.";
    return [`Its failure alone causes no sustained interruption.${unchecked}`];
  }
  const [trips, strands] = ["tripped_", ""].map((when) => outage[`${when}load_mw`] + outage[`${when}customers`] > 0);
  const who = (customers, megawatts) => `${counted(customers, "customer")} (${formatNumber(megawatts)} MW)`;
  return [
    trips && `A fault trips ${who(outage.tripped_customers, outage.tripped_load_mw)}.`,
    strands
      ? `After switching, ${who(outage.customers, outage.load_mw)} must wait for the repair, which takes ${formatNumber(outage.hours)} h.`
      : trips &&
        `Switching gives all of them a route within ${formatNumber(outage.switching_hours)} h.`,
    outage.curtailed_mw > 0 && `At peak load, what is left cannot carry ${formatNumber(outage.curtailed_mw)} MW.`,
    outage.unrestored_mw > 0 && `Of that, ${formatNumber(outage.unrestored_mw)} MW is cut off by the fault and cannot be restored.`,
    outage.store_hours > 0 && `Stored energy supplies some or all of it for the first ${formatNumber(outage.store_hours)} h.`,
  ];
}

function dependantsSection(asset, item, grid, { cuts, outages, overloads }) {
  const outage = outages
    .rows(outages.where("id", asset.id))
    .find((row) => (row.kind === "source") === (asset.type === "source"));
  if (!asset.in_network) return section("Who depends on it", bullets(consequences(asset)));
  const own = cutsHolding(cuts, [asset.id]);
  const dropped = distinct(
    cuts
      .rows(own)
      .filter((cut) => cut.order === 1)
      .flatMap((cut) => cut.load_points),
  );
  const substation = asset.substation || item.from_substation || NO_SUBSTATION;
  const diagram = singleLine(grid, { substation, centre: asset.id, height: 440, withKey: false });
  diagram.highlight([asset.id], dropped);
  const overloaded = ascending([...overloads.where("id", asset.id), ...overloads.where("outage_ids", asset.id)]);
  const titled = (title, content) => [html("h3", null, title), content];
  return section(
    "Who depends on it",
    bullets([...consequences(asset, outage), link("whatif", { id: asset.id }, "What if it is taken out?")]),
    diagram,
    dropped.length > 0 &&
      titled("Load points that its failure alone interrupts", [
        note("Their figures count every cause, not only this asset."),
        loadPointTable(grid.loads, { positions: dropped.flatMap((id) => grid.loads.where("id", id)), pageSize: 5 }),
      ]),
    titled("Cuts that hold it", cutTable(cuts, { positions: own, pageSize: 5 })),
    overloaded.length > 0 &&
      titled(
        "Overloads",
        dataTable(overloads, { name: "overloads", positions: overloaded, columns: OVERLOAD_COLUMNS, pageSize: 5 }),
      ),
  );
}

function assetHeader(asset, grid) {
  const split = `${run.currency}/yr, of which repairs ${formatNumber(asset.repair_risk)}`;
  return [
    heading(asset.subject, `${capitalised(asset.why)}.`, assetTags(asset)),
    tiles([
      ["Rank", formatCount(asset.rank), `of ${counted(grid.assets.length, "asset")}`],
      asset.repair_risk > 0 ? ["Risk", formatNumber(asset.risk), split] : tile(asset, "risk"),
      tile(asset, "eens_mwh"),
      [
        "Failure rate",
        formatNumber(asset.failure_rate_per_year),
        asset.failure_rate_per_year > 0 && asset.failure_rate_per_year < 0.5
          ? `per yr: once in ${formatNumber(1 / asset.failure_rate_per_year)} years`
          : "per yr",
      ],
      Boolean(asset.in_network) && tile(asset, { name: "saidi_hours", label: "SAIDI it causes" }),
    ]),
  ];
}

function commonModeView(group, grid, { cuts, outages }) {
  const members = grid.equipment.rows(grid.equipment.where("common_mode", group.name)).map((item) => item.id);
  const outage = outages.rows(outages.where("id", group.name)).find((row) => row.kind === "common_mode");
  const own = cuts.where("common_modes", group.name);
  return [
    ...assetHeader(group, grid),
    section(
      "What fails together",
      paragraph(joined(members.map((id) => assetLink(id))), ". Their own risks leave out this joint failure."),
      bullets(consequences(group, outage)),
    ),
    section("Cuts that hold it", cutTable(cuts, { positions: own, pageSize: 5 })),
  ];
}

views.set("asset", {
  tab: "assets",
  async render({ id, type }) {
    const [grid, cuts, [outages, overloads, defaults, wear, lightning, modelCuts, oil]] = await Promise.all([
      loadGrid(),
      loadCuts(),
      loadTables("n_minus_1", "overloads", "defaults", "wear_curves", "lightning_curves", "model_cuts", "oil_samples"),
    ]);
    const asset = findAsset(grid.assets, id, type);
    if (!asset) return notFound("asset", id);
    if (asset.type === "common_mode") return commonModeView(asset, grid, { cuts, outages });
    const isSource = asset.type === "source";
    const item = (!isSource && grid.equipment.find("id", id)) || {};
    const ownDefaults = defaults
      .rows(defaults.where("id", id))
      .filter((row) => row.table === (isSource ? "sources" : "equipment"));
    return [
      ...assetHeader(asset, grid),
      sideBySide(rateSection(asset, ownDefaults), registerSection(asset, item)),
      dependantsSection(asset, item, grid, { cuts, outages, overloads }),
      oilSection(asset, oil),
      wearSection(asset, item, wear),
      faultTreeSection(asset, modelCuts),
      lightningSection(asset, item, lightning),
    ];
  },
});
