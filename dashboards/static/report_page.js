/* Start the page that holds a yearly report alone. */

views
  .get("report")
  .render()
  .then((content) => fill(document.querySelector("main"), null, content));
fitChartsToPaper();
