// What the explorer knows, and what the reader has chosen. Python computed every count and run.
const whole = JSON.parse($("data").textContent);
let data, tested, pointAt;

// `strip` and `onward` are strips, `point` is a position in data.points, and `step` counts layers.
// `component` is 1 more than the number that Python gives it, and 0 for all.
const state = { component: 0, strip: null, onward: null, point: null, step: null };

// Turn to the search that found a curve. It has its own points, method and classes.
function chooseSearch(curve) {
  data = { ...whole, ...whole.further[curve - 1] };
  tested = data.shifts.indexOf(0);
  pointAt = new Map(data.points.number.map((number, i) => [number, i]));
}
chooseSearch(0);

function unpack(columns) {
  return columns.count.map((_, i) => {
    const strip = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values?.[i]]));
    const place = strip.midline[0].map((value, axis) => (value + strip.midline[1][axis]) / 2);
    return { ...strip, i, place, members: strip.members.map((number) => pointAt.get(number)) };
  });
}

// Give each strip a `node`: its layer from left to right, and its own place in that, lowest first.
function layOut(strips) {
  const layers = [...new Set(strips.map((strip) => strip.layer))].sort((a, b) => a - b);
  const stacks = new Map(layers.map((layer) => [layer, []]));
  for (const strip of strips) stacks.get(strip.layer).push(strip);
  layers.forEach((layer, column) => stacks.get(layer).forEach((strip, row, stack) => {
    strip.node = [(column + 0.5) / layers.length, (row + 1) / (stack.length + 1)];
  }));
  return strips;
}

// The chosen class at the chosen threshold; null if the page lacks it.
function current() {
  const packed = data.classes[state.class], level = packed.levels[state.level];
  if (!level) return null;
  const all = (packed.unpacked ??= unpack(packed.strips));
  const shown = (i) => level.component[i] > 0 && (!state.component || level.component[i] === state.component);
  const ends = state.level === tested && !state.component ? packed.why : null;
  ends?.forEach((end) => (end.unpacked ??= unpack(end.strips).map((strip, i) => ({ ...strip, status: end.status[i] }))));
  return {
    level, ends, priors: packed.priors,
    strips: layOut(all.filter((strip) => shown(strip.i))),
    edges: packed.edges.flatMap((edge, e) => (edge.every(shown) ? [Object.assign(edge.map((i) => all[i]), { e })] : [])),
    run: (state.component ? level.runs[state.component - 1] : level.run).map((i) => all[i]),
  };
}

const needed = (strip) => Math.max(0, strip.threshold + data.shifts[state.level]) + 1;

// What made a strip significant or not, and what it needed.
const deciding = (strip) => strip[data.deciding.name];
const needs = (strip) => data.deciding.needs ?? needed(strip);

// The reasons at the selected strip, if it is an end of the run. A lone strip is both ends.
function selectedEnd(now) {
  const side = [state.side, 1, 0].find((side) => side != null && now?.run.at(-side) === state.strip);
  return side == null || !now.ends ? null : { ...now.ends[side], side };
}

// dag_longest_path, layer by layer: each strip adds its own worth to its best predecessor's total.
// With the method "evidence", the logs of the priors of starting, stepping and stopping are added too.
function searchSoFar(now) {
  const layers = [...new Set(now.strips.map((strip) => strip.layer))].sort((a, b) => a - b);
  const before = new Map(now.strips.map((strip) => [strip, []])), best = new Map();
  const prior = (kind, i) => now.priors?.[kind][i] ?? 0, greatest = (ways) => ways.reduce((a, b) => (b.total > a.total ? b : a));
  for (const edge of now.edges) before.get(edge[1]).push(edge);
  for (const layer of layers.slice(0, state.step ?? 0)) {
    for (const strip of now.strips.filter((each) => each.layer === layer)) {
      const ways = before.get(strip).map((edge) => ({ from: edge[0], total: best.get(edge[0]).total + prior("step", edge.e) }));
      const { from, total } = greatest([{ from: null, total: prior("start", strip.i) }, ...ways]);
      best.set(strip, { from, total: total + (strip.score ?? 1) });
    }
  }
  const path = [], stopping = [...best].map(([strip, { total }]) => ({ strip, total: total + prior("stop", strip.i) }));
  let leader = stopping.length ? greatest(stopping).strip : null;
  for (; leader; leader = best.get(leader).from) path.unshift(leader);
  return { layers, best, path };
}

function holds(outline, [x, y]) {
  let inside = false;
  outline.forEach(([x1, y1], i) => {
    const [x0, y0] = outline.at(i - 1);
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)) inside = !inside;
  });
  return inside;
}
