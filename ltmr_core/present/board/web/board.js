// The board's frame: its panels in the paper's order, what they share, and what it asks of its host.

import { bicPanel } from "./bic.js";
import { bitsPanel } from "./bits.js";
import { besidePanel, paperPanel } from "./clusters.js";
import { eigenvectorsPanel } from "./eigenvectors.js";
import { graphPanel } from "./graph.js";
import { Model } from "./model.js";
import { narration } from "./narration.js";
import { add, deltaText, memo, rgb, write } from "./tools.js";

const PANELS = [
  { name: "graph", title: "Graph", build: graphPanel },
  { name: "eigenvectors", title: "Eigenvectors", build: eigenvectorsPanel },
  { name: "bits", title: "Binary vectors", build: bitsPanel },
  { name: "bic", title: "BIC against q", build: bicPanel },
  { name: "paper", title: "", build: paperPanel },
  { name: "beside", title: "", build: besidePanel },
];

const themeOf = memo((ink, paper, accent, family, rem, density) => ({
  ...{ ink, paper, accent, rem, density, muted: "#858b97" },
  ...{ inkColour: rgb(ink), accentColour: rgb(accent), font: `${0.76 * rem}px ${family}` },
}));

function addPanel(host, parent, name, title) {
  const section = add(parent, "section", { className: name });
  const heading = add(section, "h2");
  const button = add(heading, "button", { textContent: title, title: "Open this step in detail" });
  button.onclick = () =>
    host.tell({ panel: name, bit: host.model.opened, q: host.model.pinned, isPresenting: Boolean(host.root.popover) });
  const badge = add(heading, "mark", { textContent: "in use", title: "The other tabs and the downloads have these." });
  const note = add(section, "p");
  const lines = [add(note, "span"), add(note, "span")];
  return {
    name,
    badge,
    note,
    body: add(section, "div", { className: "body" }),
    retitle: (text) => write(button, text),
    say(first, second = "", isNews = false) {
      write(lines[0], first);
      write(lines[1], second);
      lines[1].classList.toggle("news", Boolean(isNews));
    },
  };
}

/** A copy of one of the host's sliders, for when that is out of sight. */
function addSlider(parent, slider) {
  const label = add(parent, "label");
  const name = add(label, "span");
  const input = add(label, "input", { type: "range" });
  const text = add(label, "b");
  input.oninput = () => {
    slider.move(Number(input.value));
    slider.release();
  };
  return () => {
    label.hidden = !slider.isOnPage;
    write(name, slider.label);
    Object.assign(input, { min: slider.low, max: slider.high, step: slider.step, value: slider.value });
    write(text, slider.step < 1 ? deltaText(slider.value) : String(slider.value));
  };
}

export class Board {
  model = new Model();
  isDragging = false;
  #ending = new AbortController();
  signal = this.#ending.signal;
  #isNewMove = false;
  #frame;

  sliders = []; // the host's, with δ first
  #drawSliders;

  constructor(parent) {
    const root = add(parent, "div", { className: "ltmr-board" });
    this.root = Object.assign(root, { model: this.model }); // where tests can read it
    const top = add(root, "header");
    this.headline = add(top, "b");
    this.controls = add(top, "div");
    const grid = add(root, "div", { className: "panels" });
    this.panels = PANELS.map(({ name, title, build }) => {
      const panel = addPanel(this, grid, name, title);
      return { ...panel, draw: build(this, panel) };
    });
    const foot = add(root, "footer");
    this.line = add(foot, "output");
    this.why = add(foot, "button", { textContent: "Why this point?", onclick: () => this.tell({ panel: "point" }) });
    this.presenter = add(foot, "button", { textContent: "Present", onclick: () => this.#present(!root.popover) });

    const listen = (name, listener) => addEventListener(name, listener, { signal: this.signal, capture: true });
    listen("resize", () => this.redraw());
    listen("pointerdown", () => (this.#isNewMove = true));
    listen("keydown", ({ key, repeat }) => {
      this.#isNewMove ||= !repeat;
      if (key !== "Escape") return;
      this.#present(false);
      this.change({ pointed: {}, pinned: undefined, before: undefined });
    });
  }

  receive(parts, tell) {
    const { model } = this;
    this.tell = tell;
    const isAnswer = parts.search !== model.search || parts.beside !== model.beside;
    model.take(parts, isAnswer && this.#isNewMove);
    if (isAnswer) this.#isNewMove = false;
    if (!this.#drawSliders && parts.page.isPresenting && this.root.isConnected) this.#present(true); // back from a panel's view
    for (const { name, note } of this.panels) if (parts.page.hints[name]) note.title ||= parts.page.hints[name];
    this.#drawSliders ??= this.sliders.map((slider) => addSlider(this.controls, slider));
    this.#draw();
  }

  change(state) {
    Object.assign(this.model, state);
    this.redraw();
  }

  point(pointed) {
    if (JSON.stringify(pointed) !== JSON.stringify(this.model.pointed)) this.change({ pointed });
  }

  select(point) {
    const { page } = this.model;
    if (page.selects && !this.root.popover && point !== (page.selected ?? undefined))
      this.tell({ point: point ?? null });
  }

  moveDelta(delta) {
    this.sliders[0].move(delta);
    this.sliders[0].release();
  }

  redraw() {
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  remove() {
    this.#ending.abort();
    this.root.remove();
  }

  // As a popover it lies over the whole page, with no word to the server until a panel is opened.
  #present(isOn) {
    if (!isOn && this.model.page?.isPresenting) this.tell({ leave: true });
    this.root.popover = isOn ? "manual" : null;
    if (isOn) this.root.showPopover();
    write(this.presenter, isOn ? "Leave" : "Present");
    this.redraw();
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = undefined;
    const { model, root } = this;
    if (!model.page || !root.isConnected) return;
    const style = getComputedStyle(root);
    const colours = ["text", "background", "primary"].map((name) =>
      style.getPropertyValue(`--st-${name}-color`).trim(),
    );
    this.theme = themeOf(
      colours[0],
      colours[1],
      colours[2],
      style.fontFamily,
      parseFloat(style.fontSize),
      devicePixelRatio,
    );
    for (const draw of this.#drawSliders) draw();
    const [slider] = this.sliders;
    model.delta =
      !slider.isOnPage || slider.value === slider.rounded(model.search.delta) ? model.search.delta : slider.value;
    for (const { name, badge, draw } of this.panels) {
      badge.hidden = name !== model.page.inUse;
      draw();
    }
    write(this.headline, model.page.headline ?? "");
    this.presenter.hidden = !model.page.presents;
    root.classList.toggle("with-sliders", !model.page.presents);
    write(this.line, narration(model));
    this.why.hidden = !model.page.selects;
    root.ariaBusy = !slider.isOnPage || model.delta !== model.search.delta;
    root.dataset.answered = model.search.delta;
  }
}
