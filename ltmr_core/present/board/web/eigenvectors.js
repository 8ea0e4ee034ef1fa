// Panel 2: the open eigenvector on the map and point by point, with the δ lines, over a strip of them all.

import { addDeltaLines } from "./lines.js";
import { PointMap, paintDots } from "./maps.js";
import { Plate, ring } from "./plate.js";
import { add, clamp, css, FAINT, GREY, memo, rgb } from "./tools.js";

const SHADES = 8;
const MARGIN = 9; // pixels above the highest value and below the lowest

/** Grey up to the threshold, and beyond it red or blue, the stronger the further. */
function looksOf(model, vector, threshold) {
  const [shares, { peak }] = [model.shares(vector), model.spectrum];
  const colours = [FAINT];
  for (let shade = 1; shade <= SHADES; shade++)
    colours.push(...model.page.signs.map((hex) => rgb(hex, 0.3 + (0.7 * shade) / SHADES)));
  const codes = new Uint8Array(shares.length);
  for (let point = 0; point < codes.length; point++) {
    const size = Math.abs(shares[point]);
    if (size > threshold) codes[point] = 2 * Math.ceil((size * SHADES) / peak) - Number(shares[point] > 0);
  }
  return { codes, colours };
}

function profileIn(host, parent) {
  const { model } = host;
  const plate = new Plate(host, parent, "profile");
  const right = () => plate.width - 3.7 * host.theme.rem; // the grips of the lines take the rest
  const placesOf = memo((spectrum, ranks, vector, width, height) => [
    Float32Array.from(ranks, (rank) => 3 + ((rank + 0.5) * (width - 6)) / ranks.length),
    Float32Array.from(model.shares(vector), (share) => height / 2 - (share / spectrum.peak) * (height / 2 - MARGIN)),
  ]);
  const places = () => placesOf(model.spectrum, model.ranks, model.bit >> 1, right(), plate.height);
  plate.listen({
    at(x, y) {
      const [xs, ys] = places();
      const distance = (point) => (xs[point] - x) ** 2 + (ys[point] - y) ** 2;
      const point = xs.reduce((best, _, other) => (distance(other) < distance(best) ? other : best), 0);
      return distance(point) < 16 ** 2 ? { point } : {};
    },
    choose: ({ point }) => host.select(point),
  });

  function drawDots(context, looks) {
    const radius = clamp((0.08 * plate.height) / model.size ** 0.3, 0.7, 3);
    paintDots(
      context,
      ...places(),
      radius,
      { ...looks, colours: looks.colours.with(0, [...GREY.slice(0, 3), 0.55]) },
      host.theme,
    );
    context.fillStyle = css(FAINT);
    context.fillRect(0, Math.floor(plate.height / 2), right(), 1);
    context.fillStyle = host.theme.muted;
    context.fillText("highest", right() + 5, MARGIN);
    context.fillText("lowest", right() + 5, plate.height - MARGIN);
  }

  const drawLines = addDeltaLines(plate.element, {
    move: (delta) => host.moveDelta(delta),
    hold: (isDragging) => {
      host.isDragging = isDragging;
      host.point({});
    },
  });
  return (looks) => {
    plate.draw(0, [looks, model.ranks], (context) => drawDots(context, looks));
    plate.draw(1, [looks, model.ranks, model.point], (context) => {
      if (model.point !== undefined)
        ring(
          context,
          places().map((along) => along[model.point]),
          host.theme,
          5,
        );
    });
    drawLines(model.delta, `e${(model.bit >> 1) + 1}`);
  };
}

function stripIn(host, parent) {
  const { model } = host;
  const strip = add(parent, "div", { className: "strip", role: "listbox", ariaLabel: "Eigenvectors", tabIndex: 0 });
  const tiles = [];
  const open = (vector) => host.change({ opened: 2 * clamp(vector, 0, tiles.length - 1), pointed: {} });
  strip.onkeydown = (event) => {
    const steps = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!steps) return;
    event.preventDefault();
    open((model.opened >> 1) + steps);
  };
  // Only the tiles in view are painted.
  const observer = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) target.classList.toggle("in-view", isIntersecting);
      host.redraw();
    },
    { root: strip },
  );
  host.signal.addEventListener("abort", () => observer.disconnect());

  function addTile(vector) {
    const element = add(strip, "div", { role: "option", onclick: () => open(vector) });
    const map = new PointMap(host, element, "tile");
    add(element, "small", { textContent: `e${vector + 1}` });
    observer.observe(element);
    tiles.push({ element, map });
  }

  const reveal = memo((vector) => {
    const { offsetLeft, offsetWidth } = tiles[vector].element;
    strip.scrollLeft = clamp(strip.scrollLeft, offsetLeft + offsetWidth - strip.clientWidth, offsetLeft);
  });
  return () => {
    while (2 * tiles.length < model.nBits) addTile(tiles.length);
    while (2 * tiles.length > model.nBits) tiles.pop().element.remove();
    const { point, q } = model;
    tiles.forEach(({ element, map }, vector) => {
      const isOpen = String(vector === model.bit >> 1);
      if (element.ariaSelected !== isOpen) element.ariaSelected = isOpen;
      if (!element.classList.contains("in-view")) return;
      const side = point === undefined ? -1 : [0, 1].findIndex((sign) => model.isMarked(2 * vector + sign, point));
      element.style.setProperty("--lit", model.page.signs[side] ?? "");
      element.classList.toggle("lit", side >= 0);
      element.classList.toggle("primary", vector < q);
      map.paint([model.spectrum], () => looksOf(model, vector, 0.03 * model.spectrum.peak));
    });
    reveal(model.opened >> 1);
  };
}

export function eigenvectorsPanel(host, panel) {
  const { model } = host;
  const map = new PointMap(host, panel.body, "map").linkPoints();
  const [drawProfile, drawStrip] = [profileIn(host, panel.body), stripIn(host, panel.body)];
  const openLooks = memo((_, vector, threshold) => looksOf(model, vector, threshold));
  return () => {
    const vector = model.bit >> 1;
    const looks = openLooks(model.spectrum, vector, model.threshold);
    const eigenvalue = Number(model.spectrum.eigenvalues[vector].toPrecision(2));
    panel.say(
      `e${vector + 1} of ${model.nBits / 2}, with eigenvalue ${eigenvalue}, as a map and as a plot.`,
      "Drag a dashed line: what lies beyond it is marked.",
    );
    map.paint([looks], () => looks);
    map.ringPoint();
    drawProfile(looks);
    drawStrip();
  };
}
