// What the hosts share: reading what ../packing.py packs, and asking Python, one change of settings at a time.

const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, int8: Int8Array, int16: Int16Array };

/** From a Uint8Array or a DataView. */
export function unpack(view) {
  const { buffer } = new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice(); // a copy is aligned
  const length = new DataView(buffer).getUint32(0, true);
  const revive = (_, value) =>
    value?.dtype ? new ARRAYS[value.dtype](buffer, 4 + length + value.offset, value.length) : value;
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)), revive);
}

/**
 * Wishes on their way to Python. Each has a number, and is sent again with every later one until it is answered.
 * Values that are set meanwhile wait, since a steady drag would otherwise run far ahead of the answers.
 */
export class Outbox {
  #unanswered = [];
  #waiting;
  #number = 0;
  #send;

  constructor(send) {
    this.#send = send;
  }

  ask(wish) {
    if (wish.set && this.#unanswered.length) {
      this.#waiting = { ...this.#waiting, ...wish.set };
      return;
    }
    for (const each of this.#waiting ? [{ set: this.#waiting }, wish] : [wish]) {
      this.#number = Math.max(Date.now(), this.#number + 1);
      this.#unanswered.push({ ...each, number: this.#number });
    }
    this.#waiting = undefined;
    this.#send([...this.#unanswered]);
  }

  /** Python has granted all up to this number. */
  settle(answered) {
    this.#unanswered = this.#unanswered.filter(({ number }) => number > answered);
    if (this.#unanswered.length || !this.#waiting) return;
    const set = this.#waiting;
    this.#waiting = undefined;
    this.ask({ set });
  }

  wanted() {
    return Object.assign({}, ...this.#unanswered.map(({ set }) => set), this.#waiting);
  }

  isWaiting() {
    return this.#unanswered.length > 0;
  }
}
