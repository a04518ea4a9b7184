// The two pictures, which share one view, and the controls.
const view = { x: 0, y: 0, size: 1 };
const { places } = data.points;
const outlines = (strips) => strips.map((strip) => strip.outline);
const nodes = (strips) => strips.map((strip) => strip.place);
let now = null;

const picture = data.image && element("canvas", [], { width: data.image[0].length, height: data.image.length });
if (picture) {
  const pixels = new ImageData(picture.width, picture.height);
  data.image.toReversed().flat().forEach((grey, i) => pixels.data.set([grey, grey, grey, 255], 4 * i));
  picture.getContext("2d").putImageData(pixels, 0, 0);
}

function paintCloud(plot) {
  const radius = clamp(45 / Math.sqrt(places.length) / Math.sqrt(view.size), 0.6, 3);
  if (picture) {
    plot.pen.imageSmoothingEnabled = false;
    plot.pen.drawImage(picture, ...plot.toPixel([0, 1]), plot.frame / view.size, plot.frame / view.size);
  }
  const end = now && selectedEnd(now), chosen = state.onward ?? state.strip;
  if (now) {
    const faint = end ? "18" : now.strips.length > 300 ? "33" : "88";
    plot.lines(outlines(now.strips), { colour: SKY + faint, fill: "#0000" });
    for (const { outline, share } of now.strips.filter((strip) => strip.share > 0.004)) {
      plot.lines([outline], { fill: BLUE + Math.ceil(160 * share).toString(16).padStart(2, "0") });
    }
    plot.run(outlines(now.run));
  }
  for (const { line, band } of data.curves) {
    if (band) plot.lines([band], { fill: `${BLUE}${end ? "11" : "33"}` });
    plot.lines([line], { colour: end ? `${BLUE}66` : BLUE, width: 1.5 });
  }
  if (end) plot.lines(outlines(end.unpacked), { colour: `${GREEN}22`, fill: "#0000" });
  if (!picture) plot.dots(places, radius, "#666");
  if (data.directions) plot.lines(data.directions, { colour: GREY });
  if (state.strip) plot.lines([state.strip.outline], { colour: INK, fill: "#0000", width: 2 });
  const best = state.onward ?? end?.unpacked[0];
  if (best) plot.lines([best.outline], { colour: GREEN, fill: `${GREEN}22`, width: 2, dash: [6, 3] });
  for (const [strip, colour] of [[chosen, INK], [best, GREEN]].filter(([strip]) => strip)) {
    plot.dots(strip.members.map((i) => places[i]), picture ? 1 : radius + 1, colour);
  }
  if (best) plot.label(byShare ? `share ${best.share}` : `${best.count} of ${needed(best)}`, best.outline.reduce((a, b) => (b[1] > a[1] ? b : a)), GREEN);
  if (state.point != null) {
    plot.lines(outlines(now?.strips.filter((strip) => strip.members.includes(state.point)) ?? []), { colour: INK, fill: "#0000" });
    plot.dots([places[state.point]], 6, RED);
  }
}

function paintGraph(plot) {
  if (!now) return;
  plot.lines(now.edges.map(nodes), { colour: `${GREY}${now.edges.length > 500 ? "22" : "88"}` });
  plot.dots(nodes(now.strips), now.strips.length > 500 ? 1.5 : 3, SKY);
  const search = state.step == null ? null : searchSoFar(now), path = search?.path ?? now.run;
  if (search) {
    const settled = [...search.best];
    plot.lines(settled.filter(([, { from }]) => from).map(([strip, { from }]) => nodes([from, strip])), { colour: BLUE });
    plot.dots(nodes([...search.best.keys()]), 3, BLUE);
  }
  const selected = now.edges.filter((edge) => edge.includes(state.strip));
  plot.lines(selected.map(nodes), { colour: INK });
  plot.lines([nodes(path)], { colour: RED, width: 3 });
  plot.dots(nodes(path), 4.5, RED);
  const roomy = path.length > 1 && Math.hypot(...path[1].place.map((v, a) => v - path[0].place[a])) / view.size > 0.05;
  for (const strip of roomy ? path : path.slice(-1)) {
    plot.label(`${+(search ? search.best.get(strip).total : strip.score ?? strip.count).toFixed(1)}`, strip.place);
  }
  if (state.strip) plot.dots([state.strip.place], 6, INK);
}

function paintAxes({ pen, margin, frame }) {
  Object.assign(pen, { font: "11px system-ui", fillStyle: INK });
  data.ticks.forEach((values, axis) => {
    const at = (share) => {
      const place = clamp([view.x, view.y][axis] + share * view.size, 0, 1) * 256, i = Math.min(255, Math.floor(place));
      return values[i] + (place - i) * (values[i + 1] - values[i]);
    };
    const decimals = clamp(2 - Math.floor(Math.log10(at(1) - at(0))), 0, 12);
    pen.save();
    pen.translate(margin, frame + 1);
    if (axis) pen.rotate(-Math.PI / 2);
    ["left", "center", "right"].forEach((align, i) => {
      pen.textAlign = align;
      const time = () => new Date(1000 * at(i / 2)).toISOString().slice(...(at(1) - at(0) > 3e5 ? [0, 10] : at(1) - at(0) > 600 ? [5, 16] : [11, 23]));
      pen.fillText(data.times.includes(axis) ? time() : +at(i / 2).toFixed(decimals), (i * frame) / 2, axis ? -4 : 13);
    });
    pen.textAlign = "center";
    pen.fillText(data.names[axis], frame / 2, axis ? -19 : 27, frame);
    pen.restore();
  });
}

const plots = [new Plot($("cloud"), paintCloud, view, 32), new Plot($("graph"), paintGraph, view, 32)];

function look(x, y, size) {
  view.size = clamp(size, 1e-3, 1);
  view.x = clamp(x - view.size / 2, 0, 1 - view.size);
  view.y = clamp(y - view.size / 2, 0, 1 - view.size);
  for (const plot of plots) {
    plot.canvas.style.touchAction = view.size < 1 ? "none" : "pan-y"; // unzoomed, a swipe scrolls the page
    plot.draw();
  }
}
const centre = () => [view.x + view.size / 2, view.y + view.size / 2];
const zoom = (factor, about = centre()) => look(...centre().map((c, a) => about[a] + (c - about[a]) * factor), view.size * factor);
const pan = (right, up) => look(centre()[0] + right, centre()[1] + up, view.size);

// Whatever was selected is dropped, unless it is given again.
function change(changes) {
  Object.assign(state, { strip: null, side: null, onward: null, point: null, step: null }, changes);
  now = current();
  $("classes").value = state.class;
  $("shift").value = state.level;
  $("status").textContent = status(now);
  const hadFocus = $("answer").contains(document.activeElement), scrolled = $("answer").querySelector(".scroll")?.scrollTop;
  $("answer").replaceChildren(...answer(now));
  if (state.onward) $("answer").querySelector(".scroll").scrollTop = scrolled;
  if (hadFocus) ($("answer").querySelector("[aria-current=true] button") ?? $("answer").querySelector("button"))?.focus({ preventScroll: true });

  const sizes = now?.level.sizes ?? [], stored = new Set(now?.level.component);
  const choices = range(sizes.length).filter((i) => i && stored.has(i)).map((i) => new Option(`${i}: ${plural(sizes[i], "strip")}`, i));
  $("component").replaceChildren(new Option("all", 0), ...choices);
  $("component").value = state.component;
  $("start").disabled = $("stop").disabled = !now?.ends;
  $("search").textContent = aboutSearch();
  plots.forEach((plot) => plot.draw());
}

function aboutSearch() {
  if (!now?.strips.length) return "";
  if (state.step == null) return `A node lies where its strip does. The numbers are the run's ${data.method.whole ? "counts" : "scores"}.`;
  const { layers, best, path } = searchSoFar(now), total = +best.get(path.at(-1)).total.toFixed(1);
  return `Layer ${state.step} of ${layers.length}. Each strip so far (blue) keeps its best predecessor, and adds ` +
    `${data.method.whole ? "1" : byShare ? "its score and the step's log prior" : "its score"} to that one's total. The best total among the strips shown is ${total}.`;
}

function stepSearch(by) {
  if (!now?.strips.length) return;
  const step = Math.min((state.step ?? 0) + by, searchSoFar(now).layers.length);
  change({ step: step > 0 ? step : null });
}

function showEnd(side) {
  change({ component: 0, strip: now.run.at(-side), side });
  const corners = outlines([state.strip, ...selectedEnd(now).unpacked]).flat();
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  look((x0 + x1) / 2, (y0 + y1) / 2, 1.4 * Math.max(x1 - x0, y1 - y0));
}

function pick(plot, place) {
  if (!now) return;
  const distance = ([x, y]) => Math.hypot(x - place[0], y - place[1]), near = (12 * view.size) / plot.side;
  if (plot === plots[0] && $("mode").value === "points") {
    const point = range(places.length).reduce((a, b) => (distance(places[b]) < distance(places[a]) ? b : a), 0);
    return change({ point: places.length && distance(places[point]) < 2 * near ? point : null });
  }
  const touched = (strip) => distance(strip.place) < near || (plot === plots[0] && holds(strip.outline, place));
  const byDistance = (strips) => strips.filter(touched).sort((a, b) => distance(a.place) - distance(b.place));
  const hit = [...new Set([...byDistance(now.run), ...byDistance(now.strips)])];
  change({ strip: hit[(hit.indexOf(state.strip) + 1) % hit.length] ?? null });
}

for (const plot of plots) {
  const { canvas } = plot, fingers = new Map();
  let moved = 0;
  plot.axes = paintAxes;
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, event);
    moved = fingers.size > 1 ? Infinity : 0;
  };
  canvas.onpointermove = (event) => {
    const last = fingers.get(event.pointerId), other = [...fingers.values()].find((finger) => finger !== last);
    if (!last) return;
    const gap = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const [from, to] = [plot.placeOf(last), plot.placeOf(event)];
    moved += gap(last, event);
    if (other) zoom((gap(last, other) + 1) / (gap(event, other) + 1), plot.placeOf(other));
    else pan(from[0] - to[0], from[1] - to[1]);
    fingers.set(event.pointerId, event);
  };
  canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onpointerup = (event) => fingers.delete(event.pointerId) && moved < 6 && pick(plot, plot.placeOf(event));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== canvas) return; // else the page could not be scrolled
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, plot.placeOf(event));
  };
  canvas.onkeydown = (event) => {
    const step = view.size / 10, action = {
      ArrowLeft: () => pan(-step, 0), ArrowRight: () => pan(step, 0), ArrowUp: () => pan(0, step), ArrowDown: () => pan(0, -step),
      "+": () => zoom(0.5), "-": () => zoom(2), Enter: () => pick(plot, centre()), Escape: () => change({}),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey) { event.preventDefault(); action(); }
  };
}

const buttons = {
  start: () => showEnd(0), stop: () => showEnd(1), step: () => stepSearch(1), back: () => stepSearch(-1),
  in: () => zoom(0.5), out: () => zoom(2), all: () => look(0.5, 0.5, 1),
  home: () => { change({ class: data.opening, level: tested, component: 0 }); look(0.5, 0.5, 1); },
};
for (const [id, action] of Object.entries(buttons)) $(id).onclick = action;
$("classes").append(...data.classes.map(({ label, levels }, i) => {
  const level = levels[tested], score = level?.run.length && !data.method.whole ? `, score ${level.totals.score.toFixed(1)}` : "";
  return new Option(`${label}: ${level ? `run of ${level.run.length}${score}` : "too large"}`, i);
}));
$("classes").onchange = () => change({ class: +$("classes").value, component: 0 });
$("shift").disabled = data.shifts.length === 1;
$("shift").max = data.shifts.length - 1;
$("shift").oninput = () => change({ level: +$("shift").value, component: 0 });
$("component").onchange = () => change({ component: +$("component").value });
showVerdict();
buttons.home();
