/*
 * The height of everything in a single-line diagram. Supply flows down the page.
 *
 * Junctions are horizontal bars on the lines between rows, and chains are vertical, with one symbol in a row.
 * Junctions joined by switchgear alone form a yard, which keeps its rows to itself: other equipment stands above
 * or below it. A bus coupler that is the only way between two busbars lies sideways, and puts them on one line.
 */

const LONGEST_TUCKED_LATERAL = 7;

const otherEnd = (chain, junction) => (chain.from === junction ? chain.to : chain.from);
const rowsOfLeaf = (chain) => chain.parts.length + (chain.end ? 1 : 0) || 1;
const byName = (a, b) => naturalOrder.compare(a.name, b.name);

/** Give junctions a `row` and their chains `above` and `below`, and chains their `top`, `bottom` and `firstRow`. */
function assignRows(circuit, allowSideways) {
  const { junctions } = circuit;
  const yards = findYards(circuit);
  const crossesYard = (chain) => chain.to && chain.to.yard === chain.from.yard && !isSwitchgear(chain);
  const chains = circuit.chains.flatMap((chain) => (crossesYard(chain) ? cutChain(chain) : [chain]));
  const ordered = yards.flatMap((yard) => yard.members);
  ordered.forEach((junction, order) => Object.assign(junction, { order, above: [], below: [], couplers: [] }));

  for (const chain of chains.filter((each) => each.to)) {
    const forward = chain.from.order < chain.to.order;
    [chain.upper, chain.lower] = forward ? [chain.from, chain.to] : [chain.to, chain.from];
    chain.downwards = forward ? chain.parts : [...chain.parts].reverse();
    chain.isInner = chain.from.yard === chain.to.yard;
    chain.isCoupler = allowSideways && isOnlyCoupler(chain);
    chain.upper[chain.isCoupler ? "couplers" : "below"].push(chain);
    chain.lower[chain.isCoupler ? "couplers" : "above"].push(chain);
  }
  yards.forEach(measureYard);
  const leaves = chains.filter((chain) => !chain.to);
  const upwards = new Set(leaves.filter(pointsUp));
  for (const leaf of leaves) {
    leaf[upwards.has(leaf) ? "lower" : "upper"] = leaf.from;
    leaf.from[upwards.has(leaf) ? "above" : "below"].push(leaf);
    const outwards = [...leaf.parts, leaf.end].filter(Boolean);
    leaf.downwards = upwards.has(leaf) ? outwards.reverse() : outwards;
  }
  [...ordered].reverse().forEach(chooseTrunk);
  stackYards(yards);
  junctions.forEach((junction) => (junction.row = junction.yard.top + junction.depth));
  chains.forEach(spanChain);
  return { junctions: ordered, chains };
}

function findYards({ junctions, chains }) {
  junctions.forEach((junction) => (junction.switched = []));
  for (const chain of chains.filter((each) => each.to && isSwitchgear(each))) {
    chain.from.switched.push(chain);
    chain.to.switched.push(chain);
  }
  // A yard starts from a busbar in normal use, if it has one.
  const openPoints = (junction) => Math.floor(junction.steps / OPEN_POINT_STEPS);
  const busbars = junctions
    .filter((each) => each.busbars.length)
    .sort((a, b) => openPoints(a) - openPoints(b) || byName(a, b));
  const yards = [];
  for (const start of [...busbars, ...[...junctions].sort((a, b) => a.steps - b.steps)]) {
    if (start.yard) continue;
    const members = membersFrom(start);
    const yard = { members, name: start.name, steps: Math.min(...members.map((member) => member.steps)) };
    members.forEach((member) => (member.yard = yard));
    yards.push(yard);
  }
  return yards.sort((a, b) => a.steps - b.steps || byName(a, b));
}

/** A yard from the top: a busbar, the bays that hang from it, then the busbars that those reach. */
function membersFrom(start) {
  const members = new Set();
  const busbars = new Set([start]);
  for (const busbar of busbars) {
    const bays = new Set([busbar]);
    for (const junction of bays) {
      members.add(junction);
      for (const next of junction.switched.map((chain) => otherEnd(chain, junction))) {
        if (!members.has(next)) (next.busbars.length ? busbars : bays).add(next);
      }
    }
  }
  return [...members];
}

function isOnlyCoupler(chain) {
  if (!chain.isInner || !chain.from.busbars.length || !chain.to.busbars.length) return false;
  const reached = new Set([chain.from]);
  for (const junction of reached) {
    for (const other of junction.switched) if (other !== chain) reached.add(otherEnd(other, junction));
  }
  return !reached.has(chain.to);
}

function measureYard(yard) {
  for (const junction of yard.members) {
    const inner = junction.above.filter((chain) => chain.isInner);
    const beside = junction.couplers.find((chain) => chain.lower === junction);
    junction.depth =
      beside?.upper.depth ?? largest(inner.map((chain) => chain.upper.depth + (chain.parts.length || 1)));
  }
  yard.height = largest(yard.members.map((member) => member.depth));
  yard.inlets = yard.members.flatMap((member) => member.above).filter((chain) => !chain.isInner);
  yard.outlets = yard.members.flatMap((member) => member.below).filter((chain) => !chain.isInner);
}

const hasTransformer = (chain) => chain.parts.some((part) => part.type === "transformer");

/** Sources and lines that feed stand above, and all lines of a top busbar that has transformers below. */
function pointsUp(leaf) {
  const { end, from: junction } = leaf;
  const { yard } = junction;
  if (end?.type !== "reference" || end.node) return end?.type === "source" && !isOpen(leaf);
  if (yard.height > 0 && junction.depth === yard.height && junction.busbars.length) return false;
  const isTopBusbar = !yard.inlets.length && junction.depth === 0 && junction.busbars.length > 0;
  return (end.feeds && !isOpen(leaf)) || (isTopBusbar && yard.outlets.some(hasTransformer) && !hasTransformer(leaf));
}

/** Away from busbars, one chain runs straight through a junction, and the others branch off. */
function chooseTrunk(junction) {
  const reach = (chain) => chain.downwards.length + (chain.lower?.reach ?? 0);
  junction.reach = largest(junction.below.map(reach));
  if (junction.busbars.length) return;
  const onwards = (chain) => (chain.isInner && isOpen(chain) ? -1 : reach(chain) + (chain.isInner ? 1e6 : 0));
  const sign = junction.isStar ? -1 : 1; // The lesser winding keeps to the outside.
  [junction.trunkBelow] = [...junction.below].sort((a, b) => sign * (onwards(b) - onwards(a)));
  const directness = (chain) => (isOpen(chain) ? 0 : 2) + (chain.to ? 1 : 0);
  [junction.trunkAbove] = [...junction.above].sort((a, b) => directness(b) - directness(a));
}

/** A trunk is made as long as the laterals beside it, so that the laterals of a feeder share one column. */
function rowsOfLink(chain) {
  const { upper } = chain;
  const laterals = upper.trunkBelow === chain ? upper.below.filter((other) => !other.to).map(rowsOfLeaf) : [];
  return largest([chain.parts.length, ...laterals.filter((rows) => rows <= LONGEST_TUCKED_LATERAL)], 1);
}

function stackYards(yards) {
  const bottom = (yard) => yard.top + yard.height;
  for (const yard of yards)
    yard.top = largest(yard.inlets.map((chain) => bottom(chain.upper.yard) + rowsOfLink(chain)));
  for (const yard of [...yards].reverse().filter((each) => !each.inlets.length && each.outlets.length)) {
    yard.top = Math.min(...yard.outlets.map((chain) => chain.lower.yard.top - rowsOfLink(chain))) - yard.height;
  }
}

function spanChain(chain) {
  const { upper, lower } = chain;
  const rows = chain.downwards.length || 1;
  if (chain.isInner) chain.firstRow = upper.row;
  else if (!upper || lower?.isStar) chain.firstRow = lower.yard.top - rows;
  else chain.firstRow = upper.yard.top + upper.yard.height;
  chain.top = upper?.row ?? chain.firstRow;
  chain.bottom = lower?.row ?? chain.firstRow + rows;
}
