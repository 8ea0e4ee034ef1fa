// The table of clusters. Rows are updated in place, so that typing a name survives a new result.

const STABILITY =
  "How well it comes back when resamples of the data are clustered, from 0 to 1. From 0.75 it is stable; under 0.6 it is not to be trusted.";
const HEAD = `<thead><tr><th>Cluster</th><th title="With its 95% interval. The grey line marks the value over all rows."></th><th>Size</th><th title="${STABILITY}">Stability</th><th>Stands apart</th><th>What sets it apart</th><th></th></tr></thead>`;
const ROW = `<td><i></i><input maxlength="80"><em></em></td><td><span></span> <b></b> <small></small></td><td><span></span> <small></small></td>
  <td title="${STABILITY}"><span></span> <small></small></td><td><span></span> <small></small></td><td></td><td><button>Profile</button><button aria-haspopup="menu">Edit ▾</button></td>`;

// Streamlit keeps only a component's last message, so each one repeats all that is unanswered.
function act(root, action, cluster, value) {
  root.number = Math.max(Date.now(), root.number + 1);
  root.unanswered.push({ action, anchor: root.data.anchors[cluster], value, number: root.number });
  root.ariaBusy = true;
  root.report("actions", root.unanswered);
}

// A menu of buttons: in a <select>, an arrow key alone would carry out the next choice.
function openMenu(root, opener, number) {
  const menu = root.querySelector("[role=menu]");
  const choices = [
    ...(root.data.hasHierarchy ? [["Split along the hierarchy", "split"]] : []),
    ["Split by clustering it alone", "split-alone"],
    ...root.data.names
      .map((name, other) => [`Merge with ${name}`, "merge", root.data.anchors[other]])
      .filter((_, other) => other !== number),
  ];
  menu.replaceChildren(
    ...choices.map(([textContent, action, value]) => {
      const item = Object.assign(document.createElement("button"), { textContent, role: "menuitem", tabIndex: -1 });
      item.onclick = () => {
        menu.hidePopover();
        act(root, action, number, value);
      };
      return item;
    }),
  );
  menu.onkeydown = (event) => {
    const items = [...menu.children],
      step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Tab") menu.hidePopover();
    if (!step) return;
    event.preventDefault();
    items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
  };
  menu.showPopover();
  const { right, top, bottom } = opener.getBoundingClientRect(),
    { offsetWidth, offsetHeight } = menu;
  menu.style.left = `${Math.max(0, right - offsetWidth)}px`;
  menu.style.top = `${bottom + offsetHeight < innerHeight ? bottom : Math.max(0, top - offsetHeight)}px`;
  menu.firstChild.focus();
}

function addRow(root) {
  const row = root.querySelector("tbody").insertRow();
  row.innerHTML = ROW;
  const [input, profile, edit] = row.querySelectorAll("input, button");
  input.onchange = () => act(root, "rename", row.cluster.number, input.value);
  input.onfocus = () => input.select();
  input.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") input.value = row.cluster.name;
    if (key === "Enter" || key === "Escape") input.blur();
  });
  profile.onclick = () => act(root, "profile", row.cluster.number);
  edit.onclick = () => openMenu(root, edit, row.cluster.number);
  edit.addEventListener("keydown", (event) => {
    if (event.key !== "ArrowDown") return;
    event.preventDefault();
    edit.click();
  });
  return row;
}

function update(root, row, cluster) {
  row.cluster = cluster;
  const [name, outcome, size, stability, apart, about, actions] = row.cells;
  const [swatch, input, edited] = name.children;
  swatch.style.background = cluster.colour;
  swatch.title = `Cluster ${cluster.number}`;
  input.title = `${cluster.name}. Type another name.`;
  if (document.activeElement !== input && !root.unanswered.length) input.value = cluster.name;
  input.ariaLabel = `Name of cluster ${cluster.number}`;
  edited.textContent = cluster.edited ? "yours" : "";
  edited.title = cluster.edited && `You gave it its ${cluster.edited}.`;
  outcome.hidden = !cluster.outcome;
  const [picture, value, interval] = outcome.children;
  picture.innerHTML = cluster.outcome?.svg ?? ""; // made of numbers alone
  [value.textContent, interval.textContent] = [cluster.outcome?.text, cluster.outcome?.interval];
  [size.firstChild.textContent, size.lastChild.textContent] = [cluster.size, cluster.share];
  [apart.firstChild.textContent, apart.lastChild.textContent] = [
    cluster.apart,
    cluster.apart && `${cluster.kept} inside`,
  ];
  stability.firstChild.textContent = cluster.stability;
  stability.lastChild.textContent = root.data.isMeasuring ? "measuring…" : cluster.stable || "not known";
  stability.dataset.word = cluster.stable;
  apart.title = cluster.border;
  const pictures = cluster.pictures.map((src) => Object.assign(new Image(), { src, alt: "" }));
  const notes = [cluster.fit, cluster.aside].filter(Boolean).join("; ");
  about.replaceChildren(
    ...pictures,
    `${cluster.rule} `,
    Object.assign(document.createElement("small"), { textContent: notes }),
  );
  actions.firstChild.hidden = !root.data.offersProfile;
  actions.lastChild.ariaLabel = `Edit cluster ${cluster.number}`;
}

export default function ({ parentElement, data: { json }, setStateValue }) {
  const data = JSON.parse(json);
  let root = parentElement.querySelector(".ltmr-clusters");
  if (!root) {
    root = parentElement.appendChild(document.createElement("div"));
    root.className = "ltmr-clusters";
    root.innerHTML = `<table>${HEAD}<tbody></tbody></table><div role="menu" popover></div>`;
    Object.assign(root, { unanswered: [], number: 0 });
  }
  Object.assign(root, { data, report: setStateValue });
  root.unanswered = root.unanswered.filter(({ number }) => number > data.answered);
  root.ariaBusy = root.unanswered.length > 0;
  Object.assign(root.querySelector("th:nth-child(2)"), { textContent: data.outcome, hidden: !data.outcome });
  root.querySelector("thead").hidden = !data.offersProfile;
  const { rows } = root.querySelector("tbody");
  while (rows.length > data.rows.length) rows[rows.length - 1].remove();
  data.rows.forEach((cluster, place) => update(root, rows[place] ?? addRow(root), cluster));
}
