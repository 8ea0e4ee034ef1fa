// The eigenvectors and their binary vectors: the open one on the map and point by point, with the δ lines,
// a strip of them all, and the matrix of bits.

import { addDeltaLines } from "./lines.js";
import { addStrip, nearestPoint, PointMap, signedLooks } from "./maps.js";
import { boxPath, Plate, ring } from "./plates.js";
import {
  add,
  bitName,
  clamp,
  css,
  FAINT,
  GREY,
  memo,
  number,
  roughly,
  SIGNS,
  total,
  weakened,
  write,
} from "./tools.js";

const MARGIN = 9; // pixels above the highest value and below the lowest, as in board.css
const BAR = 7; // pixels over the matrix, for the colour of each point's class
const SECONDARY_STRENGTH = 0.5;

function addProfile(board, parent) {
  const { model } = board;
  const plate = new Plate(board, parent, "profile");
  const right = () => plate.width - 4.2 * board.theme.rem; // the grips of the lines take the rest
  const placesOf = memo((spectrum, vector, width, height) => [
    Float32Array.from(model.ranks, (rank) => 3 + ((rank + 0.5) * (width - 6)) / model.size),
    Float32Array.from(model.shares(vector), (share) => height / 2 - (share / spectrum.peak) * (height / 2 - MARGIN)),
  ]);
  const places = () => placesOf(model.spectrum, model.bit >> 1, right(), plate.height);
  plate.listen({
    at: (x, y) => ({ point: nearestPoint(places()[0], places()[1], x, y) }),
    choose: ({ point }) => board.select({ point: point ?? null }),
  });
  const drawLines = addDeltaLines(plate.element, {
    move: (delta, steps) => board.moveDelta(delta, steps),
    hold(isDragging) {
      board.isDragging = isDragging;
      board.point({});
    },
  });

  function drawDots(pen, looks) {
    const radius = clamp((0.08 * plate.height) / model.size ** 0.3, 0.7, 3);
    pen.dots(...places(), radius, { ...looks, colours: looks.colours.with(0, weakened(GREY, 0.55)) });
    pen.fill(boxPath(0, Math.floor(plate.height / 2), right(), 1), FAINT);
    pen.text("highest", right() + 5, MARGIN, GREY);
    pen.text("lowest", right() + 5, plate.height - MARGIN, GREY);
  }

  return (looks) => {
    plate.draw(0, [looks], (pen) => drawDots(pen, looks));
    plate.draw(1, [looks, model.point], (pen) => {
      if (model.point !== undefined)
        ring(
          pen,
          places().map((along) => along[model.point]),
          5,
        );
    });
    drawLines(model.value("delta") ?? 0, `e${(model.bit >> 1) + 1}`, model.page.hasDelta ? [1, 1] : [0, 0]);
  };
}

export function eigenvectorsPanel(board, panel) {
  const { model } = board;
  const map = new PointMap(board, panel.body, "map").linkPoints();
  const drawProfile = addProfile(board, panel.body);
  const drawStrip = addStrip(board, panel.body, {
    label: "Eigenvectors",
    nameOf: (vector) => `e${vector + 1}`,
    open: (vector) => board.set({ bit: 2 * vector }),
  });
  const openLooks = memo((spectrum, vector, threshold) => signedLooks(model.shares(vector), threshold, spectrum.peak));

  function drawTile(tile, element, vector) {
    const { point, spectrum } = model;
    const side = point === undefined ? -1 : [0, 1].findIndex((sign) => model.isMarked(2 * vector + sign, point));
    element.style.setProperty("--lit", side < 0 ? "" : css(SIGNS[side]));
    element.classList.toggle("lit", side >= 0);
    element.classList.toggle("primary", vector < model.q);
    tile.paint([spectrum], () => signedLooks(model.shares(vector), 0.03 * spectrum.peak, spectrum.peak));
  }

  return () => {
    const [vector, { values }] = [model.bit >> 1, model.spectrum];
    const looks = openLooks(model.spectrum, vector, model.threshold);
    panel.say(
      `e${vector + 1} of ${values.length}, with eigenvalue ${roughly(values[vector])}, as a map and as a plot.`,
      model.page.hasDelta ? "Drag a dashed line: what lies beyond it is marked." : "Red is above zero, and blue below.",
    );
    map.paint([looks], () => looks);
    map.ringPoint();
    drawProfile(looks);
    drawStrip(values.length, model.opened >> 1, drawTile);
  };
}

function addSide(board, parent, sign) {
  const { model } = board;
  const figure = add(parent, "figure");
  const [caption, map] = [add(figure, "figcaption"), new PointMap(board, figure, "side")];
  const own = () => ({ bit: (model.bit & ~1) + sign });
  map.listen({ at: own, choose: ({ bit }) => board.set({ bit }) });
  const marksOf = memo((_, bit) => model.marks(bit));
  return () => {
    const codes = marksOf(model.spectrum, own().bit, model.threshold);
    write(caption, `${bitName(own().bit)} marks ${number(total(codes))}`);
    map.paint([codes], () => ({ codes, colours: [FAINT, SIGNS[sign]] }));
    map.ringPoint(4);
  };
}

/** A row for each binary vector. A pixel's strength is the share of its points that the vector marks. */
function matrixPixels(model, starts) {
  const [{ nBits, threshold, q }, { order }, width] = [model, model.spectrum, starts.length - 1];
  const image = new ImageData(width, nBits);
  const set = (bit, x, strength) => {
    const [at, colour] = [4 * (bit * width + x), SIGNS[bit & 1]];
    for (let channel = 0; channel < 3; channel++) image.data[at + channel] = colour[channel];
    image.data[at + 3] = 255 * strength;
  };
  for (let vector = 0; 2 * vector < nBits; vector++) {
    const [shares, strength] = [model.shares(vector), vector < q ? 1 : SECONDARY_STRENGTH];
    for (let x = 0; x < width; x++) {
      let above = 0;
      let below = 0;
      for (let rank = starts[x]; rank < starts[x + 1]; rank++) {
        if (shares[order[rank]] > threshold) above++;
        else if (shares[order[rank]] < -threshold) below++;
      }
      set(2 * vector, x, (strength * above) / (starts[x + 1] - starts[x]));
      set(2 * vector + 1, x, (strength * below) / (starts[x + 1] - starts[x]));
    }
  }
  return image;
}

function addMatrix(board, parent) {
  const { model } = board;
  const plate = new Plate(board, parent, "matrix");
  const right = () => plate.width - 1.35 * board.theme.rem; // the brackets take the rest
  const rowHeight = () => (plate.height - BAR) / model.nBits;
  const topOf = (bit) => BAR + bit * rowHeight();
  const within = (bit) => ({ bit: clamp(bit, 0, model.nBits - 1) });
  plate.listen({
    label: "The binary vectors. The arrow keys go from one to the next.",
    at: (_, y) => within(Math.floor((y - BAR) / rowHeight())),
    step: (across, down) => within(model.bit + across + down),
    choose: ({ bit }) => bit === undefined || board.set({ bit }),
  });

  function bracket(pen, text, top, bottom, colour) {
    const { rem } = pen.theme;
    pen.fill(boxPath(right() + 3, top, 2, bottom - top - 1), colour);
    pen.text(text, right() + 0.85 * rem, Math.max((top + bottom) / 2, 1.5 * rem), colour, {
      anchor: "middle",
      isTurned: true,
    });
  }

  function drawAll(pen) {
    const { size, shown, spectrum } = model;
    const width = clamp(Math.floor(right() * pen.theme.density), 1, size);
    const starts = Uint32Array.from({ length: width + 1 }, (_, x) => (x * size) / width);
    const bar = new ImageData(width, 1);
    for (let x = 0; x < width; x++)
      bar.data.set(shown.colours[shown.labels[spectrum.order[starts[x]]]].with(3, 255), 4 * x);
    pen.image(bar, 0, 0, right(), BAR - 2);
    pen.fill(boxPath(0, BAR, right(), plate.height - BAR), weakened(GREY, 0.09));
    pen.image(matrixPixels(model, starts), 0, BAR, right(), plate.height - BAR);
    const border = topOf(Math.min(2 * model.q, model.nBits));
    bracket(pen, "primary", BAR, border, pen.theme.accent);
    bracket(pen, "secondary", border + 1, plate.height, GREY);
  }

  function drawPointed(pen) {
    const [{ point, pointed, bit, nBits }, { ink, paper }] = [model, pen.theme];
    const [first, count] = pointed.bit === undefined ? [bit & ~1, 2] : [bit, 1];
    pen.stroke(boxPath(0.5, topOf(first) - 0.5, right() - 1, count * rowHeight() + 1), ink);
    if (point === undefined) return;
    const x = clamp(((model.ranks[point] + 0.5) * right()) / model.size, 5, right() - 5) - 4.5;
    pen.fill(boxPath(x, BAR, 9, plate.height - BAR), paper);
    for (let row = 0; row < nBits; row++) {
      if (model.isMarked(row, point)) pen.fill(boxPath(x, topOf(row), 9, rowHeight()), SIGNS[row & 1]);
    }
    pen.stroke(boxPath(x, BAR - 0.5, 9, plate.height - BAR), ink);
  }

  return () => {
    const inputs = [model.spectrum, model.threshold];
    plate.draw(0, [...inputs, model.shown, model.q], drawAll);
    plate.draw(1, [...inputs, model.point, model.bit, model.pointed.bit], drawPointed);
  };
}

export function bitsPanel(board, panel) {
  const { model } = board;
  const drawers = [addSide(board, panel.body, 0), addSide(board, panel.body, 1), addMatrix(board, panel.body)];
  return () => {
    panel.say(
      `Two for each eigenvector, a row each: ${model.nBits} in all.`,
      `The ${2 * model.q} primary ones make classes; the rest test them.`,
    );
    for (const draw of drawers) draw();
  };
}
