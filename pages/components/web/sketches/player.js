// The Play button. It runs the slider that a sketch follows, or else a clock that goes round.

const STILLS = 4; // a reader who asks for reduced motion gets a few still pictures in its place

export function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}

/** `phase` counts the turns of the clock. */
export function addPlayer(host) {
  const { slider, signal } = host;
  const button = host.root.insertAdjacentElement("afterbegin", document.createElement("button"));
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
    const yieldTo = ({ target, key }) => (target !== button || key?.startsWith("Page")) && stop();
    for (const name of ["pointerdown", "keydown"]) addEventListener(name, yieldTo, { signal, capture: true });
  } else if (!prefersStillness()) {
    request = requestAnimationFrame(play);
  }
  return player;
}
