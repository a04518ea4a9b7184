// The two pictures, and the controls.
const outlines = (strips) => strips.map((strip) => strip.outline);
const nodes = (strips) => strips.map((strip) => strip.node);
const opacity = (share) => Math.ceil(255 * share).toString(16).padStart(2, "0");
let now = null;

const picture = data.image && element("canvas", [], { width: data.image[0].length, height: data.image.length });
if (picture) {
  const pixels = new ImageData(picture.width, picture.height);
  data.image.toReversed().flat().forEach((grey, i) => pixels.data.set([grey, grey, grey, 255], 4 * i));
  picture.getContext("2d").putImageData(pixels, 0, 0);
}

function paintCloud(plot) {
  const { view } = plot, { places } = data.points;
  const radius = clamp(45 / Math.sqrt(places.length) / Math.sqrt(view.size), 0.6, 3);
  if (picture) {
    plot.pen.imageSmoothingEnabled = false;
    plot.pen.drawImage(picture, ...plot.toPixel([0, 1]), plot.frame / view.size, (plot.frame * plot.aspect) / view.size);
  }
  const end = now && selectedEnd(now), chosen = state.onward ?? state.strip;
  if (now) {
    const faint = end ? "18" : now.strips.length > 300 ? "33" : "88";
    plot.lines(outlines(now.strips), { colour: SKY + faint, fill: "#0000" });
    for (const { outline, share } of now.strips.filter((strip) => strip.share > 0.004)) {
      plot.lines([outline], { fill: BLUE + opacity(0.6 * share) });
    }
    plot.run(outlines(now.run));
  }
  if (end) plot.lines(outlines(end.unpacked), { colour: `${GREEN}22`, fill: "#0000" });
  if (!picture) plot.dots(places, radius, "#666");
  for (const { pieces, members, colour } of data.curves) {
    plot.dots(members, radius + 0.4, colour);
    for (const { line, band } of pieces) {
      if (band) plot.lines([band], { fill: colour + (end ? "11" : "33") });
      plot.lines([line], { colour: end ? `${colour}66` : colour, width: 1.5 });
    }
  }
  plot.dots(data.network, 5, INK);
  plot.dots(data.network, 3.5, "white");
  if (chosen?.flanks) plot.lines([chosen.flanks], { colour: INK, fill: "#0000", dash: [2, 3] });
  if (data.directions) plot.lines(data.directions, { colour: GREY });
  if (state.strip) plot.lines([state.strip.outline], { colour: INK, fill: "#0000", width: 2 });
  const best = state.onward ?? end?.unpacked[0];
  if (best) plot.lines([best.outline], { colour: GREEN, fill: `${GREEN}22`, width: 2, dash: [6, 3] });
  for (const [strip, colour] of [[chosen, INK], [best, GREEN]].filter(([strip]) => strip)) {
    plot.dots(strip.members.map((i) => places[i]), picture ? 1 : radius + 1, colour);
  }
  if (best) plot.label(data.deciding.needs ? `${data.deciding.name} ${deciding(best)}` : `${best.count} of ${needed(best)}`, best.outline.reduce((a, b) => (b[1] > a[1] ? b : a)), GREEN);
  if (state.point != null) {
    plot.lines(outlines(now?.strips.filter((strip) => strip.members.includes(state.point)) ?? []), { colour: INK, fill: "#0000" });
    plot.dots([places[state.point]], 6, RED);
  }
}

function paintGraph(plot) {
  if (!now) return;
  const many = now.edges.length > 500, radius = now.strips.length > 500 ? 1.5 : 3;
  plot.lines(now.edges.map(nodes), { colour: GREY + (many ? "22" : "88") });
  if (!many) plot.arrows(now.edges.map(nodes), `${GREY}aa`, 4);
  for (const { node, share } of now.strips) plot.dots([node], radius, share == null ? SKY : BLUE + opacity(0.1 + 0.9 * Math.sqrt(share)));
  const search = state.step == null ? null : searchSoFar(now);
  const path = search?.path ?? now.run.filter((strip) => now.strips.includes(strip));
  if (search) {
    const settled = [...search.best];
    plot.lines(settled.filter(([, { from }]) => from).map(([strip, { from }]) => nodes([from, strip])), { colour: BLUE });
    plot.dots(nodes([...search.best.keys()]), 3, BLUE);
  }
  const selected = now.edges.filter((edge) => edge.includes(state.strip));
  plot.lines(selected.map(nodes), { colour: INK });
  plot.arrows(selected.map(nodes), INK);
  plot.lines([nodes(path)], { colour: RED, width: 3 });
  plot.arrows(path.slice(1).map((strip, i) => nodes([path[i], strip])), RED, 7);
  plot.dots(nodes(path), 4.5, RED);
  const roomy = path.length > 1 && (path[1].node[0] - path[0].node[0]) / plot.view.size > 0.05;
  for (const strip of roomy ? path : path.slice(-1)) {
    plot.label(`${+(search ? search.best.get(strip).total : strip.score ?? strip.count).toFixed(1)}`, strip.node);
  }
  if (now.strips.includes(state.strip)) plot.dots([state.strip.node], 6, INK);
}

function paintAxes({ pen, margin, frame: width, aspect, view }) {
  Object.assign(pen, { font: "11px system-ui", fillStyle: INK });
  data.ticks.forEach((values, axis) => {
    const at = (share) => {
      const place = clamp([view.x, view.y][axis] + share * view.size, 0, 1) * 256, i = Math.min(255, Math.floor(place));
      return values[i] + (place - i) * (values[i + 1] - values[i]);
    };
    const decimals = clamp(2 - Math.floor(Math.log10(at(1) - at(0))), 0, 12);
    const frame = axis ? width * aspect : width;
    pen.save();
    pen.translate(margin, width * aspect + 1);
    if (axis) pen.rotate(-Math.PI / 2);
    ["left", "center", "right"].forEach((align, i) => {
      if (i === 1 && frame < 150) return; // no room
      pen.textAlign = align;
      const time = () => new Date(1000 * at(i / 2)).toISOString().slice(...(at(1) - at(0) > 3e5 ? [0, 10] : at(1) - at(0) > 600 ? [5, 16] : [11, 23]));
      pen.fillText(data.times.includes(axis) ? time() : +at(i / 2).toFixed(decimals), (i * frame) / 2, axis ? -4 : 13);
    });
    pen.textAlign = "center";
    pen.fillText(data.names[axis], frame / 2, axis ? -19 : 27, frame);
    pen.restore();
  });
}

const plots = [new Plot($("cloud"), paintCloud, undefined, 32, clamp(data.aspect, 1 / 8, 1.5)), new Plot($("graph"), paintGraph)];
plots[0].axes = paintAxes;
document.body.classList.toggle("wide", data.aspect < 0.5);

function look(plot, x, y, size) {
  const { view } = plot;
  view.size = clamp(size, 1e-3, 1);
  view.x = clamp(x - view.size / 2, 0, 1 - view.size);
  view.y = clamp(y - view.size / 2, 0, 1 - view.size);
  plot.canvas.style.touchAction = view.size < 1 ? "none" : "pan-y"; // unzoomed, a swipe scrolls the page
  plot.draw();
}
const centre = ({ view }) => [view.x + view.size / 2, view.y + view.size / 2];
const zoom = (plot, factor, about = centre(plot)) =>
  look(plot, ...centre(plot).map((c, a) => about[a] + (c - about[a]) * factor), plot.view.size * factor);
const pan = (plot, right, up) => look(plot, centre(plot)[0] + right, centre(plot)[1] + up, plot.view.size);
const lookAtAll = () => plots.forEach((plot) => look(plot, 0.5, 0.5, 1));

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
  const choices = range(sizes.length).filter((i) => i && stored.has(i)).map((i) => new Option(`${i - 1}: ${plural(sizes[i], "strip")}`, i));
  $("component").replaceChildren(new Option("all", 0), ...choices);
  $("component").value = state.component;
  $("start").disabled = $("stop").disabled = !now?.ends;
  $("search").textContent = aboutSearch();
  plots.forEach((plot) => plot.draw());
}

function aboutSearch() {
  if (!now?.strips.length) return "";
  if (state.step == null) return `Edges lead from left to right, and a column's strips are stacked from the lowest up. The numbers are the run's ${data.method.whole ? "counts" : "scores"}.`;
  const { layers, best, path } = searchSoFar(now), total = +best.get(path.at(-1)).total.toFixed(1);
  return `Layer ${state.step} of ${layers.length}. Each strip so far (blue) keeps its best predecessor, and adds ` +
    `${data.method.whole ? "1" : now.priors ? "its score and the step's log prior" : "its score"} to that one's total. The best total among the strips shown is ${total}.`;
}

function stepSearch(by) {
  if (!now?.strips.length) return;
  const step = Math.min((state.step ?? 0) + by, searchSoFar(now).layers.length);
  change({ step: step > 0 ? step : null });
}

function showEnd(side) {
  change({ strip: now.run.at(-side), side });
  const corners = outlines([state.strip, ...selectedEnd(now).unpacked]).flat();
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  look(plots[0], (x0 + x1) / 2, (y0 + y1) / 2, 1.4 * Math.max(x1 - x0, y1 - y0));
}

function pick(plot, place) {
  if (!now) return;
  const { places } = data.points, at = (strip) => (plot === plots[0] ? strip.place : strip.node);
  const distance = ([x, y]) => Math.hypot(x - place[0], (y - place[1]) * plot.aspect), near = (12 * plot.view.size) / plot.side;
  if (plot === plots[0] && $("mode").value === "points") {
    const point = range(places.length).reduce((a, b) => (distance(places[b]) < distance(places[a]) ? b : a), 0);
    return change({ point: places.length && distance(places[point]) < 2 * near ? point : null });
  }
  const touched = (strip) => distance(at(strip)) < near || (plot === plots[0] && holds(strip.outline, place));
  const byDistance = (strips) => strips.filter(touched).sort((a, b) => distance(at(a)) - distance(at(b)));
  const hit = [...new Set([...byDistance(now.run.filter((strip) => now.strips.includes(strip))), ...byDistance(now.strips)])];
  change({ strip: hit[(hit.indexOf(state.strip) + 1) % hit.length] ?? null });
}

for (const plot of plots) {
  const { canvas } = plot, fingers = new Map();
  let moved = 0;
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
    if (other) zoom(plot, (gap(last, other) + 1) / (gap(event, other) + 1), plot.placeOf(other));
    else pan(plot, from[0] - to[0], from[1] - to[1]);
    fingers.set(event.pointerId, event);
  };
  canvas.onpointercancel = (event) => fingers.delete(event.pointerId);
  canvas.onpointerup = (event) => fingers.delete(event.pointerId) && moved < 6 && pick(plot, plot.placeOf(event));
  canvas.onwheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== canvas) return; // else the page could not be scrolled
    event.preventDefault();
    zoom(plot, event.deltaY > 0 ? 1.25 : 0.8, plot.placeOf(event));
  };
  canvas.onkeydown = (event) => {
    const step = plot.view.size / 10, action = {
      ArrowLeft: () => pan(plot, -step, 0), ArrowRight: () => pan(plot, step, 0), ArrowUp: () => pan(plot, 0, step), ArrowDown: () => pan(plot, 0, -step),
      "+": () => zoom(plot, 0.5), "-": () => zoom(plot, 2), Enter: () => pick(plot, centre(plot)), Escape: () => change({}),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey) { event.preventDefault(); action(); }
  };
}

const buttons = {
  start: () => showEnd(0), stop: () => showEnd(1), step: () => stepSearch(1), back: () => stepSearch(-1),
  in: () => zoom(plots[0], 0.5), out: () => zoom(plots[0], 2), all: lookAtAll,
  home: () => { change({ class: data.opening, level: tested, component: 0 }); lookAtAll(); },
};
for (const [id, action] of Object.entries(buttons)) $(id).onclick = action;

function showSearch(curve) {
  chooseSearch(curve);
  $("classes").replaceChildren(...data.classes.map(({ label, levels }, i) => {
    const level = levels[tested], score = level?.run.length && !data.method.whole ? `, score ${level.totals.score.toFixed(1)}` : "";
    return new Option(`${label}: ${level ? `run of ${level.run.length}${score}` : "too large"}`, i);
  }));
  $("shift").parentElement.hidden = data.shifts.length === 1; // no count decides here
  $("shift").max = data.shifts.length - 1;
  showVerdict();
  buttons.home();
}
$("curves").append(...range(whole.further.length + 1).map((curve) => new Option(`curve ${curve}`, curve)));
$("curves").parentElement.hidden = !whole.further.length;
$("curves").onchange = () => showSearch(+$("curves").value);
$("classes").onchange = () => change({ class: +$("classes").value, component: 0 });
$("shift").oninput = () => change({ level: +$("shift").value, component: 0 });
$("component").onchange = () => change({ component: +$("component").value });
showSearch(0);
