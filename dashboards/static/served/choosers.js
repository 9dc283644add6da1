/* Choosing equipment, by search or on a diagram. */

const MATCHES_OFFERED = 8;

/**
 * A search field over the ids and names of some tables. Enter takes the first match.
 * @param {string} label
 * @param {any[]} tables
 * @param {(id: string) => void} onChoice
 */
function itemSearch(label, tables, onChoice) {
  const searches = tables.map((table) => searcher(table, ["id", "name", "type", "substation", "substation_name"]));
  const list = html("ul", { class: "matches" });
  const field = html("input", { type: "search", placeholder: "Search by id, name or type", oninput, onkeydown });

  function offer(row) {
    const onclick = () => {
      field.value = "";
      refill(list);
      field.focus();
      onChoice(row.id);
    };
    const about = [row.name, row.type, row.substation_name || row.substation].filter(Boolean).join(" · ");
    return html(
      "li",
      null,
      html("button", { type: "button", onclick }, row.id, " ", html("span", { class: "muted" }, about)),
    );
  }

  function oninput() {
    const text = field.value.trim();
    const rows = tables.flatMap((table, place) => {
      const found = text ? [...table.where("id", text), ...table.positions().filter(searches[place](text))] : [];
      return table.rows(distinct(found.slice(0, MATCHES_OFFERED)));
    });
    rows.sort((a, b) => Number(b.id === text) - Number(a.id === text));
    const offers = rows.slice(0, MATCHES_OFFERED).map(offer);
    refill(list, offers, text && !offers.length && html("li", { class: "muted" }, "Nothing matches."));
  }

  function onkeydown(event) {
    if (event.key !== "Enter" || !field.value) return;
    event.preventDefault();
    list.querySelector("button")?.click();
  }

  return html("div", null, html("label", { class: "field" }, label, field), list);
}

/**
 * A substation's diagram, drawn when it is opened, on which a click chooses an item or lets it go.
 * @param {any} grid
 * @param {any} substations
 * @param {() => string[]} chosen
 * @param {(id: string) => void} onToggle
 */
function diagramChooser(grid, substations, chosen, onToggle) {
  const options = substations.rows().map(({ id, name }) => html("option", { value: id }, name || id));
  options.sort((a, b) => naturalOrder.compare(a.text, b.text));
  const menu = html("select", { "aria-label": "Substation", onchange: draw }, options);
  const box = html("div", { onclick });
  const element = html("details", { ontoggle }, html("summary", null, "Choose on a diagram"), menu, box);
  const mark = () => box.firstChild?.highlight(chosen());

  function draw() {
    refill(box, singleLine(grid, { substation: menu.value, centre: chosen()[0], height: 420, withKey: false }));
    for (const button of box.querySelectorAll("button")) button.type = "button";
    mark();
  }

  function ontoggle() {
    if (!element.open || box.firstChild) return;
    menu.value = grid.equipment.find("id", chosen()[0])?.from_substation || substations.columns.id[0];
    draw();
  }

  function onclick(event) {
    if (event.target.closest("a")) event.preventDefault();
    const id = event.target.closest("[data-item]")?.dataset.item;
    if (grid.equipment.find("id", id) ?? grid.sources.find("id", id)) onToggle(id);
  }

  return { element, mark };
}
