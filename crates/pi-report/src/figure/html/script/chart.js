// The sequence chart: a lifeline a thread, an arrow a step.
/* global byId, run, html, svg, counted, fullName */
/* exported chart, finalState, stepNumber, drawChart, nameColumns */

const ROW = 32;
const CHIP = 26;
/** The room for a remark over a step, and for an arrow from a blocked thread to another. */
const LOSS = 14;
const WAIT = 22;
const ENVIRONMENT = -1;
const finalState = run.population.length - 1;
/** The row that stands for the steps after the window, if there are any. */
const gapRow = finalState > run.steps.length ? run.steps.length : null;
const stepNumber = (row) => run.before + row + 1;

/** What is drawn: the element of each row, and the heading of each column. */
let chart = { rows: new Map(), headings: [] };

const columnsOf = (step) =>
  step.channel === null
    ? [run.threads[step.sides[0].thread].column]
    : step.sides.map((side) => (side ? run.threads[side.thread].column : ENVIRONMENT));

/** What is said of a thread when it changes: an object's state, or the definition that it is now in. */
const phase = (thread) => (thread.object ? thread.tokens[0][0] : thread.moved && `in ${thread.moved}`);

/** What is written over a step: that it faults, or what it gave up. */
const remarkOn = (row) => (row === run.fault?.row ? `fault: ${run.fault.message}` : run.steps[row]?.loss?.[0]);

/** Chooses the rows and threads to draw, and gives them their places. */
function layOut(slice, hiding) {
  const all = run.steps.map((_, row) => row);
  const rows = all.filter((row) => !hiding || slice.marks(run.steps[row].vertex));
  const movers = new Set(rows.flatMap((row) => run.steps[row].sides.map((side) => side?.thread)));
  const matters = (thread, index) =>
    !hiding || movers.has(index) || (thread.end && slice.marks(thread.vertex));
  const threads = run.threads.filter((thread, i) => thread.column !== null && matters(thread, i));
  threads.sort((a, b) => a.from - b.from);

  const used = new Set(threads.map((thread) => thread.column));
  rows.forEach((row) => columnsOf(run.steps[row]).forEach((column) => used.add(column)));
  const columns = [...used].sort((a, b) => a - b);
  const gutter = 22 + 8 * String(stepNumber(run.steps.length)).length;
  const room = byId("chart").clientWidth - gutter - 8;
  const pitch = Math.floor(Math.min(220, Math.max(92, room / Math.max(columns.length, 1))));
  const x = new Map(columns.map((column, i) => [column, gutter + pitch * (i + 0.5)]));
  if (gapRow !== null) rows.push(gapRow);

  // A thread that the heading of its column does not name gets a chip, below the row that made it.
  // So does one that goes on to another definition, and an object whose state changes.
  const latest = new Map();
  let after = -1;
  const strokes = threads.map((thread) => {
    while (rows[after + 1] < thread.from) after += 1;
    const last = latest.get(thread.column);
    const continued = last?.thread.lifeline === thread.lifeline;
    const named = after >= 0 && !(continued && phase(last.thread) === phase(thread));
    const stroke = { thread, after: rows[after], last: continued ? last : null, named };
    latest.set(thread.column, stroke);
    return stroke;
  });
  const chipped = new Set(strokes.filter((stroke) => stroke.named).map((stroke) => stroke.after));
  const y = new Map();
  let height = run.before > 0 ? ROW + 4 : 4;
  for (const row of rows) {
    if (remarkOn(row)) height += LOSS;
    y.set(row, height + ROW - 9);
    height += ROW + (chipped.has(row) ? CHIP : 0);
  }
  const drawn = new Set(threads);
  const waiting = threads.filter((thread) => drawn.has(run.threads[thread.end?.awaits]));
  const waits = waiting.map((thread) => ({ thread, y: (height += WAIT) }));
  const width = Math.max(gutter + pitch * columns.length, room + gutter);
  return { rows, strokes, waits, columns, x, y, pitch, gutter, width, height: height + 14 };
}

function drawChart(slice, hiding) {
  const layout = layOut(slice, hiding);
  const { rows, strokes, columns, x, y, pitch, gutter, width, height } = layout;
  const lifelines = strokes.map((stroke) => lifeline(stroke, layout, slice));
  if (x.has(ENVIRONMENT)) {
    lifelines.push(svg("path", { class: "outside", d: `M${x.get(ENVIRONMENT)} 0V${height}` }));
  }
  const steps = rows.filter((row) => row !== gapRow).map((row) => [row, arrow(row, layout, slice)]);
  const later = run.total - run.before - run.steps.length;
  const gaps = [
    ...(run.before > 0 ? [gap(ROW / 2 + 2, counted(run.before, "earlier step"), width)] : []),
    ...(later > 0 ? [gap(y.get(gapRow) - 4, counted(later, "later step"), width)] : []),
  ];
  const chips = strokes.filter((stroke) => stroke.named).map((s) => chip(s, layout, slice));
  const drawing = svg("svg", { width, height }, [
    ...lifelines, ...steps.map(([, element]) => element), ...gaps, ...chips,
    ...layout.waits.map((wait) => waitArrow(wait, layout)),
  ]);

  const strip = (id, cells) =>
    html("div", { id, style: `width:${width}px;padding-left:${gutter}px;--pitch:${pitch}px` }, cells);
  const inColumn = (column) => strokes.filter((stroke) => stroke.thread.column === column);
  const headings = columns.map((column) => ({ cell: html("div"), strokes: inColumn(column) }));
  const feet = headings.map(({ strokes }) => html("div", {}, foot(strokes.at(-1)?.thread, slice)));
  chart = { rows: new Map(steps), headings };
  byId("chart").replaceChildren(strip("heads", headings.map(({ cell }) => cell)), drawing, strip("feet", feet));
  if (columns.length === 0) {
    byId("chart").replaceChildren(html("p", { class: "empty" }, ["No step or thread to show."]));
  }
  nameColumns();
}

/** Each heading names the thread that is in its column at the top of the view. */
function nameColumns() {
  const top = byId("chart").scrollTop;
  for (const heading of chart.headings) {
    const stroke = heading.strokes.findLast((s) => s.top <= top) ?? heading.strokes[0];
    const absent = stroke !== undefined && (stroke.top > top || stroke.bottom < top);
    const { title, detail } = stroke?.thread ?? { title: "environment", detail: "" };
    heading.cell.className = absent ? "absent" : "";
    heading.cell.title = fullName({ title, detail });
    // A number goes to the next line rather than be cut off: it tells namesakes apart.
    const pieces = title.split(/(?=#)/).flatMap((piece) => [piece, html("wbr")]);
    heading.cell.replaceChildren(html("b", {}, pieces), html("small", {}, [detail]));
  }
}

function lifeline(stroke, { x, y, height }, slice) {
  const { thread, after, last } = stroke;
  const at = x.get(thread.column);
  stroke.top = last?.bottom ?? (after === undefined ? 0 : y.get(after) + CHIP - 2);
  stroke.bottom = y.get(thread.to) ?? height;
  let d = `M${at} ${stroke.top}V${stroke.bottom}`;
  if (!thread.end && !thread.continues && thread.to !== gapRow) d += "v8m-6 0h12";
  const parent = x.get(run.threads[thread.parent]?.column);
  // A server's lifeline is kept if a copy that it gives out is.
  const copies = slice.forward ? [] : (thread.tokens[0][3] ?? []).map(([, copy]) => copy);
  const line = svg("g", { class: `life ${slice.look(thread.vertex, ...copies)}` }, [svg("path", { d })]);
  if (!last && after === thread.from - 1 && parent !== undefined && parent !== at) {
    const turn = Math.sign(at - parent) * 10;
    const spawn = `M${parent} ${y.get(after)}V${stroke.top - 10}q0 10 ${turn} 10H${at}`;
    line.append(svg("path", { class: "spawn", d: spawn }));
  }
  return line;
}

function chip({ thread, after, last }, { x, y, pitch }, slice) {
  const words = (last && phase(thread)) || thread.title;
  const letters = [...words];
  const most = Math.floor((pitch - 16) / 6.2);
  const text = letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : words;
  const width = 14 + 6.2 * Math.min(letters.length, most);
  const transform = `translate(${x.get(thread.column)} ${y.get(after) + CHIP - 2})`;
  return svg("g", { class: `chip ${slice.look(thread.vertex)}`, transform }, [
    svg("title", {}, [thread.object ? `${thread.title}: ${words}` : fullName(thread)]),
    svg("rect", { x: -width / 2, y: -9, width, height: 18, rx: 9 }),
    svg("text", { y: 4 }, [text]),
  ]);
}

function arrow(row, { x, y, width, gutter, pitch }, slice) {
  const step = run.steps[row];
  const [from, to = from] = columnsOf(step).map((column) => x.get(column));
  const look = slice.look(step.vertex);
  const way = Math.sign(to - from);
  const shapes =
    step.channel === null
      ? [svg("path", { class: "head", d: `M${from} -6l6 6-6 6-6-6z` })]
      : [
          svg("path", { class: "shaft", d: way ? `M${from} 0H${to - way * 9}` : `M${from} -12h20v12h-11` }),
          svg("path", { class: "head", d: `M${to + (way ? -way : 1)} 0l${way ? -way * 9 : 9} -4v8z` }),
          svg("circle", { cx: from, cy: way ? 0 : -12, r: 3.2 }),
        ];
  // Over a gap between lifelines, and near the left end of an arrow that may not fit in the view.
  const gaps = Math.abs(to - from) / pitch;
  const middle = Math.min(from, to) + pitch * (Math.min(Math.floor((gaps - 1) / 2), 2) + 0.5);
  const place = way
    ? { x: middle, y: -6, "text-anchor": "middle" }
    : { x: from + (step.channel === null ? 12 : 26), y: step.channel === null ? 4 : -2 };
  const names = step.payloads.flatMap(([name, vertex], i) => [
    i === 0 ? "⟨" : ", ",
    svg("tspan", { class: vertex === null ? undefined : slice.look(vertex) }, [name]),
  ]);
  const label = [look === "lost" ? "✕ " : "", step.channel ?? "τ", ...names, names.length > 0 ? "⟩" : ""];
  const attributes = {
    class: `step ${look}${slice.picked(step.message) ? " picked" : ""}`,
    transform: `translate(0 ${y.get(row)})`,
    "data-row": row,
    "data-step": stepNumber(row),
  };
  return svg("g", attributes, [
    svg("rect", { class: "band", y: 9 - ROW, width, height: ROW }),
    svg("text", { class: "number", x: gutter - 10, y: -2 }, [String(stepNumber(row))]),
    ...shapes,
    svg("text", { class: "label", ...place }, label),
    ...(remarkOn(row) ? [loss(step, remarkOn(row), way ? middle : from, width)] : []),
  ]);
}

/** Writes a remark over a step, as near to `x` as fits. */
function loss(step, remark, x, width) {
  const text = remark.replaceAll("`", "");
  const half = text.length * 3;
  const place = { x: Math.max(half, Math.min(x, width - half)), y: step.channel === null ? -12 : -20 };
  return svg("text", { class: "loss", "text-anchor": "middle", ...place }, [text]);
}

function waitArrow({ thread, y }, { x, pitch }) {
  const awaited = run.threads[thread.end.awaits];
  const [from, to] = [x.get(thread.column), x.get(awaited.column)];
  const way = Math.sign(to - from);
  return svg("g", { class: "wait", transform: `translate(0 ${y})` }, [
    svg("title", {}, [`${thread.title} waits for ${awaited.title}`]),
    svg("path", { class: "dots", d: `M${from} 0H${to}` }),
    svg("path", { d: `M${from} -4v8M${to - way * 8} -4L${to} 0l${-way * 8} 4` }),
    svg("text", { x: from + (way * pitch) / 2, y: -4, "text-anchor": "middle" }, ["waits for"]),
  ]);
}

function gap(y, text, width) {
  return svg("g", { class: "gap", transform: `translate(0 ${y})` }, [
    svg("rect", { y: -11, width, height: 22 }),
    svg("text", { x: 12, y: 4 }, [`⋯ ${text} ⋯`]),
  ]);
}

function foot(thread, slice) {
  if (!thread?.end) return [];
  const { status, replicated, waits, offers } = thread.end;
  const attributes = {
    type: "button",
    class: `end ${status} ${slice.look(thread.vertex)}${slice.picked(offers) ? " picked" : ""}`,
    title: `Slice for ${thread.object ? `the state of ${thread.title}` : `what ${fullName(thread)} waits on`}: ${waits}`,
    "data-replicated": replicated ? "" : undefined,
    "data-object": thread.object ? "" : undefined,
    "data-thread": run.threads.indexOf(thread),
  };
  return [html("button", attributes, [html("b", {}, [thread.object ? thread.detail : status]), html("code", {}, [waits])])];
}

