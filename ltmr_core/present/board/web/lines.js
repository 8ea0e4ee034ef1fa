// The two dashed δ lines over a plot of an eigenvector, for the board and the lessons. Styled by lines.css.
// They are placed by CSS alone, so that they can be dragged before anything has been measured.

import { add, deltaText, write } from "./tools.js";

const KEY_STEP = 0.01;

function addDeltaLine(parent, sign, { move, hold }) {
  const track = add(parent, "div", { className: `ltmr-delta ${sign > 0 ? "upper" : "lower"}` });
  const line = add(track, "div");
  add(line, "i");
  const grip = add(line, "span", { tabIndex: 0, role: "slider", ariaValueMin: 0.01, ariaValueMax: 0.99 });
  let shown, start;
  line.onpointerdown = (event) => {
    line.setPointerCapture(event.pointerId);
    start = { y: event.clientY, delta: shown };
    hold(true);
  };
  line.onpointermove = ({ clientY }) => {
    if (start) move(start.delta + (sign * (start.y - clientY)) / track.getBoundingClientRect().height);
  };
  line.onlostpointercapture = () => {
    start = undefined;
    hold(false);
  };
  line.onclick = (event) => event.stopPropagation();
  grip.onkeydown = (event) => {
    const steps = { ArrowUp: sign, ArrowDown: -sign, ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!steps) return;
    event.preventDefault();
    move(shown + KEY_STEP * steps * (event.shiftKey ? 10 : 1), steps);
    hold(false);
  };
  return (delta, name, peak) => {
    shown = grip.ariaValueNow = delta;
    track.hidden = !peak;
    track.style.setProperty("--peak", peak);
    track.style.setProperty("--delta", delta);
    grip.ariaLabel = `${sign > 0 ? "Upper" : "Lower"} δ line of ${name}`;
    write(grip, `↕ δ ${deltaText(delta)}`);
  };
}

/**
 * Zero is at half the height of `parent`, and its edges less `--margin` are at ±1.
 * `move(delta, steps)` gets each new δ, with the direction if a key moved it, and `hold(isHeld)` the ends of a drag.
 * Returns the function that draws them, for an eigenvector that reaches `peaks` above and below zero.
 */
export function addDeltaLines(parent, handlers) {
  const lines = [1, -1].map((sign) => addDeltaLine(parent, sign, handlers));
  return (delta, name, peaks = [1, 1]) => lines.forEach((draw, side) => draw(delta, name, peaks[side]));
}
