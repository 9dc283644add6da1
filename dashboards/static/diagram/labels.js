/* What a single-line diagram says about each thing that it draws, and where a click on it leads. */

const LONGEST_LABEL = 24;
const RANKS_MARKED = 10;

/** Long names lose their middle, since ids tend to differ at the end. */
function shortened(text) {
  const letters = [...text];
  const half = LONGEST_LABEL / 2;
  return letters.length > LONGEST_LABEL ? [...letters.slice(0, half - 1), "…", ...letters.slice(-half)].join("") : text;
}

/** {name, detail, tip, href, level}, each where there is one. */
function describePart(part, grid) {
  if (part.type === "reference") return describeReference(part);
  if (!part.id) return {};
  if (part.type === "load") {
    const load = grid.loads.find("id", part.id);
    const tip = `Load ${part.id}: ${formatNumber(load.load_mw)} MW, ${formatNumber(load.outage_hours_per_year)} h a year without supply`;
    return { name: part.id, detail: counted(load.customers, "customer"), tip, href: address("load", { id: part.id }) };
  }
  const asset = findAsset(grid.assets, part.id, part.type);
  if (!asset || (asset.type === "source") !== (part.type === "source"))
    return { name: part.id, tip: `Source ${part.id}` };
  const details = [
    asset.rank <= RANKS_MARKED && asset.risk > 0 && `rank ${asset.rank}`,
    part.normally_open && "open",
    part.type === "busbar" && part.voltage_kv > 0 && `${formatNumber(part.voltage_kv)} kV`,
    part.type === "transformer" && part.rating_mva > 0 && `${formatNumber(part.rating_mva)} MVA`,
    part.length_km > 0 &&
      (part.length_km < 0.1 ? `${formatNumber(1000 * part.length_km)} m` : `${formatNumber(part.length_km)} km`),
  ];
  return {
    name: part.id,
    detail: details.filter(Boolean).join(", "),
    tip: `${asset.reason}. Rank ${formatCount(asset.rank)}, ${moneyAYear(asset.risk)}.`,
    href: assetLink(part.id, part.type).getAttribute("href"),
    level: grid.levels.of(asset.risk),
  };
}

function describeReference({ substation, asset, node }) {
  const name = `to ${substation ?? asset ?? node}`;
  const href = substation ? address("substation", { id: substation }) : asset && address("asset", { id: asset });
  return { name, tip: name, href };
}

/** A source or a common-mode group may share its name with a piece of equipment. */
function findAsset(assets, id, type) {
  if (type === "common_mode")
    return assets.rows(assets.where("type", type)).find((row) => row.id === id || row.name === id);
  const rows = assets.rows(assets.where("id", id));
  return rows.find((row) => (row.type === "source") === (type === "source")) ?? rows[0];
}
