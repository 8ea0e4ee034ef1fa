// A whole lesson: its words, question and controls beside its charts and verdict. It knows nothing of its host.
// The host hears of new values through `ask`, and answers with `show`, at once or later.

import { add, write } from "ltmr_core/present/board/web/tools.js";
import { acts, Choice, Slider } from "./controls.js";
import { Sketch } from "./sketch.js";
import { SOLVED } from "./solved.js";

const CONTROLS = { Choice, Slider }; // the others are worked on a sketch

export class Stage {
  values = {}; // each control's, as in a link
  answered = {}; // those that `display` is for
  display; // as `Display.described` gives it
  #controls = {};
  #sketches = [];
  #layout;
  #guess; // whether the reader expects the check to hold, until the check has spoken

  /** `lesson` is as `Lesson.described` gives it. */
  constructor(parent, lesson, ask) {
    this.lesson = lesson;
    this.ask = ask;
    this.root = add(parent, "div", { className: "ltmr-stage" });
    this.root.stage = this;
    const words = add(this.root, "div", { className: "words" });
    this.now = add(add(words, "p", { className: "text", innerHTML: `${lesson.html} ` }), "span");
    // The question comes before the controls that would give its answer away.
    this.question = add(words, "div", { className: "prediction", hidden: !lesson.prediction });
    for (const control of lesson.controls.filter(({ kind }) => CONTROLS[kind]))
      this.#controls[control.name] = new CONTROLS[control.kind](words, control, this);
    if (lesson.prediction) this.#askQuestion();
    if (lesson.challenge) this.#addChallenge(add(words, "div", { className: "challenge" }));
    const pictures = add(this.root, "div", { className: "pictures" });
    this.charts = add(pictures, "div", { className: "charts" });
    this.verdict = add(pictures, "div", {
      className: "ltmr-verdict",
      role: "status",
      innerHTML: "<b></b><span></span>",
    });
  }

  set(changes) {
    const isNew = Object.entries(changes).some(([name, value]) => this.values[name] !== value);
    this.values = { ...this.values, ...changes };
    if (isNew) this.ask(this.values);
    this.draw(); // a sketch may have moved between two positions
  }

  /** Follow with `draw`, unless this is the answer inside `ask`. */
  show(display, answered) {
    this.display = display;
    this.answered = answered;
  }

  draw() {
    const { lesson, values } = this;
    for (const control of lesson.controls) {
      const widget = this.#controls[control.name];
      if (widget) widget.root.hidden = !acts(control, values);
      widget?.show(values[control.name]);
    }
    const [[{ kind, spec }]] = this.display.columns;
    const display = (this.shown = SOLVED[kind]?.(spec, values, (changes) => this.set(changes)) ?? this.display);
    write(this.now, display.now ?? "");
    this.#showVerdict(display.check);
    const charts = this.#layOut(display);
    this.#sketches.forEach((sketch, index) => sketch.update(charts[index]));
    for (const sketch of this.#sketches) sketch.draw();
    const isAnswered = Object.keys(values).every((name) => values[name] === this.answered[name]);
    if (this.#guess !== undefined && isAnswered) this.#answerQuestion(display.check.holds);
  }

  remove() {
    for (const sketch of this.#sketches) sketch.remove();
    this.root.remove();
  }

  /** Sketches stay for as long as the layout does, so that a hand can keep hold of one. Returns their charts. */
  #layOut({ columns, below = [], widths = [] }) {
    const charts = [...columns.flat(), ...below];
    const layout = charts.map(({ key, kind, follows }) => [key, kind, follows]).join();
    if (layout === this.#layout) return charts;
    this.#layout = layout;
    for (const sketch of this.#sketches.splice(0)) sketch.remove();
    this.charts.replaceChildren();
    const fill = (parent, members, share) => {
      parent.style.setProperty("--share", share);
      for (const chart of members) this.#sketches.push(new Sketch(parent, chart, this.#controls[chart.follows]));
    };
    const above = add(this.charts, "div");
    columns.forEach((column, index) => fill(add(above, "div", { className: "column" }), column, widths[index] ?? 1));
    if (below.length) fill(add(this.charts, "div", { className: "below" }), below, below[0].share);
    return charts;
  }

  /** A theorem does not fail where its assumption is not met: it says nothing there. */
  #showVerdict({ holds, finding, removed }) {
    const claim = `“${this.lesson.statement}”`;
    const [tone, opening] = holds
      ? ["holds", `✓ Holds: ${claim}`]
      : removed
        ? ["lapses", `△ Assumption removed: ${removed}`]
        : ["fails", `✗ Fails: ${claim}`];
    this.verdict.className = `ltmr-verdict ${tone}`;
    write(this.verdict.firstChild, opening);
    write(this.verdict.lastChild, tone === "lapses" ? `The theorem no longer applies. ${finding}` : finding);
  }

  /** The answer moves the controls, and the check there says who was right. */
  #askQuestion() {
    const { question, setting, if_holds, if_fails } = this.lesson.prediction;
    this.question.innerHTML = "<p><b>Predict.</b> </p>";
    this.question.firstChild.append(question);
    const row = add(this.question, "div", { className: "buttons" });
    for (const holds of [true, false]) {
      const onclick = () => {
        this.#guess = holds;
        this.set(setting);
      };
      add(row, "button", { textContent: holds ? if_holds : if_fails, onclick });
    }
  }

  #answerQuestion(holds) {
    const { question, setting, because, if_holds, if_fails } = this.lesson.prediction;
    const isRight = this.#guess === holds;
    this.#guess = undefined;
    if (Object.keys(setting).some((name) => setting[name] !== this.values[name])) return; // moved on meanwhile
    this.question.replaceChildren();
    const text = add(this.question, "p", { textContent: `${question} ` });
    add(text, "i", { textContent: `${holds ? if_holds : if_fails}. ` });
    text.append(`${because} `);
    add(text, "b", {
      textContent: isRight ? "You were right." : "You guessed otherwise.",
      className: isRight ? "right" : "wrong",
    });
  }

  #addChallenge(parent) {
    const { challenge, breaking, defaults } = this.lesson;
    add(parent, "p", { innerHTML: "<b>Break it.</b> " }).append(challenge);
    const row = add(parent, "div", { className: "buttons" });
    add(row, "button", { textContent: "Show me", onclick: () => this.set(breaking) });
    const restart = () => {
      this.#askQuestion();
      this.set(defaults);
    };
    add(row, "button", { textContent: "Start again", className: "quiet", onclick: restart });
  }
}
