// The lesson's curves and clouds, and the strips that fit them. Nothing here touches the page.
const PAPER = { n: 1024, depth: 10, maxSlope: 2, threshold: 8 }; // the worked example of §3

// A counter, scrambled by the last step of MurmurHash3, so that neighbouring seeds give unrelated clouds.
function seeded(seed) {
  return () => {
    let bits = (seed = (seed + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

// The first `planted` points lie on the graph of f, between `from` and `to`.
function cloud(random, n, planted = 0, f, [from, to] = [0, 1]) {
  return range(n).map((i) => {
    const x = random(), y = random(), on = from + x * (to - from);
    return i < planted ? [on, clamp(f(on), 0, 0.9999)] : [x, y];
  });
}

const graphOf = (f, [from, to] = [0, 1]) => range(513).map((i) => from + (i / 512) * (to - from)).map((x) => [x, f(x)]);
const CURVES = {
  line: (x) => 0.2 + 0.55 * x,
  bow: (x) => 0.3 + 0.55 * x - 0.25 * x * x,
  wave: (x) => 0.5 + 0.2 * Math.sin(2 * Math.PI * x),
};
const bent = (bend) => (x) => 0.35 + 0.3 * x + 0.17 * bend ** 2 * Math.sin(3 * Math.PI * x);

// Weierstrass's way to a given smoothness: each ripple is half as long as the last, and 2^α times lower.
const rough = (alpha) => (x) =>
  range(12).reduce((y, k) => y + 0.45 * 2 ** (-(k + 2) * alpha) * Math.sin(2 ** k * Math.PI * x + k * k), 0.3 + 0.25 * x);

// The clouds of each step. A seed gives the same scatter whatever the curve.
const FAN_CURVES = { gentle: (x) => 0.25 + 0.8 * x - 0.4 * x * x, sharp: (x) => 0.75 - 2 * (x - 0.5) ** 2 };
const stripLine = (x) => 0.15 + 0.5 * x;
const CLOUDS = {
  eyes(seed) {
    const random = seeded(seed), lift = 0.3 * random() - 0.15, flip = random() < 0.5, hiding = +(random() < 0.5), planted = 60;
    const pair = [0, 1].map((i) => cloud(random, PAPER.n, i === hiding ? planted : 0, (x) => lift + CURVES.bow(flip ? 1 - x : x)));
    return { pair, hiding, onCurve: pair[hiding].slice(0, planted) };
  },
  strip: (seed) => cloud(seeded(seed), 256, 40, stripLine),
  fan: (seed, f) => cloud(seeded(seed), 128, 48, f),
  graph: (seed) => cloud(seeded(seed), PAPER.n, 200, CURVES.wave),
  drawn: (seed, f, planted, span) => cloud(seeded(seed), PAPER.n, planted, f, span),
  rough: (seed, alpha) => cloud(seeded(seed), PAPER.n, ON_ROUGH_CURVE, rough(alpha)),
};
const ON_ROUGH_CURVE = 50;

// Each step opens on the one of 200 clouds whose outcome is nearest to the median (tests/benchmarks/lesson.py).
const TYPICAL = { eyes: 1001, strip: 1018, fan: 1002, graph: 1021, drawn: 1078, rough: 1064 };

// The chances of 0, 1, 2, … points in a strip that covers a share p of the square.
function binomial(n, p) {
  const chances = [(1 - p) ** n];
  for (let k = 0; k < Math.min(n, 60); k++) chances.push((chances[k] * (n - k) * p) / ((k + 1) * (1 - p)));
  return chances;
}
const atLeast = (chances, k) => chances.slice(k).reduce((sum, chance) => sum + chance, 0);
const pvalue = (lengths, L) => (lengths.filter((length) => length >= L).length + 1) / (lengths.length + 1);

// The steps in height and slope from a strip, carried straight on, to a strip of the next column (§2).
const stepsTo = (from, to) => ({ u: to.l1 - from.l1 - from.l2, v: to.l2 - from.l2 });
const excess = ({ u, v }) => Math.max(0, Math.abs(u) - 4) + Math.max(0, Math.abs(v) - 4); // 0 for a good continuation
const GOOD_STEPS = [0, 1, -1, 2, -2, 3, -3, 4, -4]; // the smallest first, so that it wins a tie
const highest = (items, score) => items.reduce((best, item) => (score(item) > score(best) ? item : best));

function heldBy({ k, l1, l2 }, { columns, heights }, points) {
  return points.filter(([x, y]) => {
    const above = y * heights - l2 * (x * columns - k - 0.5) - l1;
    return Math.floor(x * columns) === k && above >= -2 && above < 2;
  });
}

// The strips of column k that cover the largest `share` of the graph of f, those nearest to its chord first.
// A strip that covers both ends has a slope within four steps of the chord's, so only those are tried.
function coveringStrips(f, k, { columns, heights, steepest }) {
  const SAMPLES = 32, offsets = range(SAMPLES).map((i) => i / (SAMPLES - 1) - 0.5);
  const graph = offsets.map((offset) => f((k + 0.5 + offset) / columns) * heights), chord = Math.round(graph.at(-1) - graph[0]);
  const strips = [...new Set(GOOD_STEPS.map((v) => clamp(chord + v, -steepest, steepest)))].flatMap((l2) => {
    const slid = graph.map((height, i) => height - l2 * offsets[i]), cells = new Set(slid.map(Math.floor));
    const tried = new Set([Math.round(slid[SAMPLES / 2]), ...[...cells].flatMap((cell) => [cell - 1, cell, cell + 1, cell + 2])]);
    return [...tried].map((l1) => ({ k, l1, l2, share: slid.filter((height) => height - l1 >= -2 && height - l1 < 2).length / SAMPLES }));
  });
  const most = highest(strips, (strip) => strip.share).share;
  return strips.filter((strip) => strip.share === most);
}

// One covering strip in each column of class j (Lemma 2.2), and the `breaks` at which one does not continue
// the last (Lemma 2.3). The strips are chosen to have the fewest breaks, and then the smallest.
function tube(f, j, depth = PAPER.depth) {
  const shape = stripClass(j, depth, PAPER.maxSlope), strips = [];
  let ends = coveringStrips(f, 0, shape).map((strip) => ({ strip, cost: 0 }));
  for (let k = 1; k < shape.columns; k++) {
    ends = coveringStrips(f, k, shape).map((strip) => highest(ends.map((before) => {
      const beyond = excess(stepsTo(before.strip, strip));
      return { strip, before, cost: before.cost + (beyond && 1 + beyond / shape.heights ** 2) };
    }), (end) => -end.cost));
  }
  for (let end = highest(ends, (each) => -each.cost); end; end = end.before) strips.unshift(end.strip);
  const breaks = strips.slice(1).map((strip, i) => ({ x: strip.k / shape.columns, ...stepsTo(strips[i], strip) })).filter(excess);
  return { shape, strips, breaks, covered: strips.reduce((sum, strip) => sum + strip.share, 0) / strips.length };
}

// The class that fits is the first whose strips both cover the graph of f and link into a path, as those of j* do in §2.
const fits = ({ covered, breaks }) => covered === 1 && !breaks.length;
const fittingClass = (f, depth = PAPER.depth) => range(depth + 1).find((j) => fits(tube(f, j, depth)));

// Whether the counts in 6 by 6 cells, away from a run's curve, vary far more than chance makes them.
// The curve can be longer than the run, so the run is carried to both sides by the fullest strips that touch its ends.
function unevenAwayFrom(run, shape, points) {
  const fullest = ({ k, l1, l2 }, way) => {
    const column = points.filter(([x]) => Math.floor(x * shape.columns) === k + way);
    const slopes = range(2 * shape.steepest + 1).map((i) => i - shape.steepest);
    const strips = GOOD_STEPS.flatMap((gap) => slopes.map((slope) => ({ k: k + way, l1: l1 + Math.round((way * (l2 + slope)) / 2) + gap, l2: slope })));
    return highest(strips, (strip) => heldBy(strip, shape, column).length);
  };
  const strips = [...run];
  while (strips[0].k > 0) strips.unshift(fullest(strips[0], -1));
  while (strips.length < shape.columns) strips.push(fullest(strips.at(-1), 1));
  const cell = ([x, y]) => Math.floor(6 * x) * 6 + Math.floor(6 * y);
  const crossed = new Set(strips.flatMap((strip) => heldBy(strip, shape, points)).map(cell));
  const counts = range(36).filter((i) => !crossed.has(i)).map((i) => points.filter((point) => cell(point) === i).length);
  const mean = counts.reduce((a, b) => a + b, 0) / counts.length;
  // Pearson's χ² against its mean plus four standard deviations. Its law needs a point or more to a cell.
  return mean >= 1 && counts.reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0) > counts.length + 4 * Math.sqrt(2 * counts.length);
}

// A stroke of the hand as a function. Where it turns back, only its widest one-way stretch can be that.
function asGraph(stroke) {
  const TREMOR = 0.03; // a smaller step backwards is no turn
  let widest = [];
  const width = (spots) => (spots.length ? Math.abs(spots.at(-1)[0] - spots[0][0]) : 0);
  for (const way of [1, -1]) {
    let stretch = [];
    for (const spot of stroke) {
      const advance = stretch.length ? way * (spot[0] - stretch.at(-1)[0]) : 1;
      if (advance > 0) stretch.push(spot);
      else if (advance < -TREMOR) stretch = [spot];
      if (width(stretch) > width(widest)) widest = [...stretch];
    }
  }
  if (width(widest) < 0.05) return null;
  const travelled = stroke.slice(1).reduce((sum, [x], i) => sum + Math.abs(x - stroke[i][0]), 0);
  const spots = widest.sort((a, b) => a[0] - b[0]), span = [spots[0][0], spots.at(-1)[0]];
  const joined = (x) => {
    const after = spots.find(([a]) => a > x) ?? spots.at(-1), before = spots.findLast(([a]) => a <= x) ?? spots[0];
    return before[1] + ((after[1] - before[1]) * (x - before[0])) / (after[0] - before[0] || 1);
  };
  const f = (x) => range(9).reduce((sum, i) => sum + joined(x + (i - 4) * 0.01), 0) / 9; // without the tremor
  const steep = graphOf(f, span).some(([x, y]) => Math.abs(f(x + 0.001) - y) > 0.001 * PAPER.maxSlope);
  return { f, span, steep, turnsBack: travelled > width(spots) + 3 * TREMOR };
}
