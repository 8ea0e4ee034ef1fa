// The board or a panel as a file. Each plate draws itself again with an SVG pen, and the boxes and words
// round the plates are copied from where the browser has laid them out. A PNG is that SVG, painted.

import { canvasOf, inOrderOf, rimOf } from "./plates.js";
import { GREY, memo } from "./tools.js";

const SVG = "http://www.w3.org/2000/svg";
const PNG_SCALE = 3;
const PAGE_MARGIN = 10;
const FAMILIES = "Helvetica, Arial, sans-serif"; // for a viewer that lacks the page's font

function addShape(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, typeof value === "number" ? Math.round(100 * value) / 100 : value);
  }
  return element;
}

/** As two attributes, since slide programs do not all read rgba(). */
const paintOf = (name, colour) => ({ [name]: `rgb(${colour.slice(0, 3)})`, [`${name}-opacity`]: colour[3] });

const probe = memo(() => document.createElement("canvas").getContext("2d", { willReadFrequently: true }));

/** Any CSS colour as [red, green, blue, strength]. */
export function readColour(text) {
  const context = probe();
  context.clearRect(0, 0, 1, 1);
  Object.assign(context, { fillStyle: text }).fillRect(0, 0, 1, 1);
  const [red, green, blue, strength] = context.getImageData(0, 0, 1, 1).data;
  return [red, green, blue, strength / 255];
}

class SvgPen {
  constructor(group, theme) {
    this.group = group;
    this.theme = { ...theme, density: PNG_SCALE };
  }

  fill(d, colour) {
    addShape(this.group, "path", { d, ...paintOf("fill", colour) });
  }

  stroke(d, colour, width = 1, dashes = []) {
    const line = { "stroke-width": width, "stroke-linejoin": "round", "stroke-dasharray": dashes.join(" ") || "none" };
    addShape(this.group, "path", { d, fill: "none", ...paintOf("stroke", colour), ...line });
  }

  text(text, x, y, colour, { anchor = "start", isBold = false, isTurned = false, room = 1e4 } = {}) {
    const { small, family } = this.theme;
    const weight = isBold ? 600 : 400;
    const width = Math.min(
      room,
      Object.assign(probe(), { font: `${weight} ${small}px ${family}` }).measureText(text).width,
    );
    const left = x - width * { start: 0, middle: 0.5, end: 1 }[anchor];
    const element = this.words(text, { left, middle: y, width, size: small, weight, colour });
    if (isTurned) element.setAttribute("transform", `rotate(90 ${x} ${y})`);
  }

  /** They keep their width in any font, so that no label is cut. */
  words(text, { left, middle, width, size, weight, colour }) {
    const font = { "font-size": size, "font-weight": weight, textLength: width, lengthAdjust: "spacingAndGlyphs" };
    const element = addShape(this.group, "text", {
      x: left,
      y: middle + 0.33 * size,
      ...font,
      ...paintOf("fill", colour),
    });
    element.textContent = text.replace(/\p{Cc}/gu, " "); // XML has no way to write them
    return element;
  }

  image(pixels, x, y, width, height) {
    const box = { x, y, width, height, preserveAspectRatio: "none", style: "image-rendering:pixelated" };
    addShape(this.group, "image", box).setAttributeNS(
      "http://www.w3.org/1999/xlink",
      "xlink:href",
      canvasOf(pixels).toDataURL(),
    );
  }

  dots(xs, ys, radius, { codes, colours, ringed = undefined }) {
    const dot = (group, point, r) => addShape(group, "circle", { cx: xs[point], cy: ys[point], r });
    const rims = addShape(this.group, "g", paintOf("fill", this.theme.ink));
    ringed?.forEach((mark, point) => mark && dot(rims, point, rimOf(radius)));
    const groups = [];
    for (const point of inOrderOf(codes, colours.length)) {
      groups[codes[point]] ??= addShape(this.group, "g", paintOf("fill", colours[codes[point]]));
      dot(groups[codes[point]], point, radius);
    }
  }
}

/** A text node's lines, each with its box. */
function linesOf(node) {
  const [lines, range] = [[], document.createRange()];
  for (const { 0: word, index } of node.data.matchAll(/[^\s-]+-?|-/g)) {
    range.setStart(node, index);
    range.setEnd(node, index + word.length);
    const { left, right, top, bottom } = range.getBoundingClientRect();
    const [middle, end] = [(top + bottom) / 2, index + word.length];
    if (Math.abs(lines.at(-1)?.middle - middle) < 4) Object.assign(lines.at(-1), { right, end });
    else lines.push({ left, right, middle, start: index, end });
  }
  return lines.map((line) => ({ ...line, text: node.data.slice(line.start, line.end) }));
}

function copyBox(pen, box, style) {
  const { x, y, width, height } = box;
  const rx = Math.min(parseFloat(style.borderTopLeftRadius), height / 2);
  const [fill, edge] = [readColour(style.backgroundColor), readColour(style.borderTopColor)];
  if (fill[3]) addShape(pen.group, "rect", { x, y, width, height, rx, ...paintOf("fill", fill) });
  if (style.borderTopStyle === "dashed") pen.stroke(`M${x},${y + height / 2}h${width}`, edge, 1.5, [4, 3]);
  if (style.borderTopStyle === "solid" && parseFloat(style.borderTopWidth) && edge[3]) {
    addShape(pen.group, "rect", { x, y, width, height, rx, fill: "none", ...paintOf("stroke", edge) });
  }
}

function copyElement(pen, element) {
  const [box, around] = [element, element.parentElement].map((one) => one.getBoundingClientRect());
  const isScrolledAway = element.role === "option" && (box.left < around.left - 1 || box.right > around.right + 1);
  if (!element.checkVisibility() && getComputedStyle(element).display !== "contents") return;
  if (isScrolledAway || element.matches(".tools, canvas")) return;
  const style = getComputedStyle(element);
  copyBox(pen, box, style);
  element.plate?.replay(new SvgPen(addShape(pen.group, "g", { transform: `translate(${box.x} ${box.y})` }), pen.theme));
  for (const child of element.childNodes) {
    if (child.nodeType !== Node.TEXT_NODE) {
      copyElement(pen, child);
      continue;
    }
    const font = { size: parseFloat(style.fontSize), weight: style.fontWeight, colour: readColour(style.color) };
    for (const { text, left, right, middle } of linesOf(child))
      pen.words(text, { left, middle, width: right - left, ...font });
  }
}

/** With a `caption` under it, if there is one. */
function svgOf(element, theme, caption) {
  const box = element.getBoundingClientRect();
  const [x, y] = [box.x - PAGE_MARGIN, box.y - PAGE_MARGIN];
  const [width, height] = [box.width, box.height + (caption ? 1.8 * theme.small : 0)].map((side) =>
    Math.ceil(side + 2 * PAGE_MARGIN),
  );
  const size = { width, height, viewBox: `${x} ${y} ${width} ${height}` };
  const svg = addShape(document.createDocumentFragment(), "svg", {
    ...size,
    "font-family": `${theme.family}, ${FAMILIES}`,
  });
  addShape(svg, "rect", { x, y, width, height, ...paintOf("fill", theme.paper) });
  const pen = new SvgPen(svg, theme);
  copyElement(pen, element);
  if (caption) {
    const needed = Object.assign(probe(), { font: `${theme.small}px ${theme.family}` }).measureText(caption).width;
    const shrink = Math.min(1, box.width / needed);
    pen.words(caption, {
      left: box.x,
      middle: box.bottom + 1.2 * theme.small,
      width: shrink * needed,
      size: shrink * theme.small,
      weight: 400,
      colour: GREY,
    });
  }
  return new XMLSerializer().serializeToString(svg);
}

async function pngOf(svg) {
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const [width, height] = [image.width, image.height].map((side) => PNG_SCALE * side);
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").drawImage(image, 0, 0, width, height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** Download an element of the board as `name`, which ends in .svg or .png. */
export async function savePicture(element, theme, name, caption = "") {
  const svg = svgOf(element, theme, caption);
  const href = URL.createObjectURL(
    name.endsWith(".png") ? await pngOf(svg) : new Blob([svg], { type: "image/svg+xml" }),
  );
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
