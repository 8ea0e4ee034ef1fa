// A range input that reports during the drag. A new value aborts the run in progress, so values are
// sent one run at a time: otherwise a steady drag would never let a picture finish.

const PATIENCE_MS = 1200;

function send(slider) {
  if (Number(slider.input.value) === slider.sent) return;
  slider.sent = Number(slider.input.value);
  clearTimeout(slider.waiting);
  slider.waiting = setTimeout(() => stopWaiting(slider), PATIENCE_MS);
  slider.at = Date.now();
  slider.root.ariaBusy = true;
  slider.report("moved", { value: slider.sent, at: slider.at });
}

function stopWaiting(slider) {
  slider.waiting = clearTimeout(slider.waiting);
  slider.root.ariaBusy = false;
  send(slider);
}

// The server's value wins, unless it may be the echo of a place that the hand has since left.
function followServer(slider) {
  const { input, data } = slider;
  if (slider.held || slider.waiting) return;
  input.value = data.value;
  slider.sent = Number(input.value);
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
  const slider = { root, input, data: undefined };
  input.oninput = () => {
    showValue(slider, Number(input.value).toFixed(slider.data.decimals));
    if (!slider.waiting) send(slider);
  };
  input.onchange = () => send(slider);
  input.onpointerdown = () => (slider.held = true);
  input.onpointerup = input.onpointercancel = input.onblur = () => (slider.held = false);

  slider.finished = ({ detail: at }) => {
    if (!slider.waiting || at !== slider.at) return;
    stopWaiting(slider);
    setTimeout(() => followServer(slider), 200);
  };
  window.addEventListener("ltmr-finished", slider.finished);
  return slider;
}

export default function ({ parentElement, data, setStateValue }) {
  const slider = (parentElement.slider ??= build(parentElement));
  const { root, input } = slider;
  const isNews = data.text !== slider.data?.text || data.readings !== slider.data.readings;
  Object.assign(slider, { data, report: setStateValue });
  Object.assign(input, { min: data.min, max: data.max, step: data.step });
  input.setAttribute("aria-label", data.label);
  root.querySelector("span").textContent = data.label;
  root.querySelector("small").textContent = data.help;
  if (isNews) followServer(slider);
  return () => {
    window.removeEventListener("ltmr-finished", slider.finished);
    clearTimeout(slider.waiting);
    root.remove();
    delete parentElement.slider;
  };
}
