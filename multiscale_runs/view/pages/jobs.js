// The lesson's work, which a worker does beside runs.js so that the page never waits for it.

function outline({ k, l1, l2 }, { columns, heights }) {
  const corner = (side, up) => [(k + 0.5 + side) / columns, (l1 + side * l2 + up) / heights];
  return [corner(-0.5, -2), corner(0.5, -2), corner(0.5, 2), corner(-0.5, 2)];
}

const jobs = {
  test({ points, depth, threshold }) {
    const { shape, run } = bestRun(points, depth, 2, threshold);
    postMessage({ j: shape?.j, run: run.map((strip) => outline(strip, shape)) });
  },

  graph({ points, threshold }) {
    const shape = stripClass(4, 10, 2), strips = significantStrips(points, shape, threshold);
    const parent = new Map(strips.map((strip) => [strip, strip])), sizes = new Map(), edges = [];
    const root = (strip) => {
      while (parent.get(strip) !== strip) strip = parent.set(strip, parent.get(parent.get(strip))).get(strip);
      return strip;
    };
    const place = ({ k, l1, l2 }) => [(k + 0.5 + l2 / 50) / shape.columns, l1 / shape.heights];
    forEachEdge(strips, shape, (a, b) => { edges.push([a, b]); parent.set(root(b), root(a)); });
    for (const strip of strips) sizes.set(root(strip), (sizes.get(root(strip)) ?? 0) + 1);
    const [giant, largest] = [...sizes].reduce((a, b) => (b[1] > a[1] ? b : a), [null, 0]);
    const drawn = Math.ceil(edges.length / 3000);
    postMessage({
      total: shape.columns * shape.heights * (2 * shape.steepest + 1), largest, linked: edges.length,
      giant: strips.filter((strip) => root(strip) === giant).map(place),
      others: strips.filter((strip) => root(strip) !== giant).map(place),
      edges: edges.filter((_, i) => i % drawn === 0).map((edge) => edge.map(place)),
      run: longestRun(strips, shape).map(place),
    });
  },

  // With `boxed`, each cloud is stretched to its own bounding box, as the reader's points were.
  nulls({ n, depth, threshold, clouds, boxed }) {
    while (clouds--) {
      const points = Array.from({ length: n }, () => [Math.random(), Math.random()]);
      postMessage(bestRun(boxed ? inBoundingBox(points) : points, depth, 2, threshold).run.length);
    }
  },
};

function inBoundingBox(points) {
  const [xs, ys] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]), low = Math.min(...values), high = Math.max(...values);
    return values.map((value) => Math.min((value - low) / (high - low), 1 - 2 ** -32));
  });
  return xs.map((x, i) => [x, ys[i]]);
}

if (typeof document === "undefined") onmessage = ({ data }) => jobs[data.job](data);
