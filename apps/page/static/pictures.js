// What each of the two maps shows: the real network, and the parent's view of it.

import { counted } from "./dom.js";
import { across, carriersOf, isBetweenDomains } from "./model.js";

export function realPicture({ model, light, selected, picked, show }) {
  const service = serviceIn(selected);
  const moved = service ? [service] : model.lightpaths;
  const astray = moved.flatMap((one) => light.steps(one).filter((step) => step.astray));
  return {
    nodes: model.nodes.map((node) => ({
      node,
      name: node.name,
      title: `Switch ${node.name}, ${node.border ? "a border of" : "in"} ${node.domain.name}`,
    })),
    links: model.links.map((link) => ({
      link,
      cut: light.cut.has(link),
      load: light.load.get(link),
      title: linkTitle(link, light),
    })),
    busiest: Math.max(...light.load.values()),
    land: model.links.filter((link) => !isBetweenDomains(link)),
    mesh: [],
    local: model.cycles.filter((cycle) => cycle.domain),
    global: show.global ? model.cycles.filter((cycle) => !cycle.domain) : [],
    route: service
      ? light
          .steps(service)
          .filter((s) => !s.astray)
          .map((s) => s.link)
      : [],
    detours: [...new Map(astray.map((step) => [step.link, step])).values()],
    marked: new Set([selected, ...picked, ...endsOf(service)]),
    show,
  };
}

export function parentPicture({ model, light, selected, show }) {
  const { gates, trunks, mesh } = model.parent;
  const service = serviceIn(selected);
  const inUse = (path) => (light.state(path) === "restored" ? path.standIn : path);
  const named = new Map([...gates, ...endsOf(service).map((end) => [end, end.name])]);
  return {
    nodes: [...named].map(([node, name]) => ({ node, name, title: name })),
    links: [...trunks].map(([link, title]) => ({
      link,
      title,
      cut: light.cut.has(link),
      load: light.load.get(link),
    })),
    busiest: Math.max(...light.load.values()),
    land: mesh,
    mesh,
    local: [],
    global: show.global ? model.cycles.filter((cycle) => !cycle.domain) : [],
    route: service ? carriersOf(service).flatMap((path) => looseRoute(inUse(path), trunks)) : [],
    detours: [],
    marked: new Set(endsOf(service)),
    show,
  };
}

export function parentFacts({ parent, nodes, links }) {
  return (
    `${parent.gates.size} of ${counted(nodes.length, "node")} and ` +
    `${parent.trunks.size} of ${counted(links.length, "fibre")}. ` +
    (parent.mesh.length ? "Dashed: abstract links." : "")
  );
}

function serviceIn(selected) {
  return ["lightpath", "circuit"].includes(selected?.kind) ? selected : null;
}

function endsOf(service) {
  return service ? [service.nodes[0], service.nodes.at(-1)] : [];
}

function linkTitle(link, light) {
  const ends = link.ends.map((end) => end.name).join(" to ");
  const lit = `${light.load.get(link)} of ${link.wavelengths} wavelengths lit`;
  return `Fibre ${link.id}, ${ends}: ${light.cut.has(link) ? "cut" : lit}`;
}

/** The trunks that a lightpath crosses, and a straight line for each stay between them. */
function looseRoute(path, trunks) {
  const legs = [];
  let entry = path.nodes[0];
  path.working.forEach(({ link }, at) => {
    if (!trunks.has(link)) return;
    legs.push({ ends: [entry, path.nodes[at]] }, link);
    entry = across(link, path.nodes[at]);
  });
  return [...legs, { ends: [entry, path.nodes.at(-1)] }];
}
