// Slicing is reachability in the exported graph, and this file is all of it.
/* global run */
/* exported answer */

const graphs = {};

/** What each vertex needs, and what needs each vertex. */
function graphOf(deps) {
  if (!graphs[deps]) {
    const backward = run[deps].needs.map((offsets, vertex) => offsets.map((by) => vertex - by));
    const forward = backward.map(() => []);
    backward.forEach((needs, vertex) => needs.forEach((need) => forward[need].push(vertex)));
    graphs[deps] = { backward, forward };
  }
  return graphs[deps];
}

function reach(edges, seeds) {
  const reached = new Uint8Array(edges.length);
  const pending = [...seeds];
  while (pending.length > 0) {
    const vertex = pending.pop();
    if (reached[vertex]) continue;
    reached[vertex] = 1;
    for (const next of edges[vertex]) pending.push(next);
  }
  return reached;
}

/**
 * Answers a question: a direction and some vertices. `look` gives the class of anything that has
 * a vertex, and `marks` says whether it is part of the answer.
 */
function answer({ direction, picks }, deps) {
  const seeds = picks.map((pick) => pick.vertex);
  const reached = reach(graphOf(deps)[direction], seeds);
  const forward = direction === "forward";
  const [marked, unmarked] = forward ? ["lost", "intact"] : ["kept", "dropped"];
  const marks = (vertex) => reached[vertex] === 1;
  const { cut } = run[deps];
  const original = seeds.length === 1 && seeds[0] === run.criterion;
  return {
    forward,
    original,
    exact: cut === null || original || !(forward || marks(cut)),
    marks,
    look: (...vertices) => (vertices.some(marks) ? marked : unmarked),
    picked: (vertex) => seeds.includes(vertex),
  };
}

