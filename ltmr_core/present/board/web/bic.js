// Panel 4: BIC against q. Pointing at a q shows its classes.

import { disc, Plate, ring } from "./plate.js";
import { add, clamp, css, FAINT, number, weakened, write } from "./tools.js";

function roundTicks(low, high) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 4));
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (unit * factor) <= 4.5);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) ticks.push(count * step);
  return ticks;
}

const tickText = (value) => (value % 1 ? value.toFixed(1).replace("-", "−") : number(value));

export function bicPanel(host, panel) {
  const { model } = host;
  const plate = new Plate(host, panel.body, "curve");
  const offer = add(panel.body, "button", { className: "offer", hidden: true });
  offer.onclick = () => host.tell({ offer: true });

  function frame() {
    const {
      qs,
      range: [low, high],
    } = model.search;
    const { rem } = host.theme;
    const left = (0.7 + 0.4 * tickText(Math.round(low)).length) * rem;
    const [right, top, bottom] = [plate.width - 4, 0.6 * rem, plate.height - 1.3 * rem];
    const pitch = (right - left) / qs.length;
    const x = (q) => left + (q - qs[0] + 0.5) * pitch;
    const y = (bic) => bottom - (Math.max(bic - low, 0) / (high - low)) * (bottom - top);
    return { left, right, top, bottom, pitch, x, y, placeOf: (q) => [x(q), y(model.bicAt(q))] };
  }

  const within = (q) => ({ q: clamp(q, model.search.qs[0], model.search.qs.at(-1)) });
  plate.listen({
    label: "BIC against q. The arrow keys go from one q to the next.",
    at: (x) => within(model.search.qs[0] + Math.floor((x - frame().left) / frame().pitch)),
    step: (across, down) => within(model.q + across - down),
    choose: ({ q }) => host.change({ pinned: q === model.pinned || q === model.ownQ ? undefined : q }),
  });

  function drawAxes(context, { left, right, bottom, pitch, x, y }) {
    const { qs, range } = model.search;
    const { muted, rem } = host.theme;
    context.textAlign = "right";
    for (const tick of roundTicks(...range)) {
      Object.assign(context, { fillStyle: css(weakened(FAINT, 0.18)) }).fillRect(
        left,
        Math.round(y(tick)),
        right - left,
        1,
      );
      Object.assign(context, { fillStyle: muted }).fillText(tickText(tick), left - 5, y(tick));
    }
    context.fillText("q =", left - 5, bottom + 0.8 * rem);
    context.textAlign = "center";
    const every = [1, 2, 5, 10, 20, 50].find((count) => count * pitch > 1.5 * rem);
    for (const q of qs) if (q % every === 0) context.fillText(q, x(q), bottom + 0.8 * rem);
  }

  function drawCurve(context) {
    const [box, { qs, best, range }, { accent, accentColour, paper, ink, font }] = [frame(), model.search, host.theme];
    drawAxes(context, box);
    context.beginPath();
    for (const q of qs) context.lineTo(...box.placeOf(q));
    Object.assign(context, { strokeStyle: accent, lineWidth: 2, lineJoin: "round" }).stroke();
    for (const q of [qs.at(-1), qs[0]]) context.lineTo(box.x(q), box.bottom);
    const wash = context.createLinearGradient(0, box.top, 0, box.bottom);
    [0.18, 0].forEach((strength, at) => wash.addColorStop(at, css(weakened(accentColour, strength))));
    Object.assign(context, { fillStyle: wash, lineWidth: 1 }).fill();
    for (const q of qs) {
      // A score below the scale is drawn hollow, at its foot.
      context.fillStyle = q === best ? model.page.signs[0] : model.bicAt(q) < range[0] ? paper : accent;
      disc(context, ...box.placeOf(q), q === best ? 5.5 : Math.min(3, box.pitch / 3));
      context.fill();
      if (model.bicAt(q) < range[0]) context.stroke();
    }
    const [[x, y], text] = [box.placeOf(best), `q = ${best}`];
    Object.assign(context, { fillStyle: ink, font: `600 ${font}` });
    const half = context.measureText(text).width / 2;
    context.fillText(text, clamp(x, box.left + half, plate.width - half), y - host.theme.rem);
  }

  function drawShown(context) {
    if (model.q === model.search.best && model.pointed.q === undefined) return;
    const box = frame();
    const [x, y] = box.placeOf(model.q);
    Object.assign(context, { fillStyle: host.theme.muted }).fillRect(x - 0.5, y, 1, box.bottom - y);
    ring(context, [x, y], host.theme, 7);
  }

  return () => {
    const { note, offer: offered } = model.search;
    panel.say("BIC scores the classes of the first q eigenvectors.", note);
    offer.hidden = !offered;
    write(offer, offered ?? "");
    plate.draw(0, [model.search], drawCurve);
    plate.draw(1, [model.search, model.q, model.pointed.q], drawShown);
  };
}
