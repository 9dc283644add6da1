/* Charts on paper. Each is drawn again for the paper's width, and scales to whatever width it then gets. */

const PAPER_WIDTH = 660;
const GUTTER = 20;

/**
 * Let a drawn chart scale with its box, so that no layout of the page can crop it.
 * @param {HTMLElement} box
 */
function scaleWithBox(box) {
  for (const layer of box.querySelectorAll(".main-svg")) {
    layer.setAttribute("viewBox", `0 0 ${layer.getAttribute("width")} ${layer.getAttribute("height")}`);
  }
}

/**
 * On paper, every grid of columns or charts has two columns: see media.css.
 * @param {Element} box
 * @returns {number}
 */
function widthOnPaper(box) {
  const grid = box.parentElement?.closest(".charts:has(> :nth-child(2)), .columns:not(.explorer)");
  return grid ? (widthOnPaper(grid) - GUTTER) / 2 : PAPER_WIDTH;
}

function fitChartsToPaper() {
  const shown = () => drawnCharts(document).filter((box) => box.offsetWidth);
  addEventListener("beforeprint", () => {
    for (const box of shown()) {
      Plotly.relayout(box, { width: widthOnPaper(box), "font.size": 10 });
      scaleWithBox(box);
    }
  });
  addEventListener("afterprint", () => {
    for (const box of shown()) Plotly.relayout(box, { width: null, autosize: true, "font.size": 12 });
  });
}
