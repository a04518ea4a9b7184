// Fills the plots, the table and the notes from what content.py computed. Nothing is searched
// for here. A strip is its position among the stored strips of its class.

const number = (value) => value.toLocaleString("en-US")
const plural = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`
const asText = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;")

function outline(stored, strip) {
  const [start, end] = [strip * stored.corners, (strip + 1) * stored.corners]
  return [stored.xs, stored.ys].map((all) => between(all, start, end))
}

function between(values, start, end) {
  return Array.from({length: end - start}, (_, i) => values[start + i])
}

// What is on show for a class, a threshold and a component (0 for all of them).
function makeView(data, {classIndex, threshold, component}) {
  const stored = data.classes[classIndex]
  const level = stored.levels[data.thresholds.indexOf(threshold)]
  const view = {stored, level, significant: [], visible: [], run: [], edges: [], place: new Map()}
  if (level === null) return view

  const shown = (strip) =>
    component ? level.component[strip] === component : level.component[strip] > 0
  const [k, count] = [stored.layers, stored.strips.count]
  view.significant = [...level.component.keys()].filter((strip) => level.component[strip] > 0)
  view.run = Array.from(level.run).filter(shown)
  stored.sources.forEach((source, i) => {
    if (shown(source) && shown(stored.targets[i])) view.edges.push([source, stored.targets[i]])
  })

  // The nodes of a column are spread evenly over its height, lowest strip first.
  const strips = view.significant.filter(shown)
  const layers = new Map(strips.map((strip) => [k[strip], []]))
  for (const strip of strips) layers.get(k[strip]).push(strip)
  for (const [x, layer] of layers) {
    layer.forEach((strip, rank) => view.place.set(strip, [x, (rank + 0.5) / layer.length]))
  }
  const inRun = new Set(view.run)
  const others = strips.filter((strip) => !inRun.has(strip))
  view.visible = [...view.run, ...others.sort((a, b) => count[b] - count[a])]
  return view
}

function stripLabel(data, view, strip) {
  return data.fields.map((field) => `${field}=${view.stored.strips[field][strip]}`).join(", ")
}

function stripColumns(data, view, strips) {
  const outlines = strips.map((strip) => outline(view.stored, strip))
  return {
    xs: outlines.map(([xs]) => xs),
    ys: outlines.map(([, ys]) => ys),
    x: strips.map((strip) => view.place.get(strip)[0]),
    y: strips.map((strip) => view.place.get(strip)[1]),
    label: strips.map((strip) => stripLabel(data, view, strip)),
    count: strips.map((strip) => view.stored.strips.count[strip]),
  }
}

function edgeColumns(view, edges) {
  const column = (end, axis) => edges.map((edge) => view.place.get(edge[end])[axis])
  return {x0: column(0, 0), y0: column(0, 1), x1: column(1, 0), y1: column(1, 1)}
}

function drawView({data, sources, ui}, view, state) {
  const {stored, level, visible, run} = view
  sources.strips.data = stripColumns(data, view, visible)
  sources.run.data = stripColumns(data, view, run)
  sources.edges.data = edgeColumns(view, view.edges)
  sources.run_edges.data = edgeColumns(view, run.slice(1).map((strip, i) => [run[i], strip]))

  const table = {role: visible.map(() => "")}
  for (const name of [...data.fields, "count"]) {
    table[name] = visible.map((strip) => stored.strips[name][strip])
  }
  for (const name of ["predecessors", "successors", "component"]) {
    table[name] = visible.map((strip) => level[name][strip])
  }
  sources.table.selected.indices = []
  sources.table.data = table

  const columns = visible.length ? sources.strips.data.x : [0]
  const [first, last] = [Math.min(...columns), Math.max(...columns)]
  const margin = Math.max(0.5, (last - first) / 40)
  const [start, end] = [first - margin, last + margin]
  ui.graph.x_range.setv({start, end, reset_start: start, reset_end: end})
  ui.graph.y_range.reset()
  ui.status.text = status(data, view, state)
}

function status(data, view, {threshold, component}) {
  const {stored, level, visible, edges} = view
  const heading = `<b>Class ${asText(stored.label)}, N* = ${threshold}:</b>`
  if (level === null) {
    const lowest = data.thresholds.find((_, i) => stored.levels[i] !== null)
    const advice = lowest === undefined ? "" : `The page has it at N* = ${lowest}. `
    return `${heading} <b>left out</b>, as likely to be too large to build. ${advice}
      In Python, the analysis gives every class.`
  }
  const sentences = [
    level.significant === 0
      ? "no significant strip, so no graph and no run."
      : `${plural(level.significant, "significant strip")}, ${plural(level.edges, "edge")},
        ${plural(level.components, "component")}; the ${data.method} run has
        ${plural(level.run.length, "strip")}.`,
  ]
  if (component) {
    const size = plural(level.component_size[visible[0]], "strip")
    const without = view.run.length ? "" : `, without the ${data.method} run`
    sentences.push(`Component ${component} is isolated: ${size}${without}.`)
  }
  if (view.significant.length < level.significant) {
    const which = component ? "" : ", including the run"
    sentences.push(`<b>Only part of this class is shown:</b> ${plural(visible.length, "strip")}
      and ${plural(edges.length, "edge")}${which}. The other numbers describe all of it.`)
  }
  if (threshold !== data.tested) {
    sentences.push(`The verdict above is for N* = ${data.tested}, not for this threshold.`)
  }
  return [heading, ...sentences].join(" ")
}

function drawSelection({data, sources, ui}, view, selected) {
  const {stored, visible, run} = view
  const into = view.edges.filter(([, target]) => target === selected)
  const outOf = view.edges.filter(([source]) => source === selected)
  const marked = {
    selected: selected === null ? [] : [selected],
    predecessors: into.map(([source]) => source),
    successors: outOf.map(([, target]) => target),
  }
  const roles = new Map(run.map((strip, i) => [strip, [`run ${i + 1}`]]))
  for (const [role, strips] of Object.entries(marked)) {
    sources[role].data = stripColumns(data, view, strips)
    const word = role.replace(/s$/, "")
    for (const strip of strips) roles.set(strip, [...(roles.get(strip) ?? []), word])
  }
  sources.selected_edges.data = edgeColumns(view, [...into, ...outOf])

  const members = marked.selected.flatMap((strip) =>
    between(stored.members, stored.member_starts[strip], stored.member_starts[strip + 1]),
  )
  const column = (name) => members.map((point) => sources.points.data[name][point])
  sources.members.data = {x: column("x"), y: column("y"), row: column("row")}

  const role = visible.map((strip) => roles.get(strip)?.join(", ") ?? "")
  sources.table.data = {...sources.table.data, role}
  sources.table.selected.indices = marked.selected.map((strip) => visible.indexOf(strip))
  ui.table.view.change.emit() // by itself, the table redraws only when its length changes
  for (const plot of [ui.cloud, ui.graph]) {
    for (const item of plot.above[0].items) {
      item.visible = item.renderers[0].data_source.data.x.length > 0
    }
  }
  ui.detail.text = detail(data, view, selected, marked)
}

function detail(data, view, strip, marked) {
  const {stored, level} = view
  if (view.visible.length === 0) return ""
  if (strip === null) {
    return `Click a strip, a node or a row to see its points, predecessors and successors.
      Where strips overlap, click again for the next. Scroll to zoom.`
  }
  const neighbours = (role) => {
    const [all, drawn] = [level[role][strip], marked[role].length]
    return plural(all, role.slice(0, -1)) + (drawn < all ? ` (${drawn} shown)` : "")
  }
  const step = view.run.indexOf(strip) + 1
  const count = stored.strips.count[strip]
  const holds = data.noun === "point" ? `holds ${plural(count, "point")}` : `counts ${count}`
  const scores = stored.scores === null ? "" : `, scores ${stored.scores[strip].toFixed(1)}`
  return `<b>Strip ${stripLabel(data, view, strip)}</b>
    ${holds}${scores}, and has ${neighbours("predecessors")} and
    ${neighbours("successors")}. It is in component ${level.component[strip]}
    (${plural(level.component_size[strip], "strip")})${
      step ? `, and is step ${step} of ${view.run.length} in the run` : ""
    }.`
}
