// The fault that the run ended in. The sentences come ready made.
/* global byId, run, html, quoting, spansOfNode */
/* exported drawFault */

/** A click on a clue slices for the last step that it tells of. */
function clue([text, rows], index) {
  const attributes = { type: "button", "data-row": rows.at(-1), "data-clue": index };
  return html("li", {}, rows.length > 0 ? [html("button", attributes, quoting(text))] : quoting(text));
}

function drawFault() {
  if (run.fault === null) return;
  const { headline, clues, node } = run.fault;
  byId("fault").replaceChildren(html("summary", {}, quoting(headline)), html("ul", {}, clues.map(clue)));
  byId("fault").hidden = false;
  spansOfNode(node).forEach((span) => span.setAttribute("data-fault", ""));
}

