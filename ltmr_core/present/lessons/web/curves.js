// Curves over the values of a slider, drawn as far as it has come. Dragging along them moves it.

import { addPlayer, draggable, MUTED, paint, scale, segments } from "./drawing.js";

export function curves(host) {
  const { svg, slider } = host;
  if (host.spec.seconds) addPlayer(host);
  let across;
  const seek = ([x]) => slider.move(slider.rounded(slider.low + across.back(x) * (slider.high - slider.low)));
  draggable(svg, svg, { start: seek, move: seek, end: () => slider.release() });
  svg.style.cursor = "ew-resize";

  return () => {
    const { spec, rem, width, height } = host;
    const isNamed = spec.curves.some(({ name }) => name);
    const left = rem * (0.8 + 0.42 * Math.max(...spec.levels.map(([, text]) => text.length)));
    const [right, foot] = [width - (isNamed ? 8 : 1) * rem, height - 2.2 * rem];
    across = scale([0, 1], [left, right]);
    const up = scale([spec.levels[0][0], spec.levels.at(-1)[0]], [foot, 0.6 * rem]);
    const last = spec.curves[0].values.length - 1;
    const [time, now] = [slider.share * last, across(slider.share)];
    const lines = spec.curves.map(({ values }) => {
      const step = Math.floor(time + 1e-9);
      const reached = values[step] + (time - step) * ((values[step + 1] ?? values[step]) - values[step]);
      return [
        ...values.slice(0, step + 1).map((value, index) => [across(index / last), up(value)]),
        [now, up(reached)],
      ];
    });

    const widest = 0.45 * rem * (1 + Math.max(...spec.ticks.map(([, text]) => text.length)));
    const stride = Math.ceil((widest * (spec.ticks.length - 1)) / Math.max(right - left, 1));
    const ticks = spec.ticks.filter((_, index) => index % stride === 0);

    paint(svg, "grid", "path", [
      {
        d: segments(
          spec.levels.map(([level]) => [
            [left, up(level)],
            [right, up(level)],
          ]),
        ),
      },
    ]);
    paint(svg, "labels", "text", [
      ...spec.levels.map(([level, text]) => ({ x: left - 0.5 * rem, y: up(level), "text-anchor": "end", text })),
      ...ticks.map(([index, text]) => ({
        x: across(index / last),
        y: foot + 0.8 * rem,
        "text-anchor": "middle",
        text,
      })),
      { x: (left + right) / 2, y: height - 0.5 * rem, "text-anchor": "middle", text: spec.axis },
    ]);
    paint(svg, "cursor", "path", [{ d: `M${now} 0V${foot}`, stroke: MUTED }]);
    paint(
      svg,
      "curves",
      "path",
      spec.curves.map(({ colour, dashed }, index) => ({
        d: `M${lines[index].join("L")}`,
        stroke: colour,
        "stroke-dasharray": dashed ? "4 5" : "none",
      })),
    );
    const ends = lines.map((line) => line.at(-1));
    paint(
      svg,
      "dots",
      "circle",
      ends.map(([cx, cy], index) => ({ cx, cy, r: 0.3 * rem, fill: spec.curves[index].colour })),
    );
    const heights = keptApart(
      ends.map(([, y]) => y),
      0.9 * rem,
      foot - 0.4 * rem,
    );
    paint(
      svg,
      "names",
      "text",
      spec.curves.map(({ name, colour }, index) => ({
        x: now + 0.6 * rem,
        y: heights[index],
        fill: colour,
        text: name,
      })),
    );
  };
}

/** Raise each label until it is clear of the one beneath. */
function keptApart(heights, gap, floor) {
  const moved = [];
  for (const index of [...heights.keys()].reverse().sort((a, b) => heights[b] - heights[a])) {
    moved[index] = Math.min(heights[index], floor);
    floor = moved[index] - gap;
  }
  return moved;
}
