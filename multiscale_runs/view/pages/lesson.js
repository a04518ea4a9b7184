// One block for each step of the lesson.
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

// Each slider's label has a <b> for its value.
function showValues() {
  for (const slider of document.querySelectorAll("input[type=range]")) slider.previousElementSibling.textContent = slider.value;
}
document.addEventListener("input", showValues);
showValues();

{ // 1. Try your eyes
  const ON_CURVE = 60;
  let clouds, hiding, runs, guess, round = 0;
  const plots = [0, 1].map((i) => new Plot($(`cloud${i}`), (plot) => {
    if (guess != null) plot.run(runs[i] ?? []);
    plot.dots(clouds[i], 1.6, "#444");
    if (guess != null && i === hiding) plot.dots(clouds[i].slice(0, ON_CURVE), 2.2, BLUE);
  }));
  const show = () => {
    const lengths = runs.filter(Boolean).length === 2 ? ` The test's longest chain of crowded strips, in orange, has ` +
      `${plural(runs[hiding].length, "strip")} there, and ${runs[1 - hiding].length} in the other. ` +
      (runs[hiding].length > Math.max(2, runs[1 - hiding].length) ? "The next steps show how it finds them." : "So this time the test cannot tell.") : "";
    $("guessed").value = guess == null ? "Make a guess." : `${guess === hiding ? "Yes" : "No"}, it is in ${"AB"[hiding]}, in blue.${lengths}`;
    plots.forEach((plot) => plot.draw());
  };
  const tests = [0, 1].map((i) => background(({ run }) => { runs[i] = run; show(); }));
  $("again").onclick = () => {
    const random = seeded(2006 + 7919 * round++), lift = 0.3 * random() - 0.15, flip = random() < 0.5;
    [hiding, runs, guess] = [+(random() < 0.5), [], null];
    clouds = [0, 1].map((i) => cloud(random, PAPER.n, i === hiding ? ON_CURVE : 0, (x) => lift + CURVES.bow(flip ? 1 - x : x)));
    tests.forEach((test, i) => test({ job: "test", points: clouds[i], ...PAPER }));
    show();
  };
  [0, 1].forEach((i) => ($(`guess${i}`).onclick = () => { guess = i; show(); }));
  $("again").onclick();
}

{ // 2. A strip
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
    drawBars($("binomial"), range(15).map((k) => ({ value: chances[k], below: k < 14 ? k : "14+", above: here(k) ? "▼" : "", marked: here(k) })));
    $("counted").value = `It holds ${plural(count, "point")}. ` + (rarity < 3 ? "That is ordinary." :
      `Chance gives so many once in ${(+rarity.toPrecision(2)).toLocaleString("en")} strips.`) + (count > 8 ? " It is significant." : "");
    plot.draw();
  };
  const move = ([a, b]) => { x = clamp(a, width / 2, 1 - width / 2); $("height").value = b; showValues(); show(); };
  $("strip").onpointerdown = $("strip").onpointermove = (event) => event.buttons && move(plot.placeOf(event));
  $("tilt").oninput = $("height").oninput = show;
  $("hint").onclick = () => { $("tilt").value = 0.5; move([0.6, f(0.6)]); };
  show();
}

{ // 3. The classes
  const ON_CURVE = 200;
  let f, tubes;
  const plot = new Plot($("tube"), () => {
    plot.run(tubes[$("shape").value].map((strip) => strip.outline));
    plot.lines([graphOf(f)], { colour: BLUE, width: 1.5 });
  });
  const show = () => {
    const j = +$("shape").value, fits = fittingClass(f);
    const covered = tubes.map((strips) => strips.reduce((sum, strip) => sum + strip.share, 0) / strips.length);
    const percent = (share) => `${Math.floor(100 * share)}%`, each = (i) => Math.round((ON_CURVE * covered[i]) / 2 ** i);
    drawBars($("catch"), covered.map((value, i) => ({ value, below: `j=${i}`, above: percent(value), marked: i === j })));
    $("hugs").value = `Class ${j} covers ${percent(covered[j])} of the curve with ${plural(2 ** j, "strip")}. ` + (
      j < fits ? "The curve escapes: try shorter strips." :
      j === fits ? `This class fits. Of ${ON_CURVE} points on the curve, a strip gets about ${each(j)}.` :
      `But of ${ON_CURVE} points on the curve a strip gets only about ${each(j)}, where one of class ${fits} gets ${each(fits)}.`);
    plot.draw();
  };
  $("bend").oninput = () => { f = bent(+$("bend").value); tubes = range(8).map((j) => tube(f, j)); show(); };
  $("shape").oninput = show;
  $("bend").oninput();
}

const fanCloud = cloud(seeded(3), 128, 48, (x) => 0.25 + 0.8 * x - 0.4 * x * x);
{ // 4. Good continuation
  const shape = stripClass(2, 7, PAPER.maxSlope), name = ({ k, l1, l2 }) => `${k} ${l1} ${l2}`;
  const counts = new Map(significantStrips(fanCloud, shape, 0).map((strip) => [name(strip), strip.count]));
  const count = (strip) => counts.get(name(strip)) ?? 0, significant = (strip) => count(strip) > PAPER.threshold;
  const exists = ({ k, l1, l2 }) => k < shape.columns && l1 >= 0 && l1 < shape.heights && Math.abs(l2) <= shape.steepest;
  const STEPS = range(11).map((i) => i - 5); // one more than a continuation may take
  const near = ({ u, v }) => Math.abs(u) <= 4 && Math.abs(v) <= 4;
  let picked, asked;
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
    plot.lines(outlines(fan()), { fill: "#00000003" });
    plot.lines(outlines(fan().filter(significant)), { colour: `${BLUE}44`, fill: "#0000" });
    plot.lines(outlines([asked]), { colour: GREEN, fill: "#0000", width: 3 });
    plot.lines(outlines([onward(0, 0)]), { colour: "white", fill: "#0000", width: 2 });
    plot.lines(outlines([onward(0, 0)]), { colour: RED, fill: "#0000", width: 2, dash: [6, 4] });
    plot.run(outlines([picked]));
    plot.dots(fanCloud, 2.4, "#333");
  });
  const reason = () => {
    if (!exists(asked)) return picked.k + 1 === shape.columns ? "It is in the last column, so every run ends here." : "Nothing continues it: it heads out of the square.";
    const faults = [["height", asked.u], ["slope", asked.v]].filter(([, steps]) => Math.abs(steps) > 4).map(([what]) => `its ${what} is 5 steps off`);
    const green = `The green one (u = ${asked.u}, v = ${asked.v})`, holds = plural(count(asked), "point");
    return `${fan().filter(significant).length} of its ${fan().length} continuations are significant. ` + (
      faults.length ? `${green} does not continue it: ${faults.join(" and ")}.` :
      !significant(asked) ? `${green} continues it, but holds only ${holds}.` :
      `${green} continues it and holds ${holds}${significant(picked) ? ", so the two are linked" : ""}.`);
  };
  const cell = (strip) => {
    const button = element("button", exists(strip) ? `${count(strip)}` : "", { disabled: !exists(strip), title: `u = ${strip.u}, v = ${strip.v}` });
    button.className = !near(strip) ? "" : significant(strip) ? "linked" : "near";
    button.setAttribute("aria-pressed", exists(strip) && name(strip) === name(asked));
    button.onclick = () => { asked = strip; show(); $("steps").querySelector("[aria-pressed=true]").focus({ preventScroll: true }); };
    return button;
  };
  const show = () => {
    const row = (u) => [element("span", `u = ${u}`), ...STEPS.map((v) => cell(onward(u, v)))];
    $("steps").replaceChildren(...STEPS.toReversed().flatMap(row), ...["v =", ...STEPS].map((v) => element("span", `${v}`)));
    $("continued").value = `The orange strip holds ${plural(count(picked), "point")}, so it is ${significant(picked) ? "" : "not "}significant. ${reason()}`;
    $("onward").disabled = !exists(asked);
    plot.draw();
  };
  const pick = (strip) => { picked = strip; asked = fan().length ? mostPromising(fan()) : onward(0, 0); show(); };
  // Of the strips whose midline passes this place, take the most promising.
  const pickAt = ([x, y]) => {
    const k = clamp(Math.floor(x * shape.columns), 0, shape.columns - 1), offset = x * shape.columns - k - 0.5;
    const slopes = range(shape.steepest + 1).flatMap((l2) => [l2, -l2]);
    pick(mostPromising(slopes.map((l2) => ({ k, l1: clamp(Math.round(y * shape.heights - l2 * offset), 0, shape.heights - 1), l2 }))));
  };
  $("fan").onclick = (event) => pickAt(plot.placeOf(event));
  $("onward").onclick = () => pick(asked);
  ($("restart").onclick = () => pickAt([0.125, 0.345]))();
}

let graph = null;
{ // 5. The graph
  const points = cloud(seeded(4), PAPER.n, 200, CURVES.wave);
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
      (star == null ? "It takes 19 clouds or more to find L*." : `L* = ${star}: ${L > star ? "the test finds your curve." : "chance could have done that."}`);
  };
  const test = background((found) => {
    run = found.run;
    $("found").value = `With ${plural(+$("planted").value, "point")} on the curve, L = ${run.length}${run.length ? `, in class ${found.j}` : ""}. ` +
      (run.length > 2 ? "Chance seldom does that, as the next step shows." : "Chance often does as well.") + remark;
    plot.draw();
    showNulls();
  });
  const plant = () => {
    ownCloud = cloud(seeded(5), PAPER.n, +$("planted").value, f, span);
    test({ job: "test", points: ownCloud, ...PAPER });
    plot.draw();
  };
  for (const [id, curve] of Object.entries(CURVES)) $(id).onclick = () => { [f, span, drawing, remark] = [curve, [0, 1], [], ""]; plant(); };
  $("planted").oninput = plant;
  $("drawn").onpointerdown = (event) => { stroke = []; $("drawn").setPointerCapture(event.pointerId); };
  $("drawn").onpointermove = (event) => { stroke?.push(plot.placeOf(event).map((value) => clamp(value, 0, 0.9999))); if (stroke) plot.draw(); };
  $("drawn").onpointerup = $("drawn").onpointercancel = () => {
    const drawn = asGraph(stroke ?? []), other = ' For curves in any direction, the package has family="planar".';
    if (drawn) [f, span, drawing] = [drawn.f, drawn.span, stroke];
    stroke = null;
    remark = !drawn ? " Your stroke was too narrow to be a graph y = f(x), so the curve is as before." :
      drawn.turnsBack ? ` Your curve turns back, but the paper's curves are graphs y = f(x), and a run only goes to the right. So only its widest one-way stretch got points.${other}` :
      drawn.steep ? ` Part of your curve is steeper than any strip, whose slopes end at ±2.${other}` : "";
    plant();
  };
  const simulate = background((length) => { lengths.push(length); showNulls(); });
  $("simulate").onclick = () => simulate({ job: "nulls", clouds: 50, ...PAPER });
  $("forget").onclick = () => { simulate(null); lengths = []; showNulls(); };
  plant();
}

{ // 8. Smoothness
  const EACH = 10; // points on the curve for each strip of the class that fits
  let f, fits, points = [], run = [];
  const plot = new Plot($("rough"), () => {
    plot.run(run);
    plot.dots(points, 1.3, "#777");
    plot.lines([graphOf(f)], { colour: BLUE, width: 1.5 });
  });
  const test = background((found) => {
    run = found.run;
    $("won").value = `At α = ${$("alpha").value}, class ${fits} fits. With ${EACH} points of the curve in each of its ${2 ** fits} strips, ${EACH * 2 ** fits} of the ${PAPER.n}, ` +
      `class ${found.j} wins with L = ${run.length}.`;
    plot.draw();
  });
  ($("alpha").oninput = () => {
    const alpha = +$("alpha").value;
    f = rough(alpha);
    fits = fittingClass(f);
    const planted = EACH * 2 ** fits, evenly = range(planted).map((i) => (i + 0.5) / planted);
    points = [...evenly.map((x) => [x, f(x)]), ...cloud(seeded(8), PAPER.n - planted)];
    test({ job: "test", points, ...PAPER });
    $("growth").replaceChildren(...[10, 15, 20].map((depth) => {
      const n = 2 ** depth, j = fittingClass(f, depth), cells = [n, j, 2 ** j, Math.round(n ** (1 / (1 + alpha)))];
      return element("tr", cells.map((value) => element("td", value.toLocaleString("en"))));
    }));
  })();
}

{ // 9. Your own points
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

for (const [link, text] of [["saveCode", "code"], ["saveTutorial", "notebook"]]) {
  $(link).href = URL.createObjectURL(new Blob([$(text).textContent]));
}
