/* Start the page that holds a plan alone. It has no other views to link to. */

planContent((id) => id).then((content) => fill(document.querySelector("main"), null, content));
fitChartsToPaper();
