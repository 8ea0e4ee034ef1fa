// A Plotly chart that is updated in place, so it neither flickers nor loses its zoom, and that
// reports clicks and lassos.

const LOWEST_PICTURE = 120;

function loadPlotly(address) {
  return (window.ltmrPlotly ??= new Promise((resolve, reject) => {
    const script = document.head.appendChild(document.createElement("script"));
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      delete window.ltmrPlotly;
      reject(new Error("Plotly could not be loaded."));
    };
    script.src = address;
  }));
}

function hasWebGL() {
  return (window.ltmrWebGL ??= !!document.createElement("canvas").getContext("webgl"));
}

function roomFor({ data, root }) {
  if (!data.grow) return data.height;
  const spare = (data.height * (window.innerHeight - 768)) / 500;
  return Math.round(Math.max(data.height, Math.min(data.height + spare, 0.8 * root.clientWidth)));
}

function heightOf(chart) {
  const { aspect } = chart.data;
  const needed = aspect ? Math.max(LOWEST_PICTURE, Math.ceil(aspect * chart.root.clientWidth)) : Infinity;
  return Math.min(roomFor(chart), needed);
}

function themed(chart) {
  const style = getComputedStyle(chart.root);
  const read = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const { figure, ink, paper } = chart.data;
  const colours = { [ink]: read("text-color"), [paper]: read("background-color") };
  const { data, layout } = JSON.parse(
    figure.replace(new RegExp(`${ink}|${paper}`, "g"), (colour) => colours[colour] || colour),
  );
  for (const trace of data) if (trace.type === "scattergl" && !hasWebGL()) trace.type = "scatter";
  layout.font = { color: colours[ink], ...layout.font, family: read("font") };
  layout.paper_bgcolor = colours[paper];
  layout.height = heightOf(chart);
  layout.width = chart.root.clientWidth;
  return { data, layout };
}

function config(Plotly, chart) {
  const save = (format) => ({
    name: `Download as ${format.toUpperCase()}`,
    icon: {
      svg: `<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 20 20'><text x='10' y='14' font-size='10' font-weight='700' text-anchor='middle' fill='#8a909c'>${format.toUpperCase()}</text></svg>`,
    },
    click: (plot) =>
      Plotly.downloadImage(plot, {
        format,
        filename: [chart.data.stem, chart.data.name].filter(Boolean).join("-"),
        scale: format === "png" ? 2 : 1,
      }),
  });
  return (chart.config ??= {
    displaylogo: false,
    showTips: false,
    modeBarButtons: [
      chart.data.selectable ? ["lasso2d", "zoom2d", "pan2d", "resetViews"] : ["zoom2d", "pan2d", "resetViews"],
      [save("png"), save("svg")],
    ],
  });
}

function listen(chart) {
  const report = (event) => chart.report("picked", event);
  chart.plot.on("plotly_click", ({ points: [point] }) => {
    if (chart.data.clickable) report({ ids: [point.customdata ?? null], x: point.x, y: point.y });
  });
  chart.plot.on("plotly_selected", (event) => {
    if (!chart.data.selectable || !event?.lassoPoints) return;
    const ids = event.points.map((point) => point.customdata).filter((id) => id !== undefined);
    report({ ids, outline: event.lassoPoints });
  });
}

async function draw(chart) {
  const Plotly = await loadPlotly(chart.data.plotly);
  if (!chart.root.isConnected || !chart.root.clientWidth) return;
  const style = getComputedStyle(chart.root);
  const look = [chart.root.clientWidth, heightOf(chart), style.getPropertyValue("--st-text-color")].join();
  if (chart.drawn?.figure === chart.data.figure && chart.drawn.look === look) return;
  const first = !chart.drawn;
  chart.drawn = { figure: chart.data.figure, look };
  if (chart.data.aspect) chart.plot.style.minHeight = `${heightOf(chart)}px`;
  const drawing = Plotly.react(chart.plot, { ...themed(chart), config: config(Plotly, chart) });
  if (first) listen(chart);
  await drawing;
}

function build(parent) {
  const root = parent.appendChild(document.createElement("figure"));
  root.className = "ltmr-chart";
  root.innerHTML = "<figcaption><b></b><span></span></figcaption><div></div>";
  const chart = { root, plot: root.lastChild };
  chart.observer = new ResizeObserver(() => draw(chart));
  chart.observer.observe(root);
  return chart;
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!data.figure) return void loadPlotly(data.plotly);
  const chart = (parentElement.chart ??= build(parentElement));
  Object.assign(chart, { data, report: setTriggerValue });
  chart.root.querySelector("b").textContent = data.title;
  chart.root.querySelector("span").textContent = data.note;
  if (!chart.drawn || !data.aspect) chart.plot.style.minHeight = `${data.height}px`;
  draw(chart);
  return () => {
    chart.observer.disconnect();
    window.ltmrPlotly?.then((Plotly) => Plotly.purge(chart.plot));
    chart.root.remove();
    delete parentElement.chart;
  };
}
