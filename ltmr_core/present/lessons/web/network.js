// Lettered points whose links can be switched: by a click between two, or by choosing one and then the other.
// A pair is named by its two letters, in order.

import { diverging, draggable, fit, paint, pointerIn, segments } from "./drawing.js";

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

/** Returns the function that draws a scene: {at, radius, nodes, pairs, dotted, weights}. `move` is optional. */
export function addNetwork(host, { toggle, move = undefined }) {
  const { svg } = host;
  let scene, hovered, chosen;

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
        host.isHeld ||= move && distance(place, origin) > SLIP_PX;
        if (host.isHeld)
          move(
            row,
            place.map((pixel, axis) => pixel + offset[axis]),
          );
      },
      end: () => {
        if (!host.isHeld) return choose(row);
        host.isHeld = false;
        host.edit();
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

  svg.onpointermove = (event) =>
    hover(host.isHeld || event.pointerType === "touch" ? undefined : pairAt(pointerIn(svg, event)));
  svg.onpointerleave = () => hover(undefined);
  svg.onclick = (event) => {
    const pair = !event.target.closest(".nodes") && pairAt(pointerIn(svg, event));
    if (pair) toggle(pair);
  };

  return (next) => {
    const { at, radius, nodes, weights } = (scene = next);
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
      })),
    );
    const hint = `${move ? "Arrow keys move it. " : ""}Enter here and on another point switches their link.`;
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
        tabindex: 0,
        role: "button",
        "aria-label": `Point ${letterOf(row)}`,
        "aria-description": hint,
        "aria-pressed": chosen === row,
      })),
    ).forEach(letHold);
    paint(
      svg,
      "letters",
      "text",
      nodes.map(({ text }, row) => ({
        x: at[row][0],
        y: at[row][1] - (text ? 0.4 * host.rem : 0),
        text: letterOf(row),
      })),
    );
    paint(
      svg,
      "numbers",
      "text",
      nodes.map(({ text = "" }, row) => ({ x: at[row][0], y: at[row][1] + 0.4 * host.rem, text })),
    );
  };
}

// A small graph with a number on each point, and edges to switch. The numbers come from the server.

export function switchboard(host) {
  const draw = addNetwork(host, {
    toggle(pair) {
      const edges = readPairs(host.values.edges);
      if (!edges.delete(pair)) edges.add(pair);
      host.edit({ edges: writePairs(edges) });
    },
  });

  return () => {
    const { spec, rem } = host;
    const edges = readPairs(host.values.edges);
    const peak = Math.max(...spec.values.map(Math.abs));
    draw({
      at: spec.places.map(fit(spec.bounds, host.width, host.height, 1.6 * rem)),
      radius: 1.25 * rem,
      nodes: spec.values.map((value, row) => ({
        fill: diverging(value / peak),
        text: spec.texts[row],
        isRinged: spec.rings.includes(row),
      })),
      pairs: spec.pairs,
      dotted: spec.pairs.filter((pair) => !edges.has(pair)),
      weights: new Map([...edges].map((pair) => [pair, 1])),
    });
  };
}
