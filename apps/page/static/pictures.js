// Decides what the two maps show: the real network, and the parent's view of it.
// Each function returns a picture, which `NetworkMap` in map.js draws:
//
//   nodes, links    the switches and fibres, with their labels, loads and cuts
//   maxLoad         the load that gets the widest line
//   domainLinks     the links along which each domain's area is tinted
//   abstractLinks   the parent's links between the gates of a zone
//   localCycles, globalCycles
//   route           the links of the selected lightpath or circuit
//   detours         the steps that light takes off its working path
//   sites           the nodes to mark as able to regenerate
//   regenerations   where the selected lightpath or circuit is regenerated, or converted
//   highlighted     the nodes and links to emphasise
//   show            which of the legend's boxes are ticked

import { counted } from "./dom.js";
import { carriersOf, isBetweenDomains, otherEnd } from "./model.js";
import { regenerationsOf } from "./regeneration.js";

export function realPicture({ model, light, selected, picked, show }) {
  const service = asService(selected);
  const carriers = service ? carriersOf(service) : [];
  const selectedSteps = service ? light.steps(service) : [];
  const steps = service ? selectedSteps : model.lightpaths.flatMap((path) => light.steps(path));
  const rerouted = steps.filter((step) => step.rerouted);
  const onePerLink = new Map(rerouted.map((step) => [step.link, step]));
  return {
    nodes: model.nodes.map((node) => ({ node, name: node.name, title: nodeTitle(model, node) })),
    links: model.links.map((link) => drawnLink(link, linkTitle(model, link, light), light)),
    maxLoad: Math.max(...light.load.values()),
    domainLinks: model.links.filter((link) => !isBetweenDomains(link)),
    abstractLinks: [],
    localCycles: model.cycles.filter((cycle) => cycle.domain),
    globalCycles: globalCycles(model, show),
    route: selectedSteps.filter((step) => !step.rerouted).map((step) => step.link),
    detours: [...onePerLink.values()],
    sites: [...model.markedSites],
    regenerations: carriers.flatMap((path) => regenerationsOf(model, light, path)),
    highlighted: new Set([selected, ...picked, ...endsOf(service)]),
    show,
  };
}

export function parentPicture({ model, light, selected, show }) {
  const { gates, trunks, abstractLinks } = model.parent;
  const service = asService(selected);
  const inUse = (path) => (light.state(path) === "restored" ? path.restoration : path);
  // Beside its gates, the parent knows the endpoints that a request names.
  const names = new Map([...gates, ...endsOf(service).map((end) => [end, end.name])]);
  return {
    nodes: [...names].map(([node, name]) => ({ node, name, title: name })),
    links: [...trunks].map(([link, name]) => drawnLink(link, name, light)),
    maxLoad: Math.max(...light.load.values()),
    domainLinks: abstractLinks,
    abstractLinks,
    localCycles: [],
    globalCycles: globalCycles(model, show),
    route: service ? carriersOf(service).flatMap((path) => looseRoute(inUse(path), trunks)) : [],
    detours: [],
    // Where a domain can regenerate, and where it does, is part of its inside.
    sites: [],
    regenerations: [],
    highlighted: new Set(endsOf(service)),
    show,
  };
}

/** The caption of the parent's map: how much of the network it knows. */
export function parentCaption({ parent, nodes, links }) {
  return (
    `${parent.gates.size} of ${counted(nodes.length, "node")} and ` +
    `${parent.trunks.size} of ${counted(links.length, "fibre")}. ` +
    (parent.abstractLinks.length ? "Dashed: abstract links." : "")
  );
}

/** The selection if it is a lightpath or a circuit, else null. */
function asService(selected) {
  return ["lightpath", "circuit"].includes(selected?.kind) ? selected : null;
}

function endsOf(service) {
  return service ? [service.nodes[0], service.nodes.at(-1)] : [];
}

function globalCycles(model, show) {
  return show.global ? model.cycles.filter((cycle) => !cycle.domain) : [];
}

function drawnLink(link, title, light) {
  return { link, title, cut: light.cut.has(link), load: light.load.get(link) };
}

function nodeTitle(model, node) {
  const role = `${node.border ? "a border of" : "in"} ${node.domain.name}`;
  return `Switch ${node.name}, ${role}${model.markedSites.has(node) ? ", a site" : ""}`;
}

function linkTitle(model, link, light) {
  const unit = model.flexible ? "slots" : "wavelengths";
  const ends = link.ends.map((end) => end.name).join(" to ");
  const lit = `${light.load.get(link)} of ${link.wavelengths} ${unit} lit`;
  return `Fibre ${link.id}, ${ends}: ${light.cut.has(link) ? "cut" : lit}`;
}

/** The trunks that a lightpath crosses, and a straight line for each loose hop between them. */
function looseRoute(path, trunks) {
  const legs = [];
  let entry = path.nodes[0];
  path.working.forEach(({ link }, at) => {
    if (!trunks.has(link)) return;
    legs.push({ ends: [entry, path.nodes[at]] }, link);
    entry = otherEnd(link, path.nodes[at]);
  });
  return [...legs, { ends: [entry, path.nodes.at(-1)] }];
}
