/* What drives an asset's wear, and how its chance of wearing out enters its failure rate. */

/**
 * @param {Record<string, any>} asset Its row of `assets`.
 * @param {Record<string, any>} item Its row of the register.
 */
function wearInputs(asset, item) {
  const pace = (/** @type {number} */ factor, /** @type {string} */ than) =>
    Number.isFinite(factor) ? `It ages ${factor.toFixed(2)} times as fast as ${than}` : "";
  const dated = Number.isFinite(asset.age_years);
  const tested = Number.isFinite(asset.apparent_age_years);
  const found = item.condition_date ? `, found ${String(item.condition_date).slice(0, 10)}` : "";
  const assumed = Number.isFinite(item.loading_percent) ? "" : " (the default)";
  const rows = [
    {
      input: "Age",
      value: dated ? counted(Math.floor(asset.age_years), "year") : "not known",
      effect: !dated && tested ? "The typical age stands in" : "",
    },
    asset.type === "transformer" && {
      input: "Oil tests",
      value: tested ? `apparent age ${formatNumber(asset.apparent_age_years)} years` : "none",
      effect: tested ? "Takes the place of the age" : "",
    },
    {
      input: "Condition",
      value: item.condition ? `${item.condition}${found}` : "not inspected",
      effect: item.condition ? "Counts on top of the age" : "",
    },
    Number.isFinite(asset.wear_loading_percent) && {
      input: "Loading",
      value: `${formatNumber(asset.wear_loading_percent)} % at the yearly peak${assumed}`,
      effect: pace(asset.loading_ageing_factor, "at 60 %"),
    },
    {
      input: "Weather",
      value: asset.weather_station ? `station ${asset.weather_station}` : "the reference climate",
      effect: asset.weather_station ? pace(asset.weather_ageing_factor, "in the reference climate") : "",
    },
  ];
  const columns = ["Input", "Value", "Effect"].map((label) => ({
    name: label.toLowerCase(),
    label,
    unit: "",
    kind: "text",
  }));
  return [html("h3", null, "What drives it"), plainTable(rows.filter(Boolean), columns)];
}

/** @param {Record<string, any>} asset */
function wearInFailureRate(asset) {
  if (!Number.isFinite(asset.typical_wear_out_probability)) return null;
  return [
    html("h3", null, "From wearing out to the failure rate"),
    paragraph(
      `Its chance of wearing out is ${formatPercent(asset.wear_out_probability)}, and a typical ${asset.type}'s is `,
      `${formatPercent(asset.typical_wear_out_probability)}. That makes its wear multiplier `,
      `${formatNumber(asset.wear_multiplier)}, which scales the ${formatPercent(asset.wear_share)} of the register `,
      `rate that is put down to wear. With the other causes, ${formatNumber(asset.register_rate_per_year)} failures a `,
      `year in the register become ${formatNumber(asset.failure_rate_per_year)}.`,
    ),
    note(
      "Wearing out is the end of a part's life. The failure rate counts every outage, and the register sets its level.",
    ),
  ];
}
