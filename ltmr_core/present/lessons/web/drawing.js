// What the sketches draw and move with. SVG elements are kept from one drawing to the next, so they keep focus and grip.

export const POSITIVE = "#e0502f";
export const NEGATIVE = "#2f7fe0";
export const ZERO = "#b4b7bd";
export const MUTED = "#8a909c";
export const ACCENT = "#4a7be0";

/** Make the group `name` hold one `tag` for each set of attributes. `text` is the content. */
export function paint(svg, name, tag, items) {
  const append = (parent, kind) => parent.appendChild(document.createElementNS(svg.namespaceURI, kind));
  const group = ((svg.groups ??= {})[name] ??= append(svg, "g"));
  group.setAttribute("class", name);
  while (group.children.length > items.length) group.lastChild.remove();
  return items.map((attributes, index) => {
    const element = group.children[index] ?? append(group, tag);
    const shown = (element.shown ??= {});
    for (const [key, value] of Object.entries(attributes)) {
      if (shown[key] === value) continue;
      shown[key] = value;
      if (key === "text") element.textContent = value;
      else element.setAttribute(key, value);
    }
    return element;
  });
}

export function segments(pairs) {
  return pairs
    .map(([from, to]) => `M${from[0].toFixed(1)} ${from[1].toFixed(1)}L${to[0].toFixed(1)} ${to[1].toFixed(1)}`)
    .join("");
}

export function scale(domain, range) {
  const [[low, high], [start, end]] = [domain, range];
  const to = (value) => start + ((value - low) / (high - low || 1)) * (end - start);
  to.back = (pixel) => low + ((pixel - start) / (end - start)) * (high - low);
  return to;
}

/** From places within `bounds` (left, bottom, right, top) to pixels, centred and undistorted. */
export function fit(bounds, width, height, margin) {
  const [left, bottom, right, top] = bounds;
  const zoom = Math.min((width - 2 * margin) / (right - left || 1e-9), (height - 2 * margin) / (top - bottom || 1e-9));
  const [x0, y0] = [(left + right) / 2, (bottom + top) / 2];
  const to = ([x, y]) => [width / 2 + zoom * (x - x0), height / 2 - zoom * (y - y0)];
  to.back = ([x, y]) => [x0 + (x - width / 2) / zoom, y0 - (y - height / 2) / zoom];
  return to;
}

/** A dot's radius: larger where there is room, and on a projector. */
export function radiusFor(count, { width, height, rem }) {
  return Math.min(
    Math.max(0.17 * Math.sqrt((Math.min(width, 2 * height) * Math.min(height, width)) / count), 0.12 * rem),
    0.36 * rem,
  );
}

/** Blue at −1, through grey, to red at 1. */
export function diverging(value) {
  return `color-mix(in srgb, ${value > 0 ? POSITIVE : NEGATIVE} ${Math.round(100 * Math.abs(value))}%, ${ZERO})`;
}

export function pointerIn(svg, { clientX, clientY }) {
  const box = svg.getBoundingClientRect();
  return [clientX - box.left, clientY - box.top];
}

/** Follow a mouse, pen or finger that goes down on `element`. Only the first call counts. */
export function draggable(element, svg, { start, move, end }) {
  if (element.onpointerdown) return;
  element.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false }); // no scrolling
  element.onpointerdown = (event) => {
    if (event.button) return;
    event.stopPropagation();
    element.setPointerCapture(event.pointerId);
    element.onpointermove = (moved) => move(pointerIn(svg, moved));
    start(pointerIn(svg, event));
  };
  element.onpointerup = element.onpointercancel = () => {
    if (!element.onpointermove) return;
    element.onpointermove = null;
    end();
  };
}

// The Play button. It runs the slider that a sketch follows, or else a clock that goes round.

const STILLS = 4; // a reader who asks for reduced motion gets a few still pictures in its place

function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/** `phase` counts the turns of the clock. */
export function addPlayer(host) {
  const { slider, signal } = host;
  const button = host.caption.insertAdjacentElement("afterbegin", document.createElement("button"));
  const player = { phase: 0 };
  let request;

  function stop() {
    if (request) slider?.release();
    request = cancelAnimationFrame(request);
    Object.assign(button, { textContent: "Play", className: "" });
  }

  function play() {
    const from = !slider ? player.phase : slider.share < 1 ? slider.share : 0;
    const began = performance.now();
    const tick = () => {
      let phase = (performance.now() - began) / 1000 / host.spec.seconds;
      phase = from + (prefersStillness() ? Math.floor(phase * STILLS) / STILLS : phase);
      request = requestAnimationFrame(tick);
      if (slider) {
        const value = slider.low + phase * (slider.high - slider.low);
        slider.move(prefersStillness() ? slider.rounded(value) : value);
        if (phase >= 1) stop();
      } else {
        player.phase = phase;
        host.draw();
      }
    };
    Object.assign(button, { textContent: "Pause", className: "playing" });
    tick();
  }

  button.onclick = () => (request ? stop() : play());
  signal.addEventListener("abort", stop);
  stop();
  if (slider) {
    // Whatever else the reader does may set the slider, and must not be overwritten.
    const yieldTo = (event) => (event.target !== button || event.key?.startsWith("Page")) && stop();
    for (const name of ["pointerdown", "keydown"]) addEventListener(name, yieldTo, { signal, capture: true });
  } else if (!prefersStillness()) {
    request = requestAnimationFrame(play);
  }
  return player;
}
