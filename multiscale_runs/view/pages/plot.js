// Drawing in the unit square, and a few helpers for the page. Users' text is only ever set as text.
const BLUE = "#0072b2", SKY = "#56b4e9", ORANGE = "#e69f00", RED = "#d55e00";
const GREEN = "#007a58", GREY = "#8a8a8a", INK = "#1a1a1a";

const $ = (id) => document.getElementById(id);
const range = (n) => Array.from({ length: n }, (_, i) => i);
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const plural = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...[children].flat());
  return made;
}

// Each bar is {value, below, above, marked}: its height, and any labels.
function drawBars(box, bars) {
  const highest = Math.max(1e-9, ...bars.map((bar) => bar.value));
  box.replaceChildren(...bars.map(({ value, below = "", above = "", marked }) => {
    const bar = element("div", [element("span", `${below}`), element("b", `${above}`)]);
    bar.classList.toggle("marked", Boolean(marked));
    bar.style.height = `${(100 * value) / highest}%`;
    return bar;
  }));
}

class Plot {
  // `paint` draws everything. `view` is the part in sight, and `margin` leaves room for axes.
  // The frame is `aspect` times as high as it is wide.
  constructor(canvas, paint, view = { x: 0, y: 0, size: 1 }, margin = 1, aspect = 1) {
    Object.assign(this, { canvas, paint, view, margin, aspect, pen: canvas.getContext("2d") });
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  get side() { return Math.max(1, this.canvas.clientWidth - this.margin - 1); }

  toPixel([x, y]) {
    const { view, frame: side } = this;
    return [this.margin + ((x - view.x) / view.size) * side, 1 + (1 - (y - view.y) / view.size) * side * this.aspect];
  }

  placeOf(event) {
    const box = this.canvas.getBoundingClientRect(), { view, side } = this;
    const across = (event.clientX - box.left - this.margin) / side, down = (event.clientY - box.top - 1) / side / this.aspect;
    return [view.x + across * view.size, view.y + (1 - down) * view.size];
  }

  draw() {
    this.waiting ||= requestAnimationFrame(() => {
      const { canvas, pen, margin } = this, ratio = window.devicePixelRatio;
      this.waiting = 0;
      this.frame = this.side;
      const height = this.frame * this.aspect;
      if (this.aspect !== 1) canvas.style.height = `${height + margin + 1}px`;
      canvas.width = Math.round(canvas.clientWidth * ratio);
      canvas.height = Math.round((height + margin + 1) * ratio);
      pen.scale(ratio, ratio);
      pen.save();
      pen.rect(margin, 1, this.frame, height);
      pen.clip();
      this.paint(this);
      pen.restore();
      pen.strokeStyle = GREY;
      pen.strokeRect(margin, 1, this.frame, height);
      this.axes?.(this);
    });
  }

  dots(places, radius, colour) {
    const { pen } = this;
    pen.fillStyle = colour;
    pen.beginPath();
    for (const place of places) {
      const [x, y] = this.toPixel(place);
      pen.moveTo(x + radius, y);
      pen.arc(x, y, radius, 0, 2 * Math.PI);
    }
    pen.fill();
  }

  // With a `fill`, even a transparent one, the lines are closed.
  lines(lines, { colour, fill, width = 1, dash = [] }) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: colour, fillStyle: fill, lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dash);
    for (const line of lines) {
      pen.beginPath();
      for (const place of line) pen.lineTo(...this.toPixel(place));
      if (fill) { pen.closePath(); pen.fill(); }
      if (colour) pen.stroke();
    }
    pen.setLineDash([]);
  }

  // A head on each line of two places, two thirds of the way along it.
  arrows(lines, colour, size = 5) {
    const { pen } = this;
    pen.fillStyle = colour;
    pen.beginPath();
    for (const line of lines) {
      const [[x0, y0], [x1, y1]] = line.map((place) => this.toPixel(place)), angle = Math.atan2(y1 - y0, x1 - x0);
      const corner = (turn) => [(x0 + 2 * x1) / 3 + size * Math.cos(angle + turn), (y0 + 2 * y1) / 3 + size * Math.sin(angle + turn)];
      pen.moveTo(...corner(0));
      for (const turn of [2.5, -2.5]) pen.lineTo(...corner(turn));
    }
    pen.fill();
  }

  label(text, place, colour = INK) {
    const { pen } = this, [x, y] = this.toPixel(place);
    Object.assign(pen, { font: "bold 12px system-ui", textAlign: "center", fillStyle: colour, strokeStyle: "white", lineWidth: 4 });
    pen.strokeText(text, x, y - 8);
    pen.fillText(text, x, y - 8);
  }

  run(outlines) {
    this.lines(outlines, { colour: `${ORANGE}44`, width: 10, fill: "#0000" });
    this.lines(outlines, { colour: RED, width: 1.5, fill: `${ORANGE}55` });
  }
}
