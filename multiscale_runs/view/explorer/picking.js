// Which strip a click means. Distances are in pixels, so a hairline strip is as easy as a fat one.

const REACH = 6

// A function from a plot's coordinates to pixels from the click.
function pixelsFrom(click, plot) {
  const scaleX = plot.inner_width / (plot.x_range.end - plot.x_range.start)
  const scaleY = plot.inner_height / (plot.y_range.end - plot.y_range.start)
  return (x, y) => [(x - click.x) * scaleX, (y - click.y) * scaleY]
}

// The distance from the origin to a polygon: 0 from inside it.
function distanceTo(corners) {
  let nearest = Infinity
  let inside = false
  corners.forEach(([x0, y0], i) => {
    const [x1, y1] = corners[(i + 1) % corners.length]
    const [dx, dy] = [x1 - x0, y1 - y0]
    const along = Math.min(1, Math.max(0, -(x0 * dx + y0 * dy) / (dx * dx + dy * dy || 1)))
    nearest = Math.min(nearest, Math.hypot(x0 + along * dx, y0 + along * dy))
    if (y0 > 0 !== y1 > 0 && x0 - (y0 * dx) / dy > 0) inside = !inside
  })
  return inside ? 0 : nearest
}

// Strips overlap, so clicking again moves on to the next one there, in the table's order.
function pickStrip(click, plot, view, selected) {
  const toPixels = pixelsFrom(click, plot)
  const under = view.visible.filter((strip) => {
    const [xs, ys] = outline(view.stored, strip)
    return distanceTo(xs.map((x, i) => toPixels(x, ys[i]))) <= REACH
  })
  return under[(under.indexOf(selected) + 1) % under.length] ?? null
}

function pickNode(click, plot, view) {
  const toPixels = pixelsFrom(click, plot)
  let [best, nearest] = [null, 2 * REACH]
  for (const strip of view.visible) {
    const distance = Math.hypot(...toPixels(...view.place.get(strip)))
    if (distance < nearest) [best, nearest] = [strip, distance]
  }
  return best
}
