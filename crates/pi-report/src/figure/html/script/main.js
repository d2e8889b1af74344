// What is being asked, and the events that change it.
/* global byId, run, html, number, counted, fullName, reveal, revealAcross, answer,
   parts, drawSource, paintSource, spansOfNode,
   chart, finalState, stepNumber, drawChart, nameColumns, drawThreads, drawBlocked, drawFault */

const first = { direction: "backward", picks: [{ vertex: run.criterion, words: run.description }] };
const view = { question: first, deps: run.deps, hiding: false, state: finalState };
let slice;

function update(changes = {}) {
  Object.assign(view, changes);
  const focused = document.activeElement?.closest("main [data-thread]")?.dataset.thread;
  slice = answer(view.question, view.deps);
  paintSource(slice);
  drawChart(slice, view.hiding);
  describe();
  goTo(view.state, false);
  if (focused) document.querySelector(`main [data-thread="${focused}"]`)?.focus({ preventScroll: true });
}

function describe() {
  const picks = view.question.picks.map((pick) => pick.words).join(" and ");
  // Between backticks is a pattern.
  const subject = picks.split("`").map((text, i) => html(i % 2 ? "code" : "b", {}, [text]));
  const marked = run.steps.filter((step) => slice.marks(step.vertex)).length;
  const count =
    slice.original || run.steps.length === run.total
      ? `${number(slice.original ? run[view.deps].kept : marked)} of ${counted(run.total, "step")}`
      : `${number(marked)} of the ${counted(run.steps.length, "step")} shown`;
  const least = slice.exact ? "" : "at least ";
  const sentence = slice.forward
    ? ["Erasing ", ...subject, ` loses ${least}${count}.`]
    : [`The ${view.deps} slice for `, ...subject, ` keeps ${least}${count}.`];
  byId("status").replaceChildren(...sentence);

  const flags = view.question.picks.map((pick) => pick.flag ?? "--keep PATTERN").join(" ");
  byId("inexact").hidden = slice.exact;
  byId("inexact").textContent =
    "This answer may be incomplete: the run has more dependences than the page can hold. " +
    `All that is marked is right. For the rest, run pislice ${slice.forward ? "impact" : "slice"} with ${flags}.`;
  byId("reset").hidden = slice.original;
  byId("hide").textContent = slice.forward ? "Hide unaffected steps" : "Hide dropped steps";
  byId("hide").setAttribute("aria-pressed", view.hiding);
  for (const deps of ["causal", "data"]) byId(deps).setAttribute("aria-pressed", deps === view.deps);
}

/** Asks about one thing, or with Shift adds it to the question or takes it away. */
function ask(direction, pick, adding, changes = {}) {
  const old = adding && view.question.direction === direction ? view.question.picks : [];
  const others = old.filter(({ vertex }) => vertex !== pick.vertex);
  const picks = others.length < old.length ? others : [...old, pick];
  update({ question: picks.length > 0 ? { direction, picks } : first, ...changes });
}

function askStep(row, adding) {
  const step = stepNumber(row);
  const pick = { vertex: run.steps[row].message, words: `step ${number(step)}`, flag: `--step ${step}` };
  ask("backward", pick, adding, { state: row });
}

function activate(target, adding) {
  const { row, thread, part } = target.closest("[data-row], [data-thread], [data-kind]")?.dataset ?? {};
  if (row) {
    askStep(Number(row), adding);
  } else if (thread) {
    const { end } = run.threads[thread];
    const words = run.threads[thread].object
      ? `the state of ${run.threads[thread].title}`
      : `${fullName(run.threads[thread])} ${end.status} on \`${end.waits}\``;
    ask("backward", { vertex: end.offers, words }, adding, { state: finalState });
  } else if (part) {
    const { kind, at, vertex } = parts[part];
    ask("forward", { vertex, words: `the ${kind} at ${at}`, flag: `--erase ${at}` }, adding);
  }
}

/** Gives these elements an attribute, and takes it from those that had it. */
function flag(name, elements) {
  document.querySelectorAll(`[${name}]`).forEach((element) => element.removeAttribute(name));
  elements.forEach((element) => element?.setAttribute(name, ""));
}

const spansOfStep = (step) => step.sides.flatMap((side) => (side ? spansOfNode(side.prefix) : []));

function goTo(state, scrolling = true) {
  view.state = state;
  drawThreads(slice, state);
  const row = state === finalState ? byId("feet") : chart.rows.get(state);
  const spans = run.steps[state] ? spansOfStep(run.steps[state]) : [];
  flag("data-current", [row, ...spans]);
  if (scrolling && row) reveal(byId("chart"), row, byId("heads").offsetHeight);
  if (scrolling) revealAcross(byId("chart"), row?.querySelector(".label"));
  if (scrolling && spans[0]) reveal(byId("source"), spans[0]);
}

/** Moves to the next state whose step is not hidden. */
function move(by) {
  for (let state = view.state + by; 0 <= state && state <= finalState; state += by) {
    if (chart.rows.has(state) || state >= run.steps.length) return goTo(state);
  }
}

/** Links a step with its prefixes and what it gave up, a prefix with its steps, a final thread with its
 * process, and a clue with its steps. */
function hover(target) {
  const { row, thread, part, clue } = target.closest("[data-row], [data-thread], [data-kind]")?.dataset ?? {};
  let linked = [];
  if (row) linked = [...spansOfStep(run.steps[row]), ...spansOfNode(run.steps[row].loss?.[1])];
  if (thread) linked = spansOfNode(run.threads[thread].node);
  if (linked[0]) reveal(byId("source"), linked[0]);
  if (part) {
    const { node, spans } = parts[part];
    const consumes = (row) => run.steps[row].sides.some((side) => side?.prefix === node);
    linked = [...spans, ...[...chart.rows].filter(([row]) => consumes(row)).map(([, step]) => step)];
  }
  if (clue) linked = run.fault.clues[clue][1].map((row) => chart.rows.get(row));
  flag("data-linked", linked);
}

function switchTheme() {
  const root = document.documentElement;
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.dataset.theme = (root.dataset.theme ?? preferred) === "dark" ? "light" : "dark";
}

const actions = {
  reset: () => update({ question: first }),
  causal: () => update({ deps: "causal" }),
  data: () => update({ deps: "data" }),
  hide: () => (update({ hiding: !view.hiding }), goTo(view.state)),
  theme: switchTheme,
  first: () => goTo(0),
  back: () => move(-1),
  forward: () => move(1),
  last: () => goTo(finalState),
};
const keys = {
  ArrowLeft: "back", ArrowUp: "back", ArrowRight: "forward", ArrowDown: "forward",
  Home: "first", End: "last", Escape: "reset", h: "hide", H: "hide",
};

function press(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { key, target, shiftKey } = event;
  if (Object.hasOwn(keys, key)) {
    // Enter is then for the step that was moved to, and not for what was last clicked.
    document.activeElement?.blur();
    actions[keys[key]]();
  } else if ((key === "Enter" || key === " ") && target.matches("[data-kind]")) {
    activate(target, shiftKey);
  } else if (key === "Enter" && !target.matches("button, summary") && run.steps[view.state]) {
    askStep(view.state, shiftKey);
  } else {
    return;
  }
  event.preventDefault();
}

for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
document.addEventListener("click", (event) => activate(event.target, event.shiftKey));
document.addEventListener("mousedown", (event) => event.shiftKey && event.preventDefault());
document.addEventListener("mouseover", (event) => hover(event.target));
document.addEventListener("focusin", (event) => hover(event.target));
document.addEventListener("keydown", press);
byId("chart").addEventListener("scroll", nameColumns);
window.addEventListener("resize", () => (update(), goTo(view.state)));

// A chart with few lifelines leaves more room for the model.
document.body.classList.toggle("few", run.threads.every((thread) => thread.column < 5));
drawSource();
drawBlocked();
drawFault();
update();
goTo(finalState);
if (run.fault) spansOfNode(run.fault.node).slice(0, 1).forEach((span) => reveal(byId("source"), span));
