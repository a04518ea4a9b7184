// What the explorer knows, and what the reader has chosen. Python computed every graph and run.
const whole = JSON.parse($("data").textContent);
const rowAt = new Map(whole.rows.number.map((number, i) => [number, i]));
let data, tested, pointAt, searched;

// `run` is a position in data.runs, or null for the class's own best run. `own` shows the user's strips. `component` is 1 more than
// the number that Python gives it, and 0 for all. `side` asks what comes before (0) or after (1) the
// selected `strip`, and `place` what covers a place. `onward` is the strip chosen in that answer.
// `point` is a position in whole.rows, and `step` counts layers.
const UNSELECTED = { strip: null, side: null, place: null, onward: null, point: null, step: null };
const state = { run: null, own: false, component: 0, ...UNSELECTED };

// Turn to another search. It has its own points, method and classes.
function chooseSearch(search) {
  data = { ...whole, ...whole.searches[search], search };
  tested = data.shifts.indexOf(0);
  searched = data.points.row.map((number) => rowAt.get(number)); // its points, as positions in whole.rows
  pointAt = new Map(data.points.number.map((number, i) => [number, searched[i]]));
}
chooseSearch(0);

// For each curve, the search that found it. A first search without a curve is not among them.
const searchOfCurve = range(whole.searches.length).filter((search) => whole.searches[search].found);

function unpack(columns) {
  return columns.count.map((_, i) => {
    const strip = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values?.[i]]));
    const place = strip.midline[0].map((value, axis) => (value + strip.midline[1][axis]) / 2);
    return { ...strip, place, members: strip.members.map((number) => pointAt.get(number)) };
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

// A class's strips: `stored` are those of its graphs, and `known` has all that are known by name.
function unpackClass(packed) {
  const stored = unpack(packed.strips).map((strip, i) => ({ ...strip, i }));
  const known = new Map(stored.map((strip) => [`${strip.index}`, strip]));
  for (const end of packed.ends) {
    end.listed = unpack(end.strips).map((strip, i) => {
      if (!known.has(`${strip.index}`)) known.set(`${strip.index}`, { ...strip, status: end.status[i] });
      return { strip: known.get(`${strip.index}`), status: end.status[i] };
    });
  }
  const own = packed.own && unpack(packed.own.strips).map((strip, i) => {
    const status = packed.own.significant[i] ? "significant" : FAILS[data.deciding.name];
    if (!known.has(`${strip.index}`)) known.set(`${strip.index}`, { ...strip, status });
    return known.get(`${strip.index}`);
  });
  return { stored, known, own };
}

// The chosen class at the chosen threshold; null if the page lacks it.
function current() {
  const packed = data.classes[state.class], level = packed.levels[state.level];
  if (!level) return null;
  const { stored, known, own } = (packed.unpacked ??= unpackClass(packed));
  const shown = (i) => level.component[i] > 0 && (!state.component || level.component[i] === state.component);
  const best = (state.component ? level.runs[state.component - 1] : level.run).map((i) => stored[i]);
  return {
    level, known, best, name: packed.name, priors: packed.priors,
    rule: data.points.grid && packed.rule,
    ends: state.level === tested ? packed.ends : [],
    significant: stored.filter((strip) => level.component[strip.i] > 0),
    strips: layOut(stored.filter((strip) => shown(strip.i))),
    edges: packed.edges.flatMap((edge, e) => (edge.every(shown) ? [Object.assign(edge.map((i) => stored[i]), { e })] : [])),
    run: state.run ? data.runs[state.run].strips.map((index) => known.get(`${index}`)) : best,
    ...(state.own && {
      strips: layOut(own), edges: packed.own.edges.map((edge) => edge.map((i) => own[i])),
      run: packed.own.run.map((i) => own[i]), story: packed.own.story, ends: [],
    }),
  };
}

// The count that a strip needs, or null if only Python knows that.
const needed = (strip) => (strip.threshold == null ? null : Math.max(0, strip.threshold + data.shifts[state.level]) + 1);
const inGraph = (now, strip) => now.level.component[strip.i] > 0;

// The `status` of `Analysis.continuations`. A strip needs enough points first. If it has them and
// is not significant, then it is the other condition that fails.
const FAILS = { count: "too few points", contrast: "like its flanks", share: "too small a share" }, UNKNOWN = "not on this page";
function statusOf(now, strip) {
  if (inGraph(now, strip)) return "significant";
  if (strip.count < (needed(strip) ?? now.rule.least + data.shifts[state.level] + 1)) return FAILS.count;
  if (data.deciding.name === "count" && needed(strip) != null) return "significant";
  if (strip.status) return strip.status === "too far" ? "significant" : strip.status;
  return now.significant.length === now.level.significant ? FAILS[data.deciding.name] : UNKNOWN;
}

// The strips that the reader asked for, as `listed`, and those `named` in the answer; null if none
// were asked for. Python's own words come with the ends of the stored runs.
function askedFor(now) {
  if (state.place) {
    const listed = now.rule && stripsCovering(now, state.place);
    return { listed, named: listed?.slice(0, 1).map(({ strip }) => strip) ?? [] };
  }
  if (state.side == null) return null;
  const end = now.ends.findLast(({ strip, side }) => side === state.side && `${strip}` === `${state.strip.index}`);
  const listed = now.rule ? neighboursOf(now, state.strip, state.side) : end?.listed;
  if (end?.text) return { listed, total: end.total, text: end.text, named: end.named.map((index) => now.known.get(`${index}`)) };
  return { listed, total: end?.total, named: listed?.slice(0, 1).filter(({ status }) => status !== "too far").map(({ strip }) => strip) ?? [] };
}

// The strips on show that are not significant. Only the user's own can be.
const fallingShort = (now) => (state.own ? now.strips.filter((strip) => statusOf(now, strip) !== "significant") : []);

// dag_longest_path, layer by layer: each strip adds its own worth to its best predecessor's total.
// With the method "evidence", the logs of the priors of starting, stepping and stopping are added too.
// Python has chosen the run already. So ties go its way, and the last layer shows that run itself.
function searchSoFar(now) {
  const layers = [...new Set(now.strips.map((strip) => strip.layer))].sort((a, b) => a - b);
  const before = new Map(now.strips.map((strip) => [strip, []])), best = new Map(), ROUNDING = 2e-3;
  const prior = (kind, i) => now.priors?.[kind][i] ?? 0;
  const greatest = (ways, chosen) => {
    const top = ways.reduce((a, b) => (b.total > a.total ? b : a));
    return ways.find((way) => chosen(way) && way.total > top.total - ROUNDING) ?? top;
  };
  for (const edge of now.edges) before.get(edge[1]).push(edge);
  for (const layer of layers.slice(0, state.step ?? 0)) {
    for (const strip of now.strips.filter((each) => each.layer === layer)) {
      const ways = before.get(strip).map((edge) => ({ from: edge[0], total: best.get(edge[0]).total + prior("step", edge.e) }));
      const inRun = now.best[now.best.indexOf(strip) - 1] ?? null;
      const { from, total } = greatest([{ from: null, total: prior("start", strip.i) }, ...ways], (way) => way.from === inRun);
      best.set(strip, { from, total: total + (strip.score ?? 1) });
    }
  }
  const path = [], stopping = [...best].map(([strip, { total }]) => ({ strip, total: total + prior("stop", strip.i) }));
  let leader = stopping.length ? greatest(stopping, ({ strip }) => now.best.includes(strip)).strip : null;
  for (; leader; leader = best.get(leader).from) path.unshift(leader);
  const done = state.step === layers.length, outdone = done && (path.length !== now.best.length || path.some((strip, i) => strip !== now.best[i]));
  return { layers, best, done, outdone, path: done ? now.best : path };
}

function holds(outline, [x, y]) {
  let inside = false;
  outline.forEach(([x1, y1], i) => {
    const [x0, y0] = outline.at(i - 1);
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0)) inside = !inside;
  });
  return inside;
}
