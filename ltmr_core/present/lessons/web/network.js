// Lettered points and their links. A scene says what may be done to them, by the functions that it has:
//   toggle(pair)      a link is switched, by a click between two points or by choosing one and then the other
//   move(row, place)  a point is dragged
//   pick(row)         a point is clicked
//   divide(sides)     a line is drawn through the graph
// A pair is named by its two letters, in order.

import { draggable, fit, paint, pointerIn, segments } from "./drawing.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const SLIP_PX = 5; // less movement than this is a click

export const letterOf = (row) => String.fromCharCode(65 + row);
export const pairOf = (one, other) => letterOf(Math.min(one, other)) + letterOf(Math.max(one, other));
export const endsOf = (pair) => [...pair].map((letter) => letter.charCodeAt(0) - 65);
export const readPairs = (text) => new Set(text.split("-").filter((pair) => pair !== "none"));
export const writePairs = (pairs) => [...pairs].sort().join("-") || "none";

const distance = ([x, y], [u, v]) => Math.hypot(x - u, y - v);

function distanceToSegment(place, from, to) {
  const along =
    ((place[0] - from[0]) * (to[0] - from[0]) + (place[1] - from[1]) * (to[1] - from[1])) / distance(from, to) ** 2;
  return along > 0 && along < 1
    ? distance(
        place,
        from.map((start, axis) => start + along * (to[axis] - start)),
      )
    : Infinity;
}

/** Whether each place is inside a loop or, if the stroke is open, on one side of it as it runs on straight. */
function sidesOf(places, stroke) {
  const [first, last] = [stroke[0], stroke.at(-1)];
  const isLoop = distance(first, last) < 0.4 * Math.max(...stroke.map((place) => distance(first, place)));
  const [dx, dy] = last.map((end, axis) => (1e5 * (end - first[axis])) / distance(first, last));
  const farAround = [
    [last[0] + dx, last[1] + dy],
    [last[0] - dy, last[1] + dx],
    [first[0] - dx, first[1] - dy],
  ];
  const outline = new Path2D(`M${[...stroke, ...(isLoop ? [] : farAround)].join("L")}Z`);
  const canvas = document.createElement("canvas").getContext("2d");
  return places.map(([x, y]) => canvas.isPointInPath(outline, x, y, "evenodd"));
}

/** Its spec is a scene: {places, bounds, size, nodes, weights, pairs, dotted, marked}, and the functions above. */
export function network(host) {
  const { svg } = host;
  let scene, hovered, chosen, to;
  let stroke = [];
  let isDragged = false;
  const toggle = (pair) => scene.toggle(pair);
  const move = host.spec.move && ((row, pixel) => scene.move(row, to.back(pixel)));

  if (host.spec.divide) {
    svg.style.cursor = "crosshair";
    draggable(svg, svg, {
      start: (place) => (stroke = [place]),
      move: (place) => {
        stroke.push(place);
        if (stroke.some((other) => distance(other, stroke[0]) > 3 * SLIP_PX)) scene.divide(sidesOf(scene.at, stroke));
      },
      end: () => {
        stroke = [];
        host.draw();
      },
    });
  }

  /** Of the pairs whose line passes near, the shortest and closest. */
  function pairAt(place) {
    if (scene.at.some((node) => distance(node, place) <= scene.radius)) return;
    let [best, least] = [undefined, Infinity];
    for (const pair of scene.pairs) {
      const [from, to] = endsOf(pair).map((row) => scene.at[row]);
      const away = distanceToSegment(place, from, to);
      const cost = away + 0.12 * distance(from, to);
      if (away < host.rem && cost < least) [best, least] = [pair, cost];
    }
    return best;
  }

  function choose(row) {
    if (scene.pick) return scene.pick(row);
    const pair = chosen !== undefined && pairOf(chosen, row);
    const completes = scene.pairs.includes(pair);
    chosen = completes || chosen === row ? undefined : row;
    if (completes) toggle(pair);
    else host.draw();
  }

  function letHold(node, row) {
    let origin, offset;
    draggable(node, svg, {
      start: (place) => ([origin, offset] = [place, scene.at[row].map((centre, axis) => centre - place[axis])]),
      move: (place) => {
        isDragged ||= move && distance(place, origin) > SLIP_PX;
        if (isDragged)
          move(
            row,
            place.map((pixel, axis) => pixel + offset[axis]),
          );
      },
      end: () => {
        if (!isDragged) choose(row);
        isDragged = false;
      },
    });
    node.onkeydown = (event) => {
      const arrow = move && ARROWS[event.key];
      const stride = host.rem * (event.shiftKey ? 2.5 : 0.6);
      if (arrow)
        move(
          row,
          scene.at[row].map((pixel, axis) => pixel + stride * arrow[axis]),
        );
      else if (event.key === "Enter" || event.key === " ") choose(row);
      else return;
      event.preventDefault();
    };
  }

  function hover(pair) {
    if (pair === hovered) return;
    hovered = pair;
    svg.style.cursor = pair ? "pointer" : "";
    host.draw();
  }

  if (host.spec.toggle) {
    svg.onpointermove = (event) =>
      hover(isDragged || event.pointerType === "touch" ? undefined : pairAt(pointerIn(svg, event)));
    svg.onpointerleave = () => hover(undefined);
    svg.onclick = (event) => {
      const pair = !event.target.closest(".nodes") && pairAt(pointerIn(svg, event));
      if (pair) toggle(pair);
    };
  }

  return () => {
    const { spec } = host;
    const radius = Math.min(
      spec.size * host.rem,
      host.width / (spec.places.length + 8) + (spec.divide ? 0 : 0.3 * host.rem),
    );
    to = fit(spec.bounds, host.width, host.height, radius + 4);
    scene = { dotted: [], marked: [], ...spec, radius, at: spec.places.map(to) };
    const { at, nodes, weights } = scene;
    const line = (pair) => segments([endsOf(pair).map((row) => at[row])]);
    paint(
      svg,
      "hovered",
      "path",
      hovered ? [{ d: line(hovered), stroke: weights.has(hovered) ? "#e0502f" : "#1aa583" }] : [],
    );
    paint(
      svg,
      "absent",
      "path",
      scene.dotted.map((pair) => ({ d: line(pair) })),
    );
    paint(
      svg,
      "edges",
      "path",
      [...weights].map(([pair, weight]) => ({
        d: line(pair),
        "stroke-width": host.rem * (0.04 + 0.24 * weight),
        "data-pair": pair,
        class: scene.marked.includes(pair) ? "marked" : "",
      })),
    );
    const isActive = Boolean(scene.toggle ?? scene.pick);
    const hint = scene.pick
      ? "Enter moves it to the other side."
      : `${move ? "Arrow keys move it. " : ""}Enter here and on another point switches their link.`;
    paint(
      svg,
      "nodes",
      "circle",
      nodes.map(({ fill, isRinged }, row) => ({
        cx: at[row][0],
        cy: at[row][1],
        r: radius,
        fill,
        class: `${isRinged ? "ringed" : ""} ${move ? "movable" : ""}`,
        ...(isActive && {
          tabindex: 0,
          role: "button",
          "aria-label": `Point ${letterOf(row)}`,
          "aria-description": hint,
          "aria-pressed": chosen === row,
        }),
      })),
    ).forEach((node, row) => isActive && letHold(node, row));
    paint(
      svg,
      "letters",
      "text",
      nodes.map(({ text }, row) => ({
        x: at[row][0],
        y: at[row][1] - (text ? 0.4 * host.rem : 0),
        text: radius < 0.5 * host.rem ? "" : letterOf(row),
      })),
    );
    paint(
      svg,
      "numbers",
      "text",
      nodes.map(({ text = "" }, row) => ({ x: at[row][0], y: at[row][1] + 0.4 * host.rem, text })),
    );
    paint(svg, "stroke", "path", stroke.length ? [{ d: `M${stroke.join("L")}` }] : []);
  };
}
