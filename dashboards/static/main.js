/* Start the page, and show the view that the address names. */

let latestRequest = 0;

async function contentOf(view, parameters) {
  try {
    return views.has(view) ? await views.get(view).render(parameters) : notFound("view", view);
  } catch (failure) {
    console.error(failure);
    return banner(`This view could not be shown: ${failure.message}`);
  }
}

async function showRoute(event) {
  const { view, parameters } = currentRoute();
  const request = ++latestRequest;
  const [main, overview, box] = ["main", "#overview", "#view"].map((selector) => document.querySelector(selector));
  const tab = address(views.get(view)?.tab ?? view);
  for (const entry of document.querySelectorAll("nav a")) {
    if (entry.hash === tab) entry.setAttribute("aria-current", "page");
    else entry.removeAttribute("aria-current");
  }
  drawnCharts(box).forEach((figure) => Plotly.purge(figure));
  overview.hidden = view !== "overview";
  box.hidden = !overview.hidden;
  delete main.dataset.shown;
  refill(box, note("Loading…"));
  const content = overview.hidden ? await contentOf(view, parameters) : null;
  if (request !== latestRequest) return;
  refill(box, content);
  document.title = `${box.querySelector("h1")?.textContent ?? "Overview"} · ${run.name}`;
  main.dataset.shown = view;
  if (event) {
    scrollTo(0, 0);
    main.focus({ preventScroll: true });
  }
}

document.getElementById("skip").addEventListener("click", () => document.querySelector("main").focus());
document.getElementById("find").addEventListener("submit", (event) => {
  event.preventDefault();
  location.hash = address("assets", { q: event.target.elements.q.value });
  event.target.reset();
});
addEventListener("hashchange", showRoute);
refill(document.getElementById("overview-trend"), trendSection());
fitChartsToPaper();
watchStatus();
offerRunNow();
showRoute();
