// The app's host for the board. δ goes through the page's own slider if there is one, so that the two move
// together, and every other wish goes to the server.

import { Board } from "ltmr_core/present/board/web/board.js";
import { Outbox, unpack } from "ltmr_core/present/board/web/remote.js";
import { sliderOf } from "./bridge.js";

const DELTA_SLIDER = { key: "delta-slider" };

// The parts by their names, kept while other views are open, since the server sends each version once.
const heldParts = {};

// What stands above the board varies, and it takes the rest of the window.
function fitWindow({ root, isDragging }) {
  if (root.popover || isDragging || !root.isConnected) return;
  const scrolled = root.closest('[data-testid="stMain"]').scrollTop;
  root.style.setProperty("--top", `${Math.round(root.getBoundingClientRect().top + scrolled)}px`);
}

class AppHost {
  selects = true;
  views = [];
  report;
  #outbox = new Outbox((actions) => this.report("actions", actions));

  constructor(parent) {
    this.board = new Board(parent, this);
    const { signal } = this.board;
    this.slider = sliderOf(DELTA_SLIDER, () => this.board.redraw(), signal);
    for (const name of ["ltmr-finished", "resize"]) addEventListener(name, () => fitWindow(this.board), { signal });
  }

  receive({ page, versions, parts }) {
    for (const [name, fields] of Object.entries(parts)) {
      if (heldParts[name]?.version !== versions[name]) heldParts[name] = { ...fields, version: versions[name] };
    }
    this.#outbox.settle(page.answered);
    const names = Object.keys(versions);
    if (names.some((name) => heldParts[name]?.version !== versions[name])) {
      this.#outbox.ask({ resend: true }); // the message that had it was overtaken
      return;
    }
    this.slider.update(DELTA_SLIDER);
    this.views = page.views;
    fitWindow(this.board);
    this.board.show({ page, ...Object.fromEntries(names.map((name) => [name, heldParts[name]])) });
  }

  ask(wish) {
    if (wish.set?.delta && this.slider.isOnPage) {
      this.slider.move(wish.set.delta);
      this.slider.release();
    } else {
      this.#outbox.ask(wish);
    }
  }

  wanted() {
    const { slider, board } = this;
    const isAhead = slider.isOnPage && slider.value !== slider.rounded(board.model.page.values.delta);
    return { ...(isAhead && { delta: slider.value }), ...this.#outbox.wanted() };
  }

  isWaiting() {
    return this.#outbox.isWaiting() || "delta" in this.wanted();
  }
}

export default function ({ parentElement, data, setStateValue }) {
  const message = unpack(data);
  const host = (parentElement.boardHost ??= new AppHost(parentElement));
  host.report = setStateValue;
  host.receive(message);
  return () => {
    host.board.remove();
    delete parentElement.boardHost;
  };
}
