// The board's frame: its panels in the paper's order, what they share, and its words with the server.

import bicPanel from "./bic.js";
import bitsPanel from "./bits.js";
import { besidePanel, paperPanel } from "./clusters.js";
import eigenvectorsPanel from "./eigenvectors.js";
import graphPanel from "./graph.js";
import { unpack } from "./message.js";
import { Model } from "./model.js";
import { narration } from "./narration.js";
import { slidersOf } from "./sliders.js";
import { add, memo, rgb, write } from "./tools.js";

const PANELS = [
  ["graph", "Graph", graphPanel],
  ["eigenvectors", "Eigenvectors", eigenvectorsPanel],
  ["bits", "Binary vectors", bitsPanel],
  ["bic", "BIC against q", bicPanel],
  ["paper", "", paperPanel],
  ["beside", "", besidePanel],
];

const styles = add(document.head, "link", { rel: "stylesheet", href: new URL("board.css", import.meta.url) });
await new Promise((resolve) => (styles.onload = styles.onerror = resolve));

const themeOf = memo((ink, paper, accent, family, rem, density) => ({
  ...{ ink, paper, accent, rem, density, muted: "#858b97" },
  ...{ inkColour: rgb(ink), accentColour: rgb(accent), font: `${0.76 * rem}px ${family}` },
}));

function addPanel(host, parent, name, title) {
  const section = add(parent, "section", { className: name });
  const heading = add(section, "h2");
  const button = add(heading, "button", { textContent: title, title: "Open this step in detail" });
  button.onclick = () => host.tell({ panel: name, bit: host.model.opened, q: host.model.pinned, isPresenting: Boolean(host.root.popover) });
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

export class Host {
  model = new Model();
  isDragging = false;
  #ending = new AbortController();
  signal = this.#ending.signal;
  #isNewMove = false;
  #frame;

  constructor(root) {
    this.root = Object.assign(root, { model: this.model }); // where tests can read it
    const top = add(root, "header");
    [this.headline, this.controls] = [add(top, "b"), add(top, "div")];
    const grid = add(root, "div", { className: "panels" });
    this.panels = PANELS.map(([name, title, build]) => {
      const panel = addPanel(this, grid, name, title);
      return { ...panel, draw: build(this, panel) };
    });
    const foot = add(root, "footer");
    this.line = add(foot, "output");
    this.why = add(foot, "button", { textContent: "Why this point?", onclick: () => this.tell({ panel: "point" }) });
    this.presenter = add(foot, "button", { textContent: "Present", onclick: () => this.#present(!root.popover) });

    const listen = (name, listener) => addEventListener(name, listener, { signal: this.signal, capture: true });
    listen("ltmr-finished", () => this.redraw());
    listen("resize", () => this.redraw());
    listen("pointerdown", () => (this.#isNewMove = true));
    listen("keydown", ({ key, repeat }) => {
      this.#isNewMove ||= !repeat;
      if (key !== "Escape") return;
      this.#present(false);
      this.change({ pointed: {}, pinned: undefined, before: undefined });
    });
  }

  receive(bytes, report) {
    const { model } = this;
    this.tell = (wish) => report("wished", wish);
    const parts = unpack(bytes);
    if (!parts) return this.tell({ resend: true });
    const isAnswer = parts.search !== model.search || parts.beside !== model.beside;
    model.take(parts, isAnswer && this.#isNewMove);
    if (isAnswer) this.#isNewMove = false;
    if (!this.sliders && parts.page.isPresenting && this.root.isConnected) this.#present(true); // back from a panel's view
    for (const { name, note } of this.panels) if (parts.page.hints[name]) note.title ||= parts.page.hints[name];
    this.sliders ??= slidersOf(parts.page.sliders, this.controls, () => this.redraw(), this.signal);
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
    if (page.selects && !this.root.popover && point !== (page.selected ?? undefined)) this.tell({ point: point ?? null });
  }

  moveDelta(delta) {
    this.sliders[0].move(delta);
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

  // What stands above it varies, and it takes the rest of the window.
  #fitWindow() {
    const { root } = this;
    if (root.popover || this.isDragging) return;
    const scrolled = root.closest('[data-testid="stMain"]').scrollTop;
    root.style.setProperty("--top", `${Math.round(root.getBoundingClientRect().top + scrolled)}px`);
  }

  #draw() {
    this.#frame = cancelAnimationFrame(this.#frame);
    const { model, root } = this;
    if (!model.page || !root.isConnected) return;
    const style = getComputedStyle(root);
    const colours = ["text", "background", "primary"].map((name) => style.getPropertyValue(`--st-${name}-color`).trim());
    this.theme = themeOf(...colours, style.fontFamily, parseFloat(style.fontSize), devicePixelRatio);
    this.#fitWindow();
    for (const slider of this.sliders) slider.follow();
    model.delta = this.sliders[0].value ?? model.search.delta;
    for (const { name, badge, draw } of this.panels) {
      badge.hidden = name !== model.page.inUse;
      draw();
    }
    write(this.headline, model.page.headline ?? "");
    this.presenter.hidden = !model.page.presents;
    root.classList.toggle("with-sliders", !model.page.presents);
    write(this.line, narration(model));
    this.why.hidden = !model.page.selects;
    root.ariaBusy = this.sliders[0].value !== model.search.delta; // or the slider is yet to come
    root.dataset.answered = model.search.delta;
  }
}
