// Lines, dots and stems between two axes. If it follows a slider, a click or a drag along it moves that.

import { addPlayer, draggable, MUTED, paint, radiusFor, scale, segments } from "./drawing.js";

const LETTER = 0.42; // the width of one, in rem

/** Round numbers from `low` to `high`, each with its label. */
function roundTicks(low, high, most, least = 0) {
  const rough = Math.max((high - low || 1) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  if (length < 2 && most < 8) return roundTicks(low, high, most + 1, least); // one number gives no scale
  return Array.from({ length }, (_, index) => {
    const value = (first + index) * step || 0;
    return [value, value.toLocaleString("en", { maximumSignificantDigits: 6 }).replace("-", "−")];
  });
}

function heightAt({ x, y }, place) {
  const after = x.findIndex((each) => each >= place);
  if (after <= 0) return y.at(after);
  return y[after - 1] + ((place - x[after - 1]) / (x[after] - x[after - 1])) * (y[after] - y[after - 1]);
}

/** Raise each label until it is clear of the one beneath, and then lower any that has left the top. */
function keptApart(heights, gap, floor) {
  const moved = [];
  const order = [...heights.keys()].sort((a, b) => heights[b] - heights[a]);
  for (const index of order) floor = (moved[index] = Math.min(heights[index], floor)) - gap;
  order.reverse().forEach((index, rank) => (moved[index] = Math.max(moved[index], (rank + 0.5) * gap)));
  return moved;
}

const span = (numbers) => [Math.min(...numbers), Math.max(...numbers)];
const widest = (labels) => LETTER * Math.max(0, ...labels.map(([, text]) => text.length));

export function plot(host) {
  const { svg, slider } = host;
  if (host.spec.seconds) addPlayer(host);
  let across;
  if (slider) {
    const seek = ([x]) => slider.move(slider.rounded(across.back(x)));
    draggable(svg, svg, { start: seek, move: seek, end: () => slider.release() });
    svg.style.cursor = "ew-resize";
  }

  return () => {
    const { spec, rem, width, height } = host;
    const ofStyle = (...styles) => spec.series.filter(({ style }) => styles.includes(style));
    const [lines, stems, marks] = [ofStyle("line", "dashed"), ofStyle("stems"), ofStyle("dots", "stems")];
    const named = lines.filter(({ name }) => name);
    const given = (axis, labels) => [...spec.series.flatMap((each) => each[axis]), ...(labels ?? []).map(([at]) => at)];
    const [x0, x1] = span(given("x", spec.ticks));
    const [y0, y1] = span([...given("y", spec.levels), ...stems.map(() => 0)]);

    const foot = height - (spec.axis ? 2.2 : 1.4) * rem;
    const levels = spec.levels ?? roundTicks(y0, y1, Math.min(5, Math.max(2.5, foot / rem / 2)));
    const left = rem * (0.6 + widest(levels));
    const right = width - rem * (0.9 + 1.1 * widest(named.map(({ name }) => [0, name])));
    const inset = marks.length ? 0.6 * rem : 0;
    across = scale([x0, x1], [left + inset, right]);
    const up = scale([y0, y1 > y0 ? y1 : y0 + 1], [foot, 0.7 * rem]);
    const ticks = spec.ticks ?? roundTicks(x0, x1, Math.min(8, (right - left) / rem / 2.5), slider?.step);
    const stride = Math.ceil((rem * (widest(ticks) + 0.7) * (ticks.length - 1)) / Math.max(right - left, 1));
    const placed = ({ x, y }) => x.map((at, index) => [across(at), up(y[index])]);
    const rule = (from, to) => [from, to];

    paint(svg, "grid", "path", [{ d: segments(levels.map(([at]) => rule([left, up(at)], [right, up(at)]))) }]);
    paint(svg, "labels", "text", [
      ...levels
        .filter(([at], index) => !levels[index + 1] || up(at) - up(levels[index + 1][0]) > 0.75 * rem)
        .map(([at, text]) => ({ x: left - 0.4 * rem, y: up(at), "text-anchor": "end", text })),
      ...ticks
        .filter((_, index) => index % stride === 0)
        .map(([at, text]) => ({ x: across(at), y: foot + 0.9 * rem, "text-anchor": "middle", text })),
      { x: (left + right) / 2, y: height - 0.45 * rem, "text-anchor": "middle", text: spec.axis },
    ]);
    const shades = lines.filter(({ fills_to }) => spec.series[fills_to]);
    paint(
      svg,
      "shades",
      "polygon",
      shades.map((line) => ({ points: [...placed(line), ...placed(spec.series[line.fills_to]).reverse()].join(" ") })),
    );
    const now = slider && Math.min(Math.max(slider.value, x0), x1);
    const cursor = slider && !stems.length ? `M${across(now)} 0V${foot}` : "";
    paint(svg, "cursor", "path", [{ d: cursor, stroke: MUTED }]);
    paint(svg, "stalks", "path", [{ d: segments(stems.flatMap(placed).map(([x, y]) => rule([x, up(0)], [x, y]))) }]);
    paint(
      svg,
      "curves",
      "path",
      lines.map((line) => ({ d: `M${placed(line).join("L")}`, stroke: line.colour, class: line.style })),
    );

    const count = marks.flatMap(({ x }) => x).length;
    const radius = count > 30 ? 0.9 * radiusFor(count, host) : Math.min(0.36 * rem, (right - left) / count / 2.4);
    const dots = marks.flatMap((each) =>
      placed(each).map(([cx, cy], index) => {
        const isChosen = stems.length && each.x[index] === slider?.value;
        return { cx, cy, r: radius * (isChosen ? 1.3 : 1), fill: each.colour, class: isChosen ? "ringed" : "" };
      }),
    );
    const beads = (cursor ? lines : []).map((line) => ({
      ...{ cx: across(now), cy: up(heightAt(line, now)), fill: line.colour, class: "" },
      r: (line.style === "line" ? 0.3 : 0.2) * rem,
    }));
    paint(svg, "dots", "circle", [...beads, ...dots]);
    const heights = keptApart(
      named.map(({ y }) => up(y.at(-1))),
      0.9 * rem,
      foot - 0.2 * rem,
    );
    paint(svg, "names", "text", [
      ...named.map(({ name, colour }, index) => ({
        x: right + 0.5 * rem,
        y: heights[index],
        fill: colour,
        text: name,
      })),
    ]);
    paint(
      svg,
      "above",
      "text",
      marks.flatMap((each) =>
        (each.texts ?? []).map((text, index) => ({ x: across(each.x[index]), y: up(each.y[index]) - rem, text })),
      ),
    );
  };
}
