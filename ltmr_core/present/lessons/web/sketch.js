// A lesson's moving picture: a caption, a surface, the slider that it follows, and a way to edit controls.
// It knows nothing of the page that holds it. A kind of sketch is a function from a Sketch to the
// function that draws it.

import { curves } from "./curves.js";
import { film } from "./film.js";
import { switchboard } from "./network.js";
import { playground } from "./playground.js";
import { threshold } from "./threshold.js";

const KINDS = { curves, film, playground, switchboard, threshold };

export class Sketch {
  isHeld = false; // while a point is dragged
  slider; // set by the host: {value, share, at, low, high, step, rounded(value), move(value), release()}
  #draw;
  #report;
  #editedAt = 0;
  #ended = new AbortController();
  signal = this.#ended.signal;

  constructor(parent) {
    this.root = parent.appendChild(document.createElement("figure"));
    this.root.className = "ltmr-sketch";
    this.root.innerHTML = "<figcaption><b></b><span></span></figcaption><div><svg role='group'></svg></div>";
    this.svg = this.root.querySelector("svg");
    const observer = new ResizeObserver(() => this.draw());
    observer.observe(this.root);
    this.signal.addEventListener("abort", () => observer.disconnect());
  }

  /** `report({values, at})` gets each edit. `data.seen` is the `at` of the last one that was answered. */
  update(data, report) {
    this.data = data;
    this.spec = data.spec;
    this.#report = report;
    // The host's values win, unless they are the echo of an edit that has since been overtaken.
    const isAnswered = data.seen >= this.#editedAt;
    if (isAnswered && !this.isHeld) this.values = { ...data.values };
    this.say(data.title, data.note);
    this.#draw ??= KINDS[data.kind](this);
    this.draw();
    this.root.ariaBusy = !isAnswered;
  }

  draw() {
    if (!this.#draw || !this.root.clientWidth) return;
    this.width = this.root.clientWidth;
    this.height = this.data.height;
    this.rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    this.svg.setAttribute("height", this.height);
    this.#draw();
  }

  say(title, note = this.data.note) {
    this.root.querySelector("b").textContent = this.svg.ariaLabel = title;
    this.root.querySelector("span").textContent = note;
  }

  /** Change controls, each given as in a link. While the sketch is held, only it knows. */
  edit(values = {}) {
    Object.assign(this.values, values);
    this.draw();
    if (this.isHeld) return;
    this.#editedAt = Math.max(Date.now(), this.#editedAt + 1);
    this.root.ariaBusy = true;
    this.#report({ values: { ...this.values }, at: this.#editedAt });
  }

  remove() {
    this.#ended.abort();
    this.root.remove();
  }
}
