/* How an asset's failure rate was built: the register, wear, lightning and its fault tree. */

function rateSection(asset, defaults) {
  const rate = asset.register_rate_per_year;
  const part = (label, share, multiplier, rate) => ({ label, share, multiplier, rate });
  const rows = [
    part("Wear", asset.wear_share, asset.wear_multiplier, asset.wear_rate_per_year),
    part("Lightning", asset.lightning_share, asset.lightning_multiplier, asset.lightning_rate_per_year),
    part("Other faults", 1 - asset.wear_share - asset.lightning_share, 1, asset.other_rate_per_year),
  ].filter((row) => row.share > 1e-6);
  const total = {
    label: "Failure rate",
    share: 1,
    multiplier: asset.failure_rate_per_year / rate,
    rate: asset.failure_rate_per_year,
    isTotal: true,
  };
  const origin = asset.model ? `from the fault tree ${asset.model}` : asset.rate_origin || "its origin was not stored";
  const calibrated =
    !asset.model &&
    Math.abs(asset.calibration_factor - 1) > 1e-6 &&
    `, times ${formatNumber(asset.calibration_factor)} from calibration`;
  const columns = [
    { name: "label", label: "Cause" },
    { name: "share", label: "Typical share", kind: "percent" },
    { name: "multiplier", label: "This asset", unit: "× typical", kind: "number" },
    { name: "rate", label: "Failures", unit: "per yr", kind: "number" },
  ];
  const defaultLine = (entry) => `${fact({ [entry.column]: entry.value }, entry.column).join(" ")} (${entry.basis})`;
  return section(
    "How its failure rate was built",
    paragraph(
      `The register rate is ${formatNumber(rate)} a year (${origin}`,
      calibrated,
      "). Each cause's share of it is scaled by how this asset differs from a typical one.",
    ),
    plainTable([...rows, total], columns),
    defaults.length > 0 && [html("h3", null, "Defaults used"), bullets(defaults.map(defaultLine))],
  );
}

function wearSection(asset, item, curves) {
  const rows = curves.rows(curves.where("id", asset.id)).sort((a, b) => Boolean(a.part) - Boolean(b.part));
  if (!rows.length || asset.model || asset.type === "source") return null;
  const years = Object.keys(curves.columns)
    .filter((name) => name.startsWith("year_"))
    .map((name) => Number(name.slice(5)));
  const curve = (row, position) => {
    const trace = series(
      row.part.replaceAll("_", " ") || "whole asset",
      [0, ...years],
      [0, ...years.map((year) => row[`year_${year}`])],
      position,
    );
    return { ...trace, line: { ...trace.line, width: row.part ? 1.8 : 3.5 } };
  };
  const layout = {
    xaxis: axis("Years from now", { dtick: 1 }),
    yaxis: axis("Chance of having worn out", { tickformat: "~%", hoverformat: ".2~p" }),
    hovermode: "x unified",
  };
  const error = asset.wear_out_stderr > 0 && ` ± ${Number((100 * asset.wear_out_stderr).toPrecision(1))}`;
  const horizon = counted(run.wear_horizon_years, "year");
  const figures = facts([
    [`Chance of wearing out within ${horizon}`, [formatNumber(100 * asset.wear_out_probability), error, " %"]],
    ...["life_used", "mean_life_years", "limiting_part", "driving_disturbance"].map((name) => fact(asset, name)),
    !Number.isFinite(asset.apparent_age_years) && fact(asset, "health_score"),
  ]);
  return section(
    "Wear, by part",
    html(
      "div",
      { class: "charts" },
      chart("Wear curves", rows.map(curve), layout),
      html(
        "div",
        null,
        figures,
        error && note("± is the standard error of the simulation, not the uncertainty of the model."),
      ),
      html("div", null, wearInputs(asset, item)),
      html("div", null, wearInFailureRate(asset)),
    ),
  );
}

/** A logarithmic axis only where the values span a factor of ten; a narrower one has too few ticks. */
function lightningAxis(title, logarithmic, values) {
  const spread = largest(values) / Math.min(...values.filter((value) => value > 0));
  const scale = logarithmic && spread > 10 ? { type: "log", dtick: spread > 1000 ? 1 : "D2" } : { rangemode: "tozero" };
  return axis(title, { ...scale, tickformat: "~g", hoverformat: ".3~g" });
}

function lightningChart(plot, points, footingOhm) {
  const own = points.filter((point) => point.plot === plot.name);
  if (!own.length) return null;
  const traces = distinct(own.map((point) => point.series)).map((name, position) => {
    const rows = own.filter((point) => point.series === name);
    return series(
      name,
      rows.map((row) => row.x),
      rows.map((row) => row.y),
      position,
      { mode: rows.length > 1 ? "lines" : "markers" },
    );
  });
  const here = {
    type: "line",
    x0: footingOhm,
    x1: footingOhm,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { width: 1, color: "#1c2530" },
  };
  const marked = plot.name === "footing" && footingOhm > 0;
  return titledChart(
    plot.title,
    [plot.reading, marked && ` The upright line is this line's ${formatNumber(footingOhm)} Ω.`],
    traces,
    {
      height: 340,
      xaxis: lightningAxis(
        plot.x_title,
        plot.log_x,
        own.map((point) => point.x),
      ),
      yaxis: lightningAxis(
        plot.y_title,
        plot.log_y,
        own.map((point) => point.y),
      ),
      shapes: marked ? [here] : [],
    },
  );
}

function lightningSection(asset, item, curves) {
  if (!Number.isFinite(asset.lightning_sustained_per_year)) return null;
  const points = asset.lightning_design ? curves.rows(curves.where("design", asset.lightning_design)) : [];
  const charts = run.lightning_plots.map((plot) => lightningChart(plot, points, item.footing_ohm)).filter(Boolean);
  const design =
    asset.lightning_design && `${asset.lightning_design}${item.tower ? "" : " (the reference design for its voltage)"}`;
  return section(
    "Lightning",
    html(
      "div",
      { class: "charts" },
      html(
        "div",
        null,
        facts([
          ["Tower", design],
          fact(item, "footing_ohm"),
          fact(asset, "flash_density_per_km2_year"),
          fact(asset, "lightning_multiplier"),
        ]),
      ),
      html(
        "div",
        null,
        facts([
          fact(asset, "lightning_sustained_per_year"),
          asset.type === "line" && fact(asset, "lightning_momentary_per_year"),
        ]),
        note(
          asset.type === "line"
            ? "The model's own figures for this line."
            : "The model's own figure for the whole substation.",
          " Only the ratio to a reference design enters the failure rate.",
        ),
      ),
      charts,
    ),
  );
}

function faultTreeSection(asset, cuts) {
  const model = asset.model && run.models[asset.model];
  if (!model) return null;
  const error = model.stderr > 0 && ` ± ${formatNumber(model.stderr)}`;
  const options = {
    name: "model_cuts",
    positions: cuts.where("model", asset.model),
    columns: [{ name: "events", long: true }, "probability", "weight"],
  };
  return section(
    `Fault tree ${asset.model}`,
    paragraph(
      `It fails ${formatNumber(model.failure_rate_per_year)}`,
      error,
      ` times a year, by the ${model.method} method. Its heaviest cuts:`,
    ),
    dataTable(cuts, options),
  );
}
