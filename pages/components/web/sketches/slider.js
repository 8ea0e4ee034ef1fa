// One of the page's sliders, as the sketches see it. It keeps the value and tells the server, so
// sketches that follow the same slider move together without waiting for an answer.

const shared = new Map();

class Slider {
  listeners = new Set();
  #input;
  #exact; // between the slider's steps, while a sketch is moving it
  #observer = new MutationObserver(() => this.#tell());

  update(spec) {
    Object.assign(this, spec);
    const input = document.querySelector(`.st-key-${spec.key} input`);
    if (input === this.#input) return;
    this.#input = input;
    this.#observer.disconnect();
    // Its label shows the value, whether a hand or the server changed it.
    if (input) this.#observer.observe(input.parentElement, { childList: true, subtree: true });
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

export function sliderOf(spec, listener, signal) {
  if (!shared.has(spec.key)) shared.set(spec.key, new Slider());
  const slider = shared.get(spec.key);
  slider.listeners.add(listener);
  // The page may draw the slider after the sketch.
  const find = () => slider.update({ key: spec.key });
  for (const name of ["ltmr-finished", "focusin", "pointerdown"]) addEventListener(name, find, { signal });
  signal.addEventListener("abort", () => slider.listeners.delete(listener));
  return slider;
}
