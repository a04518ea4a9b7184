// The controls. `now` is the class on show, and `asked` the strips that the reader asked about.
let now = null, asked = null;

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
  Object.assign(state, UNSELECTED, "run" in changes && { own: false }, changes);
  now = current();
  asked = now && askedFor(now);
  $("classes").value = state.class;
  $("shift").value = state.level;
  $("runs").value = state.own ? `own ${state.class}` : state.run ?? "";
  $("status").textContent = status(now);
  $("legend").replaceChildren(...legend());
  const panel = $("answer"), hadFocus = panel.contains(document.activeElement), scrolled = panel.querySelector(".scroll")?.scrollTop;
  panel.replaceChildren(...answer(now, asked));
  const line = now && pythonFor(now, asked), about = whole.searches[0].ruling && data.search === 0 ? ", where analysis is result.analysis" : "";
  $("python").replaceChildren(...(line ? [note(`In Python${about}:`), asPython(line)] : []));
  if (state.onward) panel.querySelector(".scroll").scrollTop = scrolled;
  else $("panel").scrollTop = 0;
  const row = !state.onward && panel.querySelector("[aria-current=true]");
  if (row) row.closest(".scroll").scrollTop = row.offsetTop - 100;
  if (hadFocus) (panel.querySelector("[aria-current=true] button") ?? panel.querySelector("button"))?.focus({ preventScroll: true });
  document.body.classList.remove("asking");

  const runs = now?.level.runs ?? [];
  const choices = range(runs.length).filter((i) => runs[i]).map((i) => new Option(`${i}: ${plural(now.level.sizes[i + 1], "strip")}`, i + 1));
  $("component").replaceChildren(new Option("all", 0), ...choices);
  $("component").value = state.component;
  const unable = !now ? "this class is left out at this threshold" : now.run.length ? "" : state.own ? "none of your strips is significant" : "this class has no significant strip";
  for (const id of ["start", "stop", "step", "back"]) Object.assign($(id), { disabled: Boolean(unable), title: unable && sentence(unable) });
  if (state.own) for (const id of ["step", "back"]) Object.assign($(id), { disabled: true, title: "Choose a run of the whole graph first" });
  $("unable").textContent = unable && `There is no run to ask about, since ${unable}.`;
  $("search").textContent = unable ? `There is no search to step through, since ${unable}.` : aboutSearch();
  $("arrows").textContent = "";
  plots.forEach((plot) => plot.draw());
}

// A change that the panel answers. On a narrow screen the panel then covers the bottom, with the picture above it.
function ask(changes, plot = plots[0]) {
  change(changes);
  document.body.classList.add("asking");
  if (getComputedStyle($("panel")).position === "fixed") plot.canvas.scrollIntoView({ block: "nearest" });
}

// At an end of the run, the question is why it ends. A lone strip is both ends.
const select = (strip, plot) => ask({ strip, side: [1, 0].find((side) => now.run.at(-side) === strip) ?? null }, plot);

function aboutSearch() {
  if (state.step == null) return `Edges lead from left to right, and a column's strips are stacked from the lowest up. The numbers are the run's ${data.method.whole ? "counts" : "scores"}.`;
  const { layers, best, path, done, outdone } = searchSoFar(now), total = +best.get(path.at(-1)).total.toFixed(1);
  const cause = data.fields.includes("leg") ? "a run ends before it would retrace itself" : "a run chooses only from the best strips of a crowded column";
  const end = `The search ends on the ${data.method.best} of this ${state.component ? "component" : "class"}, ` +
    (outdone ? `although another path has a larger total, since ${cause}.` : `whose total is ${total}.`);
  return `Layer ${state.step} of ${layers.length}. Each strip so far (violet) keeps its best predecessor, and adds ` +
    `${data.method.whole ? "1" : now.priors ? "its score and the step's log prior" : "its score"} to that one's total. ` +
    (done ? end : `The leading path's total is ${total}.`);
}

function stepSearch(by) {
  const step = Math.min((state.step ?? 0) + by, searchSoFar(now).layers.length);
  change({ step: step > 0 ? step : null, run: state.run ? null : state.run }); // the search leads to no second-best run
}

function showSide(strip, side) {
  ask({ strip, side });
  const corners = outlines([strip, ...(asked.listed ?? []).map((each) => each.strip)]).flat();
  const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  look(plots[0], (x0 + x1) / 2, (y0 + y1) / 2, 1.4 * Math.max(x1 - x0, y1 - y0));
}

// The search of the curve that passes nearest to a place, if one is within a few pixels.
function searchAt(plot, place) {
  const [x, y] = plot.toPixel(place), toSegment = ([x0, y0], [x1, y1]) => {
    const share = clamp(((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2) || 0, 0, 1);
    return Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0));
  };
  const distances = data.curves.map(({ sections }) => Math.min(...sections.flatMap(({ line }) =>
    line.slice(1).map((to, i) => toSegment(plot.toPixel(line[i]), plot.toPixel(to))))));
  const least = Math.min(...distances);
  return (least < 10 ? searchOfCurve[distances.indexOf(least)] : null) ?? data.search;
}

function pick(plot, place) {
  const onCloud = plot === plots[0], mode = onCloud ? $("mode").value : "strips";
  if (onCloud && mode === "strips" && searchAt(plot, place) !== data.search) return showSearch(searchAt(plot, place));
  if (!now || place.some((value) => value < 0 || value > 1)) return;
  const { places } = whole.rows, at = (strip) => (onCloud ? strip.place : strip.node);
  const distance = ([x, y]) => Math.hypot(x - place[0], (y - place[1]) * plot.aspect), near = (12 * plot.view.size) / plot.side;
  if (mode === "points") {
    const point = range(places.length).reduce((a, b) => (distance(places[b]) < distance(places[a]) ? b : a), 0);
    return places.length && distance(places[point]) < 2 * near ? ask({ point }) : change({});
  }
  const touched = (strip) => distance(at(strip)) < near || (onCloud && holds(strip.outline, place));
  const byDistance = (strips) => strips.filter(touched).sort((a, b) => distance(at(a)) - distance(at(b)));
  const hit = mode === "places" ? [] : [...new Set([...byDistance(now.run), ...byDistance(onCloud ? drawnStrips() : now.strips)])];
  if (hit.length) select(hit[(hit.indexOf(state.strip) + 1) % hit.length], plot);
  else if (onCloud) ask({ place });
  else change({});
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

// One of `distinct_runs`, in its own class. Without any, the class that the page opens on.
function showRun(run) {
  change({ run: data.runs.length ? run : null, class: data.runs[run]?.class ?? data.opening, level: tested, component: 0 });
  lookAtAll();
}

// The user's own strips, in one of their classes.
function showOwn(index) {
  change({ run: null, own: true, class: index, level: tested, component: 0 });
  lookAtAll();
}

const buttons = {
  start: () => showSide(now.run[0], 0), stop: () => showSide(now.run.at(-1), 1), step: () => stepSearch(1), back: () => stepSearch(-1),
  in: () => zoom(plots[0], 0.5), out: () => zoom(plots[0], 2), all: lookAtAll,
  nearer: () => zoom(plots[1], 0.5), further: () => zoom(plots[1], 2),
  home: () => showRun(0), close: () => document.body.classList.remove("asking"),
  save: () => saveRows(whole.rows.cells, "rows"),
};
for (const [id, action] of Object.entries(buttons)) $(id).onclick = action;

function showSearch(search) {
  const hadFocus = $("legend").contains(document.activeElement);
  chooseSearch(search);
  $("curves").value = search;
  $("classes").replaceChildren(...data.classes.map(({ label, levels }, i) => {
    const level = levels[tested], score = level?.run.length && !data.method.whole ? `, score ${level.totals.score.toFixed(1)}` : "";
    return new Option(`${label}: ${level ? `run of ${level.run.length}${score}` : "too large"}`, i);
  }));
  const runs = data.runs.map(({ strips }, i) => new Option(`${data.traced ? "of the curve" : ORDINALS[i]}: ${plural(strips.length, "strip")}`, i));
  const own = range(data.classes.length).filter((i) => data.classes[i].own);
  const lacking = runs.length < ORDINALS.length && data.lacking;
  $("runs").replaceChildren(...own.map((i) => new Option(`your strips, ${data.classes[i].label}`, `own ${i}`)), ...runs,
    ...(lacking ? [element("option", lacking, { disabled: true })] : []), element("option", "that of the graph on show", { value: "", hidden: true }));
  $("shift").parentElement.hidden = data.shifts.length === 1; // no count decides here
  $("shift").max = data.shifts.length - 1;
  $("home").textContent = data.noFind ? "Back to the best run" : data.traced ? "Back to the curve's run" : "Winning run";
  $("others").checked = !data.noFind;
  $("words").replaceChildren(...glossary());
  showVerdict();
  if (own.length) showOwn(own.at(-1));
  else showRun(0);
  if (hadFocus) $("legend").querySelector("[aria-pressed=true]")?.focus();
}

const { cells, total, moreColumns } = whole.rows;
$("save").textContent = cells.length === total ? `Save all ${plural(total, "row")}` : `Save the ${plural(cells.length, "row")} on this page, of ${total.toLocaleString("en")}`;
$("saved").textContent = (whole.searches[0].ruling ? "The file is CSV, and gives each row's curve, or −1 for none." : "The file is CSV.") +
  (moreColumns ? ` It lacks your last ${plural(moreColumns, "column")}.` : "");
$("curves").append(...whole.searches.map((_, search) => new Option(whole.curves[searchOfCurve.indexOf(search)]?.name ?? "no curve", search)));
$("curves").parentElement.hidden = whole.searches.length === 1;
$("curves").onchange = () => showSearch(+$("curves").value);
$("others").onchange = () => plots[0].draw();
$("runs").onchange = () => ($("runs").value.startsWith("own") ? showOwn(+$("runs").value.slice(4)) : showRun(+$("runs").value));
$("classes").onchange = () => change({ class: +$("classes").value, run: null, component: 0 });
$("shift").oninput = () => change({ level: +$("shift").value, run: null, component: 0 });
$("component").onchange = () => change({ component: +$("component").value, run: null });
showSearch(0);
