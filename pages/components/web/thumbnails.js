// Makes a button of each photograph's thumbnail on the page. Its address ends with #point.

const THUMBNAIL = 'img[src^="data:image/jpeg"][src*="#"]';

function mark() {
  for (const image of document.querySelectorAll(`${THUMBNAIL}:not([role])`)) {
    const title = [image.getAttribute("title"), "Open it on Images"].filter(Boolean).join(". ");
    Object.assign(image, { role: "button", tabIndex: 0, title, ariaLabel: title });
  }
}

// Plotly lays a sheet over its images, which takes the clicks.
function onMap({ target, clientX: x, clientY: y }) {
  if (!target.matches?.(".nsewdrag")) return undefined;
  const images = [...target.closest(".js-plotly-plot").querySelectorAll(".imagelayer image")];
  return images.find((image) => {
    const { left, right, top, bottom } = image.getBoundingClientRect();
    return left <= x && x <= right && top <= y && y <= bottom;
  })?.href.baseVal;
}

export default function ({ setTriggerValue }) {
  const open = (event) => {
    if (event.type === "keydown" && event.key !== "Enter") return;
    const address = event.target.matches?.(THUMBNAIL) ? event.target.src : onMap(event);
    if (address) setTriggerValue("clicked", Number(address.split("#").pop()));
  };
  const observer = new MutationObserver(mark),
    listening = new AbortController();
  observer.observe(document.body, { childList: true, subtree: true });
  for (const type of ["click", "keydown"]) addEventListener(type, open, { signal: listening.signal });
  mark();
  return () => {
    observer.disconnect();
    listening.abort();
  };
}
