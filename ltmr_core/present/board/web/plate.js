// A canvas that keeps its size and sharpness, with a second one over it for what follows the pointer.

import { add, areSame } from "./tools.js";

export class Plate {
  width = 0;
  height = 0;
  #layers = [];

  constructor(host, parent, name) {
    this.host = host;
    this.element = add(parent, "div", { className: `plate ${name}` });
    const observer = new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      host.redraw();
    });
    observer.observe(this.element);
    host.signal.addEventListener("abort", () => observer.disconnect());
  }

  /** Call `paint(context)` on layer 0 or 1, unless its `inputs`, size and theme are as last time. */
  draw(index, inputs, paint) {
    if (!this.width || !this.height) return;
    const layer = (this.#layers[index] ??= { canvas: add(this.element, "canvas") });
    const state = [...inputs, this.width, this.height, this.host.theme];
    if (areSame(layer.state, state)) return;
    layer.state = state;
    const [{ canvas }, { density, font }] = [layer, this.host.theme];
    const [width, height] = [this.width, this.height].map((side) => Math.round(side * density));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${this.width}px`, height: `${this.height}px` });
    }
    const context = canvas.getContext("2d");
    context.reset();
    context.scale(density, density);
    Object.assign(context, { font, textBaseline: "middle" });
    paint(context);
  }

  /**
   * Link it to the other panels. `at(x, y)` says what lies there, `step(across, down)` where an
   * arrow key leads, and `choose` gets what was clicked, tapped or entered.
   */
  listen({ at, choose, label = "", step = undefined }) {
    const { element, host } = this;
    const under = ({ clientX, clientY }) => {
      const { left, top } = element.getBoundingClientRect();
      return at(clientX - left, clientY - top);
    };
    element.onpointerdown = element.onpointermove = (event) => {
      if (!host.isDragging) host.point(under(event));
    };
    // A finger leaves as soon as it lifts, and what it touched should stay lit.
    element.onpointerleave = ({ pointerType }) => pointerType === "touch" || host.point({});
    element.onclick = (event) => choose(under(event));
    if (!step) return;
    Object.assign(element, { tabIndex: 0, role: "application", ariaLabel: label });
    element.onblur = () => element.matches(":hover") || host.point({});
    element.onkeydown = (event) => {
      const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (move) host.point(step(...move));
      else if (event.key === "Enter" || event.key === " ") choose(host.model.pointed);
      else return;
      event.preventDefault();
    };
  }
}

export function disc(context, x, y, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

/** Marks the point that is pointed at. */
export function ring(context, [x, y], { ink, paper }, radius = 6) {
  disc(context, x, y, radius);
  for (const [strokeStyle, lineWidth] of [
    [paper, 4.5],
    [ink, 2],
  ])
    Object.assign(context, { strokeStyle, lineWidth }).stroke();
}
