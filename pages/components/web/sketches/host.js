// What every sketch gets: a caption, a surface, the slider that it follows, and a way to edit controls.
// A kind of sketch is a function from a Host to the function that draws it.

import { sliderOf } from "./slider.js";

export class Host {
  #kind;
  #draw;
  #report;
  #editedAt = 0;
  #ended = new AbortController();

  constructor(root, kind) {
    root.innerHTML = "<figcaption><b></b><span></span></figcaption><svg role='group'></svg>";
    Object.assign(this, { root, svg: root.lastChild, signal: this.#ended.signal });
    this.#kind = kind;
    const observer = new ResizeObserver(() => this.draw());
    observer.observe(root);
    this.signal.addEventListener("abort", () => observer.disconnect());
  }

  update(data, report) {
    if (this.signal.aborted) return;
    Object.assign(this, { data, spec: data.spec });
    this.#report = report;
    // The server's values win, unless they are the echo of an edit that has since been overtaken.
    const isAnswered = data.seen >= this.#editedAt;
    if (isAnswered && !this.isHeld) this.values = { ...data.values };
    this.slider ??= data.slider && sliderOf(data.slider, () => this.draw(), this.signal);
    this.slider?.update(data.slider);
    this.say(data.title, data.note);
    this.#draw ??= this.#kind(this);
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
    this.#report("edited", { values: { ...this.values }, at: this.#editedAt });
  }

  remove() {
    this.#ended.abort();
    this.root.remove();
  }
}
