// The table of clusters. Rows are updated in place, so that typing a name survives a new result.

const HEAD = "<thead><tr><th>Cluster</th><th>Size</th><th>Stands apart</th><th>What sets it apart</th><th></th></tr></thead>";
const ROW = `<td><i></i><input maxlength="80" title="Type a name"><em></em></td><td><span></span> <small></small></td>
  <td><span></span> <small></small></td><td></td><td><button>Profile</button><select></select></td>`;

function fillMenu(root, menu, number) {
  const options = [new Option("Edit", "")];
  if (root.data.hasHierarchy) options.push(new Option("Split along the hierarchy", "split"));
  options.push(new Option("Split by clustering it alone", "split-alone"));
  root.data.names.forEach((name, other) => other !== number && options.push(new Option(`Merge with ${name}`, other)));
  menu.replaceChildren(...options);
}

function addRow(root) {
  const row = root.querySelector("tbody").insertRow();
  row.innerHTML = ROW;
  const act = (action, value) => root.report("acted", { action, value, cluster: row.cluster.number });
  const [input, button, menu] = row.querySelectorAll("input, button, select");
  input.onchange = () => act("rename", input.value);
  input.onfocus = () => input.select();
  input.onkeydown = ({ key }) => key === "Enter" && input.blur();
  button.onclick = () => act("profile");
  menu.onfocus = menu.onpointerenter = () => menu.length < 2 && fillMenu(root, menu, row.cluster.number);
  menu.onchange = () => {
    if (menu.value.startsWith("split")) act(menu.value);
    else if (menu.value) act("merge", Number(menu.value));
    menu.value = "";
  };
  return row;
}

function update(root, row, cluster) {
  row.cluster = cluster;
  const [name, size, apart, about, actions] = row.cells;
  const [swatch, input, edited] = name.children;
  swatch.style.background = cluster.colour;
  if (document.activeElement !== input) input.value = cluster.name;
  input.ariaLabel = `Name of cluster ${cluster.number}`;
  edited.textContent = cluster.edited ? "yours" : "";
  edited.title = `You gave it its ${cluster.edited}.`;
  [size.firstChild.textContent, size.lastChild.textContent] = [cluster.size, cluster.share];
  [apart.firstChild.textContent, apart.lastChild.textContent] = [cluster.apart, cluster.apart && `${cluster.kept} inside`];
  apart.title = cluster.border;
  const pictures = cluster.pictures.map((src) => Object.assign(new Image(), { src, alt: "" }));
  about.replaceChildren(...pictures, cluster.description || (pictures.length ? "" : "Nothing stands out"));
  actions.firstChild.hidden = !root.data.offersProfile;
  actions.lastChild.ariaLabel = `Edit cluster ${cluster.number}`;
  if (document.activeElement === actions.lastChild) fillMenu(root, actions.lastChild, cluster.number);
  else actions.lastChild.replaceChildren(new Option("Edit", ""));
}

export default function ({ parentElement, data: { json }, setTriggerValue }) {
  const data = JSON.parse(json);
  let root = parentElement.querySelector(".ltmr-clusters");
  if (!root) {
    root = parentElement.appendChild(document.createElement("div"));
    root.className = "ltmr-clusters";
    root.innerHTML = `<table>${HEAD}<tbody></tbody></table>`;
  }
  Object.assign(root, { data, report: setTriggerValue });
  root.querySelector("thead").hidden = !data.offersProfile;
  const { rows } = root.querySelector("tbody");
  while (rows.length > data.rows.length) rows[rows.length - 1].remove();
  data.rows.forEach((cluster, place) => update(root, rows[place] ?? addRow(root), cluster));
}
