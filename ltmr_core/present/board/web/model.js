// What the panels show, worked out from Python's parts, the values asked for since, and whatever is pointed at.
// ../model.py makes the parts, and says what each field is.

import { clamp, countOf, FAINT, memo, rgb, total } from "./tools.js";

/**
 * How two labellings overlap. `flows` lists each pair of clusters that share points, the largest first. Going
 * down that list, clusters that are both still free become partners. A point has moved if its two are not partners.
 */
export function compare(labels, count, others) {
  const overlaps = new Map();
  labels.forEach((label, point) => {
    const pair = others[point] * count + label;
    overlaps.set(pair, (overlaps.get(pair) ?? 0) + 1);
  });
  const flows = Array.from(overlaps, ([pair, size]) => ({ own: pair % count, other: Math.floor(pair / count), size }));
  flows.sort((one, next) => next.size - one.size || one.own - next.own || one.other - next.other);
  const [partners, taken] = [new Int32Array(count).fill(-1), new Set()];
  for (const { own, other } of flows) {
    if (partners[own] >= 0 || taken.has(other)) continue;
    partners[own] = other;
    taken.add(other);
  }
  const moved = new Uint8Array(labels.length).map((_, point) => Number(partners[labels[point]] !== others[point]));
  return { flows, partners, moved, nMoved: total(moved) };
}

/** The adjusted Rand index of Hubert and Arabie, from the flows of `compare`. */
export function adjustedRandIndex(flows) {
  const pairs = (sizes) => total([...sizes].map((size) => (size * (size - 1)) / 2));
  const pairsOn = (side) => {
    const sizes = new Map();
    for (const flow of flows) sizes.set(flow[side], (sizes.get(flow[side]) ?? 0) + flow.size);
    return pairs(sizes.values());
  };
  const sizes = flows.map(({ size }) => size);
  const [own, other] = [pairsOn("own"), pairsOn("other")];
  const [expected, most] = [(own * other) / (pairs([total(sizes)]) || 1), (own + other) / 2];
  return most === expected ? 1 : (pairs(sizes) - expected) / (most - expected);
}

/** Each cluster takes its partner's colour, so that only differences show. */
function colouredLike(labels, count, model, palette) {
  const { partners } = compare(labels, count, model.labels);
  const taken = new Set(model.colours.map(String));
  const unused = palette.filter((colour) => !taken.has(String(colour)));
  const spare = unused.length > 3 ? unused : palette;
  let next = 0;
  return {
    labels,
    count,
    colours: Array.from(partners, (partner) => model.colours[partner] ?? spare[next++ % spare.length]),
  };
}

/** Each group of the dendrogram's cluster when it is cut into `count`, or −1 for a group above the cut. */
export function clustersOfGroups({ merges, nLeaves }, count) {
  const clusters = new Int32Array(2 * nLeaves - 1).fill(-1);
  let next = 0;
  for (let group = clusters.length - 1; group >= 0; group--) {
    if (clusters[group] < 0 && group < 2 * nLeaves - count) clusters[group] = next++;
    if (group >= nLeaves) for (const side of [0, 1]) clusters[merges[2 * (group - nLeaves) + side]] = clusters[group];
  }
  return clusters;
}

export class Model {
  page;
  ground;
  graph;
  spectrum; // this and the next three are there only if the method has that step
  search;
  cuts;
  tree;
  answer;
  beside;
  selection;
  wanted = {}; // values that the host has been asked for, and has not yet answered
  pointed = {}; // one of `point`, `bit`, `choice` and `flow`
  before; // the answer when the present drag began

  /** `isNewMove` says that these parts are the first to answer a press of a key or a button. */
  take(parts, isNewMove) {
    if (parts.ground !== this.ground) Object.assign(this, { pointed: {}, before: undefined });
    else if (isNewMove) this.before = this.answer;
    Object.assign(this, { spectrum: undefined, search: undefined, cuts: undefined, tree: undefined }, parts);
    const { bit, choice, point } = this.pointed;
    if (!(point !== undefined || bit < this.nBits || this.isChoice(choice))) this.pointed = {};
  }

  /** Of a setting, or `held`, `bit` or `isPresenting`. */
  value(name) {
    return name in this.wanted ? this.wanted[name] : this.page.values[name];
  }

  get size() {
    return this.answer.labels.length;
  }

  get point() {
    return this.pointed.point ?? (this.selection.count === 1 ? this.selection.points[0] : undefined);
  }

  // The clusters. A choice is a q under the paper's steps, and a number of clusters in a dendrogram.

  isChoice(choice) {
    return this.search ? this.search.qs.includes(choice) : choice >= 1 && choice <= this.tree?.nLeaves;
  }

  get choice() {
    const held = this.value("held");
    return this.pointed.choice ?? (this.isChoice(held) ? held : this.answer.choice);
  }

  /** A level's number of clusters, or of things without their ground. */
  countAt(level) {
    return Math.max(level - this.tree.uncounted, 0);
  }

  /** Such as "q = 4" or "24 things". */
  nameOf(choice) {
    return this.search ? `q = ${choice}` : countOf(this.countAt(choice), this.tree.unit);
  }

  get isAnswerShown() {
    return this.choice === this.answer.choice;
  }

  /** The {labels, count, colours} of the answer, or of the choice that is pointed at. */
  get shown() {
    return this.isAnswerShown ? this.#answer(this.answer) : this.atChoice;
  }

  /** The same, without any edits or settling of borders. */
  get atChoice() {
    return this.#atChoice(this.search ?? this.tree, this.choice, this.answer);
  }

  get besideShown() {
    return this.#besideShown(this.beside, this.#answer(this.answer));
  }

  /** Of the clusters shown with those of the last panel. */
  get comparison() {
    return this.#comparison(this.shown, this.beside);
  }

  /** The points to ring: those that differ from the pinned result, or else from before the drag. */
  get changes() {
    if (this.selection.count > 1) return undefined; // the map shows the selection
    const earlier = this.beside.isPinned ? this.beside : this.isAnswerShown && this.before;
    const changes = earlier && this.#changes(this.shown, earlier);
    return changes?.nMoved ? changes : undefined;
  }

  /** The settings of another answer that differ from the live one's, such as "δ = 0.10". */
  differences(other) {
    return other.settings.filter((text) => !this.answer.settings.includes(text));
  }

  // The eigenvectors, and the binary vectors: two for each.

  get nBits() {
    return this.spectrum ? 2 * this.spectrum.values.length : 0;
  }

  get opened() {
    return Math.min(this.value("bit") ?? this.spectrum.firstBit, this.nBits - 1);
  }

  get bit() {
    return this.pointed.bit ?? this.opened;
  }

  /** How many eigenvectors make the clusters shown. */
  get q() {
    return this.search ? this.choice : this.answer.q;
  }

  get threshold() {
    return Math.round((this.page.hasDelta ? this.value("delta") : 0.03) * this.spectrum.peak);
  }

  /** An eigenvector, with each value as a share of the peak on its side. */
  shares(vector) {
    return this.row(this.spectrum.shares, vector);
  }

  entry(vector, point) {
    const share = this.shares(vector)[point];
    return (share / this.spectrum.peak) * this.spectrum.peaks[vector][share < 0 ? 1 : 0];
  }

  isMarked(bit, point) {
    return this.shares(bit >> 1)[point] * (bit & 1 ? -1 : 1) > this.threshold;
  }

  /** 1 for each point that a binary vector marks. */
  marks(bit) {
    const [shares, sign, { threshold }] = [this.shares(bit >> 1), bit & 1 ? -1 : 1, this];
    const marks = new Uint8Array(shares.length);
    for (let point = 0; point < marks.length; point++) marks[point] = Number(shares[point] * sign > threshold);
    return marks;
  }

  /** The shown binary vector's `size`, the class that is its `home`, and how much of it is `spill`. */
  get support() {
    return this.#support(this.spectrum, this.bit, this.threshold, this.shown);
  }

  /** Each point's place in `spectrum.order`. */
  get ranks() {
    return this.#ranks(this.spectrum.order);
  }

  /** The point so many places on from the one pointed at. */
  pointAfter(steps) {
    const rank = this.point === undefined ? 0 : (this.spectrum ? this.ranks[this.point] : this.point) + steps;
    const within = clamp(rank, 0, this.size - 1);
    return this.spectrum?.order[within] ?? within;
  }

  /** Of a table with a column for each point. */
  row(table, index) {
    return table.subarray(index * this.size, (index + 1) * this.size);
  }

  #palette() {
    return this.page.palette.map((hex) => rgb(hex));
  }

  #answer = memo(({ labels, colours }) => ({
    labels,
    count: colours.length,
    colours: colours.map((hex) => (hex ? rgb(hex) : FAINT)),
  }));
  #besideShown = memo((beside, answer) => colouredLike(beside.labels, beside.nLabels, answer, this.#palette()));
  #comparison = memo((shown, beside) => compare(shown.labels, shown.count, beside.labels));
  #changes = memo((shown, earlier) => compare(shown.labels, shown.count, earlier.labels));

  #atChoice = memo((_, choice, answer) => {
    const { search, tree } = this;
    const like = (labels, count) => colouredLike(labels, count, this.#answer(answer), this.#palette());
    if (search) return like(this.row(search.classes, choice - search.qs[0]), search.counts[choice - search.qs[0]]);
    const count = Math.min(choice, tree.nLeaves);
    const clusters = clustersOfGroups(tree, count);
    return like(
      Uint32Array.from(tree.leaves, (leaf) => clusters[leaf]),
      count,
    );
  });

  #ranks = memo((order) => {
    const ranks = new Uint32Array(order.length);
    order.forEach((point, rank) => (ranks[point] = rank));
    return ranks;
  });

  #support = memo((_, bit, __, { labels, count }) => {
    const [marks, inClass] = [this.marks(bit), new Array(count).fill(0)];
    marks.forEach((mark, point) => (inClass[labels[point]] += mark));
    const [size, most] = [total(inClass), Math.max(...inClass)];
    return { marks, size, home: inClass.indexOf(most), spill: size - most };
  });
}
