/* Building the page. Strings become text nodes, never markup, so names from the register stay text. */

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== null && value !== false) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const refill = (node, ...children) => (node.replaceChildren(), fill(node, null, children));

/** Resolves once a node has a width, after the frame in which it gets one. */
function whenOnPage(node) {
  return new Promise((resolve) => {
    const observer = new ResizeObserver(() => node.offsetWidth && setTimeout(() => resolve(observer.disconnect())));
    observer.observe(node);
  });
}

const note = (...children) => html("p", { class: "note" }, children);
const paragraph = (...children) => html("p", null, children);
const banner = (...children) => html("div", { class: "banner" }, children);
const tag = (text) => html("span", { class: "tag" }, text);
const command = (text) => html("pre", null, text);
const bullets = (lines) =>
  html(
    "ul",
    null,
    lines.filter(Boolean).map((line) => html("li", null, line)),
  );
const section = (title, ...children) => html("section", null, title && html("h2", null, title), children);
const sideBySide = (...children) => html("div", { class: "columns" }, children);

function heading(title, ...lead) {
  return html("div", { class: "heading" }, html("h1", null, title), html("p", { class: "lead muted" }, lead));
}

/** Large figures, from [label, text, unit]. */
function tiles(entries) {
  const tile = ([label, text, unit]) =>
    html(
      "div",
      null,
      html("dt", null, label),
      html("dd", { class: "value" }, text),
      html("dd", { class: "muted" }, unit),
    );
  return html("dl", { class: "tiles" }, entries.filter(Boolean).map(tile));
}

/** Pairs of [label, content]; those without content are left out. */
function facts(entries) {
  const known = entries.filter((entry) => entry && entry[1] && entry[1] !== MISSING);
  return html(
    "dl",
    { class: "facts" },
    known.map(([label, text]) => [html("dt", null, label), html("dd", null, text)]),
  );
}

function tabs(current, entries) {
  const tab = ([view, label]) => html("a", { href: address(view), "aria-current": view === current && "page" }, label);
  return html("div", { class: "tabs" }, entries.map(tab));
}

const notesSection = (notes) => notes?.length > 0 && section("Notes", bullets(notes));
