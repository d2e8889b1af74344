// Why the threads that are blocked for good are so. The sentences come ready made.
/* global byId, run, html, quoting, counted */
/* exported drawBlocked */

function reason({ text, detail, row }) {
  const words = quoting(text);
  const content = row === null ? words : [html("button", { type: "button", "data-row": row }, words)];
  return html("div", { class: detail ? "detail" : undefined }, content);
}

function drawBlocked() {
  if (run.blocked === null) return;
  const { open, summaries, threads, more } = run.blocked;
  const entries = threads.flatMap(({ name, at, thread, lines }) => {
    const words = [html("b", {}, [name]), " ", html("small", {}, [at])];
    const title = thread === null ? words : [html("button", { type: "button", "data-thread": thread }, words)];
    return [html("dt", {}, title), html("dd", {}, lines.map(reason))];
  });
  if (more > 0) entries.push(html("dt", {}, [`and ${counted(more, "more thread")}`]));
  byId("blocked").replaceChildren(html("summary", {}, quoting(summaries.join(" "))), html("dl", {}, entries));
  Object.assign(byId("blocked"), { open, hidden: false });
}

