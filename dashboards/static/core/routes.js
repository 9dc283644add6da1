/* Addresses. A view and its state live after the #, so that any of them can be bookmarked, also on a file. */

/** By name: {tab, render(parameters)}. `render` gives the view's content, or a promise of it. */
const views = new Map();

function address(view, parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => (value ?? "") !== ""));
  return String(query) ? `#${view}?${query}` : `#${view}`;
}

function currentRoute() {
  const [view, ...query] = location.hash.slice(1).split("?");
  return { view: view || "overview", parameters: Object.fromEntries(new URLSearchParams(query.join("?"))) };
}

/** Note state in the address without drawing the view again. */
function remember(changes) {
  const { view, parameters } = currentRoute();
  history.replaceState(null, "", address(view, { ...parameters, ...changes }));
}

const link = (view, parameters, text) => html("a", { href: address(view, parameters) }, text);
const assetLink = (id, type) => link("asset", { id, type: ["source", "common_mode"].includes(type) ? type : "" }, id);
const substationLink = (id) => (id && id !== "(not known)" ? link("substation", { id }, id) : id);
const loadLink = (id) => link("load", { id }, id);
const joined = (nodes) => nodes.flatMap((node, position) => (position ? [", ", node] : [node]));

function notFound(noun, id) {
  return heading(`No such ${noun}`, `This run has no ${noun} “${id ?? ""}”. It may have been renamed or retired.`);
}
