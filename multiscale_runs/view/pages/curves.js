// The lesson's curves and clouds, and the strips that fit them. Nothing here touches the page.
const PAPER = { n: 1024, depth: 10, maxSlope: 2, threshold: 8 }; // the worked example of §3

function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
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

// The chances of 0, 1, 2, … points in a strip that covers a share p of the square.
function binomial(n, p) {
  const chances = [(1 - p) ** n];
  for (let k = 0; k < Math.min(n, 60); k++) chances.push((chances[k] * (n - k) * p) / ((k + 1) * (1 - p)));
  return chances;
}
const atLeast = (chances, k) => chances.slice(k).reduce((sum, chance) => sum + chance, 0);
const pvalue = (lengths, L) => (lengths.filter((length) => length >= L).length + 1) / (lengths.length + 1);

// In each column of class j, a strip along the graph of f, and the `share` of it that the strip covers.
// A strip that covers both ends has a slope within four steps of the chord's, so only those are tried.
function tube(f, j, depth = PAPER.depth) {
  const SAMPLES = 32, offsets = range(SAMPLES).map((i) => i / (SAMPLES - 1) - 0.5);
  const shape = stripClass(j, depth, PAPER.maxSlope);
  return range(shape.columns).map((k) => {
    const heights = offsets.map((offset) => f((k + 0.5 + offset) / shape.columns) * shape.heights);
    const chord = Math.round(heights.at(-1) - heights[0]);
    let best = { count: 0 };
    for (const v of [0, 1, -1, 2, -2, 3, -3, 4, -4]) {
      const l2 = clamp(chord + v, -shape.steepest, shape.steepest);
      const slid = heights.map((height, i) => height - l2 * offsets[i]);
      const middle = Math.round((Math.min(...slid) + Math.max(...slid)) / 2);
      for (const l1 of new Set([middle, ...slid.map(Math.round)])) {
        const count = slid.filter((height) => height - l1 >= -2 && height - l1 < 2).length;
        if (count > best.count) best = { k, l1, l2, count };
      }
      if (best.count === SAMPLES) break;
    }
    return { share: best.count / SAMPLES, outline: outline(best, shape) };
  });
}

// The class of the longest strips that cover the whole graph of f: the part that j* has in Lemma 2.1.
function fittingClass(f, depth = PAPER.depth) {
  return range(depth + 1).find((j) => tube(f, j, depth).every((strip) => strip.share === 1));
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
