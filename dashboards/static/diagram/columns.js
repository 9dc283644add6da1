/*
 * The column of everything in a single-line diagram, once rows.js has set the heights.
 *
 * Chains that run straight through junctions form a track. Tracks are placed depth first, each in the first column
 * to the right of all that is already at its heights, so no two symbols meet and a tree has no crossings.
 */

/** Lay out a circuit. If its couplers cannot lie sideways, they stand upright like any other chain. */
function layOut(makeCircuit) {
  const attempt = (allowSideways) => assignColumns(assignRows(makeCircuit(), allowSideways));
  const layout = attempt(true);
  const fits = (chain) => {
    const [left, right] = couplerSides(chain);
    const isBetween = (other) =>
      other !== left && other !== right && other.left <= right.right && other.right >= left.left;
    return right.left - left.right >= couplerColumns(chain) && ![...coupledWith(left)].some(isBetween);
  };
  return separateBars(layout.chains.filter((chain) => chain.isCoupler).every(fits) ? layout : attempt(false));
}

/** One for each symbol, and one for the name of the busbar on the left. */
const couplerColumns = (chain) => chain.parts.length + 1;

const couplerSides = ({ upper, lower }) => (upper.left < lower.left ? [upper, lower] : [lower, upper]);

/** A busbar and those that sideways couplers put on its line. */
function coupledWith(junction) {
  const group = new Set([junction]);
  for (const member of group) member.couplers.forEach((chain) => group.add(otherEnd(chain, member)));
  return group;
}

function assignColumns(layout) {
  const skyline = new Skyline();
  const besides = [];

  function visit(junction) {
    if (junction.visited) return;
    junction.visited = true;
    for (const chain of inDrawingOrder(junction)) if (chain.column === undefined) place(trackThrough(chain));
    if (junction.left === undefined) place({ chains: [], junctions: [junction] });
    besides.push(...junction.couplers.map((chain) => otherEnd(chain, junction)));
  }

  function place(track) {
    const column = Math.max(skyline.firstFree(track), ...track.junctions.map(leastColumn));
    skyline.occupy(track, column);
    track.chains.forEach((chain) => (chain.column = column));
    for (const junction of track.junctions) {
      junction.left = Math.min(junction.left ?? column, column);
      junction.right = Math.max(junction.right ?? column, column);
    }
    // From the bottom up, so that higher branches pass outside lower ones; but a bay before its own busbars.
    const bayYards = new Set(track.junctions.filter((each) => !each.busbars.length).map((each) => each.yard));
    const waits = (junction) => Number(junction.busbars.length > 0 && bayYards.has(junction.yard));
    [...track.junctions]
      .reverse()
      .sort((a, b) => waits(a) - waits(b))
      .forEach(visit);
  }

  for (const junction of layout.junctions) {
    visit(junction);
    while (besides.length) visit(besides.sort((a, b) => b.row - a.row).shift());
  }
  return layout;
}

function leastColumn(junction) {
  const clear = (chain) => (otherEnd(chain, junction).right ?? -Infinity) + couplerColumns(chain);
  return junction.left ?? largest(junction.couplers.map(clear));
}

function inDrawingOrder(junction) {
  const firstId = (chain) => chain.parts.find((part) => part.id)?.id ?? chain.end?.id ?? "";
  const stage = (chain) => {
    if (chain === junction.trunkAbove || chain === junction.trunkBelow) return 0;
    if (chain.isInner) return 5;
    if (chain.lower === junction) return chain.to ? 2 : 1;
    return !chain.to && !junction.busbars.length ? 3 : 4;
  };
  return [...junction.above, ...junction.below].sort(
    (a, b) => stage(a) - stage(b) || naturalOrder.compare(firstId(a), firstId(b)),
  );
}

function trackThrough(chain) {
  const chains = [chain];
  const before = (each) => each.upper?.trunkBelow === each && each.upper.trunkAbove;
  const after = (each) => each.lower?.trunkAbove === each && each.lower.trunkBelow;
  while (before(chains[0])) chains.unshift(before(chains[0]));
  while (after(chains.at(-1))) chains.push(after(chains.at(-1)));
  return { chains, junctions: [chains[0].upper, ...chains.map((each) => each.lower)].filter(Boolean) };
}

/** The rightmost column in use in each row (odd heights) and on each line between rows (even heights). */
class Skyline {
  heights = new Map();

  /** [height, the track's junction there if any] for every height that a track covers. */
  static cover({ chains, junctions }) {
    const covered = new Map();
    for (const { top, bottom } of chains)
      for (let height = 2 * top + 1; height < 2 * bottom; height++) covered.set(height, null);
    for (const junction of junctions) covered.set(2 * junction.row, junction);
    return [...covered];
  }

  /** A junction's own bar is no obstacle: chains above and below it may share a column. */
  firstFree(track) {
    const free = ([height, junction]) => {
      const used = this.heights.get(height);
      return !used ? 0 : junction && used.junction === junction ? used.since : used.column + 1;
    };
    return largest(Skyline.cover(track).map(free));
  }

  occupy(track, column) {
    for (const [height, junction] of Skyline.cover(track)) {
      const used = this.heights.get(height);
      if (junction && used?.junction === junction) used.column = Math.max(used.column, column);
      else this.heights.set(height, { column, junction, since: column });
    }
  }
}

/** Bars that would overlap on one line get a `tier` each, so that they never look connected. */
function separateBars(layout) {
  const tiersByRow = new Map();
  for (const junction of layout.junctions) {
    if (junction.tier !== undefined) continue;
    const group = coupledWith(junction);
    const left = Math.min(...[...group].map((member) => member.left));
    const right = Math.max(...[...group].map((member) => member.right));
    const taken = (tiersByRow.get(junction.row) ?? []).filter((bar) => bar.left <= right && left <= bar.right);
    let tier = 0;
    while (taken.some((bar) => bar.tier === tier)) tier++;
    group.forEach((member) => (member.tier = tier));
    addTo(tiersByRow, junction.row, { left, right, tier });
  }
  return layout;
}
