// The page's state, and how each control changes it. Every event comes to the function at the
// end, which redraws from the state alone, so that nothing stale can stay on show.

const LISTED_COMPONENTS = 30

let state = null
let view = null
let drawing = false

function opening(data) {
  return {classIndex: data.opening, threshold: data.tested, component: 0, selected: null}
}

// The changes to the state that an event asks for. It is the model that changed, or a click.
function changesFor(event, {data, sources, ui}) {
  if (state === null || event.origin === ui.home) return opening(data)
  if (event === ui.classes && Number(event.value) !== state.classIndex) {
    return {classIndex: Number(event.value), component: 0, selected: null}
  }
  if (event === ui.threshold && Math.round(event.value) !== state.threshold) {
    return {threshold: Math.round(event.value), component: 0} // components are numbered anew
  }
  if (event === ui.component) return {component: Number(event.value)}
  if (event === sources.table.selected) {
    return {selected: view.visible[event.indices.at(-1)] ?? null}
  }
  const step = view.run.indexOf(state.selected)
  switch (event.origin) {
    case ui.cloud:
      return {selected: pickStrip(event, ui.cloud, view, state.selected)}
    case ui.graph:
      return {selected: pickNode(event, ui.graph, view)}
    case ui.isolate:
      return {component: state.component ? 0 : view.level.component[state.selected]}
    case ui.forward:
      return {selected: view.run[step + 1]}
    case ui.back:
      return {selected: view.run.at(step < 0 ? -1 : step - 1)}
    default:
      return {}
  }
}

function classOptions(data) {
  const at = data.thresholds.indexOf(state.threshold)
  return data.classes.map(({label, levels}, i) => {
    const level = levels[at]
    let summary = "left out"
    if (level?.significant === 0) summary = "empty"
    else if (level) summary = `run of ${level.run.length} in ${plural(level.significant, "strip")}`
    return [String(i), `${label}: ${summary}`]
  })
}

// The largest components, the run's, and the one that is isolated.
function componentOptions() {
  const {level, significant} = view
  const sizes = new Map(significant.map((s) => [level.component[s], level.component_size[s]]))
  const ofRun = level?.component[level.run[0]]
  const listed = [...sizes.keys()]
    .sort((a, b) => a - b)
    .filter((c, i) => i < LISTED_COMPONENTS || c === ofRun || c === state.component)
  const label = (c) => `${c}: ${plural(sizes.get(c), "strip")}${c === ofRun ? ", the run's" : ""}`
  return [["0", "All"], ...listed.map((c) => [String(c), label(c)])]
}

function drawControls({data, ui}) {
  ui.classes.setv({options: classOptions(data), value: String(state.classIndex)})
  ui.component.setv({options: componentOptions(), value: String(state.component)})
  ui.threshold.value = state.threshold
  ui.isolate.label = state.component ? "Show all" : "Isolate its component"
  ui.isolate.disabled = !state.component && state.selected === null
  const step = view.run.indexOf(state.selected)
  ui.back.disabled = view.run.length === 0 || step === 0
  ui.forward.disabled = step === view.run.length - 1
}

export default (page, event) => {
  if (drawing) return
  const before = state
  state = {...state, ...changesFor(event, page)}
  const changed = (...keys) => keys.some((key) => state[key] !== before?.[key])
  if (event.origin === page.ui.home) {
    page.ui.cloud.x_range.reset()
    page.ui.cloud.y_range.reset()
  }
  // Setting a control from here raises an event too, which then finds nothing to change.
  if (!changed("classIndex", "threshold", "component", "selected")) return
  drawing = true
  try {
    if (changed("classIndex", "threshold", "component")) {
      view = makeView(page.data, state)
      drawView(page, view, state)
    }
    if (!view.place.has(state.selected)) state.selected = null
    drawSelection(page, view, state.selected)
    drawControls(page)
  } finally {
    drawing = false
  }
}
