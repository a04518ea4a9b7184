// One block for each step of the lesson.
const PAPER = { n: 1024, depth: 10, threshold: 8 };
const engine = URL.createObjectURL(new Blob([$("engine").textContent], { type: "text/javascript" }));

// Returns a function that starts a job. A newer one stops the older, so no answer comes late.
function background(receive) {
  let worker;
  return (job) => {
    worker?.terminate();
    if (!job) return;
    worker = new Worker(engine);
    worker.onmessage = ({ data }) => receive(data);
    worker.postMessage(job);
  };
}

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

const graphOf = (f, [from, to] = [0, 1]) => range(201).map((i) => from + (i / 200) * (to - from)).map((x) => [x, f(x)]);
const bow = (x) => 0.3 + 0.55 * x - 0.25 * x * x;

// The chances of 0, 1, 2, … points in a strip that covers a share p of the square.
function binomial(n, p) {
  const chances = [(1 - p) ** n];
  for (let k = 0; k < Math.min(n, 60); k++) chances.push((chances[k] * (n - k) * p) / ((k + 1) * (1 - p)));
  return chances;
}
const atLeast = (chances, k) => chances.slice(k).reduce((sum, chance) => sum + chance, 0);
const pvalue = (lengths, L) => (lengths.filter((length) => length >= L).length + 1) / (lengths.length + 1);

{ // 1
  let clouds, hiding, runs, guess, round = 0;
  const plots = [0, 1].map((i) => new Plot($(`cloud${i}`), (plot) => {
    if (guess != null) plot.run(runs[i] ?? []);
    plot.dots(clouds[i], 1.6, "#444");
    if (guess != null && i === hiding) plot.dots(clouds[i].slice(0, 70), 2.2, BLUE);
  }));
  const show = () => {
    const lengths = runs.filter(Boolean).length === 2 ? ` The test's longest chain of crowded strips, in orange, has ` +
      `${runs[hiding].length} there, and ${runs[1 - hiding].length} in the other. The next steps show how it finds them.` : "";
    $("guessed").value = guess == null ? "Make a guess." : `${guess === hiding ? "Yes" : "No"}, it is in ${"AB"[hiding]}, in blue.${lengths}`;
    plots.forEach((plot) => plot.draw());
  };
  const tests = [0, 1].map((i) => background(({ run }) => { runs[i] = run; show(); }));
  $("again").onclick = () => {
    const random = seeded(2006 + 7919 * round++), lift = 0.3 * random() - 0.15, flip = random() < 0.5;
    [hiding, runs, guess] = [+(random() < 0.5), [], null];
    clouds = [0, 1].map((i) => cloud(random, PAPER.n, i === hiding ? 70 : 0, (x) => lift + bow(flip ? 1 - x : x)));
    tests.forEach((test, i) => test({ job: "test", points: clouds[i], ...PAPER }));
    show();
  };
  [0, 1].forEach((i) => ($(`guess${i}`).onclick = () => { guess = i; show(); }));
  $("again").onclick();
}

{ // 2
  const f = (x) => 0.15 + 0.5 * x, points = cloud(seeded(2), 256, 40, f), chances = binomial(256, 2 / 256);
  const width = 1 / 4, thickness = 1 / 32;
  let x = 0.5, held = [];
  const midline = (at) => +$("height").value + $("tilt").value * (at - x);
  const plot = new Plot($("strip"), () => {
    plot.run([[[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([side, up]) => [x + (side * width) / 2, midline(x + (side * width) / 2) + (up * thickness) / 2])]);
    plot.dots(points, 2.2, "#555");
    plot.dots(held, 3.5, INK);
  });
  const show = () => {
    held = points.filter(([a, b]) => Math.abs(a - x) < width / 2 && Math.abs(b - midline(a)) < thickness / 2);
    const count = held.length, rarity = Math.round(1 / atLeast(chances, count)), here = (k) => k === Math.min(count, 14);
    drawBars($("binomial"), range(15).map((k) => ({ value: chances[k], below: k, above: here(k) ? "▼" : "", marked: here(k) })));
    $("counted").value = `It holds ${plural(count, "point")}. ` + (rarity < 3 ? "That is ordinary." :
      `Chance gives so many once in ${(+rarity.toPrecision(2)).toLocaleString("en")} strips.`) + (count > 8 ? " It is significant." : "");
    plot.draw();
  };
  const move = ([a, b]) => { x = clamp(a, width / 2, 1 - width / 2); $("height").value = b; show(); };
  $("strip").onpointerdown = $("strip").onpointermove = (event) => event.buttons && move(plot.placeOf(event));
  $("tilt").oninput = $("height").oninput = show;
  $("hint").onclick = () => { $("tilt").value = 0.5; move([0.6, f(0.6)]); };
  show();
}

{ // 3
  const f = (x) => 0.35 + 0.3 * x + 0.3 * $("bend").value ** 2 * Math.sin(3 * Math.PI * x);
  // In each column, the strip parallel to the curve's chord that catches the most of it.
  const tube = (j) => range(2 ** j).map((k) => {
    const [a, b] = [k / 2 ** j, (k + 1) / 2 ** j], thickness = 2 ** (j - 9), slope = (f(b) - f(a)) / (b - a);
    const heights = graphOf(f, [a, b]).map(([x, y]) => y - slope * (x - a));
    const caught = (low) => heights.filter((height) => height >= low && height <= low + thickness);
    const best = heights.filter((_, i) => i % 4 === 0).concat(Math.min(...heights)).map(caught).reduce((p, q) => (q.length > p.length ? q : p));
    const middle = (Math.min(...best) + Math.max(...best)) / 2;
    const corner = (x, up) => [x, middle + slope * (x - a) + (up * thickness) / 2];
    return { share: best.length / heights.length, outline: [corner(a, -1), corner(b, -1), corner(b, 1), corner(a, 1)] };
  });
  let tubes;
  const plot = new Plot($("tube"), () => {
    plot.run(tubes[$("shape").value].map((strip) => strip.outline));
    plot.lines([graphOf(f)], { colour: BLUE, width: 1.5 });
  });
  const show = () => {
    const j = +$("shape").value, least = tubes.map((strips) => Math.min(...strips.map((strip) => strip.share)));
    const caught = least.map((share, i) => (200 * share) / 2 ** i), hugs = least.findIndex((share) => share > 0.98);
    const covered = tubes[j].reduce((sum, strip) => sum + strip.share, 0) / 2 ** j;
    drawBars($("catch"), caught.map((value, i) => ({ value, below: `j=${i}`, above: Math.round(value), marked: i === j })));
    $("hugs").value = `The ${plural(2 ** j, "strip")} of class ${j} cover${j ? "" : "s"} ${Math.round(100 * covered)}% of the curve. ` +
      (j === hugs ? "These are the longest strips that hug it." : j < hugs ? "It escapes: try shorter strips." : "Longer strips would cover it too, with more points in each.");
    plot.draw();
  };
  $("bend").oninput = () => { tubes = range(8).map(tube); show(); };
  $("shape").oninput = show;
  $("bend").oninput();
}

{ // 4
  const points = cloud(seeded(4), PAPER.n, 200, (x) => 0.5 + 0.2 * Math.sin(2 * Math.PI * x));
  let graph = null;
  const plot = new Plot($("graph"), () => {
    if (!graph) return;
    plot.lines(graph.edges, { colour: `${GREY}55`, width: 0.7 });
    plot.dots(graph.others, 1.8, GREY);
    plot.dots(graph.giant, 1.8, BLUE);
    plot.lines([graph.run], { colour: RED, width: 3 });
  });
  const build = background((built) => {
    graph = built;
    $("linked").value = `N* = ${$("threshold").value}: ${(graph.giant.length + graph.others.length).toLocaleString("en")} of ${plural(graph.total, "strip")} are significant, with ` +
      `${plural(graph.linked, "link")}. The largest connected part has ${graph.largest.toLocaleString("en")}, and the longest run ${graph.run.length}.`;
    plot.draw();
  });
  ($("threshold").oninput = () => build({ job: "graph", points, threshold: +$("threshold").value }))();
}

let ownCloud;
{ // 5 and 6
  let f = bow, span = [0, 1], stroke = null, run = [], lengths = [];
  const plot = new Plot($("drawn"), () => {
    plot.run(stroke ? [] : run);
    plot.lines([stroke ?? graphOf(f, span)], { colour: stroke ? BLUE : `${BLUE}55`, width: 2 });
    plot.dots(ownCloud, 1.6, "#444");
  });
  const showNulls = () => {
    const L = run.length, top = Math.max(6, ...lengths, Math.min(L, 12));
    const star = range(top + 1).find((length) => pvalue(lengths, length + 1) <= 0.05);
    drawBars($("histogram"), range(top + 1).map((length) => {
      const value = lengths.filter((each) => each === length).length, mine = length === Math.min(L, top);
      return { value, below: mine && L > top ? `…${L}` : length, above: `${mine ? "▼" : ""}${value || ""}`, marked: length >= L };
    }));
    $("pvalue").value = !lengths.length ? `Your cloud has L = ${L}. Is that long?` :
      `${lengths.filter((length) => length >= L).length} of ${plural(lengths.length, "cloud")} reach your L = ${L}, so p = ${pvalue(lengths, L).toPrecision(2)}. ` +
      (star == null ? "It takes 19 clouds or more to find L*." : `L* = ${star}: ${L > star ? "the test finds your curve." : "chance could have done that."}`);
  };
  const test = background((found) => {
    run = found.run;
    $("found").value = `With ${plural(+$("planted").value, "point")} on the curve, L = ${run.length}${run.length ? `, in class ${found.j}` : ""}. ` +
      (run.length > 2 ? "Chance seldom does that, as the next step shows." : "Chance does as well.");
    plot.draw();
    showNulls();
  });
  const plant = () => {
    ownCloud = cloud(seeded(5), PAPER.n, +$("planted").value, f, span);
    test({ job: "test", points: ownCloud, ...PAPER });
    plot.draw();
  };
  const presets = { line: (x) => 0.2 + 0.55 * x, bow, wave: (x) => 0.5 + 0.2 * Math.sin(2 * Math.PI * x) };
  for (const [id, preset] of Object.entries(presets)) $(id).onclick = () => { [f, span] = [preset, [0, 1]]; plant(); };
  $("planted").oninput = plant;
  $("drawn").onpointerdown = (event) => { stroke = []; $("drawn").setPointerCapture(event.pointerId); };
  $("drawn").onpointermove = (event) => { stroke?.push(plot.placeOf(event).map((value) => clamp(value, 0, 0.9999))); if (stroke) plot.draw(); };
  $("drawn").onpointerup = $("drawn").onpointercancel = () => {
    const spots = (stroke ?? []).sort((a, b) => a[0] - b[0]);
    stroke = null;
    if (spots.length > 1 && spots.at(-1)[0] - spots[0][0] > 0.05) {
      const joined = (x) => {
        const after = spots.find(([a]) => a > x) ?? spots.at(-1), before = spots.findLast(([a]) => a <= x) ?? spots[0];
        return before[1] + ((after[1] - before[1]) * (x - before[0])) / (after[0] - before[0] || 1);
      };
      f = (x) => range(9).reduce((sum, i) => sum + joined(x + (i - 4) * 0.01), 0) / 9; // without the hand's tremor
      span = [spots[0][0], spots.at(-1)[0]];
    }
    plant();
  };
  const simulate = background((length) => { lengths.push(length); showNulls(); });
  $("simulate").onclick = () => simulate({ job: "nulls", clouds: 50, ...PAPER });
  $("forget").onclick = () => { simulate(null); lengths = []; showNulls(); };
  plant();
}

{ // 7
  let points = [], run = [], lengths = [], settings, notes;
  const plot = new Plot($("own"), () => { plot.run(run); plot.dots(points, 1.8, "#444"); });

  // Whether the counts in 6 by 6 cells, away from the run, vary far more than chance makes them.
  const uneven = () => {
    const cell = ([x, y]) => clamp(Math.floor(6 * x), 0, 5) * 6 + clamp(Math.floor(6 * y), 0, 5), crossed = new Set(run.flat().map(cell));
    const counts = range(36).filter((i) => !crossed.has(i)).map((i) => points.filter((point) => cell(point) === i).length);
    const mean = counts.reduce((a, b) => a + b, 0) / counts.length;
    return counts.reduce((sum, count) => sum + (count - mean) ** 2 / mean, 0) > counts.length + 4 * Math.sqrt(2 * counts.length);
  };
  const show = () => {
    const p = pvalue(lengths, run.length), doubt = uneven() ? " But the points off the run are uneven too, so this need not be a curve." : "";
    const decision = lengths.length < 99 ? "Simulating…" : p <= 0.05 ? `They are not uniform.${doubt}` : "Chance could have done that.";
    $("verdict").value = `${notes}${plural(points.length, "point")}, N* = ${settings.threshold}: L = ${run.length}. ` +
      `From ${plural(lengths.length, "uniform cloud")}, p = ${p.toPrecision(2)}. ${decision}`;
    plot.draw();
  };
  const simulate = background((length) => { lengths.push(length); show(); });
  const test = background((found) => {
    run = found.run;
    simulate({ job: "nulls", clouds: 99, boxed: true, ...settings });
    show();
  });
  const problem = (rows, first) => {
    const bad = rows.findIndex((row) => row && !(row.length === 2 && row.every(Number.isFinite)));
    const given = rows.filter(Boolean);
    if (bad >= 0) return `Line ${first + bad} is not two numbers. Write decimals with a point.`;
    if (given.length < 8 || given.length > 2048) return `That is ${plural(given.length, "point")}. This page takes from 8 to 2048.`;
    if ([0, 1].some((axis) => given.every((row) => row[axis] === given[0][axis]))) return "The points all have the same x, or the same y.";
  };
  $("test").onclick = () => {
    const rows = $("pasted").value.split("\n").map((line) => (line.trim() ? line.split(/[\s,;]+/).filter(Boolean).map(Number) : null));
    const header = rows[0]?.every(Number.isNaN) ? 1 : 0, fault = problem(rows.slice(header), 1 + header);
    [test, simulate].forEach((job) => job(null));
    [points, run, lengths] = [fault ? [] : inBoundingBox(rows.slice(header).filter(Boolean)), [], []];
    $("verdict").value = fault ?? "Counting…";
    plot.draw();
    if (fault) return;
    const n = points.length, depth = Math.ceil(Math.log2(n)), chances = binomial(n, 2 / 2 ** depth);
    settings = { n, depth, threshold: range(n + 1).find((count) => atLeast(chances, count + 1) <= 0.00024) };
    notes = header ? "Line 1 is taken as names. " : "";
    test({ job: "test", points, ...settings });
  };
  $("example").onclick = () => ($("pasted").value = ownCloud.map((point) => point.map((value) => value.toFixed(5)).join(", ")).join("\n"));
}
