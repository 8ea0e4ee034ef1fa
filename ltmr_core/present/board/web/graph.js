// The first panel: the links, and under them the eigenvalues. A point that is pointed at shows its own links.

import { PointMap } from "./maps.js";
import { discPath, linePath, Plate, ring } from "./plates.js";
import { clamp, FAINT, GREY, memo, rgb, roughly, SIGNS, weakened } from "./tools.js";

const STRENGTHS = 5; // links are drawn in this many batches, each one path
const MOST_INK = 1.6; // the length of all links, over the area that they cover; more would make a solid blob
const MOST_UNBUNDLED = 6000; // short links
const LINKS_OF_A_BUNDLE = 4;

/** The links as [from, to, strength], with their ends on the plate. */
function linksOn(painter, graph) {
  const [xs, ys] = painter.onPlate(graph.ends);
  return Array.from(graph.strengths, (strength, at) => [
    [xs[2 * at], ys[2 * at]],
    [xs[2 * at + 1], ys[2 * at + 1]],
    strength / 255,
  ]);
}

const cellOf = (x, y, side) => Math.floor(y / side) * 4096 + Math.floor(x / side + (Math.floor(y / side) % 2) / 2);

/** Whether the links would run together into a solid blob. A few thousand short ones only make a thick line. */
function isBlob(links, side) {
  const covered = new Set();
  let ink = 0;
  for (const [[x, y], [u, v]] of links) {
    const length = Math.hypot(u - x, v - y);
    ink += length;
    for (let along = 0; along <= length; along += side) {
      const share = along / (length || 1);
      covered.add(cellOf(x + share * (u - x), y + share * (v - y), side));
    }
  }
  const areShortAndFew = ink < 3.2 * side * links.length && links.length < MOST_UNBUNDLED;
  return !areShortAndFew && ink > MOST_INK * covered.size * side ** 2;
}

/** Each node's strongest links, and any that are needed so that no piece of the graph falls apart. */
function skeletonOf(links) {
  const [counts, roots] = [new Map(), new Map()];
  const rootOf = (node) => (roots.has(node) ? rootOf(roots.get(node)) : node);
  return links
    .toSorted((one, next) => next.weight - one.weight)
    .filter(({ ends }) => {
      for (const end of ends) counts.set(end, (counts.get(end) ?? 0) + 1);
      const [one, other] = ends.map(rootOf);
      if (one !== other) roots.set(one, other);
      return one !== other || ends.some((end) => counts.get(end) <= LINKS_OF_A_BUNDLE);
    });
}

/** A smaller graph: the points of each cell of the map as one node, and the links between two cells as one. */
function bundled(links, side) {
  const cells = new Map();
  const cellAt = (place) => {
    const key = cellOf(place[0], place[1], side);
    if (!cells.has(key)) cells.set(key, { key, sum: [0, 0], count: 0, weights: new Map() });
    const cell = cells.get(key);
    cell.sum = cell.sum.map((sum, axis) => sum + place[axis]);
    cell.count++;
    return cell;
  };
  for (const [from, to, strength] of links) {
    const [one, other] = [cellAt(from), cellAt(to)];
    if (one === other) continue;
    const [first, second] = one.key < other.key ? [one, other] : [other, one];
    first.weights.set(second, (first.weights.get(second) ?? 0) + strength + 0.01);
  }
  const centre = ({ sum, count }) => sum.map((along) => along / count);
  const all = [...cells.values()];
  const strongest = skeletonOf(
    all.flatMap((cell) => Array.from(cell.weights, ([other, weight]) => ({ ends: [cell, other], weight }))),
  );
  const [heaviest, largest] = [strongest[0]?.weight, Math.max(...all.map(({ count }) => count))];
  return {
    links: strongest.map(({ ends, weight }) => [...ends.map(centre), Math.sqrt(weight / heaviest)]),
    nodes: all.map((cell) => discPath(centre(cell), 0.7 + 0.2 * side * Math.sqrt(cell.count / largest))),
  };
}

/** `style(strength)` gives a batch's colour and width. */
function strokeLinks(pen, links, style) {
  const batches = new Array(STRENGTHS + 1).fill("");
  for (const [from, to, strength] of links) batches[Math.ceil(strength * STRENGTHS)] += linePath([from, to]);
  batches.forEach((path, batch) => path && pen.stroke(path, ...style(batch / STRENGTHS)));
}

function addLinks(board, parent) {
  const { model } = board;
  const map = new PointMap(board, parent, "map").linkPoints();
  const layOut = memo((painter, graph) => {
    const [links, scale] = [linksOn(painter, graph), Math.sqrt(painter.width * painter.height) / 170];
    const isBundled = !model.ground.owners && links.length > 300 && isBlob(links, 3 * scale);
    return { links, bundles: isBundled ? bundled(links, 8 * scale) : undefined };
  });

  function drawAll(pen) {
    const [{ painter }, { accent, ink }, codes] = [map, pen.theme, new Uint8Array(model.size)];
    const { links, bundles } = layOut(painter, model.graph);
    if (model.ground.owners) {
      painter.paint(pen, { codes, colours: [rgb("#10141c", 0.7)] });
      strokeLinks(pen, links, (strength) => [rgb("#ffd84d", 0.6 * strength), 1]);
      return;
    }
    const width = clamp(0.25 * painter.radius, 0.5, 1.2);
    strokeLinks(pen, bundles?.links ?? links, (strength) => [
      weakened(accent, 0.3 + 0.25 * strength),
      bundles ? 0.6 + 1.4 * strength : width,
    ]);
    const radius = clamp(0.33 * painter.radius, 0.6, 2.2);
    const nodes = bundles?.nodes ?? Array.from(codes, (_, point) => discPath(painter.placeOf(point), radius));
    pen.fill(nodes.join(""), weakened(ink, 0.8));
    painter.paintAxis(pen);
  }

  function drawOwn(pen) {
    if (map.lasso) pen.stroke(`${linePath(map.lasso)}z`, pen.theme.ink, 1.2, [4, 3]);
    if (model.point === undefined) return;
    const place = map.painter.placeOf(model.point);
    const isHere = (end) => end[0] === place[0] && end[1] === place[1];
    const own = layOut(map.painter, model.graph).links.filter(([from, to]) => isHere(from) || isHere(to));
    strokeLinks(pen, own, (strength) => [weakened(SIGNS[0], 0.6 + 0.4 * strength), 1.5]);
    ring(pen, place, 4);
  }

  return () => {
    map.draw(0, [model.graph, model.ground], drawAll);
    map.draw(1, [model.graph, model.ground, model.point, map.lasso], drawOwn);
    return map.width > 0 && Boolean(layOut(map.painter, model.graph).bundles);
  };
}

function addEigenvalues(board, parent) {
  const { model } = board;
  const plate = new Plate(board, parent, "eigenvalues");
  const pitch = () => (plate.width - 4) / model.spectrum.values.length;
  const within = (vector) => ({ bit: 2 * clamp(vector, 0, model.spectrum.values.length - 1) });
  plate.listen({ at: (x) => within(Math.floor((x - 2) / pitch())), choose: ({ bit }) => board.set({ bit }) });

  function drawStalks(pen) {
    const [{ values }, { small, accent, ink }] = [model.spectrum, pen.theme];
    const [foot, open] = [plate.height - 4, model.bit >> 1];
    const placeOf = (vector) => [
      2 + (vector + 0.5) * pitch(),
      foot - (values[vector] / (values.at(-1) || 1)) * (foot - 5),
    ];
    pen.stroke(values.map((_, vector) => linePath([[placeOf(vector)[0], foot], placeOf(vector)])).join(""), FAINT);
    const radius = clamp(0.42 * pitch(), 1, 3.5);
    values.forEach((_, vector) => pen.fill(discPath(placeOf(vector), radius), vector < model.q ? accent : GREY));
    pen.stroke(discPath(placeOf(open), radius + 2), ink, 1.3);
    pen.text(`Eigenvalues, 0 to ${roughly(values.at(-1))}`, 0, 0.7 * small, GREY);
  }

  return () => {
    plate.element.hidden = !model.spectrum;
    if (model.spectrum) plate.draw(0, [model.spectrum, model.q, model.bit >> 1], drawStalks);
  };
}

export function graphPanel(board, panel) {
  const [drawLinks, drawEigenvalues] = [addLinks(board, panel.body), addEigenvalues(board, panel.body)];
  return () => {
    drawEigenvalues();
    panel.say(board.model.graph.note + (drawLinks() ? " Near points are drawn as one." : ""));
  };
}
