// The panels that choose: BIC and containment against q, or the score of each level. Each curve has a lane,
// with the pinned result's faintly behind it. Pointing shows that choice's clusters, and a click holds it.

import { discPath, linePath, Plate, ring } from "./plates.js";
import { add, clamp, FAINT, GREY, memo, number, SIGNS, weakened } from "./tools.js";

/** About `most` round numbers from `low` to `high`. One alone would give no scale. */
function roundTicks(low, high, most) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (unit * factor) <= most + 0.5);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++)
    ticks.push(Number((count * step).toPrecision(12)));
  return ticks.length > 1 || most > 5 ? ticks : roundTicks(low, high, most + 1);
}

const tickText = (value) => (value % 1 ? String(value).replace("-", "−") : number(value));

/** The levels with round counts, no closer than `gap` when placed by `place`. */
export function levelTicks({ nLeaves, uncounted }, place, gap) {
  const ticks = [];
  for (const count of [1, 2, 3, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]) {
    const level = count + uncounted;
    if (level <= nLeaves && (!ticks.length || Math.abs(place(level) - place(ticks.at(-1))) >= gap)) ticks.push(level);
  }
  return ticks;
}

/** Let a plate point at choices and hold them. `at(x, y)` is the choice there, perhaps beyond the ends. */
export function linkChoices(plate, label, at) {
  const { board } = plate;
  const { model } = board;
  const within = (choice) => {
    const [low, high] = model.search ? [model.search.qs[0], model.search.qs.at(-1)] : [1, model.tree.nLeaves];
    return { choice: clamp(Math.round(choice), low, high) };
  };
  plate.listen({
    label: `${label}. The arrow keys go from one to the next, and Enter holds it.`,
    at: (x, y) => within(at(x, y)),
    step: (across, down) => within(model.choice + across + down),
    choose: ({ choice }) => choice === undefined || board.set({ held: choice === model.value("held") ? null : choice }),
  });
}

function addCurves(board, parent, isOfLevels) {
  const { model } = board;
  const plate = new Plate(board, parent, "curve");

  const layOut = memo((curves, width, height, { small }) => {
    const [{ first, values }] = curves;
    const last = first + values.length - 1;
    const laneHeight = (height - 1.5 * small) / curves.length;
    const lanes = curves.map((curve, lane) => ({
      curve,
      top: lane * laneHeight + 1.9 * small,
      bottom: (lane + 1) * laneHeight - 0.3 * small,
      ticks: roundTicks(curve.range[0], curve.range[1], clamp(Math.floor(laneHeight / (2.2 * small)), 3, 4)),
    }));
    const longest = Math.max(
      isOfLevels && model.tree.hasChance ? 6 : 3,
      ...lanes.flatMap(({ ticks }) => ticks.map((tick) => tickText(tick).length)),
    );
    const [left, right] = [(0.6 + 0.6 * longest) * small, width - 2];
    // Levels are spaced by their logarithms, since the first few matter most.
    const [warp, unwarp] = isOfLevels ? [Math.log, Math.exp] : [Number, Number];
    const pitch = (right - left - 16) / (warp(last) - warp(first) || 1);
    const x = (choice) => left + 8 + (warp(choice) - warp(first)) * pitch;
    return {
      lanes,
      left,
      right,
      first,
      last,
      pitch,
      x,
      choiceAt: (pixel) => unwarp((pixel - left - 8) / pitch + warp(first)),
    };
  });
  const frame = () => layOut(model.answer.curves, plate.width, plate.height, board.theme);
  linkChoices(plate, isOfLevels ? "The score of each level" : "The scores of each q", (x) => frame().choiceAt(x));

  /** A score below the scale lies at its foot. */
  function placeIn({ top, bottom }, { first, values, range }, choice) {
    const share = ((values[choice - first] ?? range[0]) - range[0]) / (range[1] - range[0]);
    return [frame().x(choice), bottom - clamp(share, 0, 1) * (bottom - top)];
  }

  const choicesOf = ({ first, values }) => values.map((_, at) => first + at).filter((choice) => choice <= frame().last);

  function drawPinned(pen, lane) {
    const pinned = model.beside.isPinned && model.beside.curves.find(({ name }) => name === lane.curve.name);
    if (!pinned) return;
    const places = choicesOf(pinned).map((choice) => placeIn(lane, pinned, choice));
    pen.stroke(linePath(places), weakened(GREY, 0.55), 1.5, [3, 3]);
    if (pinned.best <= frame().last) pen.stroke(discPath(placeIn(lane, pinned, pinned.best), 4), GREY, 1.5);
  }

  function drawLane(pen, lane) {
    const [{ curve, ticks, top, bottom }, { left, right, pitch }, { accent, ink, paper, small }] = [
      lane,
      frame(),
      pen.theme,
    ];
    const [colour, choices] = [curve.isInUse ? accent : GREY, choicesOf(curve)];
    for (const tick of ticks) {
      const y =
        Math.round(bottom - ((tick - curve.range[0]) / (curve.range[1] - curve.range[0])) * (bottom - top)) + 0.5;
      const isChance = isOfLevels && model.tree.hasChance && tick === 0;
      pen.stroke(
        linePath([
          [left, y],
          [right, y],
        ]),
        isChance ? GREY : weakened(GREY, 0.18),
        1,
        isChance ? [4, 3] : [],
      );
      pen.text(isChance ? "chance" : tickText(tick), left - 5, y, GREY, { anchor: "end" });
    }
    drawPinned(pen, lane);
    const places = choices.map((choice) => placeIn(lane, curve, choice));
    pen.fill(`${linePath([[places[0][0], bottom], ...places, [places.at(-1)[0], bottom]])}z`, weakened(colour, 0.09));
    pen.stroke(linePath(places), colour, 2);
    choices.forEach((choice, at) => {
      const radius = Math.min(2.6, (isOfLevels ? pitch / choice : pitch) / 3);
      if (radius < 1.5) return;
      pen.fill(discPath(places[at], radius), colour);
      if (!(curve.values[at] >= curve.range[0])) pen.fill(discPath(places[at], radius - 1), paper);
    });
    const peak = placeIn(lane, curve, curve.best);
    pen.fill(discPath(peak, 5), curve.isInUse ? SIGNS[0] : ink);
    const text = isOfLevels ? `Highest at ${model.nameOf(curve.best)}` : `${curve.title}: q = ${curve.best}`;
    const half = 0.27 * small * text.length;
    pen.text(text, clamp(peak[0], left + half, right - half), peak[1] - 1.1 * small, ink, {
      anchor: "middle",
      isBold: true,
    });
  }

  function drawAll(pen) {
    const [{ lanes, left, first, last, pitch, x }, { small }] = [frame(), pen.theme];
    for (const lane of lanes) drawLane(pen, lane);
    const every = [1, 2, 5, 10, 20, 50].find((count) => count * pitch > 2 * small);
    const ticks = isOfLevels
      ? levelTicks(model.tree, x, 2 * small)
      : model.search.qs.filter((q) => q % every === 0 || first === last);
    const y = plate.height - 0.7 * small;
    for (const tick of ticks)
      pen.text(String(isOfLevels ? model.countAt(tick) : tick), x(tick), y, GREY, { anchor: "middle" });
    if (!isOfLevels) pen.text("q =", left - 5, y, GREY, { anchor: "end" });
  }

  function drawShown(pen) {
    const [{ lanes, x }, { choice }] = [frame(), model];
    if (!model.isChoice(choice)) return;
    const isOwn = model.pointed.choice === undefined && !model.value("held");
    pen.stroke(
      linePath([
        [x(choice), lanes[0].top],
        [x(choice), lanes.at(-1).bottom],
      ]),
      isOwn ? FAINT : GREY,
    );
    if (!isOwn) for (const lane of lanes) ring(pen, placeIn(lane, lane.curve, choice), 6.5);
  }

  return () => {
    plate.draw(0, [model.answer.curves, model.beside], drawAll);
    plate.draw(1, [model.answer.curves, model.choice, model.pointed.choice, model.value("held")], drawShown);
  };
}

/** Buttons for what one click would mend. Gives the function that draws them. */
function addOffers(board, panel) {
  const offers = add(panel.tools, "span", { className: "offers" });
  const draw = memo((listed) => {
    offers.replaceChildren();
    for (const { label, values } of JSON.parse(listed)) {
      add(offers, "button", { className: "pill strong", textContent: label, onclick: () => board.set(values) });
    }
  });
  return () => draw(JSON.stringify(board.model.page.offers));
}

export function choicePanel(board, panel) {
  const [drawCurves, drawOffers] = [addCurves(board, panel.body, false), addOffers(board, panel)];
  return () => {
    panel.say(board.model.search.note);
    drawOffers();
    drawCurves();
  };
}

export function levelsPanel(board, panel) {
  const [drawCurves, drawOffers] = [addCurves(board, panel.body, true), addOffers(board, panel)];
  return () => {
    const { tree } = board.model;
    panel.say(`How well each number of ${tree.unit}s stands out.`, tree.note);
    drawOffers();
    drawCurves();
  };
}
