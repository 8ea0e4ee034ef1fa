// Points that move and change colour from frame to frame. Every frame comes at once.

import { addPlayer, fit, MUTED, paint, radiusFor, segments } from "./drawing.js";

const TRAIL = 6; // of the walker's last steps
const USUAL_SIZE = 64;

function unpack(text, Numbers, length) {
  const all = new Numbers(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  return Array.from({ length: all.length / length }, (_, frame) => all.subarray(frame * length, (frame + 1) * length));
}

/** The numbers of a track, `share` of the way from its first frame to its last. */
function between(frames, share) {
  const time = share * (frames.length - 1);
  const [before, after] = [frames[Math.floor(time)], frames[Math.ceil(time)]];
  return Array.from(before, (number, index) => number + (time % 1) * (after[index] - number));
}

function nearest(frames, share) {
  return frames[Math.round(share * (frames.length - 1))];
}

export function film(host) {
  const { svg } = host;
  const player = host.spec.seconds && addPlayer(host);
  let unpacked;

  return () => {
    const { spec, rem } = host;
    if (unpacked?.spec !== spec) {
      const tracks = [
        [spec.places, Uint16Array, 2],
        [spec.colours, Uint8Array, 3],
        [spec.sizes, Uint8Array, 1],
      ];
      unpacked = {
        spec,
        tracks: tracks.map(([text, Numbers, each]) => unpack(text, Numbers, each * spec.count)),
        ends: spec.links.map(({ ends }) => unpack(ends, Uint16Array, 2)),
      };
    }
    const share = host.slider?.share ?? (1 + Math.cos(2 * Math.PI * (player?.phase ?? 0))) / 2;
    const [places, blended, sizes] = unpacked.tracks.map((frames) => between(frames, share));
    const colours = spec.areClusters ? [...nearest(unpacked.tracks[1], share)] : blended;
    const radius = radiusFor(spec.count, host);
    const margin = spec.axes.length ? 1.9 * rem : spec.largest * radius + 5;
    const to = fit(spec.bounds, host.width, host.height, margin);
    const at = Array.from({ length: spec.count }, (_, row) => to([places[2 * row], places[2 * row + 1]]));
    const dot = (row, more = 0) => ({
      cx: at[row][0].toFixed(1),
      cy: at[row][1].toFixed(1),
      r: ((radius * sizes[row]) / USUAL_SIZE + more).toFixed(1),
      fill: `rgb(${colours.slice(3 * row, 3 * row + 3).map(Math.round)})`,
    });

    drawAxes(host, to, share);
    paint(
      svg,
      "links",
      "path",
      spec.links.map(({ colour, widths }, index) => ({
        d: segments(unpacked.ends[index].map(([from, other]) => [at[from], at[other]])),
        stroke: colour,
        "stroke-width":
          (between(
            widths.map((width) => [width]),
            share,
          )[0] *
            rem) /
          15,
      })),
    );
    paint(
      svg,
      "dots",
      "circle",
      at.map((_, row) => dot(row)),
    );
    // Drawn again on top, where a pile of dots cannot hide them.
    paint(
      svg,
      "rings",
      "circle",
      (nearest(spec.rings, share) ?? []).map((row) => dot(row, 1)),
    );
    const arms = (row) =>
      `M${at[row][0] - radius} ${at[row][1] - radius}l${2 * radius} ${2 * radius}m0 ${-2 * radius}l${-2 * radius} ${2 * radius}`;
    paint(svg, "crosses", "path", [{ d: spec.crosses.map(arms).join("") }]);
    drawWalker(
      host,
      spec.walker.map((row) => at[row]),
      share,
    );
    if (spec.titles.length) host.say(nearest(spec.titles, share));
  };
}

/** They belong to the last frame, and fade in with it. */
function drawAxes({ svg, spec: { axes, bounds }, rem }, to, opacity) {
  if (!axes.length) return;
  const [[left, bottom], [right, top]] = [to(bounds.slice(0, 2)), to(bounds.slice(2))];
  const [x, y] = [left - 0.7 * rem, bottom + 0.7 * rem];
  paint(svg, "axes", "path", [{ d: `M${x} ${top}V${y}H${right}`, stroke: MUTED, opacity }]);
  paint(svg, "labels", "text", [
    { x: right, y: y + 0.6 * rem, "text-anchor": "end", text: `${axes[0]} →`, opacity },
    { x: x - 0.3 * rem, y: top - 1.1 * rem, "text-anchor": "start", text: `↑ ${axes[1]}`, opacity },
  ]);
}

function drawWalker({ svg, rem }, visited, share) {
  if (!visited.length) return;
  const [cx, cy] = between(visited, share);
  const step = Math.floor(share * (visited.length - 1));
  const trail = [...visited.slice(Math.max(0, step - TRAIL), step + 1), [cx, cy]];
  paint(svg, "trail", "path", [{ d: `M${trail.join("L")}` }]);
  paint(svg, "walker", "circle", [{ cx, cy, r: 0.4 * rem }]);
}
