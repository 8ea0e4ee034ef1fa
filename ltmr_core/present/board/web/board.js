// The board: the steps of a method, each in a panel, with controls and a line of words. It draws the parts that
// it is shown, and passes whatever the reader asks for to its host: the app, a notebook or a saved page.

import { besidePanel, clustersPanel } from "./clusters.js";
import { choicePanel, levelsPanel } from "./curves.js";
import { bitsPanel, eigenvectorsPanel } from "./eigenvectors.js";
import { graphPanel } from "./graph.js";
import { cutsPanel, dendrogramPanel } from "./hierarchy.js";
import { Model } from "./model.js";
import { narration } from "./narration.js";
import { readColour, savePicture } from "./saving.js";
import { add, clamp, memo, write } from "./tools.js";

/**
 * @typedef {object} Wish one of these
 * @property {Record<string, any>} [set] settings, `held`, `bit` or `isPresenting`
 * @property {boolean} [pin]
 * @property {{point?: number, outline?: number[][]}} [select]
 * @property {string} [open]
 *
 * @typedef {object} Host
 * @property {(wish: Wish) => void} ask
 * @property {() => object} [wanted] the values that were set, and that the last parts do not yet answer
 * @property {() => boolean} [isWaiting] whether any answer is due
 * @property {boolean} [selects] whether points can be selected
 * @property {string[]} [views] the panels that it can open in detail, and "point". With any, it also opens "web-page"
 */

const PANELS = {
  graph: { title: "Graph", build: graphPanel },
  eigenvectors: { title: "Eigenvectors", build: eigenvectorsPanel },
  bits: { title: "Binary vectors", build: bitsPanel },
  choice: { title: "Choosing q", build: choicePanel },
  cuts: { title: "Fiedler cuts", build: cutsPanel },
  dendrogram: { title: "Dendrogram", build: dendrogramPanel },
  levels: { title: "Choosing a level", build: levelsPanel },
  clusters: { title: "Clusters", build: clustersPanel },
  beside: { title: "", build: besidePanel },
};

const themeOf = memo((ink, paper, accent, family, rem, density) => ({
  ...{ ink: readColour(ink), paper: readColour(paper), accent: readColour(accent) },
  ...{ family, rem, small: 0.76 * rem, density },
}));

function addPanel(board, name) {
  const section = Object.assign(document.createElement("section"), { className: name });
  const top = add(section, "div", { className: "top" });
  const badge = add(top, "b");
  const opens = board.host.views?.includes(name);
  const heading = add(add(top, "h2"), opens ? "button" : "span", { textContent: PANELS[name].title });
  if (opens)
    Object.assign(heading, { title: "Open this step in detail", onclick: () => board.host.ask({ open: name }) });
  const note = add(section, "p");
  const lines = [add(note, "span"), add(note, "span")];
  const panel = {
    ...{ name, section, badge, heading, note },
    tools: add(top, "div", { className: "tools" }),
    body: add(section, "div", { className: "body" }),
    retitle: (text) => write(heading, text),
    say(first, second = "", isNews = false) {
      write(lines[0], first);
      write(lines[1], second);
      lines[1].classList.toggle("news", isNews);
    },
  };
  return { ...panel, draw: PANELS[name].build(board, panel) };
}

/** A slider or a menu over `choices`, which are pairs of a value and its words. */
function addControl(board, parent, { name, label, isMenu }) {
  const element = add(parent, "label");
  add(element, "span", { textContent: label });
  const input = isMenu ? add(element, "select") : add(element, "input", { type: "range", min: 0, ariaLabel: label });
  const reading = isMenu ? undefined : add(element, "b");
  const fillMenu = memo((listed) =>
    input.replaceChildren(...JSON.parse(listed).map(([, text], at) => new Option(text, at))),
  );
  let offered;
  input.oninput = () => board.set({ [name]: offered[input.value][0] });
  const draw = (choices) => {
    offered = choices;
    const at = choices.findIndex(([value]) => value === board.model.value(name));
    if (at < 0) return;
    if (isMenu) fillMenu(JSON.stringify(choices));
    else Object.assign(input, { max: choices.length - 1, ariaValueText: choices[at][1] });
    if (input.value !== String(at)) input.value = at;
    if (reading) write(reading, choices[at][1]);
  };
  return { element, draw };
}

export class Board {
  model = new Model();
  theme;
  isDragging = false;
  #ending = new AbortController();
  signal = this.#ending.signal;
  #panels = new Map(); // by name, once each has been needed; likewise the next
  #controls = new Map();
  #isNewMove = false;
  #frame;

  /** @param {Host} host */
  constructor(parent, host) {
    this.host = host;
    this.root = add(parent, "div", { className: "ltmr-board", model: this.model }); // tests read the model there
    const top = add(this.root, "header");
    const words = add(top, "hgroup");
    this.title = add(words, "b", { role: "heading", ariaLevel: 1 });
    this.question = add(words, "p");
    this.controls = add(top, "div", { className: "controls" });
    this.grid = add(this.root, "div", { className: "panels" });
    this.rows = [0, 1].map(() => add(this.grid, "div", { className: "row" }));
    const foot = add(this.root, "footer");
    const addButton = (textContent, onclick) => add(foot, "button", { className: "pill", textContent, onclick });
    this.line = add(foot, "output");
    this.why = addButton("Why this point?", () => host.ask({ open: "point" }));
    this.saver = addButton("Save", () => this.#fillMenu());
    this.menu = this.saver.popoverTargetElement = add(foot, "div", { className: "menu", popover: "auto" });
    this.presenter = addButton("Present", () => this.set({ isPresenting: !this.root.popover }));
    this.presenter.classList.add("presenter");

    const listen = (name, listener) => addEventListener(name, listener, { signal: this.signal, capture: true });
    listen("resize", () => this.redraw());
    listen("pointerdown", () => (this.#isNewMove = true));
    listen("keydown", ({ key, repeat }) => {
      this.#isNewMove ||= !repeat;
      if (key === "Escape" && this.model.page && !this.menu.matches(":popover-open")) this.#escape();
    });
    this.root.ontransitionend = () => this.redraw(); // the theme has changed: see board.css
  }

  /** Draw these parts, by their names. One that has not changed should be the same object as before. */
  show(parts) {
    const isAnswer = parts.answer !== this.model.answer;
    this.model.take(parts, isAnswer && this.#isNewMove);
    if (isAnswer) this.#isNewMove = false;
    this.#draw();
  }

  set(values) {
    this.host.ask({ set: values });
    this.model.wanted = this.host.wanted?.() ?? {};
    this.redraw();
  }

  /** To the nearest δ on offer, and at least to the next if a key gave `steps`. */
  moveDelta(delta, steps = 0) {
    const control = this.model.page.controls.find(({ name }) => name === "delta");
    if (!control) return; // a page that was saved with one δ
    const deltas = control.choices.map(([value]) => value);
    const now = this.model.value("delta");
    let next = deltas.reduce((best, other) => (Math.abs(other - delta) < Math.abs(best - delta) ? other : best));
    if (next === now) next = deltas[clamp(deltas.indexOf(now) + steps, 0, deltas.length - 1)];
    if (next !== now) this.set({ delta: next });
  }

  point(pointed) {
    if (JSON.stringify(pointed) === JSON.stringify(this.model.pointed)) return;
    this.model.pointed = pointed;
    this.redraw();
  }

  get canSelect() {
    return Boolean(this.host.selects) && !this.root.popover && !this.model.ground.owners;
  }

  select(what) {
    if (this.canSelect && (what.point !== null || this.model.selection.count)) this.host.ask({ select: what });
  }

  redraw() {
    this.#frame ??= requestAnimationFrame(() => this.#draw());
  }

  remove() {
    this.#ending.abort();
    this.root.remove();
  }

  #escape() {
    const { model, root } = this;
    if (root.popover) this.set({ isPresenting: false });
    else if (model.value("held") && root.matches(":focus-within")) this.set({ held: null });
    Object.assign(model, { pointed: {}, before: undefined });
    this.redraw();
  }

  #fillMenu() {
    const { menu, model, host } = this;
    const caption = [model.page.title, ...model.answer.settings].join(" · ");
    const panels = model.page.steps.map((name) => this.#panels.get(name));
    const pictures = panels.map(({ name, heading, section }) => ({
      name,
      title: heading.textContent,
      element: section,
    }));
    menu.replaceChildren();
    for (const { name, title, element } of [
      { name: "board", title: "The whole board", element: this.grid },
      ...pictures,
    ]) {
      add(menu, "span", { textContent: title });
      for (const format of ["SVG", "PNG"]) {
        const onclick = () =>
          savePicture(element, this.theme, `${name}.${format.toLowerCase()}`, name === "board" ? caption : "");
        add(menu, "button", { className: "pill", textContent: format, ariaLabel: `${title} as ${format}`, onclick });
      }
    }
    if (host.views) {
      add(menu, "button", { className: "pill strong wide", textContent: "Save as a web page…" }).onclick = () => {
        menu.hidePopover();
        this.set({ isPresenting: false });
        host.ask({ open: "web-page" });
      };
    }
    if (model.page.holds) add(menu, "small", { className: "wide", textContent: model.page.holds });
    const { right, top } = this.saver.getBoundingClientRect();
    menu.style.inset = `auto ${Math.max(4, innerWidth - right)}px ${innerHeight - top + 6}px auto`;
  }

  // As a popover it lies over the whole page.
  #present(isOn) {
    const { root } = this;
    if (isOn === root.matches(":popover-open")) return;
    root.popover = isOn ? "manual" : null;
    if (isOn) root.showPopover();
    write(this.presenter, isOn ? "Leave" : "Present");
  }

  #arrange = memo((listed) => {
    const steps = listed.split(" ");
    for (const name of steps) if (!this.#panels.has(name)) this.#panels.set(name, addPanel(this, name));
    const panels = steps.map((name) => this.#panels.get(name));
    panels.forEach(({ badge, name }, at) => write(badge, name === "beside" ? "vs" : String(at + 1)));
    const [sections, nAbove] = [panels.map(({ section }) => section), Math.floor(steps.length / 2)];
    this.rows[0].replaceChildren(...sections.slice(0, nAbove));
    this.rows[1].replaceChildren(...sections.slice(nAbove));
    return panels;
  });

  #drawControls() {
    const { controls } = this.model.page;
    for (const { name, label, isMenu } of controls) {
      if (!this.#controls.has(name)) this.#controls.set(name, addControl(this, this.controls, { name, label, isMenu }));
    }
    for (const [name, { element, draw }] of this.#controls) {
      const at = controls.findIndex((control) => control.name === name);
      element.hidden = at < 0;
      element.style.order = at;
      if (at >= 0) draw(controls[at].choices);
    }
  }

  #draw() {
    cancelAnimationFrame(this.#frame);
    this.#frame = undefined;
    const { model, root, host } = this;
    if (!model.page) return;
    const { page } = model;
    model.wanted = host.wanted?.() ?? {};
    const panels = this.#arrange(page.steps.join(" "));
    if (!root.isConnected) return; // its plates ask for a drawing once they have a size
    this.#present(Boolean(model.value("isPresenting")));
    const { color, backgroundColor, accentColor, fontFamily, fontSize } = getComputedStyle(root);
    this.theme = themeOf(color, backgroundColor, accentColor, fontFamily, parseFloat(fontSize), devicePixelRatio);
    for (const { name, note, draw } of panels) {
      if (page.hints[name]) note.title ||= page.hints[name];
      draw();
    }
    this.#drawControls();
    write(this.title, page.title);
    write(this.question, page.question ?? "");
    write(this.line, narration(model));
    this.why.hidden = !host.views?.includes("point") || !this.canSelect;
    root.ariaBusy = Boolean(host.isWaiting?.());
    root.dataset.answered = page.values.delta;
  }
}
