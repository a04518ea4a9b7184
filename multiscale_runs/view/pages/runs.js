// The test of §2 and §3 in JavaScript, with the steps and names of paper.py. It passes:
//
//     multiscale-runs verify -- node multiscale_runs/view/pages/runs.js
//
// Points are [x, y] in [0, 1). On the grid of 2^-32 every step is exact.

function stripClass(j, depth, maxSlope) {
  const columns = 2 ** j, heights = 2 ** (depth - j + 1);
  return { j, columns, heights, steepest: Math.floor((maxSlope * heights) / columns) };
}

// Steps 1 and 2: the strips of a class that hold more than `threshold` points, from left to right.
function significantStrips(points, { columns, heights, steepest }, threshold) {
  const byColumn = new Map(), strips = [], counts = new Int32Array(heights);
  for (const [x, y] of points) {
    const k = Math.floor(x * columns);
    if (!byColumn.has(k)) byColumn.set(k, []);
    byColumn.get(k).push([x * columns - k - 0.5, y * heights]);
  }
  for (const [k, column] of [...byColumn].sort(([a], [b]) => a - b)) {
    if (column.length <= threshold) continue;
    const [offset, height] = [0, 1].map((part) => Float64Array.from(column, (point) => point[part]));
    const touched = new Int32Array(4 * column.length);
    for (let l2 = -steepest; l2 <= steepest; l2++) {
      let used = 0;
      for (let i = 0; i < column.length; i++) {
        // Slide the point along the slope to the middle of its column. Four strips hold it there.
        const cell = Math.floor(height[i] - l2 * offset[i]);
        for (let l1 = Math.max(0, cell - 1); l1 <= cell + 2 && l1 < heights; l1++) {
          if (counts[l1]++ === 0) touched[used++] = l1;
        }
      }
      while (used--) {
        const l1 = touched[used];
        if (counts[l1] > threshold) strips.push({ k, l1, l2, count: counts[l1] });
        counts[l1] = 0;
      }
    }
  }
  return strips;
}

// Step 2: call `link` for each strip and each of its good continuations that is significant too.
function forEachEdge(strips, { heights, steepest }, link) {
  const columns = new Map(), key = (l1, l2) => (l2 + steepest) * heights + l1;
  for (const strip of strips) {
    if (!columns.has(strip.k)) columns.set(strip.k, new Map());
    columns.get(strip.k).set(key(strip.l1, strip.l2), strip);
  }
  for (const strip of strips) {
    const next = columns.get(strip.k + 1), straightOn = strip.l1 + strip.l2;
    for (let l1 = Math.max(0, straightOn - 4); next && l1 <= straightOn + 4 && l1 < heights; l1++) {
      for (let l2 = strip.l2 - 4; l2 <= strip.l2 + 4; l2++) {
        const onward = next.get(key(l1, l2));
        if (onward) link(strip, onward);
      }
    }
  }
}

// Step 3. Edges come from left to right, so a strip's length is final before it is passed on.
function longestRun(strips, shape) {
  for (const strip of strips) Object.assign(strip, { length: 1, previous: null });
  forEachEdge(strips, shape, (strip, onward) => {
    if (onward.length <= strip.length) Object.assign(onward, { length: strip.length + 1, previous: strip });
  });
  const run = [];
  let last = strips.reduce((best, strip) => (strip.length > (best?.length ?? 0) ? strip : best), null);
  for (; last; last = last.previous) run.push(last);
  return run.reverse();
}

// The longest run of any class; L is its length. A class with too few columns cannot do better.
function bestRun(points, depth, maxSlope, threshold) {
  const grid = points.map((point) => point.map((value) => Math.floor(value * 2 ** 32) / 2 ** 32));
  let best = { run: [] };
  for (let j = depth; j >= 0 && 2 ** j > best.run.length; j--) {
    const shape = stripClass(j, depth, maxSlope);
    const run = longestRun(significantStrips(grid, shape, threshold), shape);
    if (run.length > best.run.length) best = { shape, run };
  }
  return best;
}

// The protocol of docs/verify.md: from a case's text to the lines of its answer.
function answerCase(text) {
  const [n, depth, maxSlope, threshold, ...numbers] = text.trim().split(/\s+/).map(Number);
  const points = Array.from({ length: n }, (_, i) => numbers.slice(2 * i, 2 * i + 2)), lines = [];
  for (let j = 0; j <= depth; j++) {
    const shape = stripClass(j, depth, maxSlope), strips = significantStrips(points, shape, threshold);
    for (const { k, l1, l2, count } of strips) lines.push(`strip ${j} ${k} ${l1} ${l2} ${count}`);
    forEachEdge(strips, shape, (a, b) => lines.push(`edge ${j} ${a.k} ${a.l1} ${a.l2} ${b.l1} ${b.l2}`));
    lines.push(`length ${j} ${longestRun(strips, shape).length}`);
  }
  const { shape, run } = bestRun(points, depth, maxSlope, threshold);
  for (const { k, l1, l2 } of run) lines.push(`run ${shape.j} ${k} ${l1} ${l2}`);
  return `${lines.join("\n")}\nstatistic ${run.length}\n`;
}

if (typeof require === "function") process.stdout.write(answerCase(require("fs").readFileSync(0, "utf8")));
