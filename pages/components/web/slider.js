// A range input that reports during the drag.

import { Sender } from "./sending.js";

// The server's value wins, unless it may be the echo of a place that the hand has since left.
function followServer(slider) {
  const { input, data, sender } = slider;
  if (slider.held || sender.isWaiting) return;
  input.value = data.value;
  sender.sent = Number(input.value);
  showValue(slider, data.text);
}

function showValue({ root, input, data }, number) {
  const reading = JSON.parse(data.readings)[Math.round((input.value - data.min) / data.step)];
  root.querySelector("b").textContent = reading ?? number;
  input.ariaValueText = reading ?? null;
}

function build(parent) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "ltmr-slider";
  root.innerHTML = "<div><span></span><b></b></div><input type='range'><small></small>";
  const input = root.querySelector("input");
  const follow = () => setTimeout(() => followServer(slider), 200);
  const sender = new Sender(root, () => Number(input.value), follow);
  const slider = { root, input, sender, data: undefined };
  input.oninput = () => {
    showValue(slider, Number(input.value).toFixed(slider.data.decimals));
    sender.sendInTurn();
  };
  input.onchange = () => sender.send();
  input.onpointerdown = () => (slider.held = true);
  input.onpointerup = input.onpointercancel = input.onblur = () => (slider.held = false);
  return slider;
}

export default function ({ parentElement, data, setStateValue }) {
  const slider = (parentElement.slider ??= build(parentElement));
  const { root, input } = slider;
  const isNews = data.text !== slider.data?.text || data.readings !== slider.data.readings;
  slider.data = data;
  slider.sender.report = setStateValue;
  Object.assign(input, { min: data.min, max: data.max, step: data.step });
  input.setAttribute("aria-label", data.label);
  root.querySelector("span").textContent = data.label;
  root.querySelector("small").textContent = data.help;
  if (isNews) followServer(slider);
  return () => {
    slider.sender.remove();
    delete parentElement.slider;
  };
}
