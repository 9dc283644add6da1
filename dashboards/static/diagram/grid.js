/* The register as a network: what stands at each node, and how far each node is from a source. */

const OPEN_POINT_STEPS = 1e6;
const UNFED_STEPS = 1e12;
const NO_SUBSTATION = "(no substation)";
const loadedGrid = new Map();

function loadGrid() {
  return once(loadedGrid, "grid", async () => {
    const [equipment, loadNodes, sources, assets, loads] = await loadTables(
      ...["register_equipment", "register_load_points", "register_sources", "assets", "load_points"],
    );
    const { from_node, to_node, third_node, in_network } = equipment.columns;
    const nodesOf = (item) => [from_node[item], to_node[item], third_node[item]].filter(Boolean);
    const wired = equipment.positions().filter((item) => in_network[item]);
    const itemsAt = new Map();
    for (const item of wired) for (const node of new Set(nodesOf(item))) addTo(itemsAt, node, item);
    const grid = { equipment, loadNodes, sources, assets, loads, wired, nodesOf, itemsAt };
    return { ...grid, steps: stepsFromSources(grid), levels: riskLevels(assets.columns.risk[0] ?? 0) };
  });
}

/** Breadth first over closed equipment; what lies only behind open points comes after all of that. */
function stepsFromSources({ equipment, sources, nodesOf, itemsAt }) {
  const steps = new Map();
  let queue = (sources.columns.node ?? []).map((node) => [node, 0]);
  while (queue.length) {
    const behindOpenPoints = [];
    for (const [node, count] of queue) {
      if (steps.has(node)) continue;
      steps.set(node, count);
      for (const item of itemsAt.get(node) ?? []) {
        const [list, step] = equipment.columns.normally_open[item] ? [behindOpenPoints, OPEN_POINT_STEPS] : [queue, 1];
        for (const other of nodesOf(item)) if (!steps.has(other)) list.push([other, count + step]);
      }
    }
    queue = behindOpenPoints;
  }
  return steps;
}

/** A substation's equipment, with the lines that end there. */
function itemsOfSubstation({ equipment }, id) {
  const key = id === NO_SUBSTATION ? "" : id;
  return distinct([...equipment.where("from_substation", key), ...equipment.where("to_substation", key)]);
}

/** At most `limit` of these items: those nearest to one of them, or else to the supply. */
function nearestItems(grid, items, limit, centre) {
  if (items.length <= limit) return items;
  const allowed = new Set(items);
  const steps = (item) => grid.steps.get(grid.nodesOf(item)[0]) ?? UNFED_STEPS;
  const near = new Set([allowed.has(centre) ? centre : items.reduce((a, b) => (steps(b) < steps(a) ? b : a))]);
  for (const item of near) {
    for (const other of grid.nodesOf(item).flatMap((node) => grid.itemsAt.get(node))) {
      if (allowed.has(other) && near.size < limit) near.add(other);
    }
  }
  return [...near].sort((a, b) => a - b);
}
