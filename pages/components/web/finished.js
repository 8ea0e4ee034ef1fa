// The last element of every page. It tells the sliders which move the page now shows.

export default function ({ data: { at } }) {
  window.dispatchEvent(new CustomEvent("ltmr-finished", { detail: at }));
}
