/* The form in which variants are put together. */

const OFTEN_CHANGED = [
  ...["failure_rate_per_year", "repair_hours", "switching_hours", "rating_mva", "normally_open", "control"],
  ...["installation_year", "condition", "in_service", "load_mw", "peak_mw", "customers", "capacity_mw"],
];

/**
 * A day and an optional time, which write `variant[key]`.
 * @param {Variant} variant
 * @param {"from" | "to"} key
 * @param {string} label
 */
function momentFields(variant, key, label) {
  const [day, time] = variant[key].split("T");
  const oninput = () => {
    variant[key] = dayField.value && [dayField.value, timeField.value].filter(Boolean).join("T");
  };
  const dayField = html("input", { type: "date", value: day, oninput });
  const timeField = html("input", { type: "time", value: time, "aria-label": `Time, ${label.toLowerCase()}`, oninput });
  return html("div", { class: "moment" }, html("label", { class: "field" }, label, dayField), timeField);
}

/**
 * @param {Change} change
 * @param {() => void} onRemove
 */
function changeRow(change, onRemove) {
  /** @param {"column" | "value"} key */
  const field = (key, attributes) => {
    const oninput = (event) => Object.assign(change, { [key]: event.target.value.trim() });
    return html("input", {
      value: change[key],
      "aria-label": `${capitalised(key)} of ${change.id}`,
      oninput,
      ...attributes,
    });
  };
  return html(
    "div",
    { class: "controls" },
    html("b", null, change.id),
    field("column", { list: "often-changed", placeholder: "Column", required: true }),
    field("value", { placeholder: "New value", size: 9 }),
    html("button", { type: "button", "aria-label": `Remove the change to ${change.id}`, onclick: onRemove }, "×"),
  );
}

/**
 * The fields of one variant, which they change in place.
 * @param {Variant} variant
 * @param {string} title
 * @param {any} grid
 * @param {any} substations
 */
function variantFields(variant, title, grid, substations) {
  const [chips, changes] = [html("div", { class: "controls" }), html("div")];
  const diagram = diagramChooser(grid, substations, () => variant.out, toggle);

  function update(news) {
    Object.assign(variant, news);
    const chip = (id) =>
      html("button", { type: "button", class: "chip", title: "Leave in service", onclick: () => toggle(id) }, id);
    const without = (change) => update({ changes: variant.changes.filter((other) => other !== change) });
    refill(chips, variant.out.map(chip));
    refill(
      changes,
      variant.changes.map((change) => changeRow(change, () => without(change))),
    );
    diagram.mark();
  }

  function toggle(id) {
    update({ out: variant.out.includes(id) ? variant.out.filter((other) => other !== id) : [...variant.out, id] });
  }

  function addChange(id) {
    update({ changes: [...variant.changes, { id, column: "", value: "" }] });
    changes.lastChild.querySelector("input").focus();
  }

  update({});
  return section(
    title,
    itemSearch("Take out", [grid.assets, sourcesBeside(grid)], (id) => update({ out: distinct([...variant.out, id]) })),
    chips,
    grid.wired.length > 0 && diagram.element,
    html(
      "div",
      { class: "controls" },
      momentFields(variant, "from", "First day"),
      momentFields(variant, "to", "Last day"),
    ),
    note("Without times, whole days count. Without dates, the figures are for a year."),
    itemSearch("Change a value of", [grid.assets, grid.loads, sourcesBeside(grid)], addChange),
    changes,
  );
}

/** The sources that the ranking lacks, because they never fail. */
function sourcesBeside({ sources, assets }) {
  return Table.fromRows(
    sources
      .rows()
      .filter(({ id }) => !assets.find("id", id))
      .map((row) => ({ ...row, type: "source" })),
  );
}

/**
 * @param {Variant[]} variants
 * @param {(variants: Variant[]) => void} onAsk
 */
async function questionForm(variants, onAsk) {
  const [grid, substations] = await Promise.all([loadGrid(), loadTable("substations")]);
  const [fields, fault] = [html("div"), html("span", { class: "worse", role: "alert" })];
  const compare = html("button", { type: "button", onclick: toggleSecond });

  function draw() {
    const paired = variants.length > 1;
    fields.className = paired ? "columns" : "";
    refill(
      fields,
      variants.map((variant, place) => variantFields(variant, paired ? variantName(place) : "", grid, substations)),
    );
    compare.textContent = paired ? "Drop variant B" : "Compare with a variant";
  }

  function toggleSecond() {
    if (variants.length > 1) variants.pop();
    else variants.push(structuredClone(variants[0]));
    draw();
  }

  function onsubmit(event) {
    event.preventDefault();
    const isTwice = ({ changes }) =>
      distinct(changes.map(({ id, column }) => `${id}.${column}`)).length < changes.length;
    if (!variants.every(asksSomething)) refill(fault, "Choose something to take out, or a value to change.");
    else if (variants.some(isTwice)) refill(fault, "One cell is changed twice.");
    else {
      refill(fault);
      onAsk(structuredClone(variants));
    }
  }

  draw();
  return html(
    "form",
    { class: "question", onsubmit },
    fields,
    html(
      "datalist",
      { id: "often-changed" },
      OFTEN_CHANGED.map((value) => html("option", { value })),
    ),
    html("div", { class: "controls" }, html("button", { class: "main" }, "Ask"), compare, fault),
  );
}
