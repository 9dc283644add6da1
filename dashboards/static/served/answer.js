/* One answer: the verdict first, then what bears it out. On paper it is the outage request. */

const ROWS_IN_AN_ANSWER = 5;
const COMPARED_INDICES = ["saifi", "saidi_hours", "eens_mwh", "risk"];

/**
 * A table of the answer, under the headings of its twin among the run's planned outages.
 * @param {any} answer
 * @param {string} kind
 * @returns {any}
 */
function answerTable(answer, kind) {
  return Object.assign(Table.fromRows(answer.tables[kind] ?? []), { name: `planned_${kind}` });
}

/**
 * What was asked, in words.
 * @param {Variant} variant
 * @param {any} answer
 * @param {any} assets
 */
function askedFacts({ changes }, answer, assets) {
  const minute = (time) => time.slice(0, 16).replace("T", " ");
  const named = (id) =>
    html("span", null, assetLink(id), assets.find("id", id)?.name && ` (${assets.find("id", id).name})`);
  const { window: dated, taken_out: out } = answer;
  const { also_out: alsoOut, isolated, closed } = { ...answer, ...dated };
  const list = facts([
    out.length > 0 && ["Out of service", joined(out.map(named))],
    dated && ["When", `${minute(dated.start)} to ${minute(dated.end)} (${formatNumber(24 * dated.days)} h)`],
    ["Changed", changes.map(({ id, column, value }) => `${id}: ${column} = ${value || "(empty)"}`).join("; ")],
    alsoOut?.length > 0 && ["Also out then", idList(alsoOut)],
    isolated?.length > 0 && ["Out too, with no switch between", idList(isolated)],
    closed?.length > 0 && ["Taken as closed", idList(closed)],
    !answer.reasons.includes(answer.voltage) && ["Voltage", answer.voltage],
  ]);
  return html("div", { class: "asked" }, list);
}

/** The yearly indices, before and after. An outage's come later than its verdict. */
function indicesTable({ before, after, taken_out: out }) {
  const title = html("h3", null, out.length ? "The whole network, if it stayed so for a year" : "The whole network");
  if (!after) return [title, note("Working it out…")];
  const known = COMPARED_INDICES.filter((name) => before.customers > 0 || ["eens_mwh", "risk"].includes(name));
  const rows = known.map((name) => {
    const { label, unit } = describeColumn(name);
    return { label: `${label}, ${unit}`, before: before[name], after: after[name], change: after[name] - before[name] };
  });
  const figures = ["before", "after", "change"].map((name) => ({
    name,
    label: capitalised(name),
    unit: "",
    kind: "number",
  }));
  return [title, plainTable(rows, [{ name: "label", label: "Index" }, ...figures])];
}

/** The forecast days of the page's run, each with `isOut`; none unless the answer has dates and that run. */
function forecastDays({ window: dated, run_id: runId }) {
  if (!dated || !run.outlook || runId !== run.run_id) return [];
  return run.outlook.days.map((day) => {
    const date = day.date.slice(0, 10);
    return { ...day, date, isOut: date >= dated.start.slice(0, 10) && `${date}T00:00:00` < dated.end };
  });
}

/** The answer's reasons, and a caution if the outage meets a bad day. */
function shownReasons(answer) {
  const bad = forecastDays(answer).filter((day) => day.isOut && day.bad);
  const named = bad.map((day) => `${day.date} (${formatNumber(day.times_normal)} times the normal faults)`);
  const reasons = [...answer.tables.reasons];
  if (!reasons.length) reasons.push({ weight: "caution", text: "It cuts off, sheds and overloads nothing." });
  if (bad.length) reasons.push({ weight: "caution", text: `Bad weather is forecast for ${named.join(", ")}.` });
  return reasons;
}

/** The forecast, with the outage's days marked. */
function weekTable(answer) {
  const days = forecastDays(answer);
  if (!days.length) return null;
  const title = html("h3", null, run.outlook.invented ? "The week's forecast (invented)" : "The week's forecast");
  if (!days.some((day) => day.isOut)) return [title, note("The forecast does not reach these dates.")];
  const row = (label, text) =>
    html(
      "tr",
      null,
      html("th", { scope: "row" }, label),
      days.map((day) => html("td", { class: day.isOut ? "number out" : "number" }, text(day))),
    );
  const rows = [
    row("Day (outage shaded)", (day) => day.date.slice(5)),
    row("Highest gust, m/s", (day) => formatNumber(day.max_gust_ms)),
    row("Faults, times normal", (day) =>
      day.bad ? html("b", { class: "worse" }, formatNumber(day.times_normal)) : formatNumber(day.times_normal),
    ),
  ];
  return [title, html("div", { class: "scroll" }, html("table", { class: "grid days" }, rows))];
}

/** The first rows of each table that has any. The switching is shown whole. */
function answerDetails(answer) {
  const [pageSize, steps] = [ROWS_IN_AN_ANSWER, answerTable(answer, "steps")];
  const listing = (title, kind, columns) => {
    const table = answerTable(answer, kind);
    const content = [html("h3", null, title), dataTable(table, { name: kind, columns, pageSize })];
    return table.length > 0 && html("div", { class: kind }, content);
  };
  const load = [LOAD_COLUMNS[0], SUBSTATION, "customers"];
  const chance = { name: "chance", label: "Chance" };
  const further = { name: "outage", label: "If this also fails", cell: (row) => row.outage || "Nothing more" };
  return [
    listing("Without supply", "unfed", [...load, "load_mw", "cost_per_day"]),
    listing("Shed with no further failure", "curtailed", [...load, "peak_mw", "curtailed_mw"]),
    listing("Customers more exposed", "exposed", [...load, chance, "normal_chance", "added_risk"]),
    answer.tables.steps && switchingSteps(steps, "steps"),
    listing("New or worse overloads", "overloads", [further, ...OVERLOAD_COLUMNS.slice(1)]),
    listing("New single points of failure", "single_points", [ASSET_ID, "type", "customers", "peak_mw", "hours"]),
  ];
}

/**
 * @param {Variant} variant
 * @param {any} answer
 * @param {any} assets
 */
function answerContent(variant, answer, assets) {
  const isNewer = answer.run_id !== run.run_id;
  const warnings = html("summary", null, `${counted(answer.warnings.length, "warning")} about the input`);
  return [
    verdictBox(answer.verdict, shownReasons(answer)),
    askedFacts(variant, answer, assets),
    answer.window && windowTiles(answer.window),
    answerDetails(answer),
    weekTable(answer),
    !answer.window && html("div", { class: "yearly" }, indicesTable(answer)),
    answer.notes.map((text) => note(text)),
    answer.warnings.length > 0 && html("details", { class: "warnings" }, warnings, bullets(answer.warnings)),
    html(
      "p",
      { class: "basis" },
      `This answer rests on run ${answer.run_id}, as of ${answer.as_of}. `,
      isNewer && [
        "The rest of this page shows an earlier run. ",
        html("a", { href: newestAddress(answer) }, "Open the newer one"),
      ],
    ),
  ];
}
