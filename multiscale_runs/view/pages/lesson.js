// One block for each step of the lesson.
const helpers = `const range = ${range}, clamp = ${clamp};`; // all that a worker needs of plot.js
const engine = URL.createObjectURL(new Blob([helpers, $("engine").textContent], { type: "text/javascript" }));
const PURPLE = "#8e2a8b";

// Returns a function that starts a job. A newer one stops the older, so no answer comes late.
// Until the job is done, the output is marked as busy.
function background(output, receive) {
  let worker;
  const sign = element("div", element("span", "Computing…"), { className: "busy", hidden: true });
  output.before(sign);
  const start = (job) => {
    worker?.terminate();
    sign.hidden = !job;
    output.setAttribute("aria-busy", Boolean(job));
    if (!job) return;
    worker = new Worker(engine);
    worker.onmessage = ({ data }) => (data === null ? start(null) : receive(data));
    worker.postMessage(job);
  };
  return start;
}

// A step opens on its typical cloud, and its button moves on to the next seed.
const seeds = { ...TYPICAL };
function offerClouds(step, show) {
  document.querySelector(`[data-another=${step}]`).onclick = () => { seeds[step]++; show(); };
  show();
}

// Which of the steps u and v are too large for a good continuation, in words.
function tooLarge({ u, v }) {
  const steps = [["height", "u", u], ["slope", "v", v]].filter(([, , size]) => Math.abs(size) > 4);
  return `${steps.map(([what, letter, size]) => `the step in ${what} is ${letter} = ${size}`.replace("-", "−")).join(" and ")}, beyond ±4`;
}

const percent = (share) => `${Math.floor(100 * share)}%`;
const whyUnlinked = ({ breaks }) => `They do not link: at x = ${breaks[0].x}${breaks.length > 1 ? `, the first of ${breaks.length} breaks` : ""}, ${tooLarge(breaks[0])}.`;

// A run can span the square along a tube if its strips are all significant and they link. This says which fails.
function describeTube(along) {
  const { shape: { j, columns }, covered, counts, breaks, length } = along;
  const full = counts.filter((count) => count > PAPER.threshold).length, flawed = full < columns || breaks.length;
  return `Class ${j} covers ${covered === 1 ? "" : `only ${percent(covered)} of `}the curve with ${columns} strips, ` +
    `and ${full === columns ? "all" : full ? `only ${full}` : "none"} of them ${full === 1 ? "is" : "are"} significant. ${breaks.length ? whyUnlinked(along) : "They link."} ` + (
    length < columns ? `The longest run among all strips of the class has length ${length}.` :
    flawed ? `Other strips of the class still make a run of ${columns}.` : `So they make a run of ${columns}.`);
}

function markBreaks(plot, f, { breaks }) {
  plot.lines(breaks.map(({ x }) => [[x, f(x) - 0.04], [x, f(x) + 0.04]]), { colour: PURPLE, width: 3 });
}

// Each slider's label has a <b> for its value.
function showValues() {
  for (const slider of document.querySelectorAll("input[type=range]")) slider.previousElementSibling.textContent = slider.value;
}
document.addEventListener("input", showValues);
showValues();

{ // 1. Try your eyes
  let clouds, runs, guess;
  const plots = [0, 1].map((i) => new Plot($(`cloud${i}`), (plot) => {
    const run = (guess != null && runs?.[i]) || [];
    if (run.length > 2) plot.run(run); // L* = 2, as step 7 shows
    else plot.lines(run, { colour: GREY, fill: "#0000", dash: [5, 3] });
    plot.dots(clouds.pair[i], 1.6, "#444");
    if (guess != null && i === clouds.hiding) plot.dots(clouds.onCurve, 2.2, BLUE);
  }));
  const show = () => {
    const { hiding } = clouds;
    const lengths = runs ? ` The test's longest chain of crowded strips has ` +
      `${plural(runs[hiding].length, "strip")} there, and ${runs[1 - hiding].length} in the other. It is orange if it is too long for chance, and otherwise grey and dashed. ` +
      (runs[hiding].length > Math.max(2, runs[1 - hiding].length) ? "The next steps show how it finds them." : "So this time the test cannot tell.") : "";
    $("guessed").value = guess == null ? "Make a guess." : `${guess === hiding ? "Yes" : "No"}, it is in ${"AB"[hiding]}, in blue.${lengths}`;
    plots.forEach((plot) => plot.draw());
  };
  const test = background($("guessed"), (found) => { runs = found.map(({ outlines }) => outlines); show(); });
  [0, 1].forEach((i) => ($(`guess${i}`).onclick = () => { guess = i; show(); }));
  offerClouds("eyes", () => {
    [clouds, runs, guess] = [CLOUDS.eyes(seeds.eyes), null, null];
    test({ job: "test", clouds: clouds.pair });
    show();
  });
}

{ // 2. A strip
  const points = CLOUDS.strip(TYPICAL.strip), chances = binomial(256, 2 / 256);
  const width = 1 / 4, thickness = 1 / 32;
  let x = 0.5, held = [], grabbedAt;
  const midline = (at) => +$("height").value + $("tilt").value * (at - x);
  const plot = new Plot($("strip"), () => {
    plot.run([[[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([side, up]) => [x + (side * width) / 2, midline(x + (side * width) / 2) + (up * thickness) / 2])]);
    plot.dots(points, 2.2, "#555");
    plot.dots(held, 3.5, INK);
  });
  const show = () => {
    held = points.filter(([a, b]) => Math.abs(a - x) < width / 2 && Math.abs(b - midline(a)) < thickness / 2);
    const count = held.length, rarity = Math.round(1 / atLeast(chances, count)), here = (k) => k === Math.min(count, 14);
    drawBars($("binomial"), range(15).map((k) => ({ value: chances[k], below: k < 14 ? k : "14+", above: here(k) ? "▼" : "", marked: here(k) })));
    $("counted").value = `It holds ${plural(count, "point")}. ` + (rarity < 3 ? "That is ordinary." :
      `Chance gives so many once in ${(+rarity.toPrecision(2)).toLocaleString("en")} strips.`) + (count > 8 ? " It is significant." : "");
    plot.draw();
  };
  const move = ([a, b]) => { x = clamp(a, width / 2, 1 - width / 2); $("height").value = b; showValues(); show(); };
  $("strip").onpointerdown = (event) => { grabbedAt = [x, $("height").value]; move(plot.placeOf(event)); };
  $("strip").onpointermove = (event) => event.buttons && move(plot.placeOf(event));
  $("strip").onpointercancel = () => move(grabbedAt); // the touch was a swipe that scrolls the page
  $("tilt").oninput = $("height").oninput = show;
  $("hint").onclick = () => { $("tilt").value = 0.5; move([0.6, stripLine(0.6)]); };
  show();
}

{ // 3. The classes
  const ON_CURVE = 200;
  let f, tubes;
  const plot = new Plot($("tube"), () => {
    const along = tubes[$("shape").value];
    plot.run(along.strips.map((strip) => outline(strip, along.shape)));
    plot.lines([graphOf(f)], { colour: BLUE, width: 1.5 });
    markBreaks(plot, f, along);
  });
  const show = () => {
    const j = +$("shape").value, { covered, breaks } = tubes[j], first = tubes.findIndex(fits);
    const each = (i) => Math.round(ON_CURVE / 2 ** i);
    drawBars($("catch"), tubes.map((along, i) => ({ value: along.covered, below: `j=${i}${fits(along) ? "✓" : ""}`, above: percent(along.covered), marked: i === j })));
    $("hugs").value = `Class ${j} covers ${percent(covered)} of the curve with ${plural(2 ** j, "strip")}. ` + (
      covered < 1 ? "The curve escapes: try shorter strips." :
      breaks.length ? `${whyUnlinked(tubes[j])} So however full they are, they make no run from end to end.` :
      `${j ? "They link. " : ""}` + (j === first ? `This class fits. Of ${ON_CURVE} points on the curve, a strip gets about ${each(j)}.` :
        `But of ${ON_CURVE} points on the curve a strip gets only about ${each(j)}, where one of class ${first} gets ${each(first)}.`));
    plot.draw();
  };
  $("bend").oninput = () => { f = bent(+$("bend").value); tubes = range(8).map((j) => tube(f, j)); show(); };
  $("shape").oninput = show;
  $("bend").oninput();
}

let fanCloud;
{ // 4. Good continuation
  const shape = stripClass(2, 7, PAPER.maxSlope), name = ({ k, l1, l2 }) => `${k} ${l1} ${l2}`;
  let f = FAN_CURVES.gentle, along, occupied, picked, asked;
  const count = (strip) => occupied.get(name(strip))?.count ?? 0, significant = (strip) => count(strip) > PAPER.threshold;
  const exists = ({ k, l1, l2 }) => k < shape.columns && l1 >= 0 && l1 < shape.heights && Math.abs(l2) <= shape.steepest;
  const STEPS = range(11).map((i) => i - 5); // one more than a continuation may take
  const near = (steps) => !excess(steps);
  const onward = (u, v, { k, l1, l2 } = picked) => ({ k: k + 1, l1: l1 + l2 + u, l2: l2 + v, u, v });
  const fan = (from = picked) => STEPS.flatMap((u) => STEPS.map((v) => onward(u, v, from))).filter(near).filter(exists);
  const reaches = new Map(); // the length of the longest run that starts at a strip
  const reach = (strip) => {
    if (!significant(strip)) return 0;
    if (!reaches.has(name(strip))) reaches.set(name(strip), 1 + Math.max(0, ...fan(strip).map(reach)));
    return reaches.get(name(strip));
  };
  const mostPromising = (strips) => strips.reduce((best, strip) => ((reach(strip) - reach(best) || count(strip) - count(best)) > 0 ? strip : best));
  const plot = new Plot($("fan"), () => {
    const outlines = (strips) => strips.filter(exists).map((strip) => outline(strip, shape));
    plot.lines([1, 2, 3].map((k) => [[k / 4, 0], [k / 4, 1]]), { colour: "#ddd" });
    plot.lines([graphOf(f)], { colour: `${BLUE}55`, width: 2 });
    plot.lines(outlines(fan()), { fill: "#00000003" });
    plot.lines(outlines(fan().filter(significant)), { colour: `${BLUE}44`, fill: "#0000" });
    plot.lines(outlines([asked]), { colour: GREEN, fill: "#0000", width: 3 });
    plot.lines(outlines([onward(0, 0)]), { colour: "white", fill: "#0000", width: 2 });
    plot.lines(outlines([onward(0, 0)]), { colour: RED, fill: "#0000", width: 2, dash: [6, 4] });
    plot.run(outlines([picked]));
    markBreaks(plot, f, along);
    plot.dots(fanCloud, 2.4, "#333");
  });
  const reason = () => {
    if (!exists(asked)) return picked.k + 1 === shape.columns ? "It is in the last column, so every run ends here." : "Nothing continues it: it heads out of the square.";
    const green = `The green one (u = ${asked.u}, v = ${asked.v})`.replaceAll("-", "−"), holds = plural(count(asked), "point");
    return `${fan().filter(significant).length} of its ${fan().length} continuations are significant. ` + (
      !near(asked) ? `The green one holds ${holds}, but does not continue it: at x = ${asked.k / shape.columns}, ${tooLarge(asked)}.` :
      !significant(asked) ? `${green} continues it, but holds only ${holds}.` :
      `${green} continues it and holds ${holds}${significant(picked) ? ", so the two are linked" : ""}.`);
  };
  const ask = (strip) => { asked = strip; show(); $("steps").querySelector("[aria-pressed=true]").focus({ preventScroll: true }); };
  const cell = (strip) => {
    const button = element("button", exists(strip) ? `${count(strip)}` : "", { disabled: !exists(strip), title: `u = ${strip.u}, v = ${strip.v}` });
    button.className = !near(strip) ? "" : significant(strip) ? "linked" : "near";
    button.setAttribute("aria-pressed", exists(strip) && name(strip) === name(asked));
    button.setAttribute("aria-label", `${button.title}: ${plural(count(strip), "point")}`);
    button.tabIndex = -1;
    button.onclick = () => ask(strip);
    button.onkeydown = (event) => {
      const way = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowRight: [0, 1], ArrowLeft: [0, -1] }[event.key];
      if (!way) return;
      event.preventDefault();
      const next = onward(clamp(strip.u + way[0], -5, 5), clamp(strip.v + way[1], -5, 5));
      if (exists(next)) ask(next);
    };
    return button;
  };
  const show = () => {
    const row = (u) => [element("span", `u = ${u}`), ...STEPS.map((v) => cell(onward(u, v)))];
    $("steps").replaceChildren(...STEPS.toReversed().flatMap(row), ...["v =", ...STEPS].map((v) => element("span", `${v}`)));
    // The grid is one stop for the Tab key, and the arrow keys move within it.
    ($("steps").querySelector("[aria-pressed=true]") ?? $("steps").querySelector("button:enabled"))?.setAttribute("tabindex", 0);
    $("continued").value = `The orange strip holds ${plural(count(picked), "point")}, so it is ${significant(picked) ? "" : "not "}significant. ${reason()}`;
    $("onward").disabled = !exists(asked);
    plot.draw();
  };
  // Where a run must end, the green strip is the significant one of the next column that comes nearest to continuing it.
  const pick = (strip, wanted) => {
    picked = strip;
    const ahead = [...occupied.values()].filter((next) => next.k === strip.k + 1 && significant(next)).map((next) => ({ ...next, ...stepsTo(strip, next) }));
    if (wanted) asked = { ...wanted, ...stepsTo(strip, wanted) };
    else if (reach(strip) === 1 && ahead.length) asked = highest(ahead, (next) => -excess(next));
    else asked = fan().length ? mostPromising(fan()) : onward(0, 0);
    show();
  };
  // Of the strips whose midline passes this place, take the most promising.
  const pickAt = ([x, y]) => {
    const k = clamp(Math.floor(x * shape.columns), 0, shape.columns - 1), offset = x * shape.columns - k - 0.5;
    const slopes = range(shape.steepest + 1).flatMap((l2) => [l2, -l2]);
    pick(mostPromising(slopes.map((l2) => ({ k, l1: clamp(Math.round(y * shape.heights - l2 * offset), 0, shape.heights - 1), l2 }))));
  };
  $("fan").onclick = (event) => pickAt(plot.placeOf(event));
  $("onward").onclick = () => pick(asked);
  $("restart").onclick = () => pick(along.strips[0], along.breaks.length ? along.strips[1] : null);
  const plant = () => {
    fanCloud = CLOUDS.fan(seeds.fan, f);
    occupied = new Map(significantStrips(fanCloud, shape, 0).map((strip) => [name(strip), strip]));
    along = tubeIn(fanCloud, f, shape.j, 7);
    reaches.clear();
    $("chained").value = describeTube(along);
    $("restart").onclick();
  };
  for (const [id, curve] of Object.entries(FAN_CURVES)) $(id).onclick = () => { f = curve; plant(); };
  offerClouds("fan", plant);
}

let graph = null;
{ // 5. The graph
  const plot = new Plot($("graph"), () => {
    if (!graph) return;
    plot.lines(graph.otherLinks, { colour: `${GREY}88`, width: 0.7 });
    plot.lines(graph.giantLinks, { colour: `${BLUE}66`, width: 0.7 });
    plot.dots(graph.others, 1.8, GREY);
    plot.dots(graph.giant, 1.8, BLUE);
    plot.lines([graph.run], { colour: RED, width: 3 });
  });
  const build = background($("linked"), (built) => {
    graph = built;
    $("linked").value = `N* = ${$("threshold").value}: ${(graph.giant.length + graph.others.length).toLocaleString("en")} of ${plural(graph.total, "strip")} are significant, with ` +
      `${plural(graph.linked, "link")}. ` + (!graph.largest ? "" : `The largest connected part has ${plural(graph.largest, "strip")} in ${graph.columns} of the 16 columns, ` +
      `and ${percent(graph.near / graph.largest)} of it lies within a strip's thickness of the curve. `) + `The longest run has ${plural(graph.run.length, "strip")}.`;
    const drawn = graph.giantLinks.length + graph.otherLinks.length;
    if (drawn < graph.linked) $("linked").value += ` Only ${drawn.toLocaleString("en")} links are drawn: the shortest that keep each part connected.`;
    plot.draw();
  });
  $("threshold").oninput = () => build({ job: "graph", points: CLOUDS.graph(seeds.graph), threshold: +$("threshold").value });
  offerClouds("graph", $("threshold").oninput);
}

let ownCloud;
{ // 6 and 7. A curve of your own, and the null
  let f = CURVES.bow, span = [0, 1], stroke = null, drawing = [], remark = "", run = [], lengths = [];
  const plot = new Plot($("drawn"), () => {
    plot.run(stroke ? [] : run);
    plot.lines([stroke ? [] : drawing], { colour: GREY, dash: [4, 4] });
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
      (star == null ? "It takes 19 clouds or more to find L*." : `L* = ${star}: ${L > star ? "the test rejects uniformity." : "chance could have done that."}`);
  };
  const test = background($("found"), ([found]) => {
    run = found.outlines;
    $("found").value = `With ${plural(+$("planted").value, "point")} on the curve, L = ${run.length}${run.length ? `, in class ${found.shape.j}` : ""}. ` +
      (run.length > 2 ? "Chance seldom does that, as the next step shows." : "Chance often does as well.") + remark;
    const fitting = drawing.length ? null : fittingClass(f);
    if (run.length > 2 && fitting > 1 && fitting !== found.shape.j) $("found").value += ` Class ${fitting} fits this curve, but in this cloud another happens to have the longest run.`;
    plot.draw();
    showNulls();
  });
  const plant = () => {
    ownCloud = CLOUDS.drawn(seeds.drawn, f, +$("planted").value, span);
    test({ job: "test", clouds: [ownCloud] });
    plot.draw();
  };
  for (const [id, curve] of Object.entries(CURVES)) $(id).onclick = () => { [f, span, drawing, remark] = [curve, [0, 1], [], ""]; plant(); };
  $("planted").oninput = plant;
  $("drawn").onpointerdown = (event) => { stroke = []; $("drawn").setPointerCapture(event.pointerId); };
  $("drawn").onpointermove = (event) => { stroke?.push(plot.placeOf(event).map((value) => clamp(value, 0, 0.9999))); if (stroke) plot.draw(); };
  $("drawn").onpointercancel = () => { stroke = null; plot.draw(); }; // the touch was a swipe that scrolls the page
  $("drawn").onpointerup = () => {
    if (!stroke) return;
    const drawn = asGraph(stroke), other = ' For curves in any direction, the package has family="planar".';
    if (drawn) [f, span, drawing] = [drawn.f, drawn.span, stroke];
    stroke = null;
    remark = !drawn ? " Your stroke was too narrow to be a graph y = f(x), so the curve is as before." :
      drawn.turnsBack ? ` Your curve turns back, but the paper's curves are graphs y = f(x), and a run only goes to the right. So only its widest one-way stretch got points.${other}` :
      drawn.steep ? ` Part of your curve is steeper than any strip, whose slopes end at ±2.${other}` : "";
    plant();
  };
  const simulate = background($("pvalue"), (length) => { lengths.push(length); showNulls(); });
  $("simulate").onclick = () => simulate({ job: "nulls", clouds: 50, ...PAPER });
  $("forget").onclick = () => { simulate(null); lengths = []; showNulls(); };
  offerClouds("drawn", plant);
}

let roughCloud;
{ // 8. Smoothness
  let alpha, found;
  const plot = new Plot($("rough"), () => {
    const f = rough(alpha);
    plot.run(found?.outlines ?? []);
    plot.dots(roughCloud, 1.3, "#777");
    plot.lines([graphOf(f)], { colour: `${BLUE}88` });
    plot.dots(roughCloud.slice(0, ON_ROUGH_CURVE), 2.2, BLUE);
    found?.classes.filter(({ covered }) => covered === 1).forEach((along) => {
      markBreaks(plot, f, along);
      for (const { x } of along.breaks) plot.label(`class ${along.shape.j}`, [x, f(x) + 0.04], PURPLE);
    });
  });
  const test = background($("won"), (answer) => {
    const { run, shape, fitting, classes } = (found = answer);
    $("won").value = `At α = ${alpha}, class ${fitting[0].j} fits. With ${ON_ROUGH_CURVE} points on the curve, ` +
      `L = ${run.length}${run.length ? `, in class ${shape.j}` : ""}. ${run.length > 2 ? "Chance seldom does that." : "Chance often does as well, so the curve is missed."}` +
      (run.length > 2 && shape.j !== fitting[0].j ? " Which class has the longest run is partly this cloud's luck." : "");
    $("classes").replaceChildren(...classes.map((along) => element("li", describeTube(along))));
    $("growth").replaceChildren(...fitting.map(({ n, j }) =>
      element("tr", [n, j, 2 ** j, Math.round(n ** (1 / (1 + alpha)))].map((value) => element("td", value.toLocaleString("en"))))));
    plot.draw();
  });
  $("alpha").oninput = () => {
    [alpha, found] = [+$("alpha").value, null];
    roughCloud = CLOUDS.rough(seeds.rough, alpha);
    test({ job: "rough", points: roughCloud, alpha });
    plot.draw();
  };
  offerClouds("rough", $("alpha").oninput);
}

{ // 9. Your own points
  let points = [], run = [], settings, notes;
  const plot = new Plot($("own"), () => { plot.run(run); plot.dots(points, 1.8, "#444"); });
  const test = background($("verdict"), ({ outlines, uneven, lengths }) => {
    run = outlines;
    const p = pvalue(lengths, run.length), doubt = uneven ? " But the points away from the run are uneven too, so this need not be a curve." : "";
    const decision = lengths.length < settings.clouds ? "" : p <= 0.05 ? `They are not uniform.${doubt}` : "Chance could have done that.";
    $("verdict").value = `${notes}${plural(points.length, "point")}, N* = ${settings.threshold}: L = ${run.length}. ` +
      `From ${plural(lengths.length, "uniform cloud")}, p = ${p.toPrecision(2)}. ${decision}`;
    plot.draw();
  });
  const fields = (line) => line.split(/[\s,;]+/).filter(Boolean);
  const advice = (line) => {
    if (/^[-+]?\d+(,\d+)?(\s*;\s*|,?\s+)[-+]?\d+(,\d+)?$/.test(line.trim())) return "Write decimals with a point, not a comma.";
    if (fields(line).length !== 2) return `It has ${plural(fields(line).length, "column")}. Paste just two, x and y.`;
    return `Correct or remove "${fields(line).find((field) => !Number.isFinite(+field))}".`;
  };
  const problem = (lines, header, given) => {
    const bad = lines.findIndex((line, i) => i >= header && line.trim() && !(fields(line).length === 2 && fields(line).map(Number).every(Number.isFinite)));
    if (bad >= 0) return `Line ${bad + 1} is not two numbers. ${advice(lines[bad])}`;
    if (given.length < 8 || given.length > 2048) return `That is ${plural(given.length, "point")}. This page takes from 8 to 2048.`;
    if ([0, 1].some((axis) => given.every((row) => row[axis] === given[0][axis]))) return "The points all have the same x, or the same y.";
  };
  $("test").onclick = () => {
    const lines = $("pasted").value.split("\n"), rows = lines.map((line) => fields(line).map(Number));
    const header = rows[0].length && rows[0].every(Number.isNaN) ? 1 : 0;
    const given = rows.slice(header).filter((row) => row.length), fault = problem(lines, header, given);
    test(null);
    [points, run] = [fault ? [] : inBoundingBox(given), []];
    $("verdict").value = fault ?? "";
    plot.draw();
    if (fault) return;
    const n = points.length, depth = Math.ceil(Math.log2(n)), chances = binomial(n, 2 / 2 ** depth);
    settings = { n, depth, clouds: 99, threshold: range(n + 1).find((count) => atLeast(chances, count + 1) <= 0.00024) };
    notes = header ? "Line 1 is taken as names. " : "";
    test({ job: "pasted", points, ...settings });
  };
  $("example").onclick = () => ($("pasted").value = ownCloud.map((point) => point.map((value) => value.toFixed(5)).join(", ")).join("\n"));
}

for (const [link, text] of [["saveCode", "code"], ["saveTutorial", "notebook"]]) {
  $(link).href = URL.createObjectURL(new Blob([$(text).textContent]));
}
