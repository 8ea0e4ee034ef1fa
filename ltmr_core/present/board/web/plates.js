// The surfaces that panels draw on. A drawing is a function of a pen: the canvas pen puts it on the
// screen, and the SVG pen of saving.js into a file. Shapes are SVG path data, which both understand.

import { add, areSame, clamp, css } from "./tools.js";

const MOST_ROUND_DOTS = 4000;

const tenths = (value) => Math.round(10 * value) / 10;

export const linePath = (places) => `M${places.map((place) => place.map(tenths)).join("L")}`;

export const boxPath = (x, y, width, height) =>
  `M${tenths(x)},${tenths(y)}h${tenths(width)}v${tenths(height)}h${-tenths(width)}z`;

export function discPath(place, radius) {
  const r = tenths(radius);
  return `M${tenths(place[0] - r)},${tenths(place[1])}a${r},${r} 0 1 0 ${2 * r},0a${r},${r} 0 1 0 ${-2 * r},0`;
}

/** Marks what is pointed at. */
export function ring(pen, place, radius = 6) {
  pen.stroke(discPath(place, radius), pen.theme.paper, 4.5);
  pen.stroke(discPath(place, radius), pen.theme.ink, 2);
}

/** The points from the lowest code to the highest, by counting. */
export function inOrderOf(codes, count) {
  const starts = new Uint32Array(count + 1);
  for (const code of codes) starts[code + 1]++;
  for (let code = 1; code < count; code++) starts[code] += starts[code - 1];
  const order = new Uint32Array(codes.length);
  for (let point = 0; point < codes.length; point++) order[starts[codes[point]]++] = point;
  return order;
}

export function canvasOf(pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: pixels.width, height: pixels.height });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  return canvas;
}

/** The rim of a dot that is ringed. */
export const rimOf = (radius) => radius + clamp(0.45 * radius, 0.7, 1.3);

class CanvasPen {
  constructor(context, theme) {
    this.context = context;
    this.theme = theme;
  }

  fill(path, colour) {
    Object.assign(this.context, { fillStyle: css(colour) }).fill(new Path2D(path));
  }

  stroke(path, colour, width = 1, dashes = []) {
    this.context.setLineDash(dashes);
    Object.assign(this.context, { strokeStyle: css(colour), lineWidth: width, lineJoin: "round" });
    this.context.stroke(new Path2D(path));
  }

  /** `anchor` is "start", "middle" or "end". A halo in the page's colour keeps it clear of lines. It is squeezed into `room`. */
  text(text, x, y, colour, { anchor = "start", isBold = false, isTurned = false, room = 1e4 } = {}) {
    const { context, theme } = this;
    context.save();
    context.translate(x, y);
    if (isTurned) context.rotate(Math.PI / 2);
    context.setLineDash([]);
    Object.assign(context, {
      font: `${isBold ? 600 : 400} ${theme.small}px ${theme.family}`,
      textAlign: anchor === "middle" ? "center" : anchor,
      textBaseline: "middle",
      strokeStyle: css(theme.paper),
      lineWidth: 3,
      lineJoin: "round",
      fillStyle: css(colour),
    });
    if (isBold) context.strokeText(text, 0, 0, room);
    context.fillText(text, 0, 0, room);
    context.restore();
  }

  image(pixels, x, y, width, height) {
    this.context.imageSmoothingEnabled = false;
    this.context.drawImage(canvasOf(pixels), x, y, width, height);
  }

  /** Each point's code indexes the colours, and higher codes lie on top. One that is `ringed` gets a rim of ink. */
  dots(xs, ys, radius, { codes, colours, ringed = undefined }) {
    const { context, theme } = this;
    const order = inOrderOf(codes, colours.length);
    if (radius * theme.density <= 1.3 || codes.length > MOST_ROUND_DOTS) {
      this.#specks(xs, ys, radius, order, { codes, colours, ringed });
      return;
    }
    const dot = (point, size) => {
      context.beginPath();
      context.arc(xs[point], ys[point], size, 0, 2 * Math.PI);
      context.fill();
    };
    context.fillStyle = css(theme.ink);
    ringed?.forEach((mark, point) => mark && dot(point, rimOf(radius)));
    let last;
    for (const point of order) {
      if (codes[point] !== last) context.fillStyle = css(colours[codes[point]]);
      last = codes[point];
      dot(point, radius);
    }
  }

  // Thousands of dots are far quicker set pixel by pixel. They replace whatever was drawn before.
  #specks(xs, ys, radius, order, { codes, colours, ringed }) {
    const [{ width, height }, { density, ink }] = [this.context.canvas, this.theme];
    const image = new ImageData(width, height);
    const pixels = new Int32Array(image.data.buffer);
    const packed = (colour) => (Math.round(255 * colour[3]) << 24) | (colour[2] << 16) | (colour[1] << 8) | colour[0];
    const speck = (point, side, colour) => {
      const left = clamp(Math.round(xs[point] * density - side / 2), 0, width - side);
      const top = clamp(Math.round(ys[point] * density - side / 2), 0, height - side);
      for (let y = top; y < top + side; y++) for (let x = left; x < left + side; x++) pixels[y * width + x] = colour;
    };
    const [side, inks, rim] = [Math.max(1, Math.round(2 * radius * density)), colours.map(packed), packed(ink)];
    ringed?.forEach((mark, point) => mark && speck(point, side + 2 * Math.round(density), rim));
    for (const point of order) speck(point, side, inks[codes[point]]);
    this.context.putImageData(image, 0, 0);
  }
}

/** A canvas that keeps its size and sharpness, with a second one over it for what follows the pointer. */
export class Plate {
  width = 0;
  height = 0;
  #layers = [];

  constructor(board, parent, name) {
    this.board = board;
    this.element = add(parent, "div", { className: `plate ${name}`, plate: this });
    const observer = new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      board.redraw();
    });
    observer.observe(this.element);
    board.signal.addEventListener("abort", () => observer.disconnect());
  }

  /** Call `drawing(pen)` on layer 0 or 1, unless its `inputs`, size and theme are as last time. */
  draw(index, inputs, drawing) {
    if (!this.width || !this.height) return;
    const { theme } = this.board;
    const layer = (this.#layers[index] ??= { canvas: add(this.element, "canvas") });
    const state = [...inputs, this.width, this.height, theme];
    if (areSame(layer.state, state)) return;
    Object.assign(layer, { state, drawing });
    const { canvas } = layer;
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * theme.density));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
    }
    const context = canvas.getContext("2d");
    context.reset();
    context.scale(theme.density, theme.density);
    drawing(new CanvasPen(context, theme));
  }

  /** Draw all that it shows with another pen. */
  replay(pen) {
    for (const layer of this.#layers) layer?.drawing(pen);
  }

  placeOfEvent({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /**
   * Link it to the other panels. `at(x, y)` says what lies there, `step(across, down)` where an
   * arrow key leads, and `choose` gets what was clicked, tapped or entered.
   */
  listen({ at, choose = undefined, label = "", step = undefined }) {
    const { element, board } = this;
    const under = (event) => at(...this.placeOfEvent(event));
    element.onpointerdown = element.onpointermove = (event) => {
      if (!board.isDragging) board.point(under(event));
    };
    // A finger leaves as soon as it lifts, and what it touched should stay lit.
    element.onpointerleave = ({ pointerType }) => pointerType === "touch" || board.point({});
    element.onclick = (event) => choose?.(under(event));
    if (!step) return;
    Object.assign(element, { tabIndex: 0, role: "application", ariaLabel: label });
    element.onblur = () => element.matches(":hover") || board.point({});
    element.onkeydown = (event) => {
      const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (move) board.point(step(...move));
      else if (event.key === "Enter" || event.key === " ") choose(board.model.pointed);
      else return;
      event.preventDefault();
      event.stopPropagation(); // a notebook would go to another cell
    };
  }
}
