// The saved page's host. It holds a board for each point of a grid of settings, and answers every wish from those.

import { Board } from "./board.js";
import { unpack } from "./remote.js";
import { countOf } from "./tools.js";

async function readBoards(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const unzipped = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  return unpack(new Uint8Array(await unzipped.arrayBuffer()));
}

/** What the live panel shows, which may be a held choice, as the last panel's part. */
function pinOf(model) {
  const { answer, shown, page } = model;
  const pinned = { ...answer, labels: shown.labels, nLabels: shown.count, isPinned: true };
  if (model.isAnswerShown) return pinned;
  const held = model.nameOf(model.choice);
  const summary = model.search ? `${countOf(shown.count, page.group)} at ${held}.` : `${held}.`;
  return { ...pinned, summary, settings: [...answer.settings, held] };
}

function startPage(parent, { boards, parts, shared, first, pinned }) {
  let values = first;
  let pin = parts[pinned];
  const board = new Board(parent, {
    ask(wish) {
      if ("pin" in wish) pin = wish.pin ? pinOf(board.model) : undefined;
      const isOtherMethod = (wish.set?.method ?? values.method) !== values.method;
      values = { ...values, ...(isOtherMethod && { held: null }), ...wish.set };
      show();
    },
  });

  function show() {
    const { page, versions } = boards.find(({ settings }) =>
      Object.entries(settings).every(([name, value]) => values[name] === value),
    );
    const own = Object.fromEntries(Object.entries(versions).map(([name, version]) => [name, parts[version]]));
    board.show({ ...own, beside: pin ?? own.beside, page: { ...shared, ...page, values } });
  }

  show();
}

startPage(document.body, await readBoards(document.getElementById("boards").textContent));
