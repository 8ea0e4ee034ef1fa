// The sketches that are plain HTML: pictures, tables and the latent tree.

import { add } from "ltmr_core/present/board/web/tools.js";

/** `fill(box, spec)` runs when the spec changes. CSS sees to the size. */
const panel = (className, fill) => (host) => {
  const box = add(host.surface, "div", { className });
  host.svg.remove();
  let filled;
  return () => {
    if (filled === host.spec) return;
    box.replaceChildren();
    fill(box, (filled = host.spec), host);
  };
};

export const picture = panel("picture", (box, { layers, isStretched }, host) => {
  box.classList.toggle("stretched", isStretched);
  layers.forEach((src, index) => add(box, "img", { src, alt: index ? "" : host.title }));
});

/** Each cell is {text, tint, isMarked}. With `choose`, a click gives its column. */
export const table = panel("table", (box, { heads, rows, choose }) => {
  const element = add(box, "table", { className: choose ? "chooses" : "" });
  const top = add(element, "tr");
  for (const textContent of ["", ...heads]) add(top, "th", { textContent, scope: "col" });
  for (const [name, cells] of rows) {
    const row = add(element, "tr");
    add(row, "th", { textContent: name, scope: "row" });
    for (const { text, tint = "", isMarked } of cells)
      add(row, "td", { textContent: text, className: isMarked ? "marked" : "" }).style.background = tint;
  }
  element.onclick = ({ target }) => target.cellIndex > 0 && choose?.(target.cellIndex - 1);
});

export const tree = panel("tree", (box, { branches }) => {
  for (const [name, colour, leaves] of branches) {
    const branch = add(box, "div");
    branch.style.setProperty("--colour", colour);
    add(branch, "b", { textContent: name });
    const twigs = add(branch, "div");
    for (const [leaf, spill, isOpened] of leaves)
      add(twigs, "span", {
        textContent: spill ? `${leaf} ×` : leaf,
        title: spill ? `${spill} of its marks spill` : "",
        className: `${spill ? "spills" : ""} ${isOpened ? "marked" : ""}`,
      });
  }
});
