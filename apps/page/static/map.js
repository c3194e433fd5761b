// Draws a picture (see pictures.js) as SVG. Most layers are rebuilt on every draw. Nodes and links
// keep their elements, or the keyboard's focus would be lost each time.

import { classes, fill, setAttributes, svg } from "./dom.js";
import { domainsIn, labels } from "./map_labels.js";
import { pair } from "./shapes.js";

/** From the bottom to the top. */
const LAYERS = ["areas", "cycles", "links", "light", "nodes", "marks", "labels"];

export class NetworkMap {
  /** The element of each node and link, by its kind and id. */
  #elements = new Map();
  /** The node or link that each of those elements stands for. */
  things = new Map();

  constructor(root) {
    this.root = root;
    this.layers = Object.fromEntries(LAYERS.map((name) => [name, svg("g", { class: name })]));
    for (const name of ["areas", "cycles", "light", "marks", "labels"]) {
      this.layers[name].setAttribute("aria-hidden", true);
    }
    fill(root, Object.values(this.layers));
  }

  elementOf({ kind, id }) {
    return this.#elements.get(`${kind} ${id}`);
  }

  draw(picture, shapes, size) {
    const { dense } = size;
    this.root.classList.toggle("dense", dense);
    this.things = new Map();
    fill(this.layers.areas, areas(picture, shapes));
    fill(this.layers.cycles, cycles(picture, shapes));
    const widthPerLoad = (dense ? 2 : 3.5) / Math.max(4, picture.maxLoad);
    for (const link of picture.links) this.#link(link, picture, shapes, widthPerLoad);
    fill(this.layers.light, light(picture, shapes));
    const radius = dense ? 4 : 5.5;
    for (const node of picture.nodes) this.#node(node, picture, shapes, radius);
    fill(this.layers.marks, marks(picture, shapes, radius));
    fill(this.layers.labels, labels(picture, shapes, size));
    for (const [key, element] of this.#elements) {
      if (this.things.has(element)) continue;
      element.remove();
      this.#elements.delete(key);
    }
  }

  /** The class `hit` marks a wider, invisible shape that takes the clicks. */
  #link({ link, cut, load, title }, { highlighted }, shapes, widthPerLoad) {
    const element = this.#element(link, title, () => [
      svg("path", { class: "hit" }),
      svg("path", { class: "fibre" }),
      svg("circle", { class: "hit", r: 7 }),
    ]);
    const [, hit, fibre, middle] = element.children;
    const d = shapes.line(link);
    const { x, y } = shapes.at(link);
    element.setAttribute("class", classes({ link, cut, lit: load, highlighted: highlighted.has(link) }));
    setAttributes(hit, { d });
    setAttributes(middle, { cx: x, cy: y });
    setAttributes(fibre, { d, "stroke-width": 1.2 + load * widthPerLoad });
  }

  #node({ node, title }, { highlighted }, shapes, radius) {
    const element = this.#element(node, title, () => [
      svg("circle", { class: "hit" }),
      svg("rect", { class: "body" }),
    ]);
    const [, hit, body] = element.children;
    setAttributes(element, {
      class: classes({ node, [node.domain.hue]: true, highlighted: highlighted.has(node) }),
      transform: `translate(${pair(shapes.at(node))})`,
    });
    const cornerRadius = node.border ? 1.5 : radius; // A border node is square, any other round.
    const side = 2 * radius;
    setAttributes(hit, { r: radius + 6 });
    setAttributes(body, { x: -radius, y: -radius, width: side, height: side, rx: cornerRadius });
  }

  /** The element of a node or link. On first use, it is made with the children from `parts`. */
  #element(thing, title, parts) {
    let element = this.elementOf(thing);
    if (!element) {
      element = svg("g", { role: "button", "data-id": thing.id }, svg("title"), parts());
      this.#elements.set(`${thing.kind} ${thing.id}`, element);
      this.layers[`${thing.kind}s`].append(element);
    }
    element.firstChild.textContent = title;
    this.things.set(element, thing);
    return element;
  }
}

/** Each domain's tinted area: a wide stroke along its nodes and links, and its cycles filled. */
function areas(picture, shapes) {
  const path = (outlines) => svg("path", { d: outlines.map((n) => shapes.polygon(n)).join("") });
  return domainsIn(picture).map((domain) => {
    const nodes = picture.nodes.filter(({ node }) => node.domain === domain);
    const links = picture.domainLinks.filter(({ ends }) => ends[0].domain === domain);
    const localCycles = picture.localCycles.filter((cycle) => cycle.domain === domain);
    return svg(
      "g",
      { class: domain.hue },
      path([...nodes.map(({ node }) => [node]), ...links.map(({ ends }) => ends)]),
      localCycles.map((cycle) => path([cycle.nodes])),
    );
  });
}

function cycles({ localCycles, globalCycles, abstractLinks, show }, shapes) {
  // A global cycle crosses a domain on no one fibre. It follows the abstract link if that is drawn.
  const crossing = (ends) => (abstractLinks.length ? shapes.line({ ends }) : shapes.arc(ends));
  const outline = ({ nodes, links }) => {
    const leg = (link, at) =>
      link ? shapes.line(link) : crossing([nodes[at], nodes[(at + 1) % nodes.length]]);
    return links.map(leg).join("");
  };
  const local = (cycle) => svg("path", { class: `local ${cycle.domain.hue}`, d: outline(cycle) });
  return [
    show.local && localCycles.map(local),
    globalCycles.map((cycle) => svg("path", { class: "global", d: outline(cycle) })),
    abstractLinks.map((link) =>
      svg("path", { class: `abstract ${link.ends[0].domain.hue}`, d: shapes.line(link) }),
    ),
  ];
}

/** A small diamond within each site, and a large one round each regenerator in use. */
function marks({ sites, regenerations }, shapes, radius) {
  const diamond = (node, size, flags) =>
    svg("path", {
      class: classes(flags),
      "data-id": node.id,
      transform: `translate(${pair(shapes.at(node))})`,
      d: `M0,${-size}L${size},0L0,${size}L${-size},0Z`,
    });
  const onePerNode = new Map(regenerations.map(({ node, rerouted }) => [node, rerouted]));
  return [
    sites.map((node) => diamond(node, 0.6 * radius, { site: true })),
    [...onePerNode].map(([node, rerouted]) => [
      diamond(node, 2.4 * radius, { casing: true }),
      diamond(node, 2.4 * radius, { regenerator: true, rerouted }),
    ]),
  ];
}

/** The selected route, the detours in use, and a cross on each cut. */
function light({ route, detours, links }, shapes) {
  const cross = ({ link }) =>
    svg(
      "g",
      { class: "cross", transform: `translate(${pair(shapes.at(link))})` },
      svg("circle", { r: 9 }),
      svg("path", { d: "M-3.5,-3.5L3.5,3.5M-3.5,3.5L3.5,-3.5" }),
    );
  return [
    route.map((link) => svg("path", { class: "route", d: shapes.line(link) })),
    detours.map(({ link, from }) => {
      const d = shapes.line(link, from);
      return [
        svg("path", { class: "casing", d }),
        svg("path", { class: "detour", d, "data-id": link.id }),
      ];
    }),
    links.filter(({ cut }) => cut).map(cross),
  ];
}
