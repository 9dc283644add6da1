/* The parts of the Plan view that place each action, say why it helps, and export the edits. */

const PLAN_MARKS = 60;
/** By kind of action: how its lines and its mark are drawn. The first holds for every other kind. */
const PLAN_COLOURS = [
  { label: "Other work", colour: "#566270", kinds: [] },
  { label: "Fuse", colour: "#a8700a", kinds: ["fuse"] },
  { label: "Trimming", colour: "#1b7f4b", kinds: ["trim"] },
  { label: "Cable or uprating", colour: "#7b4fa8", kinds: ["underground", "uprate"] },
  { label: "Recloser or switch", colour: "#17599c", kinds: ["recloser", "sectionaliser", "remote_control"] },
  { label: "Tie or project", colour: "#b3261e", kinds: ["tie", "project"] },
];

/** @param {string} kind */
const planColour = (kind) => PLAN_COLOURS.find(({ kinds }) => kinds.includes(kind)) ?? PLAN_COLOURS[0];

function planAim(plan) {
  const within = Number.isFinite(plan.budget) ? `, within a budget of ${formatCount(plan.budget)} ${run.currency}` : "";
  if (!Number.isFinite(plan.saidi_target_hours)) {
    return `The actions that return most over ${counted(plan.years, "year")}${within}.`;
  }
  const target = `a SAIDI of ${formatNumber(plan.saidi_target_hours)} h${within}`;
  return plan.target_met ? `The cheapest way found to ${target}.` : `No way was found to ${target}. This came nearest.`;
}

function planReason(row) {
  const empty = row.pool_empty_probability;
  const pool = Number.isFinite(empty) && ` A failure finds the pool empty with a chance of ${formatPercent(empty)}.`;
  return row.why && html("div", { class: "muted" }, row.why, pool);
}

/**
 * The map with a numbered mark for each action; for what has no geometry, the diagram around it.
 * What lies inside a substation is marked at that substation. A pool has no one place, and no mark.
 * `stepCell` gives the button that shows one action.
 * @param {Table} actions
 * @param {(row: any) => Promise<HTMLElement>} [drawDiagram]
 */
async function planPlaces(actions, drawDiagram) {
  const rows = actions.rows().filter((row) => row.asset);
  const shapes = hasMap() && rows.length > 0 ? await loadMapShapes() : undefined;
  const itemsWith = (id) => shapes?.items.where("id", id) ?? [];
  const isPool = (row) => Number.isFinite(row.pool_empty_probability);
  const drawnOf = (row) => (isPool(row) ? [] : [row.asset, ...row.asset_ids].flatMap(itemsWith));
  const itemsOf = (row) => (drawnOf(row).length ? drawnOf(row) : itemsWith(row.substation));
  const mapped = rows.filter((row) => itemsOf(row).length > 0);
  if (!mapped.length && !(drawDiagram && rows.length)) return { element: null, stepCell: (row) => String(row.step) };

  const map =
    shapes && mapped.length ? new GeoMap(shapes, planStyle(shapes, mapped, itemsOf), mapped.flatMap(itemsOf)) : null;
  const [caption, stage] = [html("p", { "aria-live": "polite" }), html("div", null, map?.element)];
  const element = section("Where", caption, stage);

  async function show(row) {
    refill(caption, html("b", null, `${row.step}. ${row.description}.`), planReason(row));
    const items = itemsOf(row);
    if (!map || (drawDiagram && !drawnOf(row).length)) return refill(stage, await drawDiagram?.(row));
    refill(stage, map.element);
    map.restyle(planStyle(shapes, mapped, itemsOf, row));
    map.show(items);
    map.zoom(0.5);
  }

  function stepCell(row) {
    if (!row.asset || !(drawDiagram || itemsOf(row).length)) return String(row.step);
    const onclick = () => show(row).then(() => element.scrollIntoView({ block: "nearest" }));
    return html("button", { "aria-label": `Show step ${row.step}`, onclick }, String(row.step));
  }

  if (map) refill(caption, note("Numbers are the steps below. Press a step's number there to see it close up."));
  else await show(rows[0]);
  return { element, stepCell };
}

/** @returns {MapStyle} */
function planStyle(shapes, rows, itemsOf, chosen) {
  const used = PLAN_COLOURS.filter((each) => rows.some((row) => planColour(row.action) === each));
  const byItem = new Map();
  for (const row of rows) for (const item of itemsOf(row)) addTo(byItem, item, row);
  const marked = [...(chosen ? [chosen] : []), ...rows.slice(0, PLAN_MARKS)];
  return {
    title: "Actions",
    levels: [
      { label: "No change", colour: "#aab4c0", width: 1.4 },
      ...used.map(({ label, colour }) => ({ label, colour, width: 3.2 })),
    ],
    levelOf: (item) => (byItem.has(item) ? used.indexOf(planColour(byItem.get(item)[0].action)) + 1 : 0),
    marks: marked.map((row) => ({
      id: shapes.items.columns.id[itemsOf(row)[0]],
      text: String(row.step),
      colour: planColour(row.action).colour,
    })),
    describe: (item) => [
      shapes.items.columns.id[item],
      ...(byItem.get(item) ?? []).map((row) => `${row.step}. ${row.description}`),
    ],
  };
}

/** The single-line diagram of an action's substation, with its assets marked. */
async function planDiagram(row) {
  const grid = await loadGrid();
  const substation = grid.equipment.find("id", row.asset)?.to_substation || row.substation || undefined;
  const diagram = singleLine(grid, { substation, centre: row.asset, height: 420 });
  diagram.highlight([row.asset, ...row.asset_ids]);
  return diagram;
}

async function planExport() {
  const edits = await loadTable("plan_edits");
  if (!edits.length) return null;
  const onclick = () => exportRows(edits, edits.positions(), "plan_edits");
  return section(
    "Run it as a study",
    paragraph(
      "Put plan_edits.csv into a copy of the study, and run that copy. It is then read with every action done.",
    ),
    html("div", { class: "controls" }, html("button", { onclick }, "Export the edits")),
  );
}
