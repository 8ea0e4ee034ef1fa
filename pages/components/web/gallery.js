// A grid of picture buttons. It is rebuilt only when the pictures change, to keep scroll and focus.

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function fill(root, tiles) {
  root.replaceChildren();
  tiles.forEach(({ label, image, hint, group }, index) => {
    if (group && group !== tiles[index - 1]?.group) add(root, "p", { textContent: group });
    const button = add(root, "button", { title: hint, onclick: () => root.report("chosen", index) });
    add(button, "img", { src: image, alt: "" });
    add(button, "span", { textContent: label });
  });
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".ltmr-gallery") ?? add(parentElement, "div", { className: "ltmr-gallery" });
  root.report = setTriggerValue;
  root.style.gridTemplateColumns = `repeat(auto-fill, minmax(${data.tileWidth}px, 1fr))`;
  root.style.maxHeight = data.maxHeight ? `${data.maxHeight}px` : "";
  const content = JSON.stringify(data.tiles);
  if (root.content !== content) fill(root, data.tiles);
  root.content = content;
  root.querySelectorAll("button").forEach((button, index) => {
    button.setAttribute("aria-pressed", index === data.chosen);
  });
}
