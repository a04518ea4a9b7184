// The lesson's work, which a worker does beside runs.js so that the page never waits for it.

function outline({ k, l1, l2 }, { columns, heights }) {
  const corner = (side, up) => [(k + 0.5 + side) / columns, (l1 + side * l2 + up) / heights];
  return [corner(-0.5, -2), corner(0.5, -2), corner(0.5, 2), corner(-0.5, 2)];
}

function tested(points, { depth, threshold } = PAPER) {
  const { shape, run } = bestRun(points, depth, PAPER.maxSlope, threshold);
  return { shape, run, outlines: run.map((strip) => outline(strip, shape)) };
}

// The strips of class j along the graph of f, with the points in each, and that class's longest run in the cloud.
function tubeIn(points, f, j, depth = PAPER.depth) {
  const along = tube(f, j, depth), { shape, strips } = along;
  const { length } = longestRun(significantStrips(points, shape, PAPER.threshold), shape);
  return { ...along, length, counts: strips.map((strip) => heldBy(strip, shape, points).length) };
}

const MOST_LINKS = 10_000; // that step 5 draws in full

// Each job yields its answers, one message to an answer.
const jobs = {
  *test({ clouds }) {
    yield clouds.map((points) => tested(points));
  },

  *rough({ points, alpha }) {
    const f = rough(alpha), found = tested(points), fitting = [10, 15, 20].map((depth) => ({ n: 2 ** depth, j: fittingClass(f, depth) }));
    // The classes up to the one that fits or wins. Classes 0 and 1 have too few columns for a run of 3.
    const classes = range(Math.max(fitting[0].j, found.run.length > 2 ? found.shape.j : 0) + 1).slice(2).map((j) => tubeIn(points, f, j));
    yield { ...found, fitting, classes };
  },

  *graph({ points, threshold }) {
    const shape = stripClass(4, 10, 2), strips = significantStrips(points, shape, threshold);
    const parent = new Map(strips.map((strip) => [strip, strip])), sizes = new Map(), edges = [];
    const root = (strip) => {
      while (parent.get(strip) !== strip) strip = parent.set(strip, parent.get(parent.get(strip))).get(strip);
      return strip;
    };
    const place = ({ k, l1, l2 }) => [(k + 0.5 + l2 / 50) / shape.columns, l1 / shape.heights];
    forEachEdge(strips, shape, (a, b) => edges.push([a, b]));
    // Kruskal's rule: of the shortest links first, those that join two parts. They are drawn if all would be too many.
    const rise = ([a, b]) => Math.abs(a.l1 - b.l1);
    const joining = edges.sort((e, f) => rise(e) - rise(f)).filter(([a, b]) => root(a) !== root(b) && parent.set(root(b), root(a)));
    for (const strip of strips) sizes.set(root(strip), (sizes.get(root(strip)) ?? 0) + 1);
    const [giant, largest] = [...sizes].reduce((a, b) => (b[1] > a[1] ? b : a), [null, 0]);
    const links = (inGiant) => (edges.length > MOST_LINKS ? joining : edges).filter(([a]) => (root(a) === giant) === inGiant).map((edge) => edge.map(place));
    const part = strips.filter((strip) => root(strip) === giant);
    const onCurve = ({ k, l1 }) => Math.abs(l1 - shape.heights * CURVES.wave((k + 0.5) / shape.columns)) <= 4;
    yield {
      total: shape.columns * shape.heights * (2 * shape.steepest + 1), largest, linked: edges.length,
      giant: part.map(place), columns: new Set(part.map(({ k }) => k)).size, near: part.filter(onCurve).length,
      others: strips.filter((strip) => root(strip) !== giant).map(place),
      giantLinks: links(true), otherLinks: links(false),
      run: longestRun(strips, shape).map(place),
    };
  },

  // With `boxed`, each cloud is stretched to its own bounding box, as the reader's points were.
  *nulls({ n, depth, threshold, clouds, boxed }) {
    while (clouds--) {
      const points = Array.from({ length: n }, () => [Math.random(), Math.random()]);
      yield bestRun(boxed ? inBoundingBox(points) : points, depth, 2, threshold).run.length;
    }
  },

  *pasted({ points, ...settings }) {
    const found = tested(points, settings), { run, shape } = found, lengths = [];
    const uneven = run.length > 0 && unevenAwayFrom(run, shape, points);
    for (const length of jobs.nulls({ ...settings, boxed: true })) {
      lengths.push(length);
      yield { ...found, uneven, lengths };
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

if (typeof document === "undefined") onmessage = ({ data }) => {
  for (const answer of jobs[data.job](data)) postMessage(answer);
  postMessage(null); // the job is done
};
