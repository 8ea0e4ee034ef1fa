// The points on a plate: as dots at their places, or as the superpixels of a picture. How they look is
// {codes, colours, ringed}: each point has a code, which indexes the colours.

import { linePath, Plate, ring } from "./plates.js";
import { add, clamp, FAINT, GREY, memo, roughly, SIGNS, weakened } from "./tools.js";

const FULL_SIDE = 65535; // of the places that Python sends
const FREE_SHAPE = 1.3; // of a map whose axes have no common unit
const REACH = 16; // pixels, within which a dot counts as pointed at
const SHADES = 8;
const SIGNED_COLOURS = [FAINT];
for (let shade = 1; shade <= SHADES; shade++)
  SIGNED_COLOURS.push(...SIGNS.map((sign) => weakened(sign, 0.3 + (0.7 * shade) / SHADES)));

/** Grey up to the threshold, and beyond it red or blue, the stronger the nearer to the peak. */
export function signedLooks(values, threshold, peak) {
  const codes = new Uint8Array(values.length);
  for (let point = 0; point < codes.length; point++) {
    const size = Math.abs(values[point]);
    if (size > threshold) codes[point] = 2 * Math.ceil((size * SHADES) / peak) - Number(values[point] > 0);
  }
  return { codes, colours: SIGNED_COLOURS };
}

export function nearestPoint(xs, ys, x, y) {
  let [nearest, least] = [undefined, REACH ** 2];
  for (let point = 0; point < xs.length; point++) {
    const distance = (xs[point] - x) ** 2 + (ys[point] - y) ** 2;
    if (distance < least) [nearest, least] = [point, distance];
  }
  return nearest;
}

class Painter {
  constructor(ground, width, height, margin) {
    const [across, down] = [width - 2 * margin, height - 2 * margin];
    const shape = ground.aspect ?? FREE_SHAPE;
    this.ground = ground;
    this.width = Math.max(Math.min(across, down * shape), 1);
    this.height = Math.max(Math.min(down, across / shape), 1);
    this.left = (width - this.width) / 2;
    this.top = (height - this.height) / 2;
    const [xs, ys] = this.onPlate(ground.places);
    this.xs = xs;
    this.ys = ys;
  }

  onPlate(places) {
    const [xs, ys] = [new Float32Array(places.length / 2), new Float32Array(places.length / 2)];
    for (let at = 0; at < xs.length; at++) {
      xs[at] = this.left + (places[2 * at] * this.width) / FULL_SIDE;
      ys[at] = this.top + (places[2 * at + 1] * this.height) / FULL_SIDE;
    }
    return [xs, ys];
  }

  onGround(x, y) {
    return [((x - this.left) / this.width) * FULL_SIDE, ((y - this.top) / this.height) * FULL_SIDE];
  }

  placeOf(point) {
    return [this.xs[point], this.ys[point]];
  }
}

class Dots extends Painter {
  constructor(ground, width, height, { small }) {
    const side = Math.min(width, height);
    const radius = clamp((0.125 * side) / (ground.places.length / 2) ** 0.36, 0.7, side / 40);
    const hasAxis = Boolean(ground.axis) && side > 8 * small;
    super(ground, width, height - (hasAxis ? 2.6 * small : 0), radius + Math.min(6, side / 30));
    this.radius = radius;
    this.hasAxis = hasAxis;
  }

  paint(pen, looks) {
    pen.dots(this.xs, this.ys, this.radius, looks);
    this.paintAxis(pen);
  }

  /** Of one column, whose points are stacked as in a histogram. */
  paintAxis(pen) {
    if (!this.hasAxis) return;
    const [{ name, low, high }, { small }] = [this.ground.axis, pen.theme];
    const [left, right, y] = [this.left, this.left + this.width, this.top + this.height + this.radius + 3];
    pen.stroke(
      linePath([
        [left, y],
        [right, y],
      ]),
      GREY,
    );
    pen.text(roughly(low), left, y + 0.8 * small, GREY);
    pen.text(roughly(high), right, y + 0.8 * small, GREY, { anchor: "end" });
    pen.text(name, (left + right) / 2, y + 1.9 * small, GREY, { anchor: "middle", room: left + right });
  }

  pointAt(x, y) {
    return nearestPoint(this.xs, this.ys, x, y);
  }
}

class Superpixels extends Painter {
  constructor(ground, width, height) {
    super(ground, width, height, 0);
  }

  /** The tints lie over the picture in grey. What is `ringed` is hatched. */
  paint(pen, { codes, colours, ringed = undefined, hasBorders = false }) {
    const [{ greys, owners, width: stride }, { density }] = [this.ground, pen.theme];
    const [width, height] = [this.width, this.height].map((side) => Math.max(1, Math.floor(side * density)));
    const columns = Uint32Array.from({ length: width }, (_, x) => (x * stride) / width);
    const image = new ImageData(width, height);
    const [{ data }, above, stripe] = [image, new Int32Array(width), Math.round(2 * density)];
    for (let y = 0, at = 0; y < height; y++) {
      const row = Math.floor((y * owners.length) / stride / height) * stride;
      for (let x = 0; x < width; x++, at += 4) {
        const [owner, grey] = [owners[row + columns[x]], greys[row + columns[x]]];
        const code = codes[owner];
        const isBorder = hasBorders && ((y > 0 && above[x] !== code) || (x > 0 && above[x - 1] !== code));
        const isHatched = ringed?.[owner] && (x + y) % (3 * stripe) < stripe;
        const colour = colours[code];
        const tint = 0.68 * colour[3];
        for (let channel = 0; channel < 3; channel++) {
          data[at + channel] = isBorder ? 255 : (grey + tint * (colour[channel] - grey)) * (isHatched ? 0.45 : 1);
        }
        data[at + 3] = 255;
        above[x] = code;
      }
    }
    const [left, top] = [this.left, this.top].map((edge) => Math.round(edge * density) / density);
    pen.image(image, left, top, width / density, height / density);
  }

  pointAt(x, y) {
    const { owners, width } = this.ground;
    const [across, down] = [(x - this.left) / this.width, (y - this.top) / this.height];
    if (Math.min(across, down) < 0 || Math.max(across, down) >= 1) return undefined;
    return owners[Math.floor((down * owners.length) / width) * width + Math.floor(across * width)];
  }
}

/** Pointing at a point on one map lights it on all. */
export class PointMap extends Plate {
  lasso; // the places that the mouse has passed, while it draws round points
  #painter = memo((ground, width, height, theme) =>
    ground.owners ? new Superpixels(ground, width, height) : new Dots(ground, width, height, theme),
  );

  get painter() {
    return this.#painter(this.board.model.ground, this.width, this.height, this.board.theme);
  }

  /** With a `label`, the arrow keys walk through the points too. */
  linkPoints(label = "") {
    const { board } = this;
    const step = (across, down) => ({
      point: board.model.pointAfter(across + down * Math.ceil(board.model.size / 20)),
    });
    this.listen({
      label: `${label}. The arrow keys go from point to point.`,
      at: (x, y) => ({ point: this.painter.pointAt(x, y) }),
      step: label ? step : undefined,
      choose: ({ point }) => board.select({ point: point ?? null }),
    });
    this.#allowLasso();
    return this;
  }

  #allowLasso() {
    const { element, board } = this;
    let path;
    element.addEventListener("pointerdown", (event) => {
      const isAllowed = event.pointerType === "mouse" && !event.button && board.canSelect;
      path = isAllowed ? [this.placeOfEvent(event)] : undefined;
      if (path) element.setPointerCapture(event.pointerId);
    });
    element.addEventListener("pointermove", (event) => {
      if (!path || !event.buttons) return;
      const place = this.placeOfEvent(event);
      path.push(place);
      if (!this.lasso && Math.hypot(place[0] - path[0][0], place[1] - path[0][1]) < REACH / 2) return;
      this.lasso = [...path];
      board.redraw();
    });
    const finish = (event) => {
      if (!this.lasso) return;
      event.stopImmediatePropagation(); // it was no click on a point
      board.select({ outline: this.lasso.map(([x, y]) => this.painter.onGround(x, y).map(Math.round)) });
      this.lasso = undefined;
      board.redraw();
    };
    element.addEventListener("click", finish, true);
  }

  /** `looks()` is called only when `inputs` change. */
  paint(inputs, looks) {
    this.draw(0, [this.board.model.ground, ...inputs], (pen) => this.painter.paint(pen, looks()));
  }

  ringPoint(radius = 6) {
    const { point, ground } = this.board.model;
    this.draw(1, [ground, point, this.lasso], (pen) => {
      if (this.lasso) pen.stroke(`${linePath(this.lasso)}z`, pen.theme.ink, 1.2, [4, 3]);
      else if (point !== undefined) ring(pen, this.painter.placeOf(point), radius);
    });
  }
}

/**
 * A row of small maps, of which one is open. `open(index)` hears of a choice, and `nameOf(index)` gives a caption.
 * Returns the function that draws it, which calls `drawTile(map, element, index)` for the tiles in view.
 */
export function addStrip(board, parent, { label, nameOf, open }) {
  const strip = add(parent, "div", { className: "strip", role: "listbox", ariaLabel: label, tabIndex: 0 });
  const [tiles, inView] = [[], new Set()];
  let opened;
  strip.onkeydown = (event) => {
    const steps = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!steps) return;
    event.preventDefault();
    open(clamp(opened + steps, 0, tiles.length - 1));
  };
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) inView[isIntersecting ? "add" : "delete"](target);
      board.redraw();
    },
    { root: strip },
  );
  board.signal.addEventListener("abort", () => observer.disconnect());

  function addTile(index) {
    const element = add(strip, "div", { role: "option", onclick: () => open(index) });
    const map = new PointMap(board, element, "tile");
    add(element, "small", { textContent: nameOf(index) });
    observer.observe(element);
    tiles.push({ element, map });
  }

  const reveal = memo((index) => {
    const { offsetLeft, offsetWidth } = tiles[index].element;
    strip.scrollLeft = clamp(strip.scrollLeft, offsetLeft + offsetWidth - strip.clientWidth, offsetLeft);
  });
  return (count, index, drawTile) => {
    opened = index;
    while (tiles.length < count) addTile(tiles.length);
    while (tiles.length > count) tiles.pop().element.remove();
    tiles.forEach(({ element, map }, at) => {
      if (element.ariaSelected !== String(at === index)) element.ariaSelected = at === index;
      if (inView.has(element)) drawTile(map, element, at);
    });
    reveal(index, inView.size > 0);
  };
}
