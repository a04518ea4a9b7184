// The two pictures, and their key. No curve has any of the colours of strips and runs.
const YELLOW = "#f0e442", SLATE = "#66788f", VIOLET = "#a020d0", NO_FIND = "#444444", WARNING = "#c98a00", FADED = "33";
const MOST_ARROWS = 500, MOST_LABELS = 40;
const MARKS = { corner: "□", junction: "○", crossing: "✕" }; // as in `plot_result`
const outlines = (strips) => strips.map((strip) => strip.outline);
const nodes = (strips) => strips.map((strip) => strip.node);
const opacity = (share) => Math.ceil(255 * share).toString(16).padStart(2, "0");

const picture = data.image && element("canvas", [], { width: data.image[0].length, height: data.image.length });
if (picture) {
  const pixels = new ImageData(picture.width, picture.height);
  data.image.toReversed().flat().forEach((grey, i) => pixels.data.set([grey, grey, grey, 255], 4 * i));
  picture.getContext("2d").putImageData(pixels, 0, 0);
}

// A run that failed the test must not look like a detection.
const runStyle = () => (data.noFind ? { colour: NO_FIND, fill: "#0000", width: 1.3, dash: [5, 3] } : { colour: INK, fill: `${YELLOW}99`, width: 1 });

// Even by chance the significant strips line up like a curve. So without a detection they are drawn only on request.
const drawnStrips = () => (state.own || $("others").checked ? now.strips : []);

// The strips that the answer names, and the one that the reader chose among them.
const marked = () => (state.onward ? [state.onward] : asked?.named ?? []);

function paintCloud(plot) {
  const { view } = plot, { places } = whole.rows, chosen = state.onward ?? state.strip;
  const radius = clamp(45 / Math.sqrt(places.length) / Math.sqrt(view.size), 0.6, 3);
  if (picture) {
    plot.pen.imageSmoothingEnabled = false;
    plot.pen.drawImage(picture, ...plot.toPixel([0, 1]), plot.frame / view.size, (plot.frame * plot.aspect) / view.size);
  }
  if (now) {
    const faint = asked || now.strips.length > 1000 ? "18" : now.strips.length > 300 ? "33" : "88";
    const short = new Set(fallingShort(now));
    plot.lines(outlines(drawnStrips().filter((strip) => !short.has(strip))), { colour: SLATE + (state.own && now.strips.length < 300 ? "" : faint), fill: "#0000" });
    plot.lines(outlines([...short]), { colour: RED, fill: "#0000", width: 1.5, dash: [4, 3] });
    for (const { outline, share } of drawnStrips().filter((strip) => strip.share > 0.004)) {
      plot.lines([outline], { fill: SLATE + opacity(0.6 * share) });
    }
    if (!data.noFind) plot.lines(outlines(now.run), { colour: `${YELLOW}99`, width: 9, fill: "#0000" });
    plot.lines(outlines(now.run), runStyle());
  }
  plot.lines((asked?.listed ?? []).slice(0, PAGE_ROWS).map(({ strip }) => strip.outline), { colour: `${VIOLET}18`, fill: "#0000" });
  if (!picture) paintPoints(plot, radius);
  for (const { sections, colour } of data.curves) {
    for (const { line, band, sides } of sections) {
      if (band) plot.lines([band], { fill: colour + (asked ? "11" : "33") });
      plot.lines([line], { colour: asked ? `${colour}66` : colour, width: 1.5 });
      plot.lines(sides, { colour, dash: [2, 3] });
    }
  }
  for (const { sections, stars } of data.doubts) {
    plot.lines(sections.map(({ line }) => line), { colour: WARNING, width: 2, dash: [8, 4] });
    plot.dots(stars, 4, WARNING);
    for (const spot of [...stars, ...sections.slice(0, 1).map(({ line }) => line[line.length >> 1])].filter(Boolean)) {
      labelInSight(plot, stars.includes(spot) ? "star" : "warning", [spot], false, RED);
    }
  }
  for (const strip of now ? fallingShort(now).slice(0, MOST_LABELS) : []) {
    if (strip.place.every((value, axis) => Math.abs(value - centre(plot)[axis]) < view.size / 2)) labelInSight(plot, inBrief(now, strip), strip.outline, false, RED);
  }
  for (const joint of data.network) paintJoint(plot, joint);
  if (searchOfCurve.length > 1) data.curves.forEach((curve, number) => paintNumber(plot, curve, number));
  if (chosen?.flanks) plot.lines([chosen.flanks], { colour: INK, fill: "#0000", dash: [2, 3] });
  if (data.directions) plot.lines(data.directions, { colour: GREY });
  if (state.strip) {
    plot.lines([state.strip.outline], { colour: INK, fill: "#0000", width: 3 });
    plot.dots(state.strip.members.map((i) => places[i]), picture ? 1 : radius + 1, INK);
  }
  marked().forEach((strip, second) => {
    plot.lines([strip.outline], { colour: VIOLET, fill: `${VIOLET}${second ? "00" : "22"}`, width: 2, dash: second ? [2, 4] : [6, 3] });
    if (!second) plot.dots(strip.members.map((i) => places[i]), picture ? 1 : radius + 1, VIOLET);
    labelInSight(plot, `${nameOf(strip)}: ${second ? "too far" : inBrief(now, strip)}`, strip.outline, second, VIOLET);
  });
  if (state.place) plot.dots([state.place], 4, INK);
  if (state.point != null) {
    plot.lines(outlines(now?.strips.filter((strip) => strip.members.includes(state.point)) ?? []), { colour: INK, fill: "#0000" });
    plot.dots([places[state.point]], 6, VIOLET);
  }
}

// Every row is a dot, in its curve's colour. Those that this search does not hold are faded.
function paintPoints(plot, radius) {
  const held = new Set(searched), groups = new Map();
  whole.rows.places.forEach((place, point) => {
    const colour = (data.curves[whole.rows.curve[point]]?.colour ?? "#666666") + (data.holds && !held.has(point) ? FADED : "");
    (groups.get(colour) ?? groups.set(colour, []).get(colour)).push(place);
  });
  for (const [colour, places] of groups) plot.dots(places, radius + (colour.startsWith("#666666") ? 0 : 0.4), colour);
}

// Above or below a strip, and moved into the frame.
function labelInSight(plot, text, outline, below, colour) {
  const { x, y, size } = plot.view, across = size / plot.frame, up = across / plot.aspect, half = 3.8 * text.length * across;
  const middle = outline.reduce((sum, corner) => sum + corner[0], 0) / outline.length, ys = outline.map((corner) => corner[1]);
  const height = below ? Math.min(...ys) - 22 * up : Math.max(...ys);
  plot.label(text, [clamp(middle, x + half, x + size - half), clamp(height, y, y + size - 22 * up)], colour);
}

// A curve's number stands a third of the way along the part of it that is in sight.
function paintNumber(plot, { sections, colour }, number) {
  const { x, y, size } = plot.view, inSight = ([a, b]) => a >= x && a <= x + size && b >= y && b <= y + size;
  const line = sections.flatMap((section) => section.line).filter(inSight);
  if (line.length) labelInSight(plot, `curve ${number}`, [line[Math.floor(line.length / 3)]], false, colour);
}

function paintJoint(plot, { kind, place }) {
  const { pen } = plot, [x, y] = plot.toPixel(place);
  pen.beginPath();
  if (kind === "corner") pen.rect(x - 4.5, y - 4.5, 9, 9);
  if (kind === "junction") pen.arc(x, y, 5, 0, 2 * Math.PI);
  if (kind === "crossing") for (const way of [-5, 5]) { pen.moveTo(x - 5, y - way); pen.lineTo(x + 5, y + way); }
  Object.assign(pen, { fillStyle: "white", strokeStyle: INK, lineWidth: kind === "crossing" ? 2.5 : 1.5 });
  pen.fill();
  pen.stroke();
}

// The part of a line that is in sight, or nothing.
function clipped({ x, y, size }, [from, to]) {
  let first = 0, last = 1;
  [x, y].forEach((low, axis) => {
    const shares = [low, low + size].map((border) => (border - from[axis]) / (to[axis] - from[axis] || 1e-12));
    [first, last] = [Math.max(first, Math.min(...shares)), Math.min(last, Math.max(...shares))];
  });
  return first < last ? [[first, last].map((share) => from.map((start, axis) => start + share * (to[axis] - start)))] : [];
}

function paintGraph(plot) {
  if (!now) return;
  const inSight = (lines) => lines.flatMap((line) => clipped(plot.view, line));
  const edges = inSight(now.edges.map(nodes)), every = Math.ceil(edges.length / MOST_ARROWS);
  const radius = clamp((now.strips.length > 500 ? 1.5 : 3) / Math.sqrt(plot.view.size), 1.5, 4);
  plot.lines(edges, { colour: GREY + (every > 1 ? "22" : "88") });
  plot.arrows(edges.filter((_, i) => i % every === 0), `${GREY}aa`, 4);
  $("arrows").textContent = every > 1 ? `Of the ${plural(edges.length, "edge")} in sight, 1 in ${every} has an arrowhead. Zoom in for more.` : "";
  for (const { node, share } of now.strips) plot.dots([node], radius, SLATE + (share == null ? "" : opacity(0.1 + 0.9 * Math.sqrt(share))));
  for (const [size, colour] of [[5, RED], [3.5, "white"]]) plot.dots(nodes(fallingShort(now)), size, colour);
  const search = state.step == null ? null : searchSoFar(now), path = search?.path ?? now.run;
  if (search) {
    plot.lines([...search.best].filter(([, { from }]) => from).map(([strip, { from }]) => nodes([from, strip])), { colour: VIOLET });
    plot.dots(nodes([...search.best.keys()]), 3, VIOLET);
  }
  const selected = inSight(now.edges.filter((edge) => edge.includes(state.strip)).map(nodes));
  plot.lines(selected, { colour: INK });
  plot.arrows(selected, INK);
  const { colour, dash } = runStyle();
  if (!data.noFind) plot.lines([nodes(path)], { colour: YELLOW, width: 8 });
  plot.lines([nodes(path)], { colour, dash, width: 1.5 });
  plot.arrows(inSight(path.slice(1).map((strip, i) => nodes([path[i], strip]))), colour, 7);
  plot.dots(nodes(path), 5, colour);
  plot.dots(nodes(path), 3.5, data.noFind ? "white" : YELLOW);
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

// What the colours and marks of the first picture mean. A curve's entry opens its search.
function legend() {
  const key = (tag, name, style, more) => element(tag, name, { className: "key", style, ...more });
  const { colour, fill, dash } = runStyle(), kinds = new Set(data.network.map(({ kind }) => kind));
  const curves = data.curves.map(({ name, colour }, number) => {
    const style = `--colour: ${colour}; --fill: ${colour}`, search = searchOfCurve[number];
    return whole.searches.length > 1 ? key("button", name, style, { onclick: () => showSearch(search), ariaPressed: search === data.search }) : key("span", `${name}, its points and 95% band`, style);
  });
  return [
    key("span", runName(), `--colour: ${colour}; --fill: ${fill}; --line: ${dash ? "dashed" : "solid"}`),
    key("span", "significant", `--colour: ${SLATE}`), key("span", "selected", `--colour: ${INK}`),
    ...(state.own ? [key("span", "not significant", `--colour: ${RED}; --line: dashed`)] : []),
    ...(data.image && data.curves.length ? [key("span", "one width (σ) from the line", `--colour: ${data.curves[0].colour}; --line: dotted`)] : []),
    ...(data.doubts.length ? [key("span", "named in a warning", `--colour: ${WARNING}; --line: dashed`)] : []),
    key("span", "named in the answer", `--colour: ${VIOLET}; --line: dashed`),
    ...Object.keys(MARKS).filter((kind) => kinds.has(kind)).map((kind) => element("span", [element("b", MARKS[kind]), ` ${kind}`])),
    element("div", curves, { className: "controls" }),
  ];
}
