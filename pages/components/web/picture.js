// A picture that highlights the segment under the pointer, and reports strokes and clicks.
// Gestures are numbered and sent again until the server has them, so a quick hand loses none.
// Options: `tool` and its `radius`; `identity`, which goes back with each gesture; `noun`, for a
// label other than "Segment"; `ground`, the label of that name; and `task`, which decides how the
// segment under the pointer is lit.

const BRUSHES = ["together", "apart", "erase", "region"];
const HTML = `
  <figcaption><b></b><span></span></figcaption>
  <div><img alt="" draggable="false"><canvas></canvas><output></output></div>`;

async function readLabels(address) {
  const image = Object.assign(new Image(), { src: address });
  await image.decode();
  const { width, height } = image;
  const pen = Object.assign(document.createElement("canvas"), { width, height }).getContext("2d");
  pen.drawImage(image, 0, 0);
  const bytes = pen.getImageData(0, 0, width, height).data;
  const values = new Uint16Array(width * height).map((_, at) => bytes[4 * at] + 256 * bytes[4 * at + 1]);
  return { width, height, values, veils: new Map() };
}

function segmentAt({ width, height, values }, place) {
  const [x, y] = place;
  return values[Math.min(Math.floor(y * height), height - 1) * width + Math.min(Math.floor(x * width), width - 1)];
}

// A light veil over one segment or, for a spotlight, a dark one over the rest; and the segment's
// share of the picture. The last few are remembered.
function veilOf(labels, segment, isSpotlight) {
  if (!labels.veils.has(segment)) {
    const { width, height, values, veils } = labels,
      pixels = new ImageData(width, height);
    const packed = new Uint32Array(pixels.data.buffer);
    let count = 0;
    values.forEach((value, at) => {
      if (value === segment) count++;
      if ((value === segment) !== isSpotlight) packed[at] = isSpotlight ? 0xa8000000 : 0x60ffffff;
    });
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d").putImageData(pixels, 0, 0);
    if (veils.size > 8) veils.clear();
    veils.set(segment, { canvas, share: count / values.length });
  }
  return labels.veils.get(segment);
}

function trace(pen, { tool, points, radius }) {
  const { width, height } = pen.canvas;
  Object.assign(pen, { lineCap: "round", lineJoin: "round", lineWidth: 2 * radius * Math.max(width, height) });
  pen.strokeStyle = tool === "erase" ? "#0008" : "#fffc";
  pen.beginPath();
  for (const [x, y] of [points[0], ...points]) pen.lineTo(x * width, y * height);
  if (tool === "region") pen.closePath();
  pen.stroke();
}

function paint(view) {
  const { canvas, labels, hand, data } = view,
    pen = canvas.getContext("2d");
  pen.clearRect(0, 0, canvas.width, canvas.height);
  view.output.textContent = "";
  if (!labels) return;
  const lit = [view.first, view.stroke ? null : (hand ?? view.echo)]
    .filter(Boolean)
    .map((point) => segmentAt(labels, point));
  const isSubject = data.task === "subject"; // which is lit already
  const veil = (segment) => veilOf(labels, segment, data.task === "together" && (data.tool ?? "select") === "select");
  for (const segment of new Set(isSubject ? [] : lit)) {
    // A field's ground lies under the pointer most of the time, and lit it would fog the picture.
    if (segment !== data.ground || view.first) pen.drawImage(veil(segment).canvas, 0, 0);
  }
  if (hand && !view.stroke) {
    const segment = lit.at(-1),
      percent = 100 * veil(segment).share;
    const name = segment === data.ground ? "Ground" : isSubject ? "Subject" : `${data.noun ?? "Segment"} ${segment}`;
    const next = view.first ? " · now click the one to merge it with" : "";
    view.output.textContent = `${name} · ${percent.toFixed(percent < 10 ? 1 : 0)}%${next}`;
  }
  const hovering = hand && BRUSHES.includes(data.tool) && { tool: data.tool, points: [hand], radius: data.radius };
  for (const gesture of [...view.unanswered, view.stroke ?? hovering]) {
    if (gesture && BRUSHES.includes(gesture.tool)) trace(pen, gesture);
  }
}

// The picture beside it lights the segment at the same place.
function pointAt(view, place) {
  view.hand = place;
  for (const figure of document.querySelectorAll(".ltmr-picture")) {
    const other = /** @type {any} */ (figure.parentElement).view;
    other.echo = place;
    paint(other);
  }
}

function followPointer(view) {
  const { canvas } = view;
  const locate = (event) => {
    const box = canvas.getBoundingClientRect();
    const shares = [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
    return shares.map((share) => Number(Math.min(Math.max(share, 0), 1).toFixed(4)));
  };
  const send = (gesture) => {
    view.number = Math.max(Date.now(), view.number + 1);
    view.unanswered.push({ ...gesture, identity: view.data.identity, number: view.number });
    view.root.ariaBusy = true;
    view.report("actions", view.unanswered);
  };
  canvas.onpointerdown = (event) => {
    const { tool, radius } = view.data,
      point = (view.hand = locate(event));
    if (event.button || !tool || !view.labels) return;
    if (BRUSHES.includes(tool)) {
      canvas.setPointerCapture(event.pointerId);
      view.stroke = { tool, radius, points: [point] };
    } else if (tool !== "merge") {
      send({ tool, points: [point] });
    } else {
      const { first, labels } = view;
      if (first && segmentAt(labels, first) !== segmentAt(labels, point)) send({ tool, points: [first, point] });
      view.first = first ? null : point;
    }
    paint(view);
  };
  canvas.onpointermove = (event) => {
    view.stroke?.points.push(locate(event));
    pointAt(view, locate(event));
  };
  canvas.onpointerup = canvas.onpointercancel = ({ type }) => {
    if (view.stroke && type === "pointerup") send(view.stroke);
    view.stroke = null;
    paint(view);
  };
  canvas.onpointerleave = () => pointAt(view, null);
}

function build(parent) {
  const root = parent.appendChild(document.createElement("figure"));
  root.className = "ltmr-picture";
  root.innerHTML = HTML;
  const [image, canvas, output] = root.lastElementChild.children;
  const view = { root, image, canvas, output, unanswered: [], number: 0 };
  followPointer(view);
  return view;
}

export default function ({ parentElement, data, setStateValue }) {
  const view = (parentElement.view ??= build(parentElement));
  const { root, image, canvas, data: before } = view;
  Object.assign(view, { data, report: setStateValue });
  root.querySelector("b").textContent = image.alt = data.title;
  root.querySelector("span").textContent = data.note;
  root.style.setProperty("--shape", data.shape);
  root.dataset.tool = data.tool ?? "";
  if (data.image !== before?.image) image.src = data.image;
  if (data.tool !== before?.tool || data.identity !== before?.identity) {
    view.first = null;
    view.labels?.veils.clear();
  }
  view.unanswered = view.unanswered.filter(({ number }) => number > data.answered);
  root.ariaBusy = view.unanswered.length > 0;
  if (data.labels !== before?.labels) {
    if (!data.labels) view.labels = null;
    else
      readLabels(data.labels).then((labels) => {
        if (view.data.labels !== data.labels) return;
        view.labels = labels;
        Object.assign(canvas, { width: labels.width, height: labels.height });
        root.dataset.ready = "";
        paint(view);
      });
  }
  paint(view);
  return () => {
    root.remove();
    delete parentElement.view;
  };
}
