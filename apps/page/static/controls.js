// The header and the form that connects two nodes.

import { byId, counted, fill, html } from "./dom.js";

/** `kind` is "error", or "done" for news that fades by itself. */
export function tell(words, kind = "") {
  fill(byId("notice"), words && html("p", { class: kind }, words));
}

export function prepareControls(app) {
  const { name, scheme, live, nodes, links, domains } = app.model;
  const size = [counted(nodes.length, "node"), counted(links.length, "fibre")];
  document.title = `${name} · HALO`;
  byId("network").textContent = name;
  byId("about").textContent = [
    live ? "Live testbed" : "Saved plan, with what-if cuts",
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

export function showControls({ light, picked }) {
  byId("repair-all").hidden = light.cut.size === 0;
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
    const sought = byId("sought").value;
    const loosely = ({ id }) => id.toLowerCase().includes(sought.trim().toLowerCase());
    const found = things().find(({ id }) => id === sought) ?? things().find(loosely);
    if (!found) return tell(`No switch or fibre has “${sought}” in its name.`, "error");
    byId("sought").value = "";
    app.press(found, true);
    app.stage.steering.focus(found);
  };
}

function prepareForm(app) {
  const { domains, grooms, units } = app.model;
  for (const [id, prompt] of [
    ["source", "From…"],
    ["target", "To…"],
  ]) {
    const option = ({ name }) => html("option", { value: name }, name);
    const group = ({ name, nodes }) => html("optgroup", { label: name }, nodes.map(option));
    fill(byId(id), html("option", { value: "" }, prompt), domains.map(group));
  }
  byId("connect").hidden = false;
  byId("units-label").hidden = !grooms;
  byId("units").max = units;
  byId("pick").onclick = () => app.pick(app.picked ? null : []);
  byId("connect").onsubmit = (event) => {
    event.preventDefault();
    app.connect(byId("source").value, byId("target").value);
  };
}
