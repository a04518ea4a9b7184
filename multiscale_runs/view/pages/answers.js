// The panel that answers the reader's last click, in words and tables.
const MOST_ROWS = 200;
const nameOf = (strip) => strip.index.join(", ");
const fieldNames = data.fields.join(", ");
const sentence = (text) => text[0].toUpperCase() + text.slice(1);
const contents = (strip) => (data.image ? `a count of ${strip.count}` : plural(strip.count, "point"));

// The first cell of each row is a button, so that the keyboard reaches whatever a click does.
function table(header, items, cells, choose, chosen) {
  const rows = items.slice(0, MOST_ROWS).map((item) => {
    const [first, ...others] = cells(item).map(String);
    const button = element("button", first, { onclick: () => choose(item) });
    return element("tr", [button, ...others].map((cell) => element("td", cell)), { ariaCurrent: item === chosen });
  });
  const head = element("thead", element("tr", header.map((name) => element("th", name))));
  const more = items.length > MOST_ROWS ? [element("p", `And ${items.length - MOST_ROWS} more.`)] : [];
  return element("div", [element("table", [head, element("tbody", rows)]), ...more], { className: "scroll" });
}

// A strip's count, and beside it the quantity that decided; where that is the count, what it needs.
const measureNames = () => [fieldNames, "count", data.deciding.needs ? data.deciding.name : "needs"];
const measures = (strip) => [nameOf(strip), strip.count, data.deciding.needs ? deciding(strip) : needed(strip)];

function stripTable(strips) {
  const header = [...measureNames(), ...(data.method.whole ? [] : ["score"])];
  const cells = (strip) => [...measures(strip), strip.score].slice(0, header.length);
  return table(header, strips, cells, (strip) => change({ strip }), state.strip);
}

const rowTable = (points) =>
  table(data.points.columns, points, (point) => data.points.rows[point], (point) => change({ point }));

function aboutRun(now) {
  if (!now.run.length) return [element("h2", "No run"), element("p", "This class has no significant strip.")];
  const reason = (verb, side) => element("p", [element("b", `It ${verb}: `), now.ends[side].text]);
  return [
    element("h2", `The ${data.method.best}${state.component ? ` of component ${state.component - 1}` : ""} has ${plural(now.run.length, "strip")}`),
    ...(now.ends ? [reason("starts", 0), reason("stops", 1)] : []),
    stripTable(now.run),
    element("details", [element("summary", "Your rows in this run"), rowTable([...new Set(now.run.flatMap((strip) => strip.members))])]),
    element("p", "Click a strip, a node or a row. Click again where they overlap.", { className: "note" }),
  ];
}

function aboutEnd(end) {
  const lacks = (strip) => (strip.status === "too few points" ? needed(strip) - strip.count : strip.status);
  const cells = (strip) => [...measures(strip), lacks(strip)];
  const part = end.total > end.unpacked.length ? ` These are the best ${end.unpacked.length} of ${end.total}.` : "";
  return [
    element("h2", `Why the run ${end.side ? "stops" : "starts"} here`),
    element("p", sentence(end.text) + part),
    ...(end.total ? [table([...measureNames(), "lacks"], end.unpacked, cells,
      (onward) => change({ strip: state.strip, side: end.side, onward }), state.onward)] : []),
  ];
}

function aboutStrip(now, strip) {
  const score = strip.score == null ? "" : ` It scores ${strip.score}.`;
  const flanks = strip.flanks ? `, where its flanks (dotted) suggest ${strip.expected}` : "";
  const why = data.deciding.needs ? `. Its ${data.deciding.name} is ${deciding(strip)}, and needs to be ${needs(strip)}` : `, and needs ${needs(strip)}`;
  const links = strip.status ? "" : ` It has ${plural(now.level.predecessors[strip.i], "predecessor")} and ` +
    `${plural(now.level.successors[strip.i], "successor")}, in component ${now.level.component[strip.i] - 1}.`;
  return [
    element("h2", `Strip (${fieldNames}) = (${nameOf(strip)})`),
    element("p", `It holds ${contents(strip)}${flanks}${why}.${score}${links}`),
    rowTable(strip.members),
  ];
}

function aboutPoint(now, point) {
  const holders = now.strips.filter((strip) => strip.members.includes(point));
  return [
    element("h2", `Row ${data.points.rows[point][0]}`), rowTable([point]),
    element("p", `It lies in ${plural(holders.length, "significant strip")} of those shown.`),
    ...(holders.length ? [stripTable(holders)] : []),
  ];
}

function answer(now) {
  if (!now) return [element("p", "This class is too large for the page at this threshold. Python has all of it.")];
  if (state.point != null) return aboutPoint(now, state.point);
  if (!state.strip) return aboutRun(now);
  const end = selectedEnd(now);
  return [...(end ? aboutEnd(end) : []), ...aboutStrip(now, state.onward ?? state.strip)];
}

function status(now) {
  if (!now) return "This class is left out at this threshold.";
  const { level, strips } = now, { run } = level, shift = data.shifts[state.level];
  const limits = strips.map((strip) => needed(strip) - 1), low = Math.min(...limits), high = Math.max(...limits);
  const threshold = data.deciding.needs ? `With a ${data.deciding.name} of ${data.deciding.needs}` : strips.length ? `N* = ${low}${high > low ? ` to ${high}` : ""}` : "No strip is above N*";
  const moved = shift ? `, ${Math.abs(shift)} ${shift > 0 ? "above" : "below"} the tested one` : "";
  const total = level.totals.score?.toFixed(1);
  const score = now.priors ? `, and the class's log evidence is ${total}` : run.length && total ? `, and scores ${total} after the class's handicap` : "";
  return `${threshold}${moved}: ${plural(level.significant, "significant strip")}` +
    `${strips.length < level.significant ? ` (${strips.length} shown)` : ""} and ${plural(level.edges, "edge")}. ` +
    `The ${data.method.best} has ${plural(run.length, "strip")}${score}.`;
}

function showVerdict() {
  document.title = `${data.source || "Explorer"} · multiscale-runs`;
  $("headline").textContent = data.verdict ? `Verdict: ${data.verdict}` : data.headline;
  const said = (label) => data.facts.filter(([name]) => name === label).map(([, text]) => text).join(" ");
  $("certainty").textContent = [data.source && `${data.source}.`, data.verdict && data.headline, said("How sure")].filter(Boolean).join(" ");
  $("alert").textContent = said("Warning");
  const rest = whole.facts.filter(([label]) => !["How sure", "Warning"].includes(label));
  $("facts").replaceChildren(...rest.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
  $("null").hidden = !data.null?.statistics.length;
  if ($("null").hidden) return;

  const { statistics, observed } = data.null, top = Math.max(observed, ...statistics);
  const low = Math.floor(Math.min(0, observed, ...statistics)), width = Math.ceil((top - low + 1) / 24);
  const bin = (value) => Math.floor((value - low) / width), bins = bin(top) + 1;
  drawBars($("bars"), range(bins).map((i) => ({
    value: statistics.filter((value) => bin(value) === i).length,
    below: i % Math.ceil(bins / 8) ? "" : low + i * width,
    above: i === bin(observed) ? "▼" : "",
    marked: i === bin(observed),
  })));
  const reach = statistics.filter((value) => value >= observed).length;
  $("chance").textContent = `${sentence(data.method.measure)}, in ${plural(statistics.length, "null cloud")}. ` +
    `${reach} of them reach the data's ${+observed.toFixed(1)} (▼).`;
}
