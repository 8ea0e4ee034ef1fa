// Points to drag and links to switch, with their eigenvalues, an eigenvector and the clusters solved at every move.

import { diverging, fit, paint, scale, segments, ZERO } from "./drawing.js";
import { addNetwork, endsOf, letterOf, pairOf, readPairs, writePairs } from "./network.js";

const ACCENT = "#4a7be0";
const LEVELS = [0, 0.05, 0.25, 0.5, 1];
const TOLERANCE = 1e-8;
const NARROW = 36; // in rem

function readMoves(text) {
  const moves = text
    .split("~")
    .filter((move) => move !== "none")
    .map((move) => move.split("_"));
  return new Map(moves.map(([letter, x, y]) => [letter, [Number(x), Number(y)]]));
}

function writeMoves(moves) {
  return [...moves]
    .map(([letter, [x, y]]) => `${letter}_${x}_${y}`)
    .sort()
    .join("~");
}

/** The weight that two places give their link. */
function nearness({ sigma, weakest }, [x, y], [u, v]) {
  const weight = Math.exp(-((x - u) ** 2 + (y - v) ** 2) / sigma ** 2);
  return weight < weakest ? 0 : weight;
}

/** The clusters are the pieces or, in a graph of one piece, the two signs of e2. */
export function solve(spec, values) {
  const [moves, added, removed] = [readMoves(values.moved), readPairs(values.added), readPairs(values.removed)];
  const places = spec.places.map((place, row) => moves.get(letterOf(row)) ?? place);
  const similarity = places.map((place, i) =>
    places.map((other, j) =>
      i === j || removed.has(pairOf(i, j)) ? 0 : added.has(pairOf(i, j)) ? 1 : nearness(spec, place, other),
    ),
  );
  const { components, pairs } = spectrumOf(similarity);
  const sides = places.map((_, row) =>
    components.length > 1
      ? components.findIndex((rows) => rows.includes(row))
      : Number(pairs[1].vector[row] > TOLERANCE),
  );
  // The two largest keep their colours, whichever of them is the larger.
  const isSwapped = sides.indexOf(1) < sides.indexOf(0);
  const clusters = sides.map((side) => (side < 2 && isSwapped ? 1 - side : side));
  return { places, similarity, nPieces: components.length, pairs, clusters };
}

export function playground(host) {
  const rows = [...host.spec.places.keys()];
  const allPairs = rows.flatMap((i) => rows.slice(i + 1).map((j) => pairOf(i, j)));
  let to, solved;

  const drawNetwork = addNetwork(host, {
    move(row, pixel) {
      const { bounds } = host.spec;
      const place = to.back(pixel).map((value, axis) => Math.min(Math.max(value, bounds[axis]), bounds[axis + 2]));
      const moves = readMoves(host.values.moved).set(
        letterOf(row),
        place.map((value) => Number(value.toFixed(2))),
      );
      host.edit({ moved: writeMoves(moves) });
    },
    toggle(pair) {
      const [added, removed] = [readPairs(host.values.added), readPairs(host.values.removed)];
      const [i, j] = endsOf(pair);
      const [isOn, isNear] = [solved.similarity[i][j] > 0, nearness(host.spec, solved.places[i], solved.places[j]) > 0];
      added.delete(pair);
      removed.delete(pair);
      if (isOn === isNear) (isOn ? removed : added).add(pair);
      host.edit({ added: writePairs(added), removed: writePairs(removed) });
    },
  });

  return () => {
    const { spec, svg, rem } = host;
    solved = solve(spec, host.values);
    const { pairs, clusters, nPieces } = solved;
    const column = host.slider.value - 1;
    const [graph, values, vector] = panelsOf(host);
    to = fit(spec.bounds, graph.right, graph.bottom, rem);
    const weightOf = (pair) => solved.similarity[endsOf(pair)[0]][endsOf(pair)[1]];
    const colours = clusters.map((cluster) => spec.colours[cluster]);
    const isChecked = JSON.stringify(host.values) === JSON.stringify(host.data.values);
    drawNetwork({
      at: solved.places.map(to),
      radius: 0.8 * rem,
      nodes: colours.map((fill, row) => ({ fill, isRinged: isChecked && spec.rings.includes(row) })),
      pairs: allPairs,
      dotted: [...readPairs(host.values.removed)],
      weights: new Map(allPairs.filter(weightOf).map((pair) => [pair, weightOf(pair)])),
    });

    drawEigenvalues(host, pairs.slice(0, host.slider.high), column, values);
    drawVector(host, pairs[column].vector, colours, vector);
    const heading = ({ left, top }, text) => ({ x: left, y: top + 0.6 * rem, text });
    paint(svg, "headings", "text", [
      heading(values, `Second eigenvalue: ${pairs[1].value ? pairs[1].value.toFixed(3) : 0}`),
      heading(vector, `e${column + 1}, point by point`),
    ]);
    host.say(nPieces > 1 ? `${nPieces} pieces, each in its own colour` : "One piece, coloured by the sign of e2");
  };
}

/** For the graph, the eigenvalues and the eigenvector. The last two are beside it, or on a phone below. */
function panelsOf({ width, height, rem }) {
  const panel = (left, top, right, bottom) => ({ left, top, right, bottom });
  if (width < NARROW * rem) {
    const [x, y] = [0.46 * width, 0.62 * height];
    return [panel(0, 0, width, y), panel(0, y, x, height), panel(x + 0.5 * rem, y, width, height)];
  }
  const [x, y] = [0.56 * width, 0.5 * height];
  return [panel(0, 0, x, height), panel(x + rem, 0, width, y - 0.6 * rem), panel(x + rem, y, width, height)];
}

/** On a square-root scale, where a small lift off 0 shows. */
function drawEigenvalues({ svg, rem }, pairs, column, panel) {
  const [left, right, span] = [panel.left + 2 * rem, panel.right, [panel.bottom - 1.4 * rem, panel.top + 2 * rem]];
  const across = scale([-0.5, pairs.length - 0.5], [left, right]);
  const root = scale([0, Math.sqrt(Math.max(1, pairs.at(-1).value))], span);
  const up = (value) => root(Math.sqrt(value));
  paint(svg, "grid", "path", [
    {
      d: segments(
        LEVELS.map((level) => [
          [left, up(level)],
          [right, up(level)],
        ]),
      ),
    },
  ]);
  paint(svg, "labels", "text", [
    ...LEVELS.map((level) => ({ x: left - 0.3 * rem, y: up(level), "text-anchor": "end", text: level })),
    ...pairs.map((_, index) => ({ x: across(index), y: up(0) + rem, "text-anchor": "middle", text: `e${index + 1}` })),
  ]);
  paint(svg, "stalks", "path", [
    {
      d: segments(
        pairs.map(({ value }, index) => [
          [across(index), up(0)],
          [across(index), up(value)],
        ]),
      ),
    },
  ]);
  paint(
    svg,
    "eigenvalues",
    "circle",
    pairs.map(({ value }, index) => ({
      cx: across(index),
      cy: up(value),
      r: rem * (index === column ? 0.5 : 0.36),
      fill: value ? ZERO : ACCENT,
      class: index === column ? "ringed" : "",
    })),
  );
}

function drawVector({ svg, rem }, vector, colours, panel) {
  const span = [panel.bottom - 1.4 * rem, panel.top + 1.8 * rem];
  const across = scale([0, vector.length], [panel.left, panel.right]);
  const peak = Math.max(...vector.map(Math.abs));
  const reach = Math.max(peak, 0.4);
  const up = scale([-reach, reach], span);
  paint(
    svg,
    "bars",
    "rect",
    vector.map((entry, row) => ({
      x: across(row + 0.12),
      width: across(0.76) - across(0),
      y: Math.min(up(entry), up(0) - 1),
      height: Math.abs(up(entry) - up(0)) + 1,
      fill: diverging(Math.sign(entry) * Math.sqrt(Math.abs(entry) / peak)),
    })),
  );
  paint(
    svg,
    "bar-names",
    "text",
    colours.map((fill, row) => ({ x: across(row + 0.5), y: span[0] + 0.8 * rem, fill, text: letterOf(row) })),
  );
}

// The eigenpairs of L = I − D⁻¹S for a few dozen points, in the order that ltmr_core gives them.

/** Each component's rows, the largest first. */
function componentsOf(similarity) {
  const seen = new Set();
  const components = [];
  for (const first of similarity.keys()) {
    if (seen.has(first)) continue;
    const members = new Set([first]);
    for (const row of members) similarity[row].forEach((weight, other) => weight && members.add(other));
    members.forEach((row) => seen.add(row));
    components.push([...members]);
  }
  return components.sort((one, other) => other.length - one.length);
}

/** Jacobi's method: rotate a symmetric matrix, in place, until it is diagonal. */
function diagonalise(matrix) {
  const n = matrix.length;
  const vectors = matrix.map((_, row) => matrix.map((_, column) => Number(row === column)));
  for (let isTurning = true, sweep = 0; isTurning && sweep < 50; sweep++) {
    isTurning = false;
    for (let p = 0; p < n; p++) {
      for (let q = p + 1; q < n; q++) {
        if (Math.abs(matrix[p][q]) < 1e-13) continue;
        isTurning = true;
        const angle = Math.atan((2 * matrix[p][q]) / (matrix[q][q] - matrix[p][p])) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (const row of matrix) [row[p], row[q]] = [cos * row[p] - sin * row[q], sin * row[p] + cos * row[q]];
        for (const rows of [matrix, vectors]) {
          const [one, other] = [rows[p], rows[q]];
          rows[p] = one.map((entry, column) => cos * entry - sin * other[column]);
          rows[q] = one.map((entry, column) => sin * entry + cos * other[column]);
        }
      }
    }
  }
  return vectors.map((vector, row) => ({ value: matrix[row][row], vector })).sort((a, b) => a.value - b.value);
}

/** Vectors have length 1. A sign means nothing, so it is fixed by a rule that rarely flips during a drag. */
function spectrumOf(similarity) {
  const components = componentsOf(similarity);
  const roots = similarity.map((row) => Math.sqrt(row.reduce((sum, weight) => sum + weight)));
  const eigenpair = (value, rows, entries) => {
    const vector = similarity.map((_, row) => entries[rows.indexOf(row)] ?? 0);
    const factor = (vector.reduce((sum, entry, row) => sum + entry * row, 0) < 0 ? -1 : 1) / Math.hypot(...vector);
    return { value, vector: vector.map((entry) => entry * factor) };
  };
  const primary = components.map((rows) =>
    eigenpair(
      0,
      rows,
      rows.map(() => 1),
    ),
  );
  const secondary = components.flatMap((rows) => {
    const symmetric = rows.map((i) => rows.map((j) => Number(i === j) - similarity[i][j] / (roots[i] * roots[j] || 1)));
    const modes = diagonalise(symmetric).slice(1);
    return modes.map(({ value, vector }) =>
      eigenpair(
        value,
        rows,
        vector.map((entry, index) => entry / roots[rows[index]]),
      ),
    );
  });
  return { components, pairs: [...primary, ...secondary.sort((a, b) => a.value - b.value)] };
}
