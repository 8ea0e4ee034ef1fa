// A lesson's sliders and choices. The stage keeps their values, each as it is written in a link.

import { add, clamp, write } from "ltmr_core/present/board/web/tools.js";

const KEY_STEPS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

export class Slider {
  #exact; // between its positions, while a sketch is moving it

  /** A static page offers only some `positions`. */
  constructor(parent, control, stage) {
    const { low, high, step } = control;
    this.control = control;
    this.stage = stage;
    this.low = low;
    this.high = high;
    this.step = step;
    this.positions =
      control.positions ??
      Array.from({ length: Math.round((high - low) / step) + 1 }, (_, index) =>
        Number((low + index * step).toFixed(9)),
      );
    this.root = add(parent, "div", { className: "slider" });
    add(this.root, "span", { textContent: control.label });
    this.reading = add(this.root, "b");
    this.input = add(this.root, "input", { type: "range", min: low, max: high, step, ariaLabel: control.label });
    add(this.root, "small", { textContent: control.help });
    this.input.oninput = () => this.#set(this.rounded(Number(this.input.value)));
    this.input.onkeydown = (event) => {
      if (!KEY_STEPS[event.key]) return;
      event.preventDefault();
      this.#set(this.rounded(this.value, KEY_STEPS[event.key]));
    };
  }

  get value() {
    return this.#exact ?? Number(this.stage.values[this.control.name]);
  }

  /** The value that the charts and the verdict were worked out for. */
  get answered() {
    return Number(this.stage.answered[this.control.name]);
  }

  /** From 0 at its low end to 1 at its high end. */
  get share() {
    return (this.value - this.low) / (this.high - this.low);
  }

  /** The nearest position. A key that would leave the slider where it is takes it `steps` further. */
  rounded(value, steps = 0) {
    const gaps = this.positions.map((position) => Math.abs(position - value));
    const index = gaps.indexOf(Math.min(...gaps));
    return this.positions[clamp(index + (this.positions[index] === this.value ? steps : 0), 0, gaps.length - 1)];
  }

  move(value) {
    this.#exact = clamp(value, this.low, this.high);
    this.#set(this.rounded(value));
  }

  release() {
    this.#exact = undefined;
    this.stage.draw();
  }

  #set(value) {
    this.stage.set({ [this.control.name]: String(value) });
  }

  show(text) {
    const decimals = String(this.step).split(".")[1]?.length ?? 0;
    const reading = this.control.readings[Math.round((text - this.low) / this.step)] ?? Number(text).toFixed(decimals);
    this.input.value = text;
    write(this.reading, (this.input.ariaValueText = reading));
  }
}

export class Choice {
  constructor(parent, { name, label, options }, stage) {
    this.root = add(parent, "div", { className: "choice", role: "radiogroup", ariaLabel: label });
    add(this.root, "span", { textContent: label });
    const row = add(this.root, "div");
    this.inputs = options.map(([value, title]) => {
      const option = add(row, "label", { textContent: title });
      return add(option, "input", { type: "radio", name, value, onchange: () => stage.set({ [name]: value }) });
    });
  }

  show(text) {
    for (const input of this.inputs) input.checked = input.value === text;
  }
}

/** Whether the choices that a control depends on are made. */
export const acts = (control, values) => Object.entries(control.when).every(([name, value]) => values[name] === value);
