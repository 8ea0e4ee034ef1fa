// A slider keeps the focus after a drag, and would take the page keys that a clicker sends.

function letGo({ target }) {
  if (target.type === "range") target.blur();
}

export default function () {
  addEventListener("pointerup", letGo);
  return () => removeEventListener("pointerup", letGo);
}
