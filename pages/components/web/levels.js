// The control for fewer or more clusters. The mark follows the hand at once.

import { Sender } from "./sending.js";

function mark(control) {
  const { root, data, value } = control;
  const k = Math.min(value, data.edges.length - 1);
  const band = root.querySelector("mark");
  Object.assign(band.style, { left: `${data.edges[k - 1]}%`, width: `${data.edges[k] - data.edges[k - 1]}%` });
  root.querySelector("output").textContent = value;
  Object.assign(control.track, { ariaValueNow: value, ariaValueMin: 1, ariaValueMax: data.most });
  control.fewer.disabled = value <= 1;
  control.more.disabled = value >= data.most;
  for (const offer of control.offers.children) offer.ariaPressed = offer.count === value;
}

function choose(control, value) {
  control.value = Math.max(1, Math.min(value, control.data.most));
  mark(control);
  control.sender.sendInTurn();
}

function build(parent) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "ltmr-levels";
  root.innerHTML = `<header><b>Fewer or more clusters</b><button aria-label="Fewer clusters">−</button>
    <output></output><button aria-label="More clusters">+</button></header><nav></nav>
    <div role="slider" tabindex="0" aria-label="Number of clusters"><div></div><mark></mark></div>`;
  const [fewer, more] = root.querySelectorAll("button");
  const control = { root, fewer, more, track: root.lastChild, offers: root.querySelector("nav") };
  const { track } = control;
  const levelAt = ({ clientX }) => {
    const box = track.getBoundingClientRect();
    const place = Math.min((100 * (clientX - box.x)) / box.width, 100);
    return Math.max(
      1,
      control.data.edges.findIndex((edge) => edge >= place),
    );
  };
  fewer.onclick = () => choose(control, control.value - 1);
  more.onclick = () => choose(control, control.value + 1);
  track.onpointerdown = (event) => {
    track.setPointerCapture(event.pointerId);
    choose(control, levelAt(event));
  };
  track.onpointermove = (event) => {
    track.title = control.data.hints[levelAt(event) - 1];
    if (track.hasPointerCapture(event.pointerId)) choose(control, levelAt(event));
  };
  track.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    choose(control, control.value + step);
  };
  control.sender = new Sender(root, () => control.value);
  return control;
}

function offer(control, { count, name, isBest }) {
  const button = Object.assign(document.createElement("button"), { count, textContent: name });
  button.onclick = () => choose(control, count);
  if (isBest) Object.assign(button, { className: "best", title: "The level with the highest score" });
  return button;
}

export default function ({ parentElement, data: { json }, setStateValue }) {
  const data = JSON.parse(json);
  const control = (parentElement.control ??= build(parentElement));
  const earlier = control.data;
  control.data = data;
  control.sender.report = setStateValue;
  if (data.svg !== earlier?.svg) control.track.firstChild.innerHTML = data.svg;
  if (JSON.stringify(data.offers) !== JSON.stringify(earlier?.offers)) {
    control.offers.replaceChildren(...data.offers.map((each) => offer(control, each)));
  }
  if (!control.sender.isWaiting) control.value = control.sender.sent = data.value;
  mark(control);
  return () => {
    control.sender.remove();
    delete parentElement.control;
  };
}
