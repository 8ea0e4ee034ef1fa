// Paint points with a spray, place them one by one, or erase them. The sheet is 10 wide and 7 high.

const WIDTH = 10,
  HEIGHT = 7,
  PIXELS = 120,
  SPRAY_MS = 45;
const HTML = `
  <div role="toolbar">
    <button data-tool="spray">Spray</button><button data-tool="dot">Dot</button><button data-tool="erase">Erase</button>
    <label>Size <input type="range" min="0.15" max="1.2" step="0.05" value="0.45"></label>
    <button data-action="undo">Undo stroke</button><button data-action="clear">Clear</button>
  </div>
  <canvas width="${WIDTH * PIXELS}" height="${HEIGHT * PIXELS}" aria-label="Drawing area"></canvas>`;

function paint(pad) {
  const pen = pad.canvas.getContext("2d");
  const circle = ([x, y], radius) => {
    pen.beginPath();
    pen.arc(x * PIXELS, (HEIGHT - y) * PIXELS, radius, 0, 2 * Math.PI);
  };
  pen.clearRect(0, 0, pad.canvas.width, pad.canvas.height);
  for (const point of pad.points) {
    pen.fillStyle = pad.colours.get(String(point)) ?? "#8a909c";
    circle(point, 7);
    pen.fill();
  }
  pen.strokeStyle = pen.fillStyle = "#8a909c";
  if (pad.hand && pad.tool !== "dot") {
    circle(pad.hand, pad.size.value * PIXELS);
    pen.stroke();
  }
  if (!pad.points.length) {
    Object.assign(pen, { font: "34px sans-serif", textAlign: "center" });
    pen.fillText("Press and drag to paint a few groups of points", (WIDTH * PIXELS) / 2, (HEIGHT * PIXELS) / 2);
  }
  for (const button of pad.root.querySelectorAll("[data-tool]")) {
    button.setAttribute("aria-pressed", button.dataset.tool === pad.tool);
  }
  pad.root.querySelector("[data-action=undo]").disabled = !pad.history.length;
}

function touch(pad) {
  const [x, y] = pad.hand,
    radius = Number(pad.size.value);
  if (pad.tool === "erase") {
    pad.points = pad.points.filter((point) => Math.hypot(point[0] - x, point[1] - y) > radius);
    return;
  }
  const count = pad.tool === "dot" ? 1 : Math.ceil(5 * radius);
  for (let i = 0; i < count && pad.points.length < pad.most; i++) {
    const reach = pad.tool === "dot" ? 0 : radius * Math.random() ** 0.7,
      angle = 2 * Math.PI * Math.random();
    const point = [x + reach * Math.cos(angle), y + reach * Math.sin(angle)].map((v) => Number(v.toFixed(3)));
    if (point[0] >= 0 && point[0] <= WIDTH && point[1] >= 0 && point[1] <= HEIGHT) pad.points.push(point);
  }
}

function followPointer(pad, send) {
  const { canvas } = pad;
  const locate = (event) => {
    const box = canvas.getBoundingClientRect();
    return [((event.clientX - box.left) / box.width) * WIDTH, ((box.bottom - event.clientY) / box.height) * HEIGHT];
  };
  canvas.onpointerdown = (event) => {
    if (event.button || pad.stroke) return;
    canvas.setPointerCapture(event.pointerId);
    pad.history.push([...pad.points]);
    pad.hand = locate(event);
    pad.stroke = setInterval(() => {
      if (pad.tool !== "dot") touch(pad);
      paint(pad);
    }, SPRAY_MS);
    touch(pad);
    paint(pad);
  };
  canvas.onpointermove = (event) => {
    const from = pad.hand,
      to = locate(event);
    // A quick hand leaves no gaps.
    const steps =
      pad.stroke && pad.tool !== "dot" ? Math.hypot(to[0] - from[0], to[1] - from[1]) / (0.3 * pad.size.value) : 0;
    for (let step = 1; step <= steps; step++) {
      pad.hand = from.map((start, axis) => start + ((to[axis] - start) * step) / steps);
      touch(pad);
    }
    pad.hand = to;
    paint(pad);
  };
  canvas.onpointerup = canvas.onpointercancel = () => {
    if (!pad.stroke) return;
    pad.stroke = clearInterval(pad.stroke);
    send();
  };
  canvas.onpointerleave = () => {
    if (!pad.stroke) pad.hand = null;
    paint(pad);
  };
}

function build(parent, points) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "ltmr-canvas";
  root.innerHTML = HTML;
  const pad = { root, points: [...points], history: [], at: 0, tool: "spray" };
  Object.assign(pad, { canvas: root.querySelector("canvas"), size: root.querySelector("input") });
  const send = () => pad.report("drawn", { points: pad.points, at: (pad.at = Date.now()) });
  root.firstElementChild.onclick = ({
    target: {
      dataset: { tool, action },
    },
  }) => {
    if (tool) pad.tool = tool;
    if (action === "clear") pad.history.push(pad.points);
    if (action) {
      pad.points = action === "clear" ? [] : pad.history.pop();
      send();
    }
    paint(pad);
  };
  followPointer(pad, send);
  return pad;
}

export default function ({ parentElement, data, setStateValue }) {
  const pad = (parentElement.pad ??= build(parentElement, data.points));
  const colours = new Map(data.points.map((point, index) => [String(point), data.colours[index]]));
  Object.assign(pad, { colours, most: data.most, report: setStateValue });
  // The study's Undo and Redo change the points too, but a reply from before the last stroke must not.
  if (!pad.stroke && data.answered >= pad.at && String(data.points) !== String(pad.points)) {
    Object.assign(pad, { points: [...data.points], history: [] });
  }
  paint(pad);
  return () => {
    clearInterval(pad.stroke);
    pad.root.remove();
    delete parentElement.pad;
  };
}
