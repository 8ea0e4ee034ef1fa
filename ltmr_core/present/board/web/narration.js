// The line under the panels, which puts into words whatever is pointed at.

import { bitName, countOf, number, roughly } from "./tools.js";

const MOST_LISTED = 6;

function nameOf({ names, owners, rowNumbers }, point) {
  if (names) return `“${names[point]}”`;
  return owners ? `Superpixel ${number(point)}` : `Row ${number(rowNumbers[point])}`;
}

function aboutPoint(model, point) {
  const { ground, page, shown, spectrum, search } = model;
  const size = shown.labels.filter((label) => label === shown.labels[point]).length;
  if (!spectrum) return `${nameOf(ground, point)} is in a ${page.group} of ${countOf(size, page.noun)}.`;
  const entry = `${nameOf(ground, point)}: e${(model.bit >> 1) + 1} is ${roughly(model.entry(model.bit >> 1, point))}.`;
  if (!search) return entry;
  const marks = Array.from({ length: 2 * model.q }, (_, bit) => bit).filter((bit) => model.isMarked(bit, point));
  const more = marks.length > MOST_LISTED ? ` and ${marks.length - MOST_LISTED} more` : "";
  const listed = marks.slice(0, MOST_LISTED).map(bitName).join(" ") + more;
  return `${entry} ${marks.length ? `Of the primary vectors, it is marked by ${listed}.` : "No primary vector marks it."}`;
}

function aboutChoice(model, choice) {
  const scores = model.answer.curves.map(({ title, first, values, best }) => {
    const score = values[choice - first];
    if (score === null) return "";
    return ` ${title} is ${roughly(score)}, ${choice === best ? "its highest" : `against ${roughly(values[best - first])} at its peak`}.`;
  });
  const what = model.search
    ? `q = ${choice}: the first ${2 * choice} binary vectors make ${countOf(model.atChoice.count, "class")}.`
    : `The level of ${model.nameOf(choice)}.`;
  const isHeld = choice === model.value("held");
  return `${what}${scores.join("")} ${isHeld ? "It is held: click it again to let go." : "Click to hold it."}`;
}

function aboutBit(model, bit) {
  const [{ size, spill }, { q }] = [model.support, model];
  const marks = `${bitName(bit)} marks ${countOf(size, model.page.noun)}`;
  if (!model.search) return `${marks}.`;
  if (bit < 2 * q) return `${marks}. It is primary at q = ${q}: the classes are fitted to it.`;
  if (!spill) return `${marks}. It is secondary at q = ${q}, and none of it spills out of one class.`;
  return `${marks}. It is secondary at q = ${q}, and ${number(spill)} of them spill out of its main class, which counts against this q.`;
}

function aboutFlow({ page, shown, beside }, { own, other, size }) {
  const sizeOf = (labels, cluster) => number(labels.filter((label) => label === cluster).length);
  const [live, last] = [sizeOf(shown.labels, own), sizeOf(beside.labels, other)];
  return `${countOf(size, page.noun)} of a ${page.group} of ${last} in the last panel went to a live ${page.group} of ${live}.`;
}

export function narration(model) {
  const { pointed, page, size, selection } = model;
  if (pointed.point !== undefined) return aboutPoint(model, pointed.point);
  if (pointed.bit !== undefined) return aboutBit(model, pointed.bit);
  if (pointed.choice !== undefined) return aboutChoice(model, pointed.choice);
  if (pointed.flow) return aboutFlow(model, pointed.flow);
  if (page.notice) return page.notice;
  if (model.isChoice(model.value("held"))) return aboutChoice(model, model.value("held"));
  if (selection.count > 1)
    return `${countOf(selection.count, page.noun)} are selected. Click beside the points to let go.`;
  const drag = model.page.hasDelta ? "Drag δ and watch each step follow. " : "";
  if (size < page.nPoints)
    return `${drag}${number(size)} of ${countOf(page.nPoints, page.noun)} are drawn and counted.`;
  const verb = matchMedia("(hover: hover)").matches ? "Hover over" : "Tap";
  const others = model.search ? ", a binary vector or a q" : model.tree ? " or a level" : "";
  return `${drag}${verb} a ${page.noun}${others} to see it in every panel.`;
}
