// The last two panels: the live clusters, and the pinned ones, with a flow chart from these to those.

import { PointMap } from "./maps.js";
import { adjustedRandIndex } from "./model.js";
import { boxPath, Plate } from "./plates.js";
import { add, bitName, countOf, FAINT, GREY, memo, number, total, weakened } from "./tools.js";

const LIKENESSES = Object.entries({ "Nearly the same": 0.95, "Much alike": 0.75, "Partly alike": 0.4, Unlike: -1 }); // by ARI
const POST = 5; // pixels, the width of a cluster's bar in the flow chart

/** Only the points for which `isLit` holds keep their colour. */
function litLooks({ labels, colours }, isLit) {
  const codes = Uint32Array.from(labels, (label, point) => (isLit(point) ? label + 1 : 0));
  return { codes, colours: [FAINT, ...colours], hasBorders: true };
}

function flowLooks(model, clusters) {
  const [{ own, other }, { labels }] = [model.pointed.flow, model.shown];
  return litLooks(clusters, (point) => labels[point] === own && model.beside.labels[point] === other);
}

/** The support in the colour of the class that holds most of it, and its spill in ink or hatched. */
function supportLooks(model, theme) {
  const [{ marks, home }, { labels, colours: all }] = [model.support, model.shown];
  const codes = marks.map((mark, point) => (labels[point] === home ? 1 + mark : 3 * mark));
  const colours = [FAINT, weakened(all[home], 0.25), all[home]];
  if (!model.ground.owners) return { codes, colours: [...colours, theme.ink] };
  return { codes, colours: [...colours, all[home]], ringed: codes.map((code) => code === 3), hasBorders: true };
}

function liveLooks(model) {
  const { shown, selection, changes } = model;
  if (model.pointed.flow) return flowLooks(model, shown);
  if (selection.count < 2)
    return { codes: shown.labels, colours: shown.colours, ringed: changes?.moved, hasBorders: true };
  const selected = new Set(selection.points);
  return litLooks(shown, (point) => selected.has(point));
}

function changeText(model) {
  const { changes, page, beside, before, ground, size } = model;
  const who = countOf(changes.nMoved, `${ground.owners ? "hatched" : "ringed"} ${page.noun}`);
  const former = beside.isPinned ? "the pin" : model.differences(before)[0];
  const since = !beside.isPinned && former === before.settings[0] ? "the change of method" : former;
  return `${who}${size < page.nPoints ? " of those drawn" : ""} moved${since ? ` since ${since}` : ""}.`;
}

function saySupport(model, panel, theme) {
  const { size, spill } = model.support;
  const look = model.ground.owners ? "hatched" : theme.ink[0] > 128 ? "in white" : "in black";
  const stray = `${number(spill)}, ${look}, ${spill > 1 ? "lie" : "lies"} outside its main class.`;
  panel.say(
    `${bitName(model.bit)} marks ${countOf(size, model.page.noun)}.`,
    spill ? stray : size ? "All lie in one class." : "",
  );
}

/** For a q or a level that is not the answer's. */
function choiceLines(model) {
  const name = model.nameOf(model.choice);
  const what = model.search
    ? `${countOf(model.shown.count, "class")} at ${name}.`
    : `${name}, before their borders are settled.`;
  return [what, `The answer has ${model.answer.count}.`];
}

export function clustersPanel(board, panel) {
  const { model } = board;
  const map = new PointMap(board, panel.body, "map").linkPoints("The clusters");
  const pin = add(panel.tools, "button", {
    className: "pill",
    textContent: "Pin",
    onclick: () => board.host.ask({ pin: true }),
  });
  pin.title = "Hold this result in the last panel, and then change a setting to compare.";
  return () => {
    const { answer, shown, changes, pointed } = model;
    panel.retitle(answer.title);
    if (pointed.bit !== undefined && model.search) {
      saySupport(model, panel, board.theme);
      map.paint([model.support], () => supportLooks(model, board.theme));
    } else {
      const [first, second] = model.isAnswerShown ? [answer.summary, answer.basis] : choiceLines(model);
      panel.say(first, changes ? changeText(model) : second, Boolean(changes));
      map.paint([shown, changes, model.selection, pointed.flow], () => liveLooks(model));
    }
    map.ringPoint();
  };
}

/** The clusters of both sides from top to bottom, each near those that it shares points with, and the bands between. */
function layOutFlows(flows, top, height) {
  const sides = ["own", "other"];
  const posts = sides.map((side) => {
    const groups = new Map();
    for (const flow of flows) groups.set(flow[side], [...(groups.get(flow[side]) ?? []), flow]);
    return [...groups].map(([cluster, own]) => ({
      cluster,
      flows: own,
      size: total(own.map(({ size }) => size)),
      top: 0,
    }));
  });
  const ranksOn = (side) => new Map(posts[side].map(({ cluster }, rank) => [cluster, rank]));
  for (const side of [0, 1, 0]) {
    const ranks = ranksOn(1 - side);
    const pull = (post) => total(post.flows.map((flow) => flow.size * ranks.get(flow[sides[1 - side]]))) / post.size;
    const pulls = new Map(posts[side].map((post) => [post, pull(post)]));
    posts[side].sort((one, next) => pulls.get(one) - pulls.get(next));
  }
  const nGaps = Math.max(posts[0].length, posts[1].length) - 1;
  const gaps = Math.min(4 * nGaps, 0.25 * height);
  const unit = (height - gaps) / total(flows.map(({ size }) => size));
  const bands = new Map(flows.map((flow) => [flow, { flow, height: unit * flow.size, tops: [0, 0] }]));
  posts.forEach((column, side) => {
    const [ranks, gap] = [ranksOn(1 - side), Math.min(gaps / (column.length - 1 || 1), 12)];
    let y = top + (gaps - gap * (column.length - 1)) / 2;
    for (const post of column) {
      post.top = y;
      for (const flow of post.flows.sort(
        (one, next) => ranks.get(one[sides[1 - side]]) - ranks.get(next[sides[1 - side]]),
      )) {
        bands.get(flow).tops[side] = y;
        y += unit * flow.size;
      }
      y += gap;
    }
  });
  return { posts, bands: [...bands.values()], unit };
}

function addFlowChart(board, parent) {
  const { model } = board;
  const plate = new Plate(board, parent, "flow");
  const layOut = memo(layOutFlows);
  const layout = () => layOut(model.comparison.flows, 2, plate.height - 1.6 * board.theme.small);
  plate.listen({
    at(x, y) {
      const share = x / plate.width;
      const eased = share * share * (3 - 2 * share);
      const distance = ({ tops, height }) =>
        Math.abs(tops[0] + eased * (tops[1] - tops[0]) + height / 2 - y) / (height + 4);
      const band = layout().bands.reduce((best, other) => (distance(other) < distance(best) ? other : best));
      return distance(band) < 0.6 ? { flow: band.flow } : {};
    },
  });

  function drawChart(pen) {
    const [{ posts, bands, unit }, { shown, besideShown, pointed }] = [layout(), model];
    const [left, right, middle] = [POST + 1, plate.width - POST - 1, plate.width / 2];
    for (const {
      flow,
      tops: [from, to],
      height,
    } of bands) {
      const isLit = pointed.flow?.own === flow.own && pointed.flow.other === flow.other;
      const thick = Math.max(height, 0.6);
      const there = `M${left},${from}C${middle},${from} ${middle},${to} ${right},${to}`;
      const back = `v${thick}C${middle},${to + thick} ${middle},${from + thick} ${left},${from + thick}z`;
      pen.fill(there + back, weakened(shown.colours[flow.own], isLit ? 0.95 : pointed.flow ? 0.15 : 0.42));
    }
    [shown, besideShown].forEach(({ colours }, side) => {
      for (const { cluster, top, size } of posts[side])
        pen.fill(boxPath(side * (right + 1), top, POST, Math.max(unit * size, 0.6)), colours[cluster]);
    });
    const y = plate.height - 0.6 * pen.theme.small;
    pen.text("live", 0, y, GREY);
    pen.text(model.beside.isPinned ? "pinned" : "these", plate.width, y, GREY, { anchor: "end" });
  }

  return () => plate.draw(0, [model.comparison, model.besideShown, model.pointed.flow], drawChart);
}

function agreementText({ comparison: { flows, nMoved }, page }) {
  if (!nMoved) return `The same as the live ${page.group}s.`;
  const ari = adjustedRandIndex(flows);
  const [likeness] = LIKENESSES.find(([, least]) => ari >= least);
  return `${likeness} (ARI ${Math.min(ari, 0.99).toFixed(2).replace("-", "−")}): ${countOf(nMoved, page.noun)} ${nMoved > 1 ? "differ" : "differs"}.`;
}

export function besidePanel(board, panel) {
  const { model } = board;
  const drawFlows = addFlowChart(board, panel.body);
  const map = new PointMap(board, panel.body, "map").linkPoints();
  const unpin = add(panel.tools, "button", {
    className: "pill",
    textContent: "Unpin",
    onclick: () => board.host.ask({ pin: false }),
  });
  return () => {
    const { beside, besideShown: shown, pointed } = model;
    const differences = model.differences(beside).join(", ");
    panel.retitle(beside.isPinned ? `Pinned${differences && `: ${differences}`}` : beside.title);
    unpin.hidden = !beside.isPinned;
    const hasCurves = beside.isPinned && beside.curves.some(({ name }) => name === model.answer.curves[0]?.name);
    panel.say(
      `${beside.summary}${hasCurves ? " Its curves are dashed, to their own scale." : ""}`,
      agreementText(model),
    );
    map.paint([shown, pointed.flow], () =>
      pointed.flow ? flowLooks(model, shown) : { codes: shown.labels, colours: shown.colours, hasBorders: true },
    );
    map.ringPoint();
    drawFlows();
  };
}
