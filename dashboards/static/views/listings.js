/* The columns of the tables that several views show. */

const CLASS_NAMES = new Map(run.classes);
const NOT_ADDITIVE =
  "An asset's risk is what would go if it never failed. These do not add up to the total: two assets in one cut each remove it.";

const assetTags = (asset) => [
  Boolean(asset.uses_default) && tag("rests on a default"),
  !asset.in_network && tag("not from the network"),
];

/** A link by id, and under it the name, if that says more. */
const withName = (idLink, id, name) => [idLink, name && name !== id && html("span", { class: "muted line name" }, name)];
const assetCell = (row) => withName(assetLink(row.id, row.type ?? row.kind), row.id, row.name);
const substationCell = (id, name) => withName(substationLink(id), id, name);
const ASSET_ID = { name: "id", label: "Asset", cell: assetCell };
const SUBSTATION = { name: "substation", cell: (row) => substationCell(row.substation, row.substation_name) };

const ASSET_COLUMNS = [
  ...["rank", ASSET_ID, "type", SUBSTATION, "risk", { name: "eens_mwh", label: "Energy" }, "failure_rate_per_year"],
  ...["wear_multiplier", "lightning_multiplier"],
  { name: "why", long: true, cell: (row) => [capitalised(row.why), assetTags(row)] },
];

const LOAD_COLUMNS = [
  { name: "id", label: "Load point", cell: (row) => withName(loadLink(row.id), row.id, row.name) },
  ...[
    SUBSTATION,
    "category",
    "customers",
    "load_mw",
    "interruptions_per_year",
    "outage_hours_per_year",
    "eens_mwh",
    "risk",
  ],
];

/** An address names a cut by its description, which is the same in every run; its rank is not. */
const cutLink = (cut) => link("network", { cut: cut.description }, capitalisedSentence(cut));
const capitalisedSentence = ({ description }) => description.replace(/^(fault|source|common mode) /, capitalised);

const CUT_COLUMNS = [
  { name: "place", label: "Rank", kind: "count" },
  { name: "description", long: true, cell: cutLink },
  ...["order", "frequency_per_year", "customers", "load_mw", "eens_mwh", "risk", "weight"],
];

const OVERLOAD_COLUMNS = [
  { name: "outage", long: true },
  { ...ASSET_ID, label: "Overloaded" },
  ...["flow_mw", "rating_mw", "limit", "curtailed_mw"],
];

/** The cuts, numbered from 1 by weight. */
async function loadCuts() {
  const cuts = await loadTable("cuts");
  cuts.columns.place ??= cuts.positions().map((position) => position + 1);
  return cuts;
}

const ascending = (positions) => distinct(positions).sort((a, b) => a - b);
const cutsHolding = (cuts, ids) => ascending(ids.flatMap((id) => cuts.where("element_ids", id)));

function assetTable(assets, options) {
  return dataTable(assets, { name: "assets", columns: ASSET_COLUMNS, alsoSearch: ["subject"], ...options });
}

function loadPointTable(loads, { positions = loads.positions(), ...options }) {
  return dataTable(loads, {
    name: "load_points",
    columns: LOAD_COLUMNS,
    positions: sortRows(loads, positions, "-risk"),
    ...options,
  });
}

function cutTable(cuts, options) {
  return dataTable(cuts, { name: "cuts", columns: CUT_COLUMNS, empty: "None is listed.", ...options });
}
