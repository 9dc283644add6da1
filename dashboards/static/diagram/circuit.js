/*
 * Equipment as junctions and chains, the two things that a single-line diagram draws.
 *
 * A junction is a busbar, or a node where three or more ways meet. A chain is the equipment in series from a
 * junction to another (a link), or to an end (a leaf): a load, a source, a reference to somewhere else, or nothing.
 */

const SWITCH_TYPES = ["breaker", "disconnector", "fuse"];
const isSwitch = (part) => SWITCH_TYPES.includes(part.type);

/** `home` is the substation being drawn: lines that leave it end in a reference. Without it, none does. */
function buildCircuit(grid, items, home) {
  const nodes = connect(grid, items, home);
  const isJunction = (node) => !node.end && (node.busbars.length > 0 || node.edges.length > 2);
  const junctions = nodes.filter(isJunction);
  junctions.forEach((node) => (node.isJunction = true));
  const chains = junctions.flatMap(chainsFrom);
  for (const node of nodes.filter((each) => !each.end).sort((a, b) => a.steps - b.steps)) {
    if (node.isJunction || node.edges.every((edge) => edge.walked)) continue;
    node.isJunction = true; // A piece without any branching still needs somewhere to hang from.
    junctions.push(node);
    chains.push(...chainsFrom(node));
  }
  return { junctions, chains: chains.flatMap((chain) => (isTie(chain) ? cutChain(chain) : [chain])) };
}

function connect(grid, items, home) {
  const named = new Map();
  const nodes = [];
  const newNode = (more) => nodes[nodes.push({ edges: [], busbars: [], steps: UNFED_STEPS, ...more }) - 1];
  const stepsOf = (name) => grid.steps.get(name) ?? UNFED_STEPS;
  const node = (name) => named.get(name) ?? named.set(name, newNode({ name, steps: stepsOf(name) })).get(name);
  const join = (a, b, parts, isWinding = false) => {
    const edge = { a, b, parts, isWinding };
    a.edges.push(edge);
    b.edges.push(edge);
  };

  for (const row of grid.equipment.rows(items)) {
    const terminal = (side, other) => {
      const substation = row[`${side}_substation`] || NO_SUBSTATION;
      if (home === undefined || substation === home) return node(row[`${side}_node`]);
      const feeds = stepsOf(row[`${side}_node`]) < stepsOf(row[`${other}_node`]);
      return newNode({ end: { type: "reference", substation, feeds } });
    };
    if (row.type === "busbar") node(row.from_node).busbars.push(row);
    else if (!row.third_node) join(terminal("from", "to"), terminal("to", "from"), partsOf(row));
    else {
      const [fed, ...others] = [row.from_node, row.to_node, row.third_node].map(node).sort((a, b) => a.steps - b.steps);
      const star = newNode({ name: row.id, steps: fed.steps + 0.5, isStar: true });
      join(fed, star, [...endSwitch(row, fed.name), row]);
      others.forEach((other) => join(star, other, endSwitch(row, other.name), true));
    }
  }
  const drawn = new Set(items);
  for (const [name, own] of named) endsAt(grid, name, drawn, home).forEach((end) => join(own, newNode({ end }), []));
  return nodes;
}

/** The ideal switch that a row's own columns put at one of its ends. It has no id. */
function endSwitch(row, node) {
  const typed = { [row.from_node]: row.from_switch, [row.to_node]: row.to_switch };
  const byDefault = row.has_breakers && ["line", "cable", "transformer"].includes(row.type) && "breaker";
  const type = (Object.hasOwn(typed, node) && typed[node]) || byDefault;
  return type ? [{ type }] : [];
}

const partsOf = (row) => [...endSwitch(row, row.from_node), row, ...endSwitch(row, row.to_node)];

function endsAt(grid, node, drawn, home) {
  const ends = (table, type) => table.where("node", node).map((row) => ({ type, id: table.columns.id[row] }));
  const beyond = grid.equipment.rows(grid.itemsAt.get(node).filter((item) => !drawn.has(item)));
  const references = new Map();
  for (const row of beyond) {
    const substation = row.from_substation || NO_SUBSTATION;
    const elsewhere = home !== undefined && substation !== home;
    const feeds = [row.from_node, row.to_node].some((other) => grid.steps.get(other) < grid.steps.get(node));
    references.set(substation, { type: "reference", feeds, ...(elsewhere ? { substation } : { asset: row.id }) });
  }
  return [...ends(grid.sources, "source"), ...ends(grid.loadNodes, "load"), ...references.values()];
}

function chainsFrom(junction) {
  const chains = [];
  for (let edge of junction.edges) {
    if (edge.walked) continue;
    const chain = { from: junction, parts: [], isWinding: false };
    let node = junction;
    while (edge) {
      edge.walked = true;
      chain.parts.push(...(edge.a === node ? edge.parts : [...edge.parts].reverse()));
      chain.isWinding ||= edge.isWinding;
      node = edge.a === node ? edge.b : edge.a;
      edge = !node.isJunction && node.edges.find((next) => !next.walked);
    }
    chains.push(Object.assign(chain, node.isJunction ? { to: node } : { end: node.end }));
  }
  return chains;
}

const isOpen = (chain) => chain.parts.some((part) => part.normally_open);
const isSwitchgear = (chain) => !chain.isWinding && chain.parts.every(isSwitch);

/** A tie between feeders, or a loop, would run across the page: it is drawn as two ends that name each other. */
function isTie(chain) {
  const isRoute = (part) => part.type === "line" || part.type === "cable";
  const isOpenRoute = isOpen(chain) && chain.parts.some(isRoute);
  const joinsFeeders = isOpen(chain) && chain.parts.length > 0 && ![chain.from, chain.to].some(nearBusbar);
  return Boolean(chain.to) && (chain.to === chain.from || isOpenRoute || joinsFeeders);
}

/** Whether switchgear alone leads from this node to a busbar. */
function nearBusbar(start) {
  const reached = new Set([start].filter(Boolean));
  for (const node of reached) {
    if (node.busbars.length) return true;
    for (const edge of node.edges) if (isSwitchgear(edge)) reached.add(edge.a).add(edge.b);
  }
  return false;
}

function cutChain({ from, to, parts }) {
  const open = parts.findIndex((part) => part.normally_open);
  if (open < (parts.length - 1) / 2) [from, to, parts] = [to, from, [...parts].reverse()];
  const last = parts.findLast((part) => part.id);
  return [
    { from, parts, end: { type: "reference", node: to.name } },
    { from: to, parts: [], end: { type: "reference", asset: last?.id, node: from.name } },
  ];
}
