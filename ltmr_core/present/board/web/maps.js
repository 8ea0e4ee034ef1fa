// Two ways to colour the points: as dots at their places, or as the superpixels of a picture.
// Each point has a code, which indexes the colours. Dots with higher codes lie on top.

import { disc, Plate, ring } from "./plate.js";
import { clamp, css, memo } from "./tools.js";

const FULL_SIDE = 65535;
const FREE_SHAPE = 1.3; // of a map whose axes have no common unit
const REACH = 16; // pixels, within which a dot counts as pointed at

function inOrderOf(codes, count) {
  const starts = new Uint32Array(count + 1);
  for (const code of codes) starts[code + 1]++;
  for (let code = 1; code < count; code++) starts[code] += starts[code - 1];
  const order = new Uint32Array(codes.length);
  for (let point = 0; point < codes.length; point++) order[starts[codes[point]]++] = point;
  return order;
}

const packed = ([red, green, blue, strength]) => (Math.round(255 * strength) << 24) | (blue << 16) | (green << 8) | red;

/** `xs` and `ys` are in the context's pixels. A point that is `outlined` gets a rim of ink. */
export function paintDots(context, xs, ys, radius, { codes, colours, outlined }, theme) {
  const order = inOrderOf(codes, colours.length);
  if (radius * theme.density > 1.3 && codes.length <= 4000) {
    const dot = (point, size) => {
      disc(context, xs[point], ys[point], size);
      context.fill();
    };
    context.fillStyle = theme.ink;
    outlined?.forEach((mark, point) => mark && dot(point, radius + 1.3));
    let last;
    for (const point of order) {
      if (codes[point] !== last) context.fillStyle = css(colours[(last = codes[point])]);
      dot(point, radius);
    }
    return;
  }
  // Thousands of specks are far quicker set pixel by pixel.
  const { width, height } = context.canvas;
  const image = context.createImageData(width, height);
  const pixels = new Int32Array(image.data.buffer);
  const speck = (point, side, colour) => {
    const left = clamp(Math.round(xs[point] * theme.density - side / 2), 0, width - side);
    const top = clamp(Math.round(ys[point] * theme.density - side / 2), 0, height - side);
    for (let y = top; y < top + side; y++) for (let x = left; x < left + side; x++) pixels[y * width + x] = colour;
  };
  const [side, inks, rim] = [
    Math.max(1, Math.round(2 * radius * theme.density)),
    colours.map(packed),
    packed(theme.inkColour),
  ];
  outlined?.forEach((mark, point) => mark && speck(point, side + 2 * Math.round(theme.density), rim));
  for (const point of order) speck(point, side, inks[codes[point]]);
  context.putImageData(image, 0, 0);
}

class Painter {
  left;
  top;
  width;
  height;
  xs;
  ys;

  constructor({ places, aspect }, width, height, margin) {
    const [across, down] = [width - 2 * margin, height - 2 * margin];
    const shape = aspect ?? FREE_SHAPE;
    [this.width, this.height] = [Math.min(across, down * shape), Math.min(down, across / shape)];
    [this.left, this.top] = [(width - this.width) / 2, (height - this.height) / 2];
    [this.xs, this.ys] = this.onPlate(places);
  }

  onPlate(places) {
    const [xs, ys] = [new Float32Array(places.length / 2), new Float32Array(places.length / 2)];
    for (let at = 0; at < xs.length; at++) {
      xs[at] = this.left + (places[2 * at] * this.width) / FULL_SIDE;
      ys[at] = this.top + (places[2 * at + 1] * this.height) / FULL_SIDE;
    }
    return [xs, ys];
  }

  placeOf(point) {
    return [this.xs[point], this.ys[point]];
  }
}

class Dots extends Painter {
  constructor(ground, width, height) {
    const side = Math.min(width, height);
    const radius = clamp((0.125 * side) / (ground.places.length / 2) ** 0.36, 0.7, side / 40);
    super(ground, width, height, radius + Math.min(6, side / 30));
    this.radius = radius;
  }

  paint(context, looks, theme) {
    paintDots(context, this.xs, this.ys, this.radius, looks, theme);
  }

  pointAt(x, y) {
    let [nearest, least] = [undefined, REACH ** 2];
    for (let point = 0; point < this.xs.length; point++) {
      const distance = (this.xs[point] - x) ** 2 + (this.ys[point] - y) ** 2;
      if (distance < least) [nearest, least] = [point, distance];
    }
    return nearest;
  }
}

class Superpixels extends Painter {
  constructor(ground, width, height) {
    super(ground, width, height, 0);
    this.ground = ground;
  }

  /** The tints lie over the picture in grey. What is `outlined` is hatched. */
  paint(context, { codes, colours, outlined, hasBorders }, { density }) {
    const { greys, owners, width: stride } = this.ground;
    const [width, height] = [this.width, this.height].map((side) => Math.max(1, Math.floor(side * density)));
    const columns = Uint32Array.from({ length: width }, (_, x) => (x * stride) / width);
    const image = context.createImageData(width, height);
    const [{ data }, above, stripe] = [image, new Int32Array(width), Math.round(2 * density)];
    for (let y = 0, at = 0; y < height; y++) {
      const row = Math.floor((y * owners.length) / stride / height) * stride;
      for (let x = 0; x < width; x++, at += 4) {
        const [owner, grey] = [owners[row + columns[x]], greys[row + columns[x]]];
        const code = codes[owner];
        const isBorder = hasBorders && ((y > 0 && above[x] !== code) || (x > 0 && above[x - 1] !== code));
        const isHatched = outlined?.[owner] && (x + y) % (3 * stripe) < stripe;
        const colour = colours[code];
        const tint = 0.68 * colour[3];
        for (let channel = 0; channel < 3; channel++) {
          data[at + channel] = isBorder ? 255 : (grey + tint * (colour[channel] - grey)) * (isHatched ? 0.45 : 1);
        }
        data[at + 3] = 255;
        above[x] = code;
      }
    }
    context.putImageData(image, Math.round(this.left * density), Math.round(this.top * density));
  }

  pointAt(x, y) {
    const { owners, width } = this.ground;
    const [across, down] = [(x - this.left) / this.width, (y - this.top) / this.height];
    if (Math.min(across, down) < 0 || Math.max(across, down) >= 1) return undefined;
    return owners[Math.floor((down * owners.length) / width) * width + Math.floor(across * width)];
  }
}

export const painterFor = (ground, width, height) => new (ground.owners ? Superpixels : Dots)(ground, width, height);

// A plate with the points on it. Pointing at one lights it on every map.

export class PointMap extends Plate {
  #painter = memo(painterFor);

  get painter() {
    return this.#painter(this.host.model.ground, this.width, this.height);
  }

  /** With a `label`, the arrow keys walk through the points too. */
  linkPoints(label) {
    const { host } = this;
    this.listen({
      label: `${label}. The arrow keys go from point to point.`,
      at: (x, y) => ({ point: this.painter.pointAt(x, y) }),
      step:
        label &&
        ((across, down) => ({ point: host.model.pointAfter(across + down * Math.ceil(host.model.size / 20)) })),
      choose: ({ point }) => host.select(point),
    });
    return this;
  }

  /** `looks()` gives the `codes` and `colours` of a painter. It is called only when `inputs` change. */
  paint(inputs, looks) {
    this.draw(0, [this.host.model.ground, ...inputs], (context) =>
      this.painter.paint(context, looks(), this.host.theme),
    );
  }

  ringPoint(radius) {
    const { point, ground } = this.host.model;
    this.draw(1, [ground, point], (context) => {
      if (point !== undefined) ring(context, this.painter.placeOf(point), this.host.theme, radius);
    });
  }
}
