/* The indices over the stored runs, and what changed since the last of them. */

const TREND_INDICES = ["risk", "saifi", "saidi_hours", "eens_mwh"];

function trendSection() {
  const { history } = run;
  if (history.length < 2) return null;
  return section(
    `Trend over ${counted(history.length, "run")}`,
    html("div", { class: "charts small" }, TREND_INDICES.map((name) => runFigure(`trend_${name}`))),
  );
}

const beforeAndAfter = (name, label, more) =>
  ["before", "after"].map((side) => ({
    name: `${name}_${side}`,
    label: `${label} ${side === "after" ? "now" : side}`,
    ...more,
  }));
const MOVE_COLUMNS = [
  ...beforeAndAfter("rank", "Rank", { kind: "count" }),
  ...beforeAndAfter("risk", "Risk", { kind: "number", unit: "¤/yr" }),
  "risk_change",
];
const withChange = (move) => ({ ...move, risk_change: (move.risk_after ?? 0) - (move.risk_before ?? 0) });

/** Values of any type, with all their digits, so that a small edit is visible. */
const typedValue = (name, label) => ({
  name,
  label,
  cell: (row) => (typeof row[name] === "string" ? row[name] : (JSON.stringify(row[name] ?? undefined) ?? "")),
});

/** Indices side by side, from two `system` objects. */
function indexComparison(before, after) {
  const rows = [...TREND_INDICES, "caidi_hours"].map((name) => {
    const [old, now] = [before, after].map((system) =>
      system.customers > 0 || ["risk", "eens_mwh"].includes(name) ? system[name] : NaN,
    );
    const { label, unit } = describeColumn(name);
    return { label: `${label}, ${unit}`, before: old, after: now, change: old === now ? 0 : now / old - 1 };
  });
  const change = (row) =>
    Math.abs(row.change) < 5e-4
      ? "none"
      : `${row.change > 0 && Number.isFinite(row.change) ? "+" : ""}${formatPercent(row.change)}`;
  return plainTable(rows, [
    { name: "label", label: "Index" },
    { name: "before", label: "Before", kind: "number" },
    { name: "after", label: "Now", kind: "number" },
    { name: "change", kind: "percent", cell: change },
  ]);
}

function rowSection(title, name, rows, columns, total = rows.length) {
  const partial = total > rows.length && note(`The first ${rows.length} of ${formatCount(total)}.`);
  return rows.length > 0 && section(title, partial, dataTable(Table.fromRows(rows), { name, columns }));
}

/** The notable moves. The others are named by their size alone, so that they bury nothing. */
function moveSection(title, name, moves, columns) {
  const [notable, small] = [true, false].map((wanted) =>
    moves.filter((move) => (move.notable ?? true) === wanted).map(withChange),
  );
  const most = largest(small.map((move) => Math.abs(move.risk_change)));
  return (
    moves.length > 0 &&
    section(
      title,
      dataTable(Table.fromRows(notable), { name, columns, empty: "None moved notably." }),
      small.length > 0 && note(`Slight moves, as from ageing, are left out. The largest is ${moneyAYear(most)}.`),
    )
  );
}

views.set("changes", {
  render() {
    const { changes } = run;
    if (!changes)
      return heading("Changes", "There is no earlier run to compare with. The next will show what moved, and why.");
    const side = (name) => Object.fromEntries(Object.entries(changes.system).map(([key, pair]) => [key, pair[name]]));
    const sameInput = !changes.files.length && !changes.settings.length && !changes.cell_count;
    const version =
      changes.before.version !== changes.after.version &&
      ` gridrisk went from version ${changes.before.version} to ${changes.after.version}.`;
    const values = [typedValue("before", "Before"), typedValue("after", "Now")];
    return [
      heading(
        "Changes",
        `Against the run before, as of ${changes.before.as_of}.`,
        sameInput && " The input is the same.",
        version,
      ),
      rowSection(
        "Edits to the register and the logs",
        "edits",
        changes.cells.map((edit) => ({ ...edit, id: [edit.id, edit.start].filter(Boolean).join(", ") })),
        ["table", "id", "change", "column", ...values],
        changes.cell_count,
      ),
      rowSection("Settings", "settings", changes.settings, ["setting", ...values]),
      section("Indices", indexComparison(side("before"), side("after"))),
      rowSection(
        "New single points of failure",
        "new_single_points",
        changes.new_single_points,
        [ASSET_ID, "customers", { name: "reason", long: true }],
        changes.new_single_point_count,
      ),
      moveSection("Assets that moved most", "moved_assets", changes.assets, [
        ASSET_ID,
        ...MOVE_COLUMNS,
        { name: "why", long: true },
      ]),
      moveSection("Substations that moved most", "moved_substations", changes.substations, [
        { name: "id", label: "Substation", cell: (row) => substationCell(row.id, row.name) },
        ...MOVE_COLUMNS,
      ]),
      movedFeederSections(changes),
      trendSection(),
      rowSection("Files", "files", changes.files, ["file", "change"]),
    ];
  },
});
