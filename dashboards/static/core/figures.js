/* The figures that were drawn up with the run, in dashboards/figures/. */

/**
 * The figure under its title, or nothing if the run has no data for it.
 * @param {string} name
 */
function runFigure(name) {
  if (!Object.hasOwn(run.figures, name)) return null;
  const { data, layout } = structuredClone(run.figures[name]);
  return titledChart(layout.meta.title, layout.meta.reading, data, layout);
}
