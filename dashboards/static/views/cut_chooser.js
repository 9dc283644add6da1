/* A list of cuts to choose from, and what the chosen one does. */

const CUTS_OFFERED = 60;
const LOADS_NAMED = 12;

/** Calls `onChoice` with a cut's row, or with nothing when the choice is undone. */
function cutChooser(cuts, positions, chosenKey, onChoice) {
  const list = html("ul", { class: "choices" });
  const search = searcher(cuts, ["description", "load_points", "element_names"]);
  let [chosen] = cuts.where("description", chosenKey);
  const gone = chosenKey && chosen === undefined && banner(`This run does not list the cut “${chosenKey}”.`);

  function choose(position) {
    chosen = position === chosen ? undefined : position;
    list
      .querySelectorAll("button")
      .forEach((button) => button.setAttribute("aria-pressed", button.value === String(chosen)));
    remember({ cut: chosen === undefined ? "" : cuts.columns.description[chosen] });
    onChoice(chosen === undefined ? undefined : cuts.row(chosen));
  }

  function choice(position) {
    const cut = cuts.row(position);
    const figures = html(
      "span",
      { class: "muted line" },
      `${formatNumber(cut.eens_mwh)} MWh a year · ${counted(cut.customers, "customer")}`,
    );
    const attributes = {
      value: position,
      "aria-pressed": String(position === chosen),
      onclick: () => choose(position),
    };
    return html("li", null, html("button", attributes, capitalisedSentence(cut), figures));
  }

  function offer(text) {
    const offered = positions.filter(search(text)).slice(0, CUTS_OFFERED);
    if (!text && chosen !== undefined && !offered.includes(chosen)) offered.unshift(chosen);
    refill(list, offered.length ? offered.map(choice) : html("li", { class: "muted" }, "None is listed."));
  }

  offer("");
  if (chosen !== undefined) onChoice(cuts.row(chosen));
  const box = html("input", {
    type: "search",
    placeholder: "Search",
    "aria-label": "Search cuts",
    oninput: (event) => offer(event.target.value),
  });
  return html(
    "section",
    { class: "chooser" },
    html("h2", null, "Weak spots"),
    note("Choose one to mark its elements and the loads that it drops."),
    gone,
    box,
    list,
  );
}

function cutAccount(cut, assets) {
  const elements = cut.element_ids.map((id) => (assets.where("id", id).length ? assetLink(id) : id));
  const named = cut.load_points.slice(0, LOADS_NAMED);
  const more = cut.load_point_count - named.length;
  const partly =
    cut.load_points.length < cut.load_point_count && ` Only ${cut.load_points.length} of them are listed and marked.`;
  return html(
    "div",
    { class: "account" },
    paragraph(html("b", null, capitalisedSentence(cut)), ". Elements: ", joined(elements), "."),
    paragraph(
      `${formatNumber(cut.frequency_per_year)} times a year, for ${counted(cut.customers, "customer")} and ${formatNumber(cut.load_mw)} MW: `,
      `${formatNumber(cut.eens_mwh)} MWh and ${moneyAYear(cut.risk)}. It ${cut.class === "capacity" ? "curtails" : "drops"} `,
      joined(named.map(loadLink)),
      more > 0 && ` and ${counted(more, "more load point")}`,
      ".",
      partly,
    ),
  );
}

/** A single-line diagram beside the cuts that it can mark. */
function diagramWithCuts(grid, cuts, positions, { substation, cut: key }) {
  const centre = cuts.find("description", key)?.element_ids[0];
  const diagram = singleLine(grid, { substation, centre });
  const account = html("div", { "aria-live": "polite" });
  const chooser = cutChooser(cuts, positions, key, (cut) => {
    refill(account, cut && cutAccount(cut, grid.assets));
    diagram.highlight(cut?.element_ids ?? [], cut?.load_points);
  });
  return html("div", { class: "columns explorer" }, section("Single-line diagram", account, diagram), chooser);
}
