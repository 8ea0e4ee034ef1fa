// The app's host for a lesson. A new value aborts the run in progress, so values are sent one run at a time:
// otherwise a steady drag would never get an answer.

import { Stage } from "ltmr_core/present/lessons/web/stage.js";

const PATIENCE_MS = 2000;

class LessonHost {
  report; // tells the server
  #stage;
  #lesson;
  #sentAt = 0;
  #waiting; // a timer, while the server owes an answer
  #isBehind = false; // whether values have changed since the last that were sent

  /** `seen` is the time of the last message that the server had when it drew this. */
  update(parent, { lesson, display, values, seen }) {
    if (JSON.stringify(lesson) !== this.#lesson) {
      this.remove();
      this.#lesson = JSON.stringify(lesson);
      this.#stage = new Stage(parent, lesson, () => this.#send());
    }
    if (seen >= this.#sentAt) this.#stopWaiting();
    if (!this.#waiting) this.#stage.values = values;
    this.#stage.show(display, values);
    this.#stage.draw();
  }

  remove() {
    this.#waiting = clearTimeout(this.#waiting);
    this.#isBehind = false;
    this.#stage?.remove();
  }

  #send() {
    this.#isBehind = Boolean(this.#waiting);
    if (this.#isBehind) return;
    this.#sentAt = Math.max(Date.now(), this.#sentAt + 1);
    this.#waiting = setTimeout(() => this.#isBehind && this.#stopWaiting(), PATIENCE_MS);
    this.#stage.root.ariaBusy = "true";
    this.report("edited", { values: this.#stage.values, at: this.#sentAt });
  }

  #stopWaiting() {
    this.#waiting = clearTimeout(this.#waiting);
    this.#stage.root.ariaBusy = "false";
    if (this.#isBehind) this.#send();
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const host = (parentElement.lessonHost ??= new LessonHost());
  host.report = setStateValue;
  host.update(parentElement, JSON.parse(data.json));
  return () => {
    host.remove();
    delete parentElement.lessonHost;
  };
}
