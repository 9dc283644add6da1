/*
 * Where substations stand on the map. Those with coordinates keep them. The others are placed so that distances
 * on the page follow distances in the network, by stochastic descent on the stress (Zheng, Pawar and Goodman, 2018),
 * measured to a sample of pivots when there are many.
 */

const MOST_STRESS_TERMS = 150000;
const STRESS_ROUNDS = 30;
const KM_PER_DEGREE = 111.2;

/** [x, y] for each of the sites, in km where any has coordinates. `links` are pairs of positions in `sites`. */
function placeSites(sites, links) {
  const located = sites.map((site) => Number.isFinite(site.latitude + site.longitude));
  const known = sites.filter((_, position) => located[position]);
  const points = sites.map((site, position) => (located[position] ? project(site, known[0]) : null));
  if (located.every(Boolean)) return points;

  const apart = (a, b) => Math.hypot(points[a][0] - points[b][0], points[a][1] - points[b][1]);
  const lengths = links
    .filter(([a, b]) => located[a] && located[b])
    .map(([a, b]) => apart(a, b))
    .sort((a, b) => a - b);
  const unit = lengths[lengths.length >> 1] || 10;
  const random = seededRandom();
  points.forEach((point, position) => (points[position] = point ?? [random() * unit, random() * unit]));
  const terms = stressTerms(sites.length, links, random);
  const longest = largest(
    terms.map((term) => term[2]),
    1,
  );
  for (let round = 0; round < STRESS_ROUNDS; round++) {
    const step = longest ** 2 * (0.05 / longest ** 2) ** (round / (STRESS_ROUNDS - 1));
    for (const [a, b, hops] of terms) {
      const distance = apart(a, b) || 1e-9;
      const pull = (Math.min(1, step / hops ** 2) * (distance - hops * unit)) / distance / 2;
      for (const side of [0, 1]) {
        const move = pull * (points[a][side] - points[b][side]);
        if (!located[a]) points[a][side] -= move;
        if (!located[b]) points[b][side] += move;
      }
    }
  }
  return points;
}

function project(site, origin) {
  const east = ((site.longitude - origin.longitude + 540) % 360) - 180;
  return [
    east * Math.cos((origin.latitude * Math.PI) / 180) * KM_PER_DEGREE,
    (site.latitude - origin.latitude) * KM_PER_DEGREE,
  ];
}

/** The same layout on every visit. */
function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** [a, b, hops between them], shuffled. */
function stressTerms(count, links, random) {
  const neighbours = Array.from({ length: count }, () => []);
  links.forEach(([a, b]) => (neighbours[a].push(b), neighbours[b].push(a)));
  const terms = links.map(([a, b]) => [a, b, 1]);
  const stride = Math.ceil((count * count) / MOST_STRESS_TERMS);
  for (let pivot = 0; pivot < count; pivot += stride) {
    const hops = new Map([[pivot, 0]]);
    for (const [site, far] of hops) for (const next of neighbours[site]) if (!hops.has(next)) hops.set(next, far + 1);
    const unconnected = Math.max(largest([...hops.values()]) + 1, Math.sqrt(count) / 2);
    for (let site = 0; site < count; site++)
      if (site !== pivot) terms.push([pivot, site, hops.get(site) ?? unconnected]);
  }
  for (let last = terms.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [terms[last], terms[other]] = [terms[other], terms[last]];
  }
  return terms;
}
