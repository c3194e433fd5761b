// The header, the status message, and the form that connects two nodes.

import { byId, counted, fill, html } from "./dom.js";

/** Show a status message, or none for "". `kind` is "error", or "done" for one that fades. */
export function notify(words, kind = "") {
  fill(byId("notice"), words && html("p", { class: kind }, words));
}

/** Fill in the header, and attach the handlers. It runs once. */
export function prepareControls(app) {
  const { name, scheme, live, nodes, links, domains } = app.model;
  const size = [counted(nodes.length, "node"), counted(links.length, "fibre")];
  document.title = `${name} · HALO`;
  byId("network").textContent = name;
  byId("about").textContent = [
    live ? `Live ${app.model.clients ? "Mininet" : "testbed"}` : "Saved plan, with what-if cuts",
    scheme,
    [...size, counted(domains.length, "domain")].join(", "),
  ].join(" · ");
  for (const element of [document.querySelector("main"), byId("find"), byId("parent-toggle")]) {
    element.hidden = false;
  }
  byId("repair-all").onclick = () => app.repair([...app.light.cut]);
  document.addEventListener("keydown", (event) => event.key === "Escape" && app.escape());
  prepareFinder(app);
  if (live) prepareForm(app);
}

/** Update the buttons and the legend, which depend on the page's state. */
export function showControls({ light, picked, model }) {
  if (model.clients) showEnds(model);
  byId("repair-all").hidden = light.cut.size === 0;
  byId("site-key").hidden = model.markedSites.size === 0;
  byId("regenerator-word").textContent = model.optics ? "Regenerator" : "Assumed conversion";
  byId("pick").setAttribute("aria-pressed", picked !== null);
}

function prepareFinder(app) {
  const things = () => [...app.model.nodes, ...app.model.links];
  fill(
    byId("names"),
    things().map(({ id }) => html("option", { value: id })),
  );
  byId("find").onsubmit = (event) => {
    event.preventDefault();
    const query = byId("query").value;
    const containsQuery = ({ id }) => id.toLowerCase().includes(query.trim().toLowerCase());
    const found = things().find(({ id }) => id === query) ?? things().find(containsQuery);
    if (!found) return notify(`No switch or fibre has “${query}” in its name.`, "error");
    byId("query").value = "";
    app.click(found, true);
    app.maps.input.focus(found);
  };
}

/** Fill in what can be connected: nodes or, in a discovered network, its hosts and ports. */
function showEnds({ domains, clients }) {
  const endsAt = ({ name }) =>
    clients?.filter(([, node]) => node === name).map(([client]) => client) ?? [name];
  const groups = domains.map(({ name, nodes }) => [name, nodes.flatMap(endsAt)]);
  // To fill a list again would close it under the user's pointer.
  if (byId("connect").dataset.ends === JSON.stringify(groups)) return;
  byId("connect").dataset.ends = JSON.stringify(groups);
  for (const [id, prompt] of [
    ["source", "From…"],
    ["target", "To…"],
  ]) {
    const chosen = byId(id).value;
    const option = (name) => html("option", { value: name }, name);
    const group = ([name, ends]) => html("optgroup", { label: name }, ends.map(option));
    fill(byId(id), html("option", { value: "" }, prompt), groups.map(group));
    byId(id).value = chosen;
  }
}

function prepareForm(app) {
  const { grooms, units, clients } = app.model;
  showEnds(app.model);
  byId("pick").hidden = Boolean(clients);
  byId("connect").hidden = false;
  byId("units-label").hidden = !grooms;
  byId("units").max = units;
  byId("pick").onclick = () => app.pick(app.picked ? null : []);
  byId("connect").onsubmit = (event) => {
    event.preventDefault();
    app.connect(byId("source").value, byId("target").value);
  };
}
