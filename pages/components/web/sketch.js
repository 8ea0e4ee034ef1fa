// A picture that the browser draws and moves by itself. What it shows is a module in sketches/.

export default function ({ parentElement, data, setStateValue }) {
  if (!parentElement.sketch) {
    const root = parentElement.appendChild(document.createElement("figure"));
    Object.assign(root, { className: "ltmr-sketch", ariaBusy: true });
    root.style.minHeight = `${data.height}px`;
    const load = (name) => import(new URL(`${data.folder}/${name}.js`, document.baseURI));
    parentElement.sketch = Promise.all([load("host"), load(data.kind)]).then(
      ([{ Host }, kind]) => new Host(root, kind.default),
    );
  }
  const { sketch } = parentElement;
  sketch.then((host) => host.update(data, setStateValue));
  return () => {
    sketch.then((host) => host.remove());
    delete parentElement.sketch;
  };
}
