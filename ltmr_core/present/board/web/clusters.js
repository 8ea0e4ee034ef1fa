// The last two panels: the paper's clusters, and those of the method beside it.

import { PointMap } from "./maps.js";
import { bitName, countOf, FAINT, number, weakened } from "./tools.js";

function changeText(model, changes) {
  const { noun, group, nPoints } = model.page;
  const who = model.size < nPoints ? `${number(changes.total)} drawn` : number(changes.total);
  const marked = model.ground.owners ? "hatched" : "ringed";
  return `${who} ${marked} ${noun}${changes.total > 1 ? "s" : ""} changed ${group}${model.since}.`;
}

/** The support in the colour of the class that holds most of it, and its spill in ink or hatched. */
function supportLooks(model, theme) {
  const [{ marks, home }, { classes }] = [model.support, model];
  const colour = model.classColours[home];
  const codes = marks.map((mark, point) => (classes[point] === home ? 1 + mark : 3 * mark));
  const colours = [FAINT, weakened(colour, 0.25), colour];
  if (!model.ground.owners) return { codes, colours: [...colours, theme.inkColour] };
  return { codes, colours: [...colours, colour], outlined: codes.map((code) => code === 3), hasBorders: true };
}

export function paperPanel(host, panel) {
  const { model } = host;
  const map = new PointMap(host, panel.body, "map").linkPoints("The paper's clusters");
  return () => {
    const { q, classes, classColours, paperChanges: changes, page } = model;
    const count = model.countAt(q);
    panel.retitle(`The paper's ${page.group}s`);
    if (model.pointed.bit !== undefined) {
      const { size, spill } = model.support;
      const look = model.ground.owners ? "hatched" : host.theme.inkColour[0] > 128 ? "in white" : "in black";
      const stray = spill
        ? `${number(spill)}, ${look}, ${spill > 1 ? "lie" : "lies"} outside its main class.`
        : size
          ? "All lie in one class."
          : "";
      panel.say(`${bitName(model.bit)} marks ${countOf(size, page.noun)}.`, stray);
      map.paint([model.support, classColours], () => supportLooks(model, host.theme));
    } else {
      const whose = page.chosenQ ? "your" : "the first";
      const aside = count === q ? "" : `q counts eigenvectors, not ${page.group}s.`;
      if (q !== model.ownQ)
        panel.say(`${countOf(count, "class")} at q = ${q}.`, `The answer is that of q = ${model.ownQ}.`);
      else
        panel.say(
          `${countOf(count, page.group)}, from ${whose} q = ${q} eigenvectors.`,
          changes ? changeText(model, changes) : aside,
          changes,
        );
      map.paint([classColours, changes], () => ({
        codes: classes,
        colours: classColours,
        outlined: changes?.marks,
        hasBorders: true,
      }));
    }
    map.ringPoint();
  };
}

export function besidePanel(host, panel) {
  const { model } = host;
  const map = new PointMap(host, panel.body, "map").linkPoints();
  return () => {
    const { beside, besideColours: colours, besideChanges: changes, page } = model;
    panel.retitle(beside.title);
    panel.say(
      `${countOf(colours.length, page.group)}. ${page.agreement}`,
      changes ? changeText(model, changes) : beside.basis,
      changes,
    );
    map.paint([beside, changes], () => ({ codes: beside.labels, colours, outlined: changes?.marks, hasBorders: true }));
    map.ringPoint();
  };
}
