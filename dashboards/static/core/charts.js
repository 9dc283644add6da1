/* Plotly figures. The library loads with the first of them, after the text is on the page. */

const SERIES_COLOURS = ["#17599c", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666"];
const SERIES_DASHES = ["solid", "dash", "dot", "dashdot", "longdash"];
const CHART_CONFIG = {
  showSendToCloud: false,
  displaylogo: false,
  responsive: true,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d", "toImage"]],
};

/** Plotly reads some tags in labels. Names also stay out of hover templates, which expand %{...}. */
const inert = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const AXIS_STYLE = {
  title: { standoff: 8, font: { size: 12.5 } },
  gridcolor: "#e8ecf0",
  zerolinecolor: "#9aa5b1",
  automargin: true,
  ticklabelstandoff: 4,
};

const axis = (title, more = {}) => ({ title: { text: inert(title) }, ...more });

function series(name, x, y, position = 0, more = {}) {
  const color = SERIES_COLOURS[position % SERIES_COLOURS.length];
  const line = { color, width: 2, dash: SERIES_DASHES[position % SERIES_DASHES.length] };
  return { type: "scatter", mode: "lines", name: inert(name), x: [...x], y: [...y], line, marker: { color }, ...more };
}

/** A figure that draws itself once it is on the page. `box.drawn` resolves then; `box.redraw` swaps the traces. */
function chart(description, traces, { height = 300, ...own }) {
  const box = html("div", { class: "chart", role: "group", "aria-label": description });
  box.style.height = `${height}px`;
  const layout = {
    height,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2530" },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hoverlabel: { namelength: -1 },
    uirevision: "kept",
    ...own,
    template: { layout: { xaxis: AXIS_STYLE, yaxis: AXIS_STYLE } },
  };
  const library = window.Plotly ?? once(loadedScripts, "plotly", () => runScript("plotly.min.js"));
  box.drawn = Promise.all([library, whenOnPage(box)]).then(() => Plotly.newPlot(box, traces, layout, CHART_CONFIG));
  box.drawn
    .then(() => (scaleWithBox(box), box.on("plotly_afterplot", () => scaleWithBox(box))))
    .catch((failure) => refill(box, note(failure.message)));
  box.redraw = (newTraces) => box.drawn.then(() => Plotly.react(box, newTraces, box.layout, CHART_CONFIG));
  return box;
}

const drawnCharts = (within) => [...within.querySelectorAll(".js-plotly-plot")];

function titledChart(title, reading, traces, layout) {
  return html("div", null, html("h3", null, title), reading && note(reading), chart(title, traces, layout));
}
