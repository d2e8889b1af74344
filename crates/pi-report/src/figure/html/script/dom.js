// Making elements. Text only ever goes in as text nodes.
/* exported byId, run, fill, html, svg, breakable, quoting, number, counted, fullName, reveal, revealAcross */

const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("exported").textContent);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children) element.append(child);
  return element;
}

const html = (tag, attributes = {}, children = []) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, children = []) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Text in which a line may break after a full stop or a comma. */
const breakable = (text) =>
  text.split(/(?<=[.,])(?! )/).flatMap((bit) => (/[.,]$/.test(bit) ? [bit, html("wbr")] : [bit]));

/** Between backticks is a piece of the model. */
const quoting = (text) => text.split("`").map((piece, i) => (i % 2 ? html("code", {}, [piece]) : piece));

const number = (n) => n.toLocaleString("en");
const counted = (n, noun) => `${number(n)} ${noun}${n === 1 ? "" : "s"}`;
const fullName = (thread) => (thread.detail ? `${thread.title} (${thread.detail})` : thread.title);

/** Scrolls a pane no further than it must to show an element, clear of `margin` at the top. */
function reveal(pane, element, margin = 0) {
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  const above = outer.top + margin + 12 - inner.top;
  const below = inner.bottom + 12 - (outer.top + pane.clientHeight);
  if (above > 0) pane.scrollTop -= above;
  else if (below > 0) pane.scrollTop += Math.min(below, -above);
}

function revealAcross(pane, element) {
  if (!element) return;
  const [outer, inner] = [pane.getBoundingClientRect(), element.getBoundingClientRect()];
  if (inner.left < outer.left || inner.right > outer.left + pane.clientWidth) {
    pane.scrollLeft += inner.left - outer.left - pane.clientWidth / 2;
  }
}

