// One of the page's live sliders, as the board and the sketches see it. The slider keeps the value and
// tells the server, so all that follow it move together without waiting for an answer.

const bridged = new Map();

class BridgedSlider {
  label = "";
  low = 0;
  high = 1;
  step = 0.01;
  at; // the value that the server last drew
  listeners = new Set();
  #input;
  #exact; // between the slider's steps, while a sketch is moving it
  #observer = new MutationObserver(() => this.#tell());

  update(spec) {
    Object.assign(this, spec);
    /** @type {HTMLInputElement} */
    const input = document.querySelector(`.st-key-${spec.key} input`);
    if (input === this.#input) return;
    this.#input = input;
    this.#observer.disconnect();
    // Its label shows the value, whether a hand or the server changed it.
    if (!input) return;
    this.#observer.observe(input.parentElement, { childList: true, subtree: true });
    Object.assign(this, {
      label: input.ariaLabel,
      low: Number(input.min),
      high: Number(input.max),
      step: Number(input.step),
    });
    this.#tell();
  }

  get isOnPage() {
    return Boolean(this.#input?.isConnected);
  }

  get value() {
    return this.#exact ?? Number(this.#input?.value ?? this.at);
  }

  /** From 0 at its low end to 1 at its high end. */
  get share() {
    return (this.value - this.low) / (this.high - this.low);
  }

  rounded(value) {
    const steps = Math.round((Math.min(Math.max(value, this.low), this.high) - this.low) / this.step);
    return Number((this.low + steps * this.step).toFixed(9));
  }

  move(value) {
    this.#exact = Math.min(Math.max(value, this.low), this.high);
    if (this.#input && Number(this.#input.value) !== this.rounded(value)) {
      this.#input.value = this.rounded(value);
      this.#input.dispatchEvent(new Event("input"));
    }
    this.#tell();
  }

  release() {
    this.#exact = undefined;
    this.#tell();
  }

  #tell() {
    for (const listener of this.listeners) listener();
  }
}

/** `spec.key` is that of its container. `listener` hears of every move, until `signal` aborts. */
export function sliderOf(spec, listener, signal) {
  if (!bridged.has(spec.key)) bridged.set(spec.key, new BridgedSlider());
  const slider = bridged.get(spec.key);
  slider.listeners.add(listener);
  // The page may draw the slider after the sketch.
  const find = () => slider.update({ key: spec.key });
  for (const name of ["ltmr-finished", "focusin", "pointerdown"]) addEventListener(name, find, { signal });
  signal.addEventListener("abort", () => slider.listeners.delete(listener));
  return slider;
}
