// An eigenvector's marks at a fixed δ, or that of a slider: on the points' places, or else as heights, with δ lines to drag.

import { addDeltaLines } from "ltmr_core/present/board/web/lines.js";
import { fit, NEGATIVE, POSITIVE, paint, radiusFor, scale, segments, ZERO } from "./drawing.js";

export function threshold(host) {
  const { svg, slider } = host;
  const drawLines =
    slider &&
    addDeltaLines(host.surface, {
      move: (delta, steps) => slider.move(slider.rounded(delta, steps)),
      hold: (isHeld) => isHeld || slider.release(),
    });

  function onMap(radius) {
    return host.spec.places.map(fit(host.spec.bounds, host.width, host.height, radius + 5));
  }

  function asHeights(radius) {
    const { spec, rem, height } = host;
    const right = host.width - (slider ? 4.6 : 0.5) * rem;
    const across = scale([0, spec.values.length - 1], [radius + 2, right - radius]);
    const up = scale([-spec.peak, spec.peak], [height - 0.8 * rem, 0.8 * rem]);
    const level = (value) => [
      [0, up(value)],
      [right, up(value)],
    ];
    const dividers = spec.borders.map((border) => [
      [across(border), 0],
      [across(border), height],
    ]);
    paint(svg, "grid", "path", [{ d: segments([level(0), ...dividers]) }]);
    const fixed = spec.delta ? [Math.max(...spec.values), Math.min(...spec.values)] : [];
    paint(svg, "absent", "path", [{ d: segments(fixed.map((peak) => level(spec.delta * peak))) }]);
    return spec.values.map((value, row) => [across(spec.ranks[row]), up(value)]);
  }

  return () => {
    const { spec } = host;
    const [high, low] = [Math.max(0, ...spec.values), Math.min(0, ...spec.values)];
    const delta = slider?.value ?? spec.delta;
    const fills = spec.values.map((value) => (value > delta * high ? POSITIVE : value < delta * low ? NEGATIVE : ZERO));
    const radius = radiusFor(spec.values.length, host) * (spec.places ? 1 : 0.7);
    const at = spec.places ? onMap(radius) : asHeights(radius);
    // The rings mark the points that break the lesson's claim, and hold only for the δ that it was checked at.
    const rings = !slider || delta === slider.answered ? spec.rings : [];
    paint(
      svg,
      "rings",
      "circle",
      rings.map((row) => ({ cx: at[row][0], cy: at[row][1], r: radius + 1.5 })),
    );
    paint(
      svg,
      "dots",
      "circle",
      at.map(([cx, cy], row) => ({ cx, cy, r: radius, fill: fills[row] })),
    );
    const count = (colour) => fills.filter((fill) => fill === colour).length;
    if (spec.places)
      host.say(`${spec.name}⁺ marks ${count(POSITIVE)} (red), and ${spec.name}⁻ marks ${count(NEGATIVE)} (blue)`);
    const reach = Math.max(high, -low);
    drawLines?.(delta, spec.name, spec.places ? [0, 0] : [high / reach, -low / reach]);
  };
}
