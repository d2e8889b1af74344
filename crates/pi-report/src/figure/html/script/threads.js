// The threads at one point in the run, with the slice laid over them as in the paper's Figure 1.
/* global byId, run, html, breakable, number, counted, reveal, finalState, stepNumber */
/* exported drawThreads */

function drawThreads(slice, state) {
  const next = run.steps[state];
  const live = run.threads
    .map((thread, index) => ({ thread, index }))
    .filter(({ thread }) => thread.from <= state && state <= thread.to)
    .sort((a, b) => (a.thread.column ?? 1e9) - (b.thread.column ?? 1e9));
  const rows = live.map(({ thread, index }) => {
    const redexes = (next?.sides ?? []).filter((side) => side?.thread === index).map((s) => s.redex);
    let latest = thread.vertex;
    const tokens = thread.tokens.map(([text, node, vertex, copies = []]) => {
      // A replication keeps what any copy that is still to come does.
      const coming = slice.forward ? [] : copies.filter(([row]) => row >= state);
      // What follows in a sequence that the run never comes to is lost with what comes before it.
      latest = vertex ?? latest;
      const look = slice.look(slice.forward ? latest : vertex, ...coming.map(([, copy]) => copy));
      return html("span", { class: redexes.includes(node) ? `${look} redex` : look }, breakable(text));
    });
    const final = state === finalState;
    const name = html(final ? "button" : "span", { class: "name", "data-thread": final ? index : undefined }, [
      html("b", {}, [thread.title]), " ", html("small", {}, [thread.detail]),
    ]);
    const classes = `thread${thread.object ? " object" : ""}${redexes.length > 0 ? " moving" : ""}`;
    return html("div", { class: classes }, [name, html("code", {}, tokens)]);
  });
  const others = run.population[state] - live.length;
  if (others > 0) rows.push(html("p", { class: "empty" }, [`and ${counted(others, "more thread")}`]));
  if (rows.length === 0) rows.push(html("p", { class: "empty" }, ["No thread remains."]));
  byId("threads").replaceChildren(...rows);

  const moment = next ? `before step ${number(stepNumber(state))}` : `after step ${number(stepNumber(state - 1))}`;
  byId("moment").textContent = `Threads ${state === finalState ? "at the end" : moment}`;
  const moving = byId("threads").querySelector(".moving");
  if (moving) reveal(byId("threads"), moving);
}

