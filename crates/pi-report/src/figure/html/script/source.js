// The model's text.
/* global byId, run, fill, html, breakable */
/* exported parts, drawSource, paintSource, spansOfNode */

const parts = run.parts.map(([kind, at, node, vertex, used]) => ({
  kind, at, node, vertex, used, spans: [],
}));
const partsOfNode = new Map();

function drawSource() {
  const LINES_A_BLOCK = 50;
  const blocks = [];
  run.lines.forEach(([line, afterGap, pieces], row) => {
    if (row % LINES_A_BLOCK === 0) blocks.push(html("div", { class: "block" }));
    if (afterGap) blocks.at(-1).append(html("div", { class: "omitted" }, ["⋯ left out ⋯"]));
    const repeated = row > 0 && run.lines[row - 1][0] === line;
    const code = html("code", {}, pieces.flatMap(piece));
    blocks.at(-1).append(html("div", { class: "line", "data-line": repeated ? "" : line }, [code]));
  });
  // Blocks that are out of sight are not laid out, so that a large model opens at once.
  byId("source").classList.toggle("large", parts.length > 2000 || blocks.length > 10);
  fill(byId("source"), {}, blocks);
}

function piece([text, index]) {
  if (index === -1) return breakable(text);
  if (index === -2) return html("span", { class: "comment" }, [text]);
  const part = parts[index];
  const span = html("span", { "data-part": index }, breakable(text));
  // Commas and bars are kept with all that is round them, and marking them is only noise.
  span.toggleAttribute("data-glue", /^[\s,|()]*$/.test(text));
  if (part.kind) span.dataset.kind = part.kind;
  if (part.spans.push(span) === 1) {
    if (!partsOfNode.has(part.node)) partsOfNode.set(part.node, []);
    partsOfNode.get(part.node).push(part);
    if (part.kind) fill(span, { "data-at": part.at, role: "button", tabindex: 0 }, []);
  }
  return span;
}

function paintSource(slice) {
  for (const part of parts) {
    const look = slice.look(slice.forward ? part.used : part.vertex);
    const classes = slice.picked(part.vertex) ? `${look} picked` : look;
    if (classes !== part.classes) part.spans.forEach((span) => (span.className = classes));
    part.classes = classes;
  }
  const looks = slice.forward
    ? [["intact picked", "erased"], ["lost", "lost from the run"]]
    : [["kept", "kept"], ["dropped", "erased"]];
  byId("key").replaceChildren(...looks.map(([look, word]) => html("code", { class: look }, [word])));
}

const spansOfNode = (node) => (partsOfNode.get(node) ?? []).flatMap((part) => part.spans);

