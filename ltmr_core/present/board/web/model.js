// What the panels show, from the server's parts, the δ of this moment and whatever is pointed at.

import { clamp, memo, rgb } from "./tools.js";

/** For each of `count` groups, the group of `others` that it stands for, or −1. No two share one. */
function match(labels, count, others) {
  const overlaps = new Map();
  labels.forEach((label, point) => {
    const pair = others[point] * count + label;
    overlaps.set(pair, (overlaps.get(pair) ?? 0) + 1);
  });
  const [partners, taken] = [new Int32Array(count).fill(-1), new Set()];
  for (const [pair] of [...overlaps].sort((a, b) => b[1] - a[1])) {
    const [label, other] = [pair % count, Math.floor(pair / count)];
    if (partners[label] >= 0 || taken.has(other)) continue;
    partners[label] = other;
    taken.add(other);
  }
  return partners;
}

/** Which points are in another cluster than before, and how many; null if none is. */
function changesBetween(labels, count, before) {
  if (!before || before === labels) return null;
  const partners = match(labels, count, before);
  const marks = Uint8Array.from(labels).map((_, point) => Number(partners[labels[point]] !== before[point]));
  const total = marks.reduce((sum, mark) => sum + mark, 0);
  return total ? { marks, total } : null;
}

export class Model {
  page;
  ground;
  graph;
  spectrum;
  search;
  beside;
  pointed = {}; // one of `point`, `q` and `bit`
  opened; // the binary vector to show while none is pointed at
  pinned; // and likewise the q
  before; // the answers when the present drag began
  delta;

  /** `isNewMove` says that these parts are the first to answer a press of a key or a button. */
  take(parts, isNewMove) {
    const { page, spectrum, search } = parts;
    if (page.subject !== this.page?.subject || parts.beside.labels.length !== this.size) {
      Object.assign(this, { pointed: {}, pinned: undefined, before: undefined });
      this.opened = page.bit ?? 2 * Math.min(search.best, Math.max(spectrum.nComponents + 1, 4));
    } else if (isNewMove) {
      this.before = { paper: this.classesOf(this.ownQ), beside: this.beside.labels, settings: this.page.settings };
    }
    Object.assign(this, parts);
    this.opened = Math.min(this.opened, this.nBits - 1);
    if (!search.qs.includes(this.pinned)) this.pinned = undefined;
    if (this.pointed.bit >= this.nBits || this.pointed.q > search.qs.at(-1)) this.pointed = {};
  }

  get size() {
    return this.beside?.labels.length;
  }

  get nBits() {
    return 2 * this.spectrum.eigenvalues.length;
  }

  /** The q of the paper's answer: that with the highest BIC, unless the visitor chose another. */
  get ownQ() {
    return this.page.chosenQ ?? this.search.best;
  }

  get q() {
    return this.pointed.q ?? this.pinned ?? this.ownQ;
  }

  get bit() {
    return this.pointed.bit ?? this.opened;
  }

  get point() {
    return this.pointed.point ?? this.page.selected ?? undefined;
  }

  get threshold() {
    return Math.round(this.delta * this.spectrum.peak);
  }

  get classes() {
    return this.#classes(this.search, this.q);
  }

  get classColours() {
    return this.#classColours(this.classes, this.countAt(this.q), this.beside);
  }

  get besideColours() {
    return this.#besideColours(this.beside);
  }

  /** Each point's place in `beside.order`. */
  get ranks() {
    return this.#ranks(this.beside.order);
  }

  get paperChanges() {
    return this.q === this.ownQ ? this.#paperChanges(this.classes, this.countAt(this.q), this.before?.paper) : null;
  }

  get besideChanges() {
    return this.#besideChanges(this.beside.labels, this.beside.colours.length, this.before?.beside);
  }

  /** Such as " since δ = 0.10". */
  get since() {
    const moved = Object.entries(this.before.settings).find(([name, value]) => this.page.settings[name] !== value);
    return moved ? ` since ${moved.join(" = ")}` : "";
  }

  /** The shown binary vector's `size`, the class that is its `home`, and how much of it is `spill`. */
  get support() {
    return this.#support(this.spectrum, this.bit, this.threshold, this.classes, this.countAt(this.q));
  }

  countAt(q) {
    return this.search.counts[q - this.search.qs[0]];
  }

  bicAt(q) {
    return this.search.bics[q - this.search.qs[0]];
  }

  classesOf(q) {
    return this.#row(this.search.classes, q - this.search.qs[0]);
  }

  /** An eigenvector, with each value as a share of the peak on its side. */
  shares(vector) {
    return this.#row(this.spectrum.shares, vector);
  }

  value(vector, point) {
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

  /** The point so many places along `beside.order` from the one pointed at. */
  pointAfter(steps) {
    const rank = this.point === undefined ? 0 : this.ranks[this.point] + steps;
    return this.beside.order[clamp(rank, 0, this.size - 1)];
  }

  #row(table, index) {
    return table.subarray(index * this.size, (index + 1) * this.size);
  }

  #classes = memo((_, q) => this.classesOf(q));
  #besideColours = memo((beside) => beside.colours.map((hex) => rgb(hex)));
  #paperChanges = memo(changesBetween);
  #besideChanges = memo(changesBetween);

  #ranks = memo((order) => {
    const ranks = new Uint32Array(order.length);
    order.forEach((point, rank) => (ranks[point] = rank));
    return ranks;
  });

  // A class has the colour of the cluster beside it that it stands for, so that only differences show.
  #classColours = memo((classes, count, beside) => {
    const partners = match(classes, count, beside.labels);
    const unused = this.page.palette.filter((hex) => !beside.colours.includes(hex));
    const spare = unused.length > 3 ? unused : this.page.palette;
    let next = 0;
    return Array.from(partners, (partner) => rgb(beside.colours[partner] ?? spare[next++ % spare.length]));
  });

  #support = memo((_, bit, __, classes, count) => {
    const [marks, inClass] = [this.marks(bit), new Array(count).fill(0)];
    marks.forEach((mark, point) => (inClass[classes[point]] += mark));
    const [size, most] = [inClass.reduce((sum, part) => sum + part), Math.max(...inClass)];
    return { marks, size, home: inClass.indexOf(most), spill: size - most };
  });
}
