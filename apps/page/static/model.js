// Turns the scene (see scene.py) into the page's model: objects that refer to each other, in place
// of indices. Each node, link, lightpath and circuit has a `kind` and an `id`.

/** page.css has this many colours for domains. */
const HUES = 8;

export function modelOf(scene) {
  const domains = scene.domains.map((domain, at) => ({
    ...domain,
    hue: `hue${at % HUES}`,
    nodes: [],
  }));
  const nodes = scene.nodes.map((node) => ({
    ...node,
    kind: "node",
    id: node.name,
    domain: domains[node.domain],
    links: [],
  }));
  const links = scene.links.map((link) => ({
    ...link,
    kind: "link",
    ends: link.ends.map((end) => nodes[end]),
  }));
  for (const node of nodes) node.domain.nodes.push(node);
  for (const link of links) for (const end of link.ends) end.links.push(link);
  for (const node of nodes) node.border = node.links.some(isBetweenDomains);
  offsetParallelLinks(links);
  const sites = scene.optics?.sites.map((site) => nodes[site]) ?? nodes;
  // Where every node is a site, to mark them would say nothing.
  const markedSites = new Set(sites.length < nodes.length ? sites : []);
  const flexible = scene.optics?.grid === "flex";

  const lightpaths = scene.lightpaths.map((path) => lightpathOf(path, scene.lists, nodes, links));
  const circuits = scene.circuits.map((circuit) => ({
    ...circuit,
    kind: "circuit",
    nodes: circuit.nodes.map((node) => nodes[node]),
    carriers: circuit.carriers.map((carrier) => lightpaths[carrier]),
  }));
  const cycles = scene.cycles.map((cycle) => ({
    domain: domains[cycle.domain],
    nodes: cycle.nodes.map((node) => nodes[node]),
    links: cycle.links.map((link) => links[link]),
  }));
  const parent = {
    gates: new Map(scene.parent.gates.map(([node, name]) => [nodes[node], name])),
    trunks: new Map(scene.parent.trunks.map(([link, name]) => [links[link], name])),
    abstractLinks: scene.parent.mesh.map(([a, b, hops]) => ({ ends: [nodes[a], nodes[b]], hops })),
  };
  // The services are what a user connects and releases.
  const services = scene.grooms ? circuits : lightpaths;
  const things = { domains, nodes, links, lightpaths, circuits, services, cycles, parent };
  return { ...scene, ...things, sites, markedSites, flexible };
}

/** The thing of this kind and id, if it still exists. */
export function lookUp(model, { kind, id }) {
  return model[`${kind}s`].find((thing) => thing.id === id);
}

export function isBetweenDomains(link) {
  return link.ends[0].domain !== link.ends[1].domain;
}

export function otherEnd(link, node) {
  return link.ends[link.ends[0] === node ? 1 : 0];
}

/** The lightpaths that carry a circuit, or the lightpath itself. */
export function carriersOf(service) {
  return service.carriers ?? [service];
}

/** The numbers of the slots that a hop takes. On the fixed grid, that is its one wavelength. */
export function slotsOf({ wavelength, width }) {
  return Array.from({ length: width }, (_, at) => wavelength + at);
}

/** The length of some hops in km, or null if any is not known. */
export function lengthOf(hops) {
  if (hops.some(({ link }) => link.km === null)) return null;
  return hops.reduce((km, { link }) => km + link.km, 0);
}

function lightpathOf(path, lists, nodes, links) {
  const hops = ([linkList, wavelengthList, widthList]) =>
    lists[linkList].map((link, at) => ({
      link: links[link],
      wavelength: lists[wavelengthList][at],
      width: lists[widthList]?.[at] ?? 1,
    }));
  const regenerated = ([, , , positionList]) => lists[positionList] ?? [];
  return {
    ...path,
    kind: "lightpath",
    nodes: path.nodes.map((node) => nodes[node]),
    working: hops(path.working),
    regenerators: regenerated(path.working).map((at) => nodes[path.nodes[at]]),
    unprotected: path.unprotected.map((link) => links[link]),
    // Detours are most of a plan, so their hops are expanded only when asked for.
    detours: path.detours.map(([link, start, end, ...route]) => ({
      link: links[link],
      start: nodes[start],
      end: nodes[end],
      hops: () => hops(route),
      // These are positions, 0 being its start, because a detour may pass a node twice.
      regenerated: regenerated(route),
    })),
    restoration: path.stand_in && lightpathOf(path.stand_in, lists, nodes, links),
  };
}

/** Give each link an `offset` from the straight line, so that parallel links are drawn apart. */
function offsetParallelLinks(links) {
  for (const link of links) {
    const [a, b] = link.ends;
    const bundle = a.links.filter((other) => otherEnd(other, a) === b);
    // An offset is relative to the link's own direction, which may be the reverse of its twin's.
    const side = bundle[0].ends[0] === a ? 1 : -1;
    link.offset = side * (bundle.indexOf(link) - (bundle.length - 1) / 2);
  }
}
