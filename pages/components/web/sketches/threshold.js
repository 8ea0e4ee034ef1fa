// An eigenvector's marks at the δ of a slider: on the points' places, or else as heights, with δ lines to drag.

import { draggable, fit, NEGATIVE, paint, POSITIVE, radiusFor, scale, segments, ZERO } from "./drawing.js";

const KEY_STEPS = { ArrowUp: 1, ArrowDown: -1 };

export default function (host) {
  const { svg, slider } = host;
  let up, lines;

  function onMap(radius) {
    return host.spec.places.map(fit(host.spec.bounds, host.width, host.height, radius + 5));
  }

  function asHeights(radius) {
    const { spec, rem, height } = host;
    const right = host.width - 4.6 * rem;
    const across = scale([0, spec.values.length - 1], [radius + 2, right - radius]);
    const reach = Math.max(...spec.values.map(Math.abs));
    up = scale([-reach, reach], [height - 0.8 * rem, 0.8 * rem]);
    const dividers = spec.borders.map((border) => [[across(border), 0], [across(border), height]]);
    paint(svg, "grid", "path", [{ d: segments([[[0, up(0)], [right, up(0)]], ...dividers]) }]);
    return spec.values.map((value, row) => [across(spec.ranks[row]), up(value)]);
  }

  function drawLines() {
    const { rem, width } = host;
    const [left, delta] = [width - 4.3 * rem, slider.value];
    const ys = lines.map(({ peak }) => up(delta * peak));
    // Each tab lies on its line's outer side, so that two close lines can both be taken.
    const tops = lines.map(({ peak }, index) => Math.min(Math.max(ys[index] - (peak > 0) * 1.3 * rem, 0), host.height - 1.3 * rem));
    paint(svg, "thresholds", "path", lines.map(({ colour }, index) => ({ d: `M0 ${ys[index]}H${left + rem}`, stroke: colour })));
    paint(svg, "tabs", "rect", lines.map(({ colour }, index) => (
      { x: left, y: tops[index], width: 4.2 * rem, height: 1.3 * rem, rx: 0.3 * rem, fill: colour }
    )));
    paint(svg, "tab-names", "text", tops.map((top) => ({ x: left + 2.1 * rem, y: top + 0.65 * rem, text: `↕ δ ${delta.toFixed(2)}` })));
    const grips = paint(svg, "grips", "path", lines.map(({ peak }, index) => {
      const inner = ys[index] + Math.sign(peak) * Math.min(0.7 * rem, Math.abs(ys[index] - up(0)));
      const outer = ys[index] - Math.sign(peak) * 1.3 * rem;
      return {
        d: `M0 ${inner}H${width}V${outer}H0Z`,
        tabindex: 0,
        role: "slider",
        "aria-label": `${peak > 0 ? "Upper" : "Lower"} δ line of ${host.spec.name}`,
        "aria-orientation": "vertical",
        "aria-valuemin": slider.low,
        "aria-valuemax": slider.high,
        "aria-valuenow": delta,
      };
    }));
    grips.forEach(letMove);
  }

  function letMove(grip, index) {
    let offset;
    draggable(grip, svg, {
      start: ([, y]) => (offset = y - up(slider.value * lines[index].peak)),
      move: ([, y]) => slider.move(slider.rounded(up.back(y - offset) / lines[index].peak)),
      end: () => slider.release(),
    });
    grip.onkeydown = (event) => {
      if (!(event.key in KEY_STEPS)) return;
      event.preventDefault();
      const steps = KEY_STEPS[event.key] * Math.sign(lines[index].peak) * (event.shiftKey ? 10 : 1);
      slider.move(slider.value + steps * slider.step);
      slider.release();
    };
  }

  return () => {
    const { spec } = host;
    const [high, low] = [Math.max(0, ...spec.values), Math.min(0, ...spec.values)];
    lines = [{ peak: high, colour: POSITIVE }, { peak: low, colour: NEGATIVE }].filter(({ peak }) => peak);
    const fills = spec.values.map((value) => (value > slider.value * high ? POSITIVE : value < slider.value * low ? NEGATIVE : ZERO));
    const radius = radiusFor(spec.values.length, host) * (spec.places ? 1 : 0.7);
    const at = spec.places ? onMap(radius) : asHeights(radius);
    // The server found the culprits at its own δ.
    const rings = slider.value === slider.at ? spec.rings : [];
    paint(svg, "rings", "circle", rings.map((row) => ({ cx: at[row][0], cy: at[row][1], r: radius + 1.5 })));
    paint(svg, "dots", "circle", at.map(([cx, cy], row) => ({ cx, cy, r: radius, fill: fills[row] })));
    const count = (colour) => fills.filter((fill) => fill === colour).length;
    if (spec.places) host.say(`${spec.name}⁺ marks ${count(POSITIVE)} (red), and ${spec.name}⁻ marks ${count(NEGATIVE)} (blue)`);
    else drawLines();
  };
}
