// The graphs that are edited by hand have too many states to work out beforehand, so their charts and verdicts
// are made here. Each function takes a spec, the controls' values and `set`, and returns what `Display` would.

import { countOf, total } from "ltmr_core/present/board/web/tools.js";
import { ACCENT, diverging, MUTED, NEGATIVE, POSITIVE } from "./drawing.js";
import { endsOf, letterOf, pairOf, readPairs, writePairs } from "./network.js";
import { spectrumOf } from "./spectrum.js";

const TOLERANCE = 1e-8;
const PALE = ["#6993e1", "#f3a454", "#4cb99e", "#e16c9a", "#a885df", "#ddc23d"]; // clusters, under dark letters

const chartOf = (key, title, kind, spec, more = {}) => ({ key, title, kind, spec, note: "", share: 1, ...more });
const brief = (value) =>
  value
    .toFixed(2)
    .replace(/^-?0\.00$/, "0")
    .replace(/\.00$|(?<!\d)0(?=\.)/, "")
    .replace("-", "−");
const peakOf = (numbers) => Math.max(...numbers.map(Math.abs)) || 1;
const pairsAmong = (rows) => rows.flatMap((_, i) => rows.slice(i + 1).map((_, step) => pairOf(i, i + 1 + step)));

function boundsOf(places) {
  const [x, y] = [0, 1].map((axis) => places.map((place) => place[axis]));
  return [Math.min(...x), Math.min(...y), Math.max(...x), Math.max(...y)];
}

function weightsOf(similarity) {
  const weighed = pairsAmong(similarity).map((pair) => [pair, similarity[endsOf(pair)[0]][endsOf(pair)[1]]]);
  return new Map(weighed.filter(([, weight]) => weight));
}

function switched(text, item) {
  const items = readPairs(text);
  if (!items.delete(item)) items.add(item);
  return writePairs(items);
}

// The Laplacian

/** Whether e2 parts the first half of the points from the second. A point that was moved may go with either. */
function checkParted({ components, pairs }, isMoved = (_) => false) {
  const { vector, value } = pairs[1];
  const rows = [...vector.keys()].filter((row) => !isMoved(row));
  const astray = (side) => rows.filter((row) => vector[row] > TOLERANCE !== (row < vector.length / 2 === side));
  const [wrong] = [astray(true), astray(false)].sort((one, other) => one.length - other.length);
  let finding = `The graph has ${countOf(components.length, "piece")}, and the second eigenvalue is `;
  finding += `${value ? value.toFixed(3) : 0}.`;
  if (wrong.length) finding += ` On the wrong side, ringed: ${wrong.map(letterOf).join(", ")}.`;
  const now =
    components.length > 1
      ? `This graph has ${components.length} pieces, so e1 and e2 are each flat on one, with eigenvalue 0.`
      : "Here e1 is flat, and e2 changes sign where few links hold it back.";
  return { check: { holds: !wrong.length, finding }, wrong, now };
}

function matrixTable(matrix, more = {}) {
  const peak = peakOf(matrix.flat());
  const tint = (entry) =>
    `color-mix(in srgb, ${entry > 0 ? POSITIVE : NEGATIVE} ${(55 * Math.abs(entry)) / peak}%, #8a909c14)`;
  const cell = (entry, column) => ({ text: brief(entry), tint: tint(entry), isMarked: column === more.marked });
  return {
    heads: matrix.map((_, row) => letterOf(row)),
    rows: matrix.map((row, i) => [letterOf(i), row.map(cell)]),
    ...more,
  };
}

function matrices({ places, pairs: possible }, values, set) {
  const edges = readPairs(values.edges);
  const similarity = places.map((_, i) => places.map((_, j) => Number(edges.has(pairOf(i, j)))));
  const degrees = similarity.map(total);
  const spectrum = spectrumOf(similarity);
  const { check, wrong, now } = checkParted(spectrum);
  const { value, vector } = spectrum.pairs[values.vector - 1];
  const scene = {
    ...{ places, bounds: boundsOf(places), size: 1.25, weights: weightsOf(similarity), pairs: possible },
    nodes: vector.map((entry, row) => ({
      fill: diverging(entry / peakOf(vector)),
      text: brief(entry),
      isRinged: values.vector === "2" && wrong.includes(row),
    })),
    dotted: possible.filter((pair) => !edges.has(pair)),
    toggle: (pair) => set({ edges: switched(values.edges, pair) }),
  };
  // A point with no edge has no neighbours to differ from, so its row is 0.
  const laplacian = similarity.map((row, i) => row.map((s, j) => degrees[i] && Number(i === j) - s / degrees[i]));
  const vectors = matrixTable(
    places.map((_, row) => spectrum.pairs.map((pair) => pair.vector[row])),
    {
      heads: spectrum.pairs.map((pair, column) => `e${column + 1}\n${brief(pair.value)}`),
      marked: values.vector - 1,
      choose: (column) => set({ vector: String(column + 1) }),
    },
  );
  const title = `e${values.vector}, with eigenvalue ${value.toFixed(2)}`;
  const diagonal = degrees.map((degree, i) => degrees.map((_, j) => (i === j ? degree : 0)));
  const columns = [
    [chartOf("graph", title, "network", scene, { note: "Click between two points." })],
    [
      chartOf("s", "S: who is linked", "table", matrixTable(similarity)),
      chartOf("d", "D: how many links", "table", matrixTable(diagonal)),
    ],
    [
      chartOf("l", "L = I − D⁻¹S: the Laplacian", "table", matrixTable(laplacian)),
      chartOf("vectors", "Eigenvalues over eigenvectors", "table", vectors),
    ],
  ];
  return { check, now, columns, widths: [0.75, 1, 1] };
}

function playground({ places: homes, bounds, sigma, weakest }, values, set) {
  const moves = new Map(
    values.moved.split("~").map((move) => [move.split("_")[0], move.split("_").slice(1).map(Number)]),
  );
  moves.delete("none");
  const [added, removed] = [readPairs(values.added), readPairs(values.removed)];
  const places = homes.map((place, row) => moves.get(letterOf(row)) ?? place);
  const nearness = (i, j) => {
    const weight = Math.exp(-((places[i][0] - places[j][0]) ** 2 + (places[i][1] - places[j][1]) ** 2) / sigma ** 2);
    return weight < weakest ? 0 : weight;
  };
  const similarity = places.map((_, i) =>
    places.map((_, j) => (i === j || removed.has(pairOf(i, j)) ? 0 : added.has(pairOf(i, j)) ? 1 : nearness(i, j))),
  );
  const spectrum = spectrumOf(similarity);
  const { components, pairs } = spectrum;
  const { check, wrong, now } = checkParted(spectrum, (row) => moves.has(letterOf(row)));
  const sides = places.map((_, row) =>
    components.length > 1
      ? components.findIndex((rows) => rows.includes(row))
      : Number(pairs[1].vector[row] > TOLERANCE),
  );
  // The two largest keep their colours, whichever of them is the larger.
  const isSwapped = sides.indexOf(1) < sides.indexOf(0);
  const fills = sides.map((side) => PALE[(side < 2 && isSwapped ? 1 - side : side) % PALE.length]);

  const scene = {
    ...{ places, bounds, size: 0.8, weights: weightsOf(similarity), pairs: pairsAmong(places), dotted: [...removed] },
    nodes: fills.map((fill, row) => ({ fill, isRinged: wrong.includes(row) })),
    move(row, place) {
      const inside = place.map((at, axis) => Math.min(Math.max(at, bounds[axis]), bounds[axis + 2]));
      moves.set(
        letterOf(row),
        inside.map((at) => Number(at.toFixed(2))),
      );
      set({
        moved: [...moves]
          .map((move) => move.flat().join("_"))
          .sort()
          .join("~"),
      });
    },
    toggle(pair) {
      const [i, j] = endsOf(pair);
      const [isOn, isNear] = [similarity[i][j] > 0, nearness(i, j) > 0];
      added.delete(pair);
      removed.delete(pair);
      if (isOn === isNear) (isOn ? removed : added).add(pair);
      set({ added: writePairs(added), removed: writePairs(removed) });
    },
  };
  const stem = (x, y, colour) => ({ x: [x], y: [y], colour, style: "stems" });
  const first = pairs.slice(0, 8);
  const lifts = {
    series: first.map(({ value }, index) => stem(index + 1, Math.sqrt(value), value ? MUTED : ACCENT)),
    ticks: first.map((_, index) => [index + 1, `e${index + 1}`]),
    levels: [0, 0.05, 0.25, 0.5, 1].map((level) => [Math.sqrt(level), String(level)]),
  };
  const entries = {
    series: pairs[values.vector - 1].vector.map((entry, row) => stem(row, entry, fills[row])),
    ticks: places.map((_, row) => [row, letterOf(row)]),
    levels: [-0.4, 0, 0.4].map((level) => [level, brief(level)]),
  };
  const title =
    components.length > 1
      ? `${components.length} pieces, each in its own colour`
      : "One piece, coloured by the sign of e2";
  const note = "Drag a point. Click between two to switch their link.";
  const root = { note: "On a square-root scale, so that a small lift shows.", follows: "vector" };
  const columns = [
    [chartOf("points", title, "network", scene, { note })],
    [
      chartOf(
        "eigenvalues",
        `Second eigenvalue: ${pairs[1].value ? pairs[1].value.toFixed(3) : 0}`,
        "plot",
        lifts,
        root,
      ),
      chartOf("entries", `e${values.vector}, point by point`, "plot", entries),
    ],
  ];
  return { check, now, columns, widths: [4, 3] };
}

// Cuts

const COST_NAMES = { min: "MinCut", ratio: "RatioCut", ncut: "Ncut" };

/** Each cost, with the sum that gives it. With an empty side there is no cut. */
function costsOf(similarity, sides) {
  const crossing = [...weightsOf(similarity)].filter(([pair]) => sides[endsOf(pair)[0]] !== sides[endsOf(pair)[1]]);
  const cut = total(crossing.map(([, weight]) => weight));
  const over = (sizes) => {
    const [one, other] = [true, false]
      .map((side) => total(sizes.filter((_, row) => sides[row] === side)))
      .sort((a, b) => a - b);
    const value = cut / one + cut / other;
    return one
      ? { value, text: `${cut}/${one} + ${cut}/${other} = ${value.toFixed(3)}` }
      : { value: Infinity, text: "–" };
  };
  const min = { value: cut || Infinity, text: cut ? countOf(cut, "link") : "–" };
  return {
    marked: crossing.map(([pair]) => pair),
    min,
    ratio: over(sides.map(() => 1)),
    ncut: over(similarity.map(total)),
  };
}

function cuts({ places, similarity, vector, value }, values, set) {
  const chosen = readPairs(values.side);
  const sides = places.map((_, row) => chosen.has(letterOf(row)));
  const [yours, its] = [sides, vector.map((entry) => entry > 0)].map((each) => costsOf(similarity, each));
  const graph = { places, bounds: boundsOf(places), size: 0.8, weights: weightsOf(similarity) };
  const drawn = {
    ...{ ...graph, marked: yours.marked, nodes: sides.map((side) => ({ fill: PALE[Number(side)] })) },
    pick: (row) => set({ side: switched(values.side, letterOf(row)) }),
    // The side of A keeps its colour, whichever way the line is drawn.
    divide: (parts) =>
      set({ side: writePairs([...parts.keys()].filter((row) => parts[row] === parts[0]).map(letterOf)) }),
  };
  const shade = (entry) => ({ fill: diverging(Math.sign(entry) * Math.sqrt(Math.abs(entry) / peakOf(vector))) });
  const relaxed = { ...graph, size: 0.48, marked: its.marked, nodes: vector.map(shade) };

  const isCheaper = (one, other, cost) => one[cost].value < other[cost].value - TOLERANCE;
  const cell = (one, other, cost) => ({
    text: one[cost].text,
    tint: isCheaper(one, other, cost) ? "#1aa58333" : "",
    isMarked: cost === values.cost,
  });
  const rows = Object.entries(COST_NAMES).map(([cost, name]) => [
    name,
    [cell(yours, its, cost), cell(its, yours, cost)],
  ]);
  const [mine, theirs] = [yours, its].map((costs) => costs[values.cost].value.toFixed(3));
  const compared = mine === theirs ? `${mine}, just as for e2` : `${mine}, and that of e2 is ${theirs}`;
  const finding = yours.marked.length
    ? `${isCheaper(yours, its, values.cost) ? "You beat e2. " : ""}Your ${COST_NAMES[values.cost]} is ${compared}.`
    : "One side is empty, so that is no cut.";
  const note = "Draw a line or a loop, or click a point to change its side.";
  const matrix = values.cost === "ncut" ? "I − D⁻¹S" : "D − S";
  return {
    check: {
      holds: !isCheaper(yours, its, values.cost),
      finding: `${finding} No cut can go below λ2 = ${value.toFixed(3)}.`,
    },
    columns: [[chartOf("yours", "Your cut", "network", drawn, { note })]],
    below: [
      chartOf("relaxed", "The cut of e2", "network", relaxed, { note: `By its sign, for ${matrix}.`, share: 0.7 }),
      chartOf("costs", "The costs", "table", { heads: ["Your cut", "e2"], rows }, { note: "Green is cheaper." }),
    ],
  };
}

export const SOLVED = { matrices, playground, cuts };
