/* A variant is one question: what is out, when, and which values change. Up to two live in the address. */

/**
 * @typedef {{id: string, column: string, value: string}} Change
 * @typedef {{out: string[], from: string, to: string, changes: Change[]}} Variant
 */

const VARIANT_PREFIXES = ["", "b_"];

/**
 * The variants that an address asks about. A list has a line for each entry, since an id may hold a comma.
 * @param {Record<string, string>} parameters
 * @returns {Variant[]}
 */
function variantsIn(parameters) {
  const variants = VARIANT_PREFIXES.map((prefix) => {
    const lines = (name) => (parameters[prefix + name] ?? "").split("\n").filter(Boolean);
    const changes = lines("set").map((line) => {
      const [, id = line, column = "", value = ""] = line.match(/^(.+?)\.([^.=]+)=(.*)$/) ?? [];
      return { id, column, value };
    });
    return { out: lines("out"), from: lines("from").join(), to: lines("to").join(), changes };
  });
  return variants.filter(asksSomething);
}

/** @param {Variant} variant */
const asksSomething = (variant) => variant.out.length + variant.changes.length > 0;

/** @param {Variant[]} variants */
function variantsAddress(variants) {
  const entries = variants.flatMap(({ out, from, to, changes }, place) => {
    const set = changes.map(({ id, column, value }) => `${id}.${column}=${value}`);
    const own = { out: out.join("\n"), from, to, set: set.join("\n") };
    return Object.entries(own).map(([name, text]) => [VARIANT_PREFIXES[place] + name, text]);
  });
  return address("whatif", Object.fromEntries(entries));
}

/**
 * @param {Variant} variant
 * @param {boolean} yearly Whether an outage gets its yearly indices, which take longest.
 */
function requestBody({ out, from, to, changes }, yearly) {
  const set = Object.fromEntries(changes.map(({ id, column, value }) => [`${id}.${column}`, value]));
  return JSON.stringify({ take_out: out, from, to, set, yearly });
}

/** @param {number} place */
const variantName = (place) => `Variant ${"AB"[place]}`;
