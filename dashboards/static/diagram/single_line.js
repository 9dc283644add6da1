/* A single-line diagram on the page: zoom, highlights and key. */

const MOST_ITEMS_DRAWN = 1200;
const SMALLEST_READABLE_SCALE = 0.8;

/**
 * The diagram of a substation, or of the whole network without one; of a very large one, the part around `centre`.
 * `highlight(items, loads)` on the result marks those ids and scrolls to them.
 */
function singleLine(grid, { substation, centre, height, withKey = true }) {
  const all = substation === undefined ? grid.wired : itemsOfSubstation(grid, substation);
  const wired = all.filter((item) => grid.equipment.columns.in_network[item]);
  if (!wired.length)
    return Object.assign(note("There is no diagram: the register gives no nodes here."), { highlight() {} });
  const items = nearestItems(grid, wired, MOST_ITEMS_DRAWN, grid.equipment.where("id", centre)[0]);
  const picture = drawCircuit(
    layOut(() => buildCircuit(grid, items, substation)),
    grid,
  );
  const { width } = picture.viewBox.baseVal;
  const viewport = html("div", { class: "viewport" }, picture);
  if (height) viewport.style.setProperty("--height", `${height}px`);
  let scale = 1;

  function zoom(newScale) {
    scale = Math.min(Math.max(newScale, 0.05), 3);
    picture.style.width = `${width * scale}px`;
  }

  function scrollToMarks() {
    const mark = (picture.querySelector(".chosen") ?? picture.querySelector(".dropped"))?.getBoundingClientRect();
    if (!mark) return;
    const box = viewport.getBoundingClientRect();
    viewport.scrollBy(
      mark.left + Math.min(mark.width, 200) / 2 - box.left - box.width / 2,
      mark.top - box.top - box.height / 3,
    );
  }

  function highlight(itemIds, loadIds = []) {
    for (const [key, ids, style] of [
      ["item", new Set(itemIds), "chosen"],
      ["load", new Set(loadIds), "dropped"],
    ]) {
      picture
        .querySelectorAll(`[data-${key}]`)
        .forEach((part) => part.classList.toggle(style, ids.has(part.dataset[key])));
    }
    scrollToMarks();
  }

  const fitWidth = () => Math.min(1, (viewport.offsetWidth - 20) / width);
  const fitAll = () => Math.min(fitWidth(), (viewport.offsetHeight - 4) / picture.viewBox.baseVal.height);
  zoom(1);
  whenOnPage(viewport).then(() => {
    zoom(Math.max(fitWidth(), SMALLEST_READABLE_SCALE));
    scrollToMarks();
  });
  const controls = html(
    "div",
    { class: "controls zoom" },
    html("button", { "aria-label": "Zoom in", onclick: () => zoom(scale * 1.25) }, "+"),
    html("button", { "aria-label": "Zoom out", onclick: () => zoom(scale / 1.25) }, "−"),
    html("button", { onclick: () => zoom(fitAll()) }, "Fit"),
  );
  const partial =
    items.length < wired.length &&
    note(`The nearest ${formatCount(items.length)} of ${formatCount(wired.length)} items are drawn.`);
  return Object.assign(
    html("div", { class: "diagram" }, controls, viewport, partial, withKey && symbolKey(grid.levels)),
    { highlight },
  );
}
