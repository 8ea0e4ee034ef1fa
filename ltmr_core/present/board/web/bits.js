// Panel 3: the open eigenvector's two binary vectors, and the matrix of them all.

import { PointMap } from "./maps.js";
import { Plate } from "./plate.js";
import { add, bitName, clamp, css, FAINT, number, rgb, weakened, write } from "./tools.js";

const BAR = 7; // pixels at the top, for the colour of each point's class
const SECONDARY_STRENGTH = 0.5;

function sideIn(host, parent, sign) {
  const { model } = host;
  const figure = add(parent, "figure");
  const [caption, map] = [add(figure, "figcaption"), new PointMap(host, figure, "side")];
  const own = () => ({ bit: (model.bit & ~1) + sign });
  map.listen({ at: own, choose: ({ bit }) => host.change({ opened: bit }) });
  return () => {
    const { bit } = own();
    map.paint([model.spectrum, bit, model.threshold], () => {
      const codes = model.marks(bit);
      write(caption, `${bitName(bit)} marks ${number(codes.reduce((sum, mark) => sum + mark, 0))}`);
      return { codes, colours: [FAINT, rgb(model.page.signs[sign])] };
    });
    map.ringPoint(4);
  };
}

function matrixIn(host, parent) {
  const { model } = host;
  const plate = new Plate(host, parent, "matrix");
  const right = () => plate.width - 1.35 * host.theme.rem; // the brackets take the rest
  const rowHeight = () => (plate.height - BAR) / model.nBits;
  const topOf = (bit) => BAR + bit * rowHeight();
  const within = (bit) => ({ bit: clamp(bit, 0, model.nBits - 1) });
  plate.listen({
    label: "The binary vectors. The arrow keys go from one to the next.",
    at: (_, y) => within(Math.floor((y - BAR) / rowHeight())),
    step: (across, down) => within(model.bit + across + down),
    choose: ({ bit }) => bit === undefined || host.change({ opened: bit }),
  });

  // A pixel's strength is the share of its points that the vector marks.
  function drawMarks(context) {
    const {
      size,
      nBits,
      threshold,
      q,
      classes,
      classColours,
      beside: { order },
    } = model;
    const width = Math.max(1, Math.min(size, Math.floor(right() * host.theme.density)));
    const image = new ImageData(width, nBits + 1);
    const signs = model.page.signs.map((hex) => rgb(hex));
    const set = (row, x, [red, green, blue], strength) => {
      const at = 4 * (row * width + x);
      image.data[at] = red;
      image.data[at + 1] = green;
      image.data[at + 2] = blue;
      image.data[at + 3] = 255 * strength;
    };
    const starts = Uint32Array.from({ length: width + 1 }, (_, x) => (x * size) / width);
    for (let x = 0; x < width; x++) set(nBits, x, classColours[classes[order[starts[x]]]], 1);
    for (let vector = 0; 2 * vector < nBits; vector++) {
      const [shares, strength] = [model.shares(vector), vector < q ? 1 : SECONDARY_STRENGTH];
      for (let x = 0; x < width; x++) {
        let [above, below] = [0, 0];
        for (let rank = starts[x]; rank < starts[x + 1]; rank++) {
          if (shares[order[rank]] > threshold) above++;
          if (shares[order[rank]] < -threshold) below++;
        }
        set(2 * vector, x, signs[0], (strength * above) / (starts[x + 1] - starts[x]));
        set(2 * vector + 1, x, signs[1], (strength * below) / (starts[x + 1] - starts[x]));
      }
    }
    const sheet = new OffscreenCanvas(width, nBits + 1);
    sheet.getContext("2d").putImageData(image, 0, 0);
    context.fillStyle = css(weakened(FAINT, 0.09));
    context.fillRect(0, BAR, right(), plate.height);
    context.imageSmoothingEnabled = false;
    context.drawImage(sheet, 0, nBits, width, 1, 0, 0, right(), BAR - 2);
    context.drawImage(sheet, 0, 0, width, nBits, 0, BAR, right(), plate.height - BAR);
  }

  function bracket(context, text, top, bottom, colour, middle) {
    context.fillStyle = colour;
    context.fillRect(right() + 3, top, 2, bottom - top - 1);
    context.save();
    context.translate(right() + 0.85 * host.theme.rem, middle);
    context.rotate(Math.PI / 2);
    context.textAlign = "center";
    context.fillText(text, 0, 0);
    context.restore();
  }

  function drawAll(context) {
    drawMarks(context);
    const [border, { accent, muted, rem }] = [topOf(Math.min(2 * model.q, model.nBits)), host.theme];
    bracket(context, "primary", BAR, border, accent, Math.max((BAR + border) / 2, 1.5 * rem));
    bracket(context, "secondary", border + 1, plate.height, muted, (border + plate.height) / 2);
  }

  function drawPointed(context) {
    const { point, pointed, bit, nBits } = model;
    const { ink, paper } = host.theme;
    const rows = pointed.bit === undefined ? [bit & ~1, 2] : [bit, 1];
    context.strokeStyle = ink;
    context.strokeRect(0.5, topOf(rows[0]) - 0.5, right() - 1, rows[1] * rowHeight() + 1);
    if (point === undefined) return;
    const x = clamp(((model.ranks[point] + 0.5) * right()) / model.size, 5, right() - 5);
    context.fillStyle = paper;
    context.fillRect(x - 4.5, BAR, 9, plate.height);
    for (let row = 0; row < nBits; row++) {
      context.fillStyle = model.page.signs[row & 1];
      if (model.isMarked(row, point)) context.fillRect(x - 4.5, topOf(row), 9, rowHeight());
    }
    context.strokeRect(x - 4.5, BAR - 0.5, 9, plate.height - BAR);
  }

  return () => {
    const inputs = [model.spectrum, model.beside, model.threshold];
    plate.draw(0, [...inputs, model.classColours], drawAll);
    plate.draw(1, [...inputs, model.point, model.bit, model.pointed.bit], drawPointed);
  };
}

export function bitsPanel(host, panel) {
  const { model } = host;
  const drawers = [sideIn(host, panel.body, 0), sideIn(host, panel.body, 1), matrixIn(host, panel.body)];
  return () => {
    panel.say(
      `Two for each eigenvector, a row each: ${model.nBits} in all.`,
      `The ${2 * model.q} primary ones make classes, and the rest test them.`,
    );
    for (const draw of drawers) draw();
  };
}
