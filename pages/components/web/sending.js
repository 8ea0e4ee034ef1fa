// What the sliders and the levels share. A new value aborts the run in progress, so values are sent one
// run at a time: otherwise a steady drag would never let a picture finish.

const PATIENCE_MS = 1200;

export class Sender {
  sent; // the value that the server has, or is about to have
  report;
  #root;
  #read;
  #at;
  #timer;
  #listening = new AbortController();

  /** `read` gives the value under the hand. `onAnswer` is called when the page shows one that was sent. */
  constructor(root, read, onAnswer = () => {}) {
    this.#root = root;
    this.#read = read;
    const finished = (/** @type {CustomEvent} */ { detail: at }) => {
      if (!this.isWaiting || at !== this.#at) return;
      this.#goOn();
      onAnswer();
    };
    addEventListener("ltmr-finished", finished, { signal: this.#listening.signal });
  }

  get isWaiting() {
    return this.#timer !== undefined;
  }

  /** At once, even if that aborts a run. */
  send() {
    if (this.#read() === this.sent) return;
    this.sent = this.#read();
    this.#at = Date.now();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#goOn(), PATIENCE_MS);
    this.#root.ariaBusy = true;
    this.report("moved", { value: this.sent, at: this.#at });
  }

  sendInTurn() {
    if (!this.isWaiting) this.send();
  }

  remove() {
    this.#listening.abort();
    clearTimeout(this.#timer);
    this.#root.remove();
  }

  #goOn() {
    this.#timer = clearTimeout(this.#timer);
    this.#root.ariaBusy = false;
    this.send();
  }
}
