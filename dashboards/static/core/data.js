/* The run's summary, and its tables, which load on first use. packing.py describes their form. */

const run = JSON.parse(document.getElementById("run").textContent);

/** The key under which a row holds its table's name, by which its headings are found. */
const TABLE_OF_ROW = Symbol("table");

/** A table held by column. Rows are objects made on demand. */
class Table {
  constructor(columns, length, flags = new Set(), name = "") {
    Object.assign(this, { columns, length, flags, name, indexes: new Map() });
  }

  static fromRows(rows) {
    const names = [...new Set(rows.flatMap(Object.keys))];
    return new Table(Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])])), rows.length);
  }

  row(position) {
    const cells = Object.entries(this.columns).map(([name, values]) => [name, values[position]]);
    return Object.fromEntries([...cells, [TABLE_OF_ROW, this.name]]);
  }

  positions() {
    return Array.from({ length: this.length }, (_, position) => position);
  }

  rows(positions = this.positions()) {
    return positions.map((position) => this.row(position));
  }

  /** Positions by value; a cell that holds a list counts under each of its members. */
  index(name) {
    if (!this.indexes.has(name)) {
      const index = new Map();
      (this.columns[name] ?? []).forEach((cell, position) => {
        if (Array.isArray(cell)) cell.forEach((member) => addTo(index, member, position));
        else addTo(index, cell, position);
      });
      this.indexes.set(name, index);
    }
    return this.indexes.get(name);
  }

  where(name, value) {
    return this.index(name).get(value) ?? [];
  }

  find(name, value) {
    return this.rows(this.where(name, value).slice(0, 1))[0];
  }
}

function addTo(groups, key, member) {
  if (groups.has(key)) groups.get(key).push(member);
  else groups.set(key, [member]);
}

const loadedScripts = new Map();
const packedTables = new Map(run.packed?.map((packed) => [packed.name, packed]));
const loadedTables = new Map();
window.gridriskReceive = (packed) => packedTables.set(packed.name, packed);

function runScript(address) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(script.remove());
    script.onerror = () => {
      script.remove();
      reject(new Error(`${address} could not be read. Keep the dashboard's folder whole when you copy it.`));
    };
    document.head.append(script);
  });
}

/** Remember a promise, unless it fails: a network share may come back. */
function once(promises, key, start) {
  if (!promises.has(key)) {
    promises.set(key, start());
    promises.get(key).catch(() => promises.delete(key));
  }
  return promises.get(key);
}

async function unpackColumn({ name, kind, data }) {
  const text = atob(data);
  const bytes = new Uint8Array(text.length);
  for (let position = 0; position < text.length; position++) bytes[position] = text.charCodeAt(position);
  const content = new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")));
  return [name, kind === "text" ? await content.json() : new Float32Array(await content.arrayBuffer())];
}

function loadTable(name) {
  return once(loadedTables, name, async () => {
    if (!(name in run.rows)) return new Table({}, 0);
    if (!packedTables.has(name)) await runScript(`data/${name}.js`);
    const { columns, length } = packedTables.get(name);
    packedTables.delete(name);
    const flags = new Set(columns.filter((column) => column.kind === "flag").map((column) => column.name));
    return new Table(Object.fromEntries(await Promise.all(columns.map(unpackColumn))), length, flags, name);
  });
}

const loadTables = (...names) => Promise.all(names.map(loadTable));
