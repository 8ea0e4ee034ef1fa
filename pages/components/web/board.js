// The app's host for the board. It hands over the page's sliders, and passes wishes on to the server.

import { Board } from "ltmr_core/present/board/web/board.js";
import { unpack } from "ltmr_core/present/board/web/message.js";
import { sliderOf } from "./bridge.js";

// What stands above the board varies, and it takes the rest of the window.
function fitWindow({ root, isDragging }) {
  if (root.popover || isDragging) return;
  const scrolled = root.closest('[data-testid="stMain"]').scrollTop;
  root.style.setProperty("--top", `${Math.round(root.getBoundingClientRect().top + scrolled)}px`);
}

function startBoard(parent, sliders) {
  const board = new Board(parent);
  board.sliders = sliders.map((spec) => sliderOf(spec, () => board.redraw(), board.signal));
  const refit = () => {
    fitWindow(board);
    board.redraw();
  };
  for (const name of ["ltmr-finished", "resize"]) addEventListener(name, refit, { signal: board.signal });
  return board;
}

export default function ({ parentElement, data, setTriggerValue }) {
  const parts = unpack(data);
  if (parts) {
    const board = (parentElement.board ??= startBoard(parentElement, parts.page.sliders));
    parts.page.sliders.forEach((spec, index) => board.sliders[index].update(spec));
    fitWindow(board);
    board.receive(parts, (wish) => setTriggerValue("wished", wish));
  } else {
    setTriggerValue("wished", { resend: true });
  }
  return () => {
    parentElement.board?.remove();
    delete parentElement.board;
  };
}
