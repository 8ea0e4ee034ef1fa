// The refined method's own steps: the Fiedler cuts that make small pieces, and the dendrogram that joins them.

import { levelTicks, linkChoices } from "./curves.js";
import { addStrip, PointMap, signedLooks } from "./maps.js";
import { clustersOfGroups } from "./model.js";
import { boxPath, discPath, linePath, Plate } from "./plates.js";
import { add, countOf, FAINT, GREY, memo, rgb, SIGNS, write } from "./tools.js";

const FOOT = 7; // pixels under the dendrogram, for the colour of each leaf

export function cutsPanel(board, panel) {
  const { model } = board;
  const [vector, pieces] = [0, 1].map(() => {
    const figure = add(panel.body, "figure");
    return { map: new PointMap(board, figure, "map").linkPoints(), caption: add(figure, "figcaption") };
  });
  let opened = 0;
  const drawStrip = addStrip(board, panel.body, {
    label: "Rounds of cuts",
    nameOf: (round) => `round ${round + 1}`,
    open(round) {
      opened = round;
      board.redraw();
    },
  });

  function piecesAfter(round) {
    const [{ palette }, { cuts }] = [model.page, model];
    const colours = Array.from({ length: cuts.counts[round] }, (_, piece) => rgb(palette[piece % palette.length]));
    if (model.ground.owners) colours[cuts.pieces[0]] = FAINT; // the first superpixel is the ground
    return { codes: model.row(cuts.pieces, round), colours, hasBorders: true };
  }

  return () => {
    const { cuts } = model;
    const round = Math.min(opened, cuts.counts.length - 1);
    if (model.ground.owners) {
      panel.say(
        "A clump's second eigenvector, its Fiedler vector, finds its neck.",
        "It is cut there, if that is narrow.",
      );
      write(vector.caption, "Cuts run between red and blue");
      write(pieces.caption, "The pieces");
    } else {
      panel.say(
        "A piece's second eigenvector, its Fiedler vector, cuts it in two.",
        `After ${countOf(cuts.counts.length, "round")}: ${countOf(cuts.counts.at(-1), "small piece")}.`,
      );
      write(vector.caption, `Round ${round + 1}: red parts from blue`);
      write(pieces.caption, `Tidied up: ${countOf(cuts.counts[round], "piece")}`);
    }
    vector.map.paint([cuts, round], () => signedLooks(model.row(cuts.fiedlers, round), 0, cuts.peak));
    pieces.map.paint([cuts, round], () => piecesAfter(round));
    for (const { map } of [vector, pieces]) map.ringPoint();
    drawStrip(cuts.counts.length, round, (tile, _, at) => tile.paint([cuts], () => piecesAfter(at)));
  };
}

/** Each group's span from 0 to 1, by its share of the points, and the place of its stem. */
function spansOf({ merges, nLeaves, sizes }) {
  const [widths, starts] = [new Float64Array(2 * nLeaves - 1), new Float64Array(2 * nLeaves - 1)];
  const partsOf = (group) => [merges[2 * (group - nLeaves)], merges[2 * (group - nLeaves) + 1]];
  widths.set(sizes);
  for (let group = nLeaves; group < widths.length; group++)
    widths[group] = widths[partsOf(group)[0]] + widths[partsOf(group)[1]];
  for (let group = widths.length - 1; group >= nLeaves; group--) {
    const [larger, smaller] = partsOf(group).sort((one, other) => widths[other] - widths[one]);
    [starts[larger], starts[smaller]] = [starts[group], starts[group] + widths[larger]];
  }
  const stems = starts.map((start, group) => start + widths[group] / 2);
  for (let group = nLeaves; group < stems.length; group++)
    stems[group] = (stems[partsOf(group)[0]] + stems[partsOf(group)[1]]) / 2;
  const [whole, share] = [widths.at(-1), (values) => values.map((value) => value / whole)];
  return { starts: share(starts), widths: share(widths), stems: share(stems), partsOf };
}

export function dendrogramPanel(board, panel) {
  const { model } = board;
  const plate = new Plate(board, panel.body, "curve");
  const spans = memo(spansOf);
  const left = () => 2.2 * board.theme.small;
  const x = (share) => left() + share * (plate.width - left() - 2);
  // The level of k clusters lies between the splits at k − ½ and k + ½, on a scale of logarithms.
  const pitch = () => (plate.height - FOOT - 8) / Math.log(model.tree.nLeaves + 1);
  const y = (count) => 6 + Math.log(count) * pitch();
  linkChoices(plate, "The dendrogram's levels", (_, pixel) => Math.exp((pixel - 6) / pitch()));

  function drawTree(pen) {
    const { tree, atChoice } = model;
    const [{ nLeaves }, { starts, widths, stems, partsOf }] = [tree, spans(tree)];
    const clusters = clustersOfGroups(tree, atChoice.count);
    const heightOf = (group) => (group < nLeaves ? plate.height - FOOT - 1 : y(2 * nLeaves - group - 0.5));
    const paths = new Map([[-1, ""]]);
    const extend = (group, places) => paths.set(clusters[group], (paths.get(clusters[group]) ?? "") + linePath(places));
    extend(stems.length - 1, [
      [x(stems.at(-1)), y(1)],
      [x(stems.at(-1)), heightOf(stems.length - 1)],
    ]);
    for (let group = nLeaves; group < stems.length; group++) {
      extend(
        group,
        partsOf(group).map((part) => [x(stems[part]), heightOf(group)]),
      );
      for (const part of partsOf(group))
        extend(
          part,
          [heightOf(group), heightOf(part)].map((height) => [x(stems[part]), height]),
        );
    }
    for (const [cluster, path] of paths) pen.stroke(path, atChoice.colours[cluster] ?? GREY, nLeaves > 150 ? 1 : 1.5);
    for (let leaf = 0; leaf < nLeaves; leaf++) {
      const width = x(widths[leaf]) - left();
      pen.fill(
        boxPath(x(starts[leaf]), plate.height - FOOT, width > 3 ? width - 0.7 : width + 0.2, FOOT),
        atChoice.colours[clusters[leaf]],
      );
    }
    const { small, ink } = pen.theme;
    const cut = y(atChoice.count);
    for (const count of levelTicks(tree, y, 1.5 * small)) {
      if (Math.abs(y(count) - cut) > small)
        pen.text(String(model.countAt(count)), left() - 5, y(count), GREY, { anchor: "end" });
    }
    pen.stroke(
      linePath([
        [left(), cut],
        [plate.width, cut],
      ]),
      SIGNS[0],
      1.5,
      [5, 3],
    );
    pen.text(String(model.countAt(atChoice.count)), left() - 5, cut, ink, { anchor: "end", isBold: true });
  }

  function drawPoint(pen) {
    if (model.point === undefined) return;
    const place = [x(spans(model.tree).stems[model.tree.leaves[model.point]]), plate.height - FOOT / 2 - 2];
    pen.stroke(discPath(place, 4.5), pen.theme.ink, 2);
  }

  return () => {
    const { tree } = model;
    panel.say(
      `${countOf(tree.nLeaves, "piece")}${tree.uncounted ? ", the ground among them," : ""} are joined, two at a time.`,
      `The dashed line cuts it into ${tree.unit}s.`,
    );
    plate.draw(0, [tree, model.atChoice], drawTree);
    plate.draw(1, [tree, model.point], drawPoint);
  };
}
