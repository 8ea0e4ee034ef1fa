// A range input that reports during the drag. A new value aborts the run in progress, so values are
// sent one run at a time: otherwise a steady drag would never let a picture finish.

const PATIENCE_MS = 1200;

function build(parent) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "ltmr-slider";
  root.innerHTML = "<div><span></span><b></b></div><input type='range'><small></small>";
  const input = root.querySelector("input");
  const slider = { root, input, sent: null, waiting: null, held: false };

  slider.display = () => {
    root.querySelector("b").textContent = Number(input.value).toFixed(slider.decimals);
  };
  const send = () => {
    clearTimeout(slider.waiting);
    slider.waiting = null;
    if (Number(input.value) === slider.sent) return;
    slider.sent = Number(input.value);
    slider.waiting = setTimeout(send, PATIENCE_MS);
    slider.report("moved", { value: slider.sent, at: Date.now() });
  };
  input.oninput = () => {
    slider.display();
    if (!slider.waiting) send();
  };
  input.onchange = send;
  input.onpointerdown = () => (slider.held = true);
  input.onpointerup = input.onpointercancel = input.onblur = () => (slider.held = false);

  const app = document.querySelector("[data-test-script-state]");
  slider.observer = new MutationObserver(() => {
    if (slider.waiting && app.dataset.testScriptState === "notRunning") send();
  });
  if (app) slider.observer.observe(app, { attributeFilter: ["data-test-script-state"] });
  return slider;
}

export default function ({ parentElement, data, setStateValue }) {
  const slider = (parentElement.slider ??= build(parentElement));
  const { root, input } = slider;
  Object.assign(slider, { report: setStateValue, decimals: data.decimals });
  Object.assign(input, { min: data.min, max: data.max, step: data.step });
  input.setAttribute("aria-label", data.label);
  root.querySelector("span").textContent = data.label;
  root.querySelector("small").textContent = data.help;
  // The server's value wins, unless it is only the echo of a place that the hand has since left.
  if (data.value !== slider.sent && !(slider.held && slider.waiting)) {
    input.value = data.value;
    slider.sent = Number(input.value);
    root.querySelector("b").textContent = data.text;
  }
  return () => {
    slider.observer.disconnect();
    clearTimeout(slider.waiting);
    root.remove();
    delete parentElement.slider;
  };
}
