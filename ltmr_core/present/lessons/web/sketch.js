// One of a lesson's pictures: a caption, a surface, and the slider that it follows.
// A kind of sketch is a function from a Sketch to the function that draws it.

import { add, write } from "ltmr_core/present/board/web/tools.js";
import { film } from "./film.js";
import { network } from "./network.js";
import { picture, table, tree } from "./panels.js";
import { plot } from "./plot.js";
import { threshold } from "./threshold.js";

const KINDS = { film, network, picture, plot, table, threshold, tree };

export class Sketch {
  #draw;
  #ended = new AbortController();
  signal = this.#ended.signal;

  constructor(parent, chart, slider) {
    this.root = add(parent, "figure", { className: `ltmr-sketch is-${chart.kind}` });
    this.root.innerHTML = "<figcaption><b></b><span></span></figcaption><div><svg role='group'></svg></div>";
    this.root.dataset.key = chart.key;
    this.root.style.setProperty("--share", chart.share);
    this.caption = this.root.firstElementChild;
    this.surface = this.root.lastElementChild;
    this.svg = this.root.querySelector("svg");
    this.slider = slider;
    this.spec = chart.spec;
    this.#draw = KINDS[chart.kind](this);
    const observer = new ResizeObserver(() => this.draw());
    observer.observe(this.surface);
    this.signal.addEventListener("abort", () => observer.disconnect());
  }

  update({ spec, title, note }) {
    if (this.title !== title || this.spec !== spec) this.say(title);
    this.spec = spec;
    this.title = title;
    write(this.caption.querySelector("span"), note);
  }

  draw() {
    this.width = this.surface.clientWidth;
    this.height = this.surface.clientHeight;
    this.rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    if (this.width && this.height) this.#draw();
  }

  say(title) {
    write(this.caption.querySelector("b"), (this.svg.ariaLabel = title));
  }

  remove() {
    this.#ended.abort();
  }
}
