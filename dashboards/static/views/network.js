/* The whole network: a map of its substations or, where a map would say little, one diagram. */

const FEWEST_SUBSTATIONS_ON_MAP = 3;
const DOMINANT_SHARE = 0.5;
const MOST_DIAGRAMS_OF_A_CUT = 3;

/** The substations that hold a cut's elements, and those whose loads it drops. */
function placesOfCut(cut, grid) {
  const items = cut.element_ids.map((id) => grid.equipment.find("id", id)).filter(Boolean);
  const sources = cut.element_ids.map((id) => grid.sources.find("id", id)?.substation);
  const inside = items
    .filter((item) => item.from_substation === item.to_substation)
    .map((item) => item.from_substation);
  const causing = distinct([...inside, ...sources]).filter(Boolean);
  const suffering = distinct(cut.load_points.map((id) => grid.loads.find("id", id).substation)).filter(Boolean);
  const lineEnds = items.flatMap((item) => [item.to_substation, item.from_substation]).filter(Boolean);
  return { items: cut.element_ids, causing, suffering, all: distinct([...causing, ...suffering, ...lineEnds]) };
}

function diagramsOfCut(cut, places, grid) {
  const others = places.all.slice(MOST_DIAGRAMS_OF_A_CUT);
  const drawn = places.all.slice(0, MOST_DIAGRAMS_OF_A_CUT).map((substation, position) => {
    const diagram = singleLine(grid, { substation, centre: cut.element_ids[0], withKey: position === 0 });
    diagram.highlight(cut.element_ids, cut.load_points);
    return section(substationLink(substation), diagram);
  });
  const linkWithCut = (id) => link("substation", { id, cut: cut.description }, id);
  return [drawn, others.length > 0 && section("It also reaches", paragraph(joined(others.map(linkWithCut))))];
}

/** A map says little where there are hardly any substations, or one of them holds most of the equipment. */
function suitsOneDiagram(grid, substations) {
  const dominated = substations.columns.id.some(
    (id) => itemsOfSubstation(grid, id).length > DOMINANT_SHARE * grid.wired.length,
  );
  return grid.wired.length <= MOST_ITEMS_DRAWN && (substations.length < FEWEST_SUBSTATIONS_ON_MAP || dominated);
}

views.set("network", {
  async render(parameters) {
    const [grid, cuts, substations] = await Promise.all([loadGrid(), loadCuts(), loadTable("substations")]);
    if (!grid.wired.length) {
      return heading(
        "Network",
        "The register gives no from_node and to_node, so there is no network to draw. Assets are ranked by their load_at_risk_mw.",
      );
    }
    if (suitsOneDiagram(grid, substations)) {
      return [
        heading("Network", "Choose an item to see why it ranks where it does."),
        diagramWithCuts(grid, cuts, cuts.positions(), { cut: parameters.cut }),
      ];
    }
    if (substations.length === 1)
      return views.get("substation").render({ ...parameters, id: substations.columns.id[0] });
    const map = networkMap(grid, substations);
    const account = html("div", { "aria-live": "polite" });
    const diagrams = html("div");
    const chooser = cutChooser(cuts, cuts.positions(), parameters.cut, (cut) => {
      const places = cut ? placesOfCut(cut, grid) : {};
      map.highlight(places);
      refill(account, cut && cutAccount(cut, grid.assets));
      refill(diagrams, cut && diagramsOfCut(cut, places, grid));
    });
    return [
      heading("Network", "Choose a substation for its single-line diagram."),
      html("div", { class: "columns explorer" }, section(null, account, map), chooser),
      diagrams,
    ];
  },
});
