// The line under the panels, which puts into words whatever is pointed at.

import { bitName, countOf, number } from "./tools.js";

const MOST_LISTED = 6;
const LONGEST_NAME = 40;

function nameOf({ names, owners, rowNumbers }, point) {
  if (!names) return owners ? `Superpixel ${number(point)}` : `Row ${number(rowNumbers[point])}`;
  const letters = [...String(names[point])];
  return `“${letters.slice(0, LONGEST_NAME).join("")}${letters.length > LONGEST_NAME ? "…" : ""}”`;
}

function aboutPoint(model, point) {
  const marks = Array.from({ length: 2 * model.q }, (_, bit) => bit).filter(
    (bit) => bit < model.nBits && model.isMarked(bit, point),
  );
  const listed =
    marks.slice(0, MOST_LISTED).map(bitName).join(" ") +
    (marks.length > MOST_LISTED ? ` and ${marks.length - MOST_LISTED} more` : "");
  const value = String(Number(model.value(model.bit >> 1, point).toPrecision(2))).replace("-", "−");
  const bits = marks.length ? `Of the primary vectors, it is marked by ${listed}.` : "No primary vector marks it.";
  return `${nameOf(model.ground, point)}: e${(model.bit >> 1) + 1} is ${value}. ${bits}`;
}

function aboutQ(model, q) {
  const behind = model.bicAt(model.search.best) - model.bicAt(q);
  const rank =
    q === model.search.best
      ? "the highest"
      : behind < 1
        ? "level with the highest"
        : `${number(behind)} below the highest`;
  return `q = ${q}: the first ${2 * q} binary vectors make ${countOf(model.countAt(q), "class")}. BIC is ${number(model.bicAt(q))}, ${rank}.`;
}

function aboutBit(model, bit) {
  const { size, spill } = model.support;
  const marks = `${bitName(bit)} marks ${countOf(size, model.page.noun)}`;
  if (bit < 2 * model.q) return `${marks}. It is primary at q = ${model.q}: the classes are fitted to it.`;
  if (!spill) return `${marks}. It is secondary at q = ${model.q}, and none of it spills out of one class.`;
  return `${marks}. It is secondary at q = ${model.q}, and ${number(spill)} of them spill out of its main class, which lowers BIC.`;
}

export function narration(model) {
  const {
    pointed: { point, q, bit },
    pinned,
    page,
    size,
  } = model;
  if (point !== undefined) return aboutPoint(model, point);
  if (bit !== undefined) return aboutBit(model, bit);
  if (q !== undefined) return aboutQ(model, q);
  if (pinned !== undefined) return `${aboutQ(model, pinned)} Click it again to let go.`;
  if (size < page.nPoints)
    return `Drag δ and watch each step follow. ${number(size)} of ${countOf(page.nPoints, page.noun)} are drawn and counted.`;
  const verb = matchMedia("(hover: hover)").matches ? "Hover over" : "Tap";
  return `Drag δ and watch each step follow. ${verb} a ${page.noun}, a binary vector or a q to see it in every panel.`;
}
