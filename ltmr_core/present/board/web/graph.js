// Panel 1: the links. A point that is pointed at shows its own.

import { PointMap } from "./maps.js";
import { disc, ring } from "./plate.js";
import { clamp, css, memo, rgb, weakened } from "./tools.js";

export function graphPanel(host, panel) {
  const { model } = host;
  const map = new PointMap(host, panel.body, "map").linkPoints();
  const endsOn = memo((painter, graph) => painter.onPlate(graph.ends));

  // A weak link is faint, but has at least the strength `least`.
  function stroke(context, least, isWanted) {
    const [xs, ys] = endsOn(map.painter, model.graph);
    for (let end = 0; end < xs.length; end += 2) {
      if (!isWanted(end) && !isWanted(end + 1)) continue;
      context.globalAlpha = Math.max(model.graph.strengths[end / 2] / 255, least);
      context.beginPath();
      context.moveTo(xs[end], ys[end]);
      context.lineTo(xs[end + 1], ys[end + 1]);
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  function drawAll(context) {
    const [{ painter }, { theme }, codes] = [map, host, new Uint8Array(model.size)];
    const isPicture = Boolean(model.ground.owners);
    if (isPicture) painter.paint(context, { codes, colours: [rgb("#10141c", 0.7)] }, theme);
    const strength = clamp(40 / Math.sqrt(model.graph.ends.length), 0.18, 0.7);
    context.strokeStyle = css(isPicture ? rgb("#ffd84d", 0.55) : weakened(theme.accentColour, strength));
    stroke(context, isPicture ? 0 : 0.4, () => true);
    if (isPicture || model.size > 4000) return;
    context.fillStyle = css(weakened(theme.inkColour, 0.75));
    for (let point = 0; point < model.size; point++) {
      disc(context, ...painter.placeOf(point), Math.min(0.45 * painter.radius, 1.6));
      context.fill();
    }
  }

  function drawOwn(context) {
    const {
      point,
      graph: { ends },
      ground: { places },
    } = model;
    if (point === undefined) return;
    Object.assign(context, { strokeStyle: model.page.signs[0], lineWidth: 1.5 });
    stroke(context, 0.6, (end) => ends[2 * end] === places[2 * point] && ends[2 * end + 1] === places[2 * point + 1]);
    ring(context, map.painter.placeOf(point), host.theme, 4);
  }

  return () => {
    panel.say(model.graph.note);
    map.draw(0, [model.graph, model.ground], drawAll);
    map.draw(1, [model.graph, model.ground, model.point], drawOwn);
  };
}
