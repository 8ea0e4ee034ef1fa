// The static site's host. It holds a display for each setting that the controls offer, and keeps the address in step.

import { add } from "ltmr_core/present/board/web/tools.js";
import { acts } from "./controls.js";
import { Stage } from "./stage.js";

async function readSaved(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

/** The nearest value that a control offers, or nothing if the text names none. */
function offeredValue({ kind, options, positions, low, high, letters, bounds }, text) {
  if (kind === "Choice") return options.some(([value]) => value === text) && text;
  if (kind === "Slider") {
    const gap = (position) => Math.abs(position - Number(text));
    return text && text >= low && text <= high && String(positions.toSorted((a, b) => gap(a) - gap(b))[0]);
  }
  if (text === "none") return text;
  if (kind === "Switches") return text.split("-").every((part) => options.includes(part)) && text;
  const isMove = ([letter, ...place]) =>
    letters.includes(letter) &&
    place.length === 2 &&
    place.every((at, axis) => at >= bounds[axis] && at <= bounds[axis + 2]);
  return text.split("~").every((move) => isMove(move.split("_"))) && text;
}

function startLesson(parent, { lesson, displays, parts }) {
  const resolved = (item) =>
    JSON.parse(item, (_, value) => (value?.part === undefined ? value : resolved(parts[value.part])));
  const link = new URLSearchParams(location.search);
  const values = { ...lesson.defaults };
  for (const control of lesson.controls.filter(({ name }) => link.has(name))) {
    const value = offeredValue(control, link.get(control.name));
    if (value) values[control.name] = value;
    else
      add(parent, "p", {
        className: "complaint",
        textContent: `In this link, ${control.name} has no value that the lesson takes. Its default is shown instead.`,
      });
  }

  let shownKey, display, pause;
  const stage = new Stage(parent, lesson, (asked) => {
    const deciding = lesson.controls.filter((control) => !control.is_local && acts(control, asked));
    const key = deciding.map(({ name }) => asked[name]).join();
    if (key !== shownKey) [shownKey, display] = [key, resolved(displays[key])];
    stage.show(display, asked);
    // Browsers limit how often the address is written.
    const moved = new URLSearchParams(Object.entries(asked).filter(([name, value]) => value !== lesson.defaults[name]));
    clearTimeout(pause);
    pause = setTimeout(() => history.replaceState(null, "", moved.size ? `?${moved}` : location.pathname), 200);
  });
  stage.set(values);
}

startLesson(document.getElementById("stage"), await readSaved(document.getElementById("saved").textContent));
