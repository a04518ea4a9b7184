// The panel that answers the reader's last click, in words and tables.
const nameOf = (strip) => strip.index.join(", ");
const titleOf = (strip) => `(${data.fields.join(", ")}) = (${nameOf(strip)})`;
const sentence = (text) => text[0].toUpperCase() + text.slice(1);
const contents = (strip) => (data.image ? `a count of ${strip.count}` : plural(strip.count, "point"));
const note = (text) => element("p", text, { className: "note" });
const ORDINALS = ["best", "second-best", "third-best"];

// A strip's contrast or share, if that decides and Python has measured it. It is not rounded to the limit.
function measured(now, strip) {
  const { name, limit } = data.deciding, value = name === "count" ? null : strip[name];
  if (value == null) return null;
  if (name === "contrast") return +value.toFixed(2) === limit ? value : +value.toFixed(2);
  return +(statusOf(now, strip) === "significant" ? value : Math.min(value, 0.99 * limit)).toPrecision(2);
}

const measureNames = () => [data.fields.join(", "), "count", "needs", ...(data.deciding.needs ? [data.deciding.name] : [])];
const measures = (now, strip) => [nameOf(strip), strip.count, needed(strip) ?? "–", ...(data.deciding.needs ? [measured(now, strip) ?? "–"] : [])];

// The quantity that decided, for a label in the picture.
function inBrief(now, strip) {
  const status = statusOf(now, strip), value = measured(now, strip);
  if (status !== FAILS.count && value != null) return `${data.deciding.name} ${value}`;
  return needed(strip) != null && (status === FAILS.count || !data.deciding.needs) ? `${strip.count} of ${needed(strip)}` : `count ${strip.count}`;
}

function stripTable(now, strips) {
  const header = [...measureNames(), ...(data.method.whole ? [] : ["score"])];
  const cells = (strip) => [...measures(now, strip), strip.score?.toFixed(2)].slice(0, header.length);
  return table(header, strips, cells, (strip) => () => select(strip), state.strip);
}

// What the run in the pictures is called.
function runName() {
  if (state.own) return `${data.method.best} among your strips`;
  if (state.run) return `${ORDINALS[state.run]} run`;
  if (state.component) return `${data.method.best} of component ${state.component - 1}`;
  const wins = state.class === data.opening && state.level === tested;
  return wins ? data.noFind || (data.traced ? "run that shows the curve" : data.method.best) : `${data.method.best} of this class`;
}

const folded = (title, content) => element("details", [element("summary", title), content]);

// The rows that have the label of the curve which this search found. A run's strips hold other rows.
function rowsOfCurve() {
  const number = searchOfCurve.indexOf(data.search), curve = data.curves[number];
  if (!curve) return "";
  const points = range(whole.rows.curve.length).filter((point) => whole.rows.curve[point] === number);
  const size = points.length < curve.rows ? `${points.length} of its ${curve.rows} are on this page` : points.length;
  return folded(`Your rows on ${curve.name} (${size})`, element("div", [rowTable(points, `curve-${number}-rows`, curve.name), asPython(`result.labels.query("curve == ${number}")`)]));
}

function aboutOwn(now) {
  const short = fallingShort(now).length, points = [...new Set(now.strips.flatMap((strip) => strip.members))];
  return [
    element("h2", `Your ${plural(now.strips.length, "strip")} of this class`),
    element("p", `${short ? `${short} ${short === 1 ? "is" : "are"} not` : "All are"} significant. The ${runName()} has ${plural(now.run.length, "strip")}.`),
    ...now.story.slice(1).map((text) => element("p", text.replace(/^It/, "The chain"))),
    table([...measureNames(), "status"], now.strips, (strip) => [...measures(now, strip), statusOf(now, strip)], (strip) => () => select(strip)),
    folded(`Your rows in these strips (${points.length})`, rowTable(points, "strips-rows", "the strips")),
  ];
}

function aboutRun(now) {
  if (!now.run.length) return [element("h2", "No run"), element("p", "This class has no significant strip. Click a place to see the strips there.")];
  const reason = (verb, side) => {
    const end = now.ends.find((end) => end.side === side && `${end.strip}` === `${now.run.at(-side).index}`);
    return end ? element("p", [element("b", `It ${verb}: `), end.text]) : "";
  };
  const points = [...new Set(now.run.flatMap((strip) => strip.members))];
  return [
    element("h2", `The ${runName()}${runName() === data.noFind ? "," : ""} has ${plural(now.run.length, "strip")}`),
    state.run ? element("p", "It is the best run once the points of the better runs' components are set aside. It has no p-value.") : "",
    data.traced ? element("p", "No run decided here: the curve was accepted by its Bayes factor. The page opens on the class whose best run holds most of the curve's points, and another class may score more.") : "",
    reason("starts", 0), reason("stops", 1),
    stripTable(now, now.run),
    folded(`Your rows in this run (${points.length})`, rowTable(points, "run-rows", "the run")),
    rowsOfCurve(),
    note("Click a strip, a node, a row or an empty place. Click again where strips overlap."),
  ];
}

// Why a run ends though a significant strip adjoins it, where Python has not said so.
function whyNotTaken() {
  if (state.own) return "But your strips have no edge to any of them.";
  if (data.deciding.name === "share") return "But each step has a prior probability, and the run would be less probable if it went on.";
  return data.method.whole || data.fields.includes("leg") ? "But the run would retrace itself, or take a strip that a crowded column passes over."
    : "But that column is crowded, and a run chooses only from the strips that score most there.";
}

// Why the page cannot count a strip that Python has not stored.
function whyNotCounted(now) {
  if (data.image) return "The page has only a picture of the pixels, so it cannot add up further strips.";
  if (searched.length < data.points.total) return "The page holds only a sample of the points, so it cannot count further strips.";
  return now.rule ? "This class has too many strips at one place to count them here. Choose a class with shorter strips."
    : "The page can count further strips only if they lie in the plane, belong to a built-in family, and are not extremely fine.";
}

// The answer about a place, or about one side of a strip.
function aboutAsked(now, { listed, total, text, named }) {
  const { strip, side, place } = state, ends = !place && now.run.at(-side) === strip;
  const heading = place ? "The strips at this place" : ends ? `Why the run ${side ? "stops" : "starts"} here` : `What could come ${side ? "after" : "before"} ${titleOf(strip)}`;
  if (!listed) return [element("h2", heading), element("p", `${whyNotCounted(now)} In Python, ${place ? "analysis.members(strip) gives the rows of any strip" : "the line below gives them"}.`)];
  if (!listed.length && !text) return [element("h2", heading), element("p", place ? "No strip of the class covers it." : `No strip can come ${side ? "after" : "before"} it, since that would lie outside the window.`)];
  const near = listed.filter(({ status }) => status !== "too far"), passing = near.filter(({ status }) => status === "significant");
  const part = !now.rule && total > listed.length;
  const counted = place ? `This place lies in ${plural(near.length, "strip")} of the class` : `${part ? "The table has" : "It has"} ${plural(near.length, side ? "good continuation" : "possible predecessor")}`;
  const fullest = ends && passing.length ? ` ${whyNotTaken()}` : named.length ? ` The fullest is ${titleOf(named[0])}. ${aboutCause(now, named[0])}` : "";
  const unknown = near.filter(({ status }) => status === UNKNOWN).length;
  const choose = ({ strip: onward }) => () => ask({ strip, side, place, onward });
  return [
    element("h2", heading),
    element("p", text ? sentence(text) : `${counted}, of which ${passing.length} ${passing.length === 1 ? "is" : "are"} ${unknown ? "known to be " : ""}significant.${fullest}`),
    listed.length ? table([...measureNames(), "status"], listed, ({ strip, status }) => [...measures(now, strip), status], choose,
      listed.find((each) => each.strip === (state.onward ?? named[0]))) : "",
    part ? note(`These are ${listed.length} of ${total}: the fullest, and any that the text names.`) : "",
    now.rule && now.significant.length < now.level.significant ? note(`The page holds only a part of this class's graph, so it may miss significant strips${place ? "" : " that lie too far or round a corner"}.`) : "",
    near.some(({ strip }) => measures(now, strip).includes("–")) ? note("A dash stands for a value that the page cannot work out. Python has it.") : "",
  ];
}

// Why a strip is significant, or the first condition that it fails.
function aboutCause(now, strip) {
  const status = statusOf(now, strip), { name, needs } = data.deciding, value = measured(now, strip);
  const count = `It holds ${contents(strip)}${needed(strip) == null ? "" : ` and needs ${needed(strip)}`}`;
  if (status === UNKNOWN) return `${count}. The page holds only a part of this class's graph, and cannot tell whether it is significant.`;
  if (status === FAILS.count) return `${count}${needed(strip) == null ? ", too few for its own threshold" : ""}, so it is not significant.`;
  if (status === "significant") return `${count}${value == null ? "" : `. Its ${name} is ${value} and needs to be ${needs}`}, so it is significant.`;
  const short = name === "share" ? `below ${data.deciding.limit}` : `not ${needs}`;
  return `${count}. But its ${name} is ${value == null ? short : `${value} and needs to be ${needs}`}, so it is not significant.`;
}

function aboutStrip(now, strip) {
  const flanks = !strip.flanks ? "" : now.priors ? " It is scored against its flanks (dotted)." : ` Its flanks (dotted) suggest a count of ${+strip.expected.toFixed(1)}.`;
  const { predecessors, successors, component } = now.level;
  const links = !inGraph(now, strip) ? "" : `${strip.score == null ? "" : ` It scores ${strip.score.toFixed(2)}.`} It has ` +
    `${plural(predecessors[strip.i], "predecessor")} and ${plural(successors[strip.i], "successor")}, in component ${component[strip.i] - 1}.`;
  const sides = ["before", "after"].map((word, side) => element("button", `What could come ${word} it?`, { onclick: () => showSide(strip, side) }));
  return [
    element("h2", `Strip ${titleOf(strip)}`),
    element("p", `${aboutCause(now, strip)}${flanks}${links}`, { id: "cause" }),
    element("div", sides, { className: "controls" }),
    rowTable(strip.members, "strip-rows", "the strip"),
  ];
}

const holdersOf = (now, point) => now.strips.filter((strip) => strip.members.includes(point));

function aboutPoint(now, point) {
  const holders = holdersOf(now, point);
  return [
    element("h2", `Row ${shortened(cellsOf(point)[0])}`), rowTable([point], "row"),
    element("p", data.holds && !searched.includes(point) ? "This search does not hold it, so none of its strips counts it."
      : `It lies in ${plural(holders.length, state.own ? "strip" : "significant strip")} of those shown.`),
    holders.length ? stripTable(now, holders) : "",
  ];
}

function answer(now, asked) {
  if (!now) return [element("p", "This class is too large for the page at this threshold. Python has all of it.")];
  if (state.point != null) return aboutPoint(now, state.point);
  if (!state.strip && !asked) return (state.own ? aboutOwn : aboutRun)(now);
  const strip = state.onward ?? state.strip;
  return [...(asked ? aboutAsked(now, asked) : []), ...(strip ? aboutStrip(now, strip) : [])];
}

// The line of Python that gives what is picked.
function pythonFor(now, asked) {
  const shift = data.shifts[state.level], analysis = data.python + (shift ? `.with_threshold(${data.threshold + shift})` : "");
  const tuple = (numbers) => `(${numbers.join(", ")})`, named = (strip) => tuple([...now.name, ...strip.index]);
  const j = now.name.length > 1 ? tuple(now.name) : now.name[0], these = (strips) => `${analysis}.strips(of=[${strips.map(named).join(", ")}])`;
  if (state.point != null) {
    const label = cellsOf(state.point)[0], known = whole.rows.byLabel && !state.own && !state.component && searched.includes(state.point);
    return known ? `${analysis}.strips_holding(${Array.isArray(label) ? label[0] : JSON.stringify(label)}, ${j})` : these(holdersOf(now, state.point));
  }
  if (state.onward) return these([state.onward]);
  if (state.place) return asked.listed && these(asked.listed.map(({ strip }) => strip));
  if (state.side != null) return `${analysis}.${state.side ? "continuations" : "predecessors"}(${named(state.strip)})`;
  if (state.strip || state.own) return these(state.strip ? [state.strip] : now.strips);
  if (state.component) return `${analysis}.graph(${j}).subgraph(${analysis}.components(${j}).nodes[${state.component - 1}])`;
  return state.run ? `${analysis}.distinct_runs(${state.run + 1})[${state.run}]` : `${analysis}.longest_run(${j})`;
}

// A page that is opened from a file, or in a notebook's frame, may have no clipboard object. A selection always copies.
function asPython(line) {
  const code = element("code", line), copy = () => { getSelection().selectAllChildren(code); document.execCommand("copy"); };
  return element("div", [code, element("button", "Copy", { onclick: copy, title: "Copy this line of Python" })], { className: "python" });
}

// The words that this search's tables and answers use.
function glossary() {
  const has = (field) => data.fields.includes(field), { name, needs } = data.deciding;
  const terms = [
    has("leg") && ["leg", "A run may go east, then north, then west, then south. These are its legs 0, 1, 2 and 3. On legs 1 and 3, x and y change places."],
    has("l1") && ["k, l1, l2", "A strip's column, its height and its slope, each counted in the class's own steps."],
    name === "share" && ["share", `The evidence of a class is a sum over all its runs. A strip's share is the part of that sum from the runs through it. So it is the posterior probability that the curve passes there, if there is a curve. A significant strip has a share of ${needs}.`],
    name === "contrast" && ["contrast", `How much fuller a strip is than the bands on either side, its flanks, in standard deviations. A significant strip has enough points, and a contrast of ${needs}.`],
    !data.method.whole && ["score", name === "share" ? "The log likelihood ratio of a strip's contents, with a curve against without one." : "The weight that a strip adds to a run."],
  ];
  return terms.filter(Boolean).map(([term, meaning]) => note([element("b", `${term}: `), meaning]));
}

function status(now) {
  if (!now) return "This class is left out at this threshold.";
  const { level, strips } = now, { run } = level, shift = data.shifts[state.level];
  const limits = strips.map((strip) => needed(strip) - 1), low = Math.min(...limits), high = Math.max(...limits);
  const threshold = data.deciding.needs ? `With a ${data.deciding.name} of ${data.deciding.needs}` : strips.length ? `N* = ${low}${high > low ? ` to ${high}` : ""}` : "No strip is above N*";
  const moved = shift ? `, ${Math.abs(shift)} ${shift > 0 ? "above" : "below"} the tested one` : "";
  const total = level.totals.score?.toFixed(1);
  const score = now.priors ? `, and the class's log evidence is ${total}` : run.length && total ? `, and scores ${total} after the class's penalty` : "";
  return `${threshold}${moved}: ${plural(level.significant, "significant strip")}` +
    `${!state.own && strips.length < level.significant ? ` (${strips.length} shown)` : ""} and ${plural(level.edges, "edge")}. ` +
    `The class's ${data.method.best} has ${plural(run.length, "strip")}${score}.`;
}

function showVerdict() {
  const [first] = whole.searches, curve = whole.curves[searchOfCurve.indexOf(data.search)];
  const said = (label) => data.facts.filter(([name]) => name === label).map(([, text]) => text).join(" ");
  document.title = `${data.source || "Explorer"} · multiscale-runs`;
  $("headline").textContent = first.headline;
  const which = whole.searches.length > 1 && (curve ? `For ${curve.name}:` : "For the first search:");
  const sure = said("How sure");
  $("certainty").textContent = [data.source && `${data.source}.`, first.ruling, which, sure].filter(Boolean).join(" ");
  $("alert").textContent = said("Warning");
  $("holds").textContent = data.holds;
  const rest = [...first.facts, ...whole.more].filter(([label]) => !["How sure", "Warning"].includes(label));
  $("facts").replaceChildren(...rest.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
  $("null").hidden = !data.null?.statistics.length;
  if ($("null").hidden) return;

  const { statistics, observed, used, pvalue, evidence } = data.null, top = Math.max(observed, ...statistics);
  const low = Math.floor(Math.min(0, observed, ...statistics)), width = Math.ceil((top - low + 1) / 24);
  const bin = (value) => Math.floor((value - low) / width), bins = bin(top) + 1;
  drawBars($("bars"), range(bins).map((i) => ({
    value: statistics.filter((value) => bin(value) === i).length,
    below: i % Math.ceil(bins / 8) ? "" : low + i * width,
    above: i === bin(observed) ? "▼" : "",
    marked: i === bin(observed),
  })));
  // Only the test's own clouds are counted, since any others would suggest another p-value.
  const reach = statistics.filter((value) => value >= observed).length, clouds = plural(statistics.length, "null cloud");
  const withData = pvalue === (reach + 1) / (used + 1) ? `. With the data themselves, that makes ${reach + 1} of ${used + 1}` : "";
  const source = used === statistics.length ? `the test's ${clouds}, of which ${reach} ${reach === 1 ? "reaches" : "reach"} the data${withData}`
    : used ? `the first ${statistics.length} of the test's ${plural(used, "null cloud")}` : `${clouds}. They only show what is usual, and the decision does not rest on them`;
  $("chance").textContent = `${sentence(data.method.measure)}, in ${source}. The data (▼): ${evidence}.`;
}
