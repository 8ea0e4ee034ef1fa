// The notebook's host, for anywidget. Each part is a trait of its own, so only those that change are sent.

import { Board } from "./board.js";
import { Outbox, unpack } from "./remote.js";
import { memo } from "./tools.js";

const PARTS = ["page", "ground", "graph", "spectrum", "search", "cuts", "tree", "answer", "beside", "selection"];

function render({ model, el }) {
  const outbox = new Outbox((wishes) => {
    model.set("_wishes", wishes);
    model.save_changes();
  });
  const board = new Board(el, {
    selects: true,
    ask: (wish) => outbox.ask(wish),
    wanted: () => outbox.wanted(),
    isWaiting: () => outbox.isWaiting(),
  });
  board.root.classList.add("in-notebook");
  const readers = PARTS.map(() => memo((bytes) => (bytes?.byteLength ? unpack(bytes) : undefined)));
  const show = () => {
    const parts = Object.fromEntries(PARTS.map((name, at) => [name, readers[at](model.get(`_${name}`))]));
    outbox.settle(parts.page.answered);
    board.show(parts);
  };
  // The page changes with every answer. Other parts of the same answer may be set just after it.
  const onAnswer = () => queueMicrotask(show);
  model.on("change:_page", onAnswer);
  show();
  return () => {
    model.off("change:_page", onAnswer);
    board.remove();
  };
}

export default { render };
