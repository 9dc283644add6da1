/* Condition: a transformer's oil tests, and the fleet's health against the consequence of a failure. */

/** @typedef {Record<string, any>} ConditionRow A row of `assets` or of `oil_samples`. */

const GAS_COLUMNS = ["h2_ppm", "ch4_ppm", "c2h6_ppm", "c2h4_ppm", "c2h2_ppm"];
const OIL_COLUMNS = ["water_ppm", "acidity_mg_per_g", "breakdown_kv", "furan_ppm"];
/** @type {Record<string, string>} */
const DUVAL_COLOURS = {
  PD: "#c9c3e6",
  T1: "#fdf3cf",
  T2: "#fbdfa8",
  T3: "#f4bd94",
  D1: "#d7e9f7",
  D2: "#aecdea",
  DT: "#e4e4e4",
};
const HEALTH_COLOURS = ["#f1f7f1", "#fcfaec", "#fdf1d8", "#fbe2cf", "#f6d2cb"];
const MOST_FLEET_POINTS = 3000;

/** @param {ConditionRow} sample */
const sampleDay = (sample) => String(sample.date ?? "").slice(0, 10) || "undated";

/** @param {string} zone For example "D2", which gives "D2, arcing". */
const diagnosisInWords = (zone) => (zone ? `${zone}, ${run.duval_zones[zone].meaning}` : "");

/** @param {ConditionRow[]} samples */
function gasChart(samples) {
  const traces = GAS_COLUMNS.map((gas, position) => {
    const measured = samples.filter((sample) => Number.isFinite(sample[gas]));
    const values = measured.map((sample) => sample[gas]);
    const { label } = describeColumn(gas, "oil_samples");
    return series(label, measured.map(sampleDay), values, position, { mode: "lines+markers" });
  });
  return titledChart("Gases over time", "A gas below detection is drawn at 0.", traces, {
    height: 380,
    xaxis: axis("Sampled", samples.length > 1 ? { type: "date", hoverformat: "%Y-%m-%d" } : { type: "category" }),
    yaxis: axis("ppm", { rangemode: "tozero" }),
    hovermode: "x unified",
  });
}

/**
 * A trace on Duval's triangle.
 * @param {number[][]} points Ethylene and acetylene in percent; methane is the rest.
 * @param {object} style
 */
function onTriangle(points, style) {
  return {
    type: "scatterternary",
    a: points.map(([ethylene, acetylene]) => Math.max(0, 100 - ethylene - acetylene)),
    b: points.map(([, acetylene]) => acetylene),
    c: points.map(([ethylene]) => ethylene),
    cliponaxis: false,
    ...style,
  };
}

/** @param {ConditionRow[]} samples */
function duvalChart(samples) {
  const placed = samples.filter((sample) => sample.gas_diagnosis);
  if (!placed.length) return null;
  const zones = Object.entries(run.duval_zones).map(([zone, { corners }]) =>
    onTriangle([...corners, corners[0]], {
      name: diagnosisInWords(zone),
      mode: "lines",
      fill: "toself",
      fillcolor: DUVAL_COLOURS[zone],
      line: { color: "#8793a0", width: 0.7 },
      hoveron: "fills",
      hoverinfo: "name",
    }),
  );
  const path = onTriangle(
    placed.map((sample) => [sample.c2h4_percent, sample.c2h2_percent]),
    {
      mode: "lines+markers",
      showlegend: false,
      text: placed.map((sample) => `${sampleDay(sample)}: ${sample.gas_diagnosis}`),
      hoverinfo: "text",
      line: { color: "#1c2530", width: 1 },
      marker: { color: "#1c2530", size: placed.map((sample) => (sample === placed.at(-1) ? 13 : 6)) },
    },
  );
  const corner = (/** @type {string} */ text) => ({ title: { text, font: { size: 12 } }, showgrid: false });
  const reading = "Only samples with a raised or rising gas are placed. The large dot is the newest of them.";
  return titledChart("Duval's triangle", reading, [...zones, path], {
    height: 460,
    margin: { l: 55, r: 55, t: 35, b: 45 },
    legend: { orientation: "h", x: 0, y: -0.2, yanchor: "top", font: { size: 11 } },
    ternary: { sum: 100, aaxis: corner("Methane, %"), baxis: corner("Acetylene, %"), caxis: corner("Ethylene, %") },
  });
}

/**
 * The part of an asset's page on its oil tests.
 * @param {ConditionRow} asset
 * @param {Table} table The run's `oil_samples`.
 */
function oilSection(asset, table) {
  const positions = table.where("id", asset.id);
  if (!positions.length || asset.type !== "transformer") return null;
  /** @type {ConditionRow[]} */
  const samples = table.rows(positions);
  const measured = (/** @type {string} */ name) => samples.some((sample) => Number.isFinite(sample[name]));
  const gassed = samples.filter((sample) => GAS_COLUMNS.some((gas) => Number.isFinite(sample[gas])));
  const columns = [{ name: "date", cell: sampleDay }, ...[...GAS_COLUMNS, ...OIL_COLUMNS].filter(measured)];
  return section(
    "Oil tests",
    Boolean(asset.active_fault) && banner(`The newest sample shows an active fault: ${gassed.at(-1)?.finding}.`),
    facts([
      ["Health score", `${formatNumber(asset.health_score)} of 10 (${asset.health_band}); higher is worse`],
      fact(asset, "apparent_age_years"),
      ["Gas diagnosis", diagnosisInWords(asset.gas_diagnosis) || "none"],
    ]),
    gassed.length > 0 && html("div", { class: "charts" }, gasChart(gassed), duvalChart(gassed)),
    dataTable(table, {
      name: "oil_samples",
      positions: [...positions].reverse(),
      columns: [...columns, "gas_diagnosis"],
      pageSize: 5,
    }),
  );
}

/**
 * Assets as points that open their pages.
 * @param {string} title
 * @param {string} column What stands on the horizontal axis.
 * @param {Record<string, ConditionRow[]>} groups The assets of each series.
 * @param {object} layout
 */
function consequenceChart(title, column, groups, layout) {
  const symbols = ["circle", "diamond", "square", "triangle-up"];
  const traces = Object.entries(groups).map(([name, assets], position) => ({
    type: "scatter",
    mode: "markers",
    name: inert(name),
    x: assets.map((asset) => asset[column]),
    y: assets.map((asset) => asset.risk_per_failure),
    customdata: assets.map((asset) => asset.id),
    text: assets.map((asset) => inert(`${asset.id}: rank ${asset.rank}`)),
    hoverinfo: "text",
    marker: { color: SERIES_COLOURS[position], symbol: symbols[position % symbols.length], size: 9, opacity: 0.8 },
  }));
  const box = chart(title, traces, {
    height: 440,
    showlegend: true,
    yaxis: axis(`Cost of one failure, ${run.currency}`, { type: "log", dtick: 1, tickformat: ",~r" }),
    ...layout,
  });
  const open = (/** @type {{points: {customdata: string}[]}} */ { points }) => {
    location.hash = address("asset", { id: points[0].customdata });
  };
  box.drawn.then(() => box.on("plotly_click", open));
  return box;
}

/** @param {ConditionRow[]} transformers */
function healthChart(transformers) {
  /** @type {[string, number][]} */
  const ends = run.health_bands;
  const bands = ends.map(([text, end], position) => ({
    type: "rect",
    layer: "below",
    x0: ends[position - 1]?.[1] ?? 0,
    x1: end,
    yref: "paper",
    y0: 0,
    y1: 1,
    fillcolor: HEALTH_COLOURS[position],
    line: { width: 0 },
    label: { text, textposition: "top center" },
  }));
  const tested = transformers.filter((asset) => Number.isFinite(asset.apparent_age_years));
  const groups = {
    "No oil test": transformers.filter((asset) => !Number.isFinite(asset.apparent_age_years)),
    "Active fault": tested.filter((asset) => asset.active_fault),
    "Oil tested": tested.filter((asset) => !asset.active_fault),
  };
  return consequenceChart("Health against consequence", "health_score", groups, {
    xaxis: axis("Health score: higher is worse", { range: [0, 10.2], dtick: 1, showgrid: false }),
    shapes: bands,
  });
}

/** @param {ConditionRow[]} assets */
function lifeUsedChart(assets) {
  /** @type {string[]} */
  const types = distinct(assets.map((asset) => asset.type)).sort();
  const groups = Object.fromEntries(types.map((type) => [type, assets.filter((asset) => asset.type === type)]));
  return consequenceChart("Life used against consequence", "life_used", groups, {
    xaxis: axis("Life used", { tickformat: ".0%", rangemode: "tozero" }),
  });
}

views.set("health", {
  async render(/** @type {Record<string, string>} */ state) {
    const assets = await loadTable("assets");
    const { health_score: scores, life_used: used, risk_per_failure: costs, type: types } = assets.columns;
    /** @type {number[]} */
    const all = assets.positions();
    const scored = all.filter((row) => scores[row] > 0);
    const others = all.filter((row) => types[row] !== "transformer" && used[row] >= 0 && costs[row] > 0);
    const points = (/** @type {number[]} */ rows) =>
      assets.rows(rows.filter((row) => costs[row] > 0).slice(0, MOST_FLEET_POINTS));
    const reading = (/** @type {number[]} */ rows) =>
      note(
        "The upper right matters most. Click a point to open its asset. An asset whose failure costs nothing is left out.",
        rows.length > MOST_FLEET_POINTS && ` Only the ${formatCount(MOST_FLEET_POINTS)} at most risk are drawn.`,
      );
    const table = assetTable(assets, {
      state,
      positions: sortRows(assets, scored, "-health_score"),
      columns: [
        ...ASSET_COLUMNS.slice(0, 2),
        ...["health_score", "health_band", "age_years", "apparent_age_years", "gas_diagnosis", "active_fault"],
        ...["risk_per_failure", "risk"],
      ],
      filters: [valueFilter(assets, "health_band", "All bands"), valueFilter(assets, "gas_diagnosis", "Any diagnosis")],
      empty: "No transformer has a health score. It takes an age, a condition or an oil test.",
    });
    return [
      heading("Health", "How worn each asset is, against what one failure of it costs."),
      section("Transformers", scored.length > 0 && [reading(scored), healthChart(points(scored))], table),
      others.length > 0 && section("Other equipment", reading(others), lifeUsedChart(points(others))),
    ];
  },
});
