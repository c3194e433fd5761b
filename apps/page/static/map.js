// Draws a picture as SVG. Nodes and links keep their elements, and so the keyboard's focus.

import { classes, counted, fill, setAttributes, svg } from "./dom.js";
import { Labeller } from "./labels.js";
import { pair } from "./shapes.js";

const LAYERS = ["land", "cycles", "links", "light", "nodes", "labels"];
const DOMAIN_GAPS = [0, 8, 18, 30, 44, 60];
/** Among more nodes than this, their labels could leave a domain no room for its own. */
const MANY = 60;
const LONGEST_LABEL = 24;

export class NetworkMap {
  /** By kind and id. */
  #elements = new Map();
  /** The node or link that each of those elements stands for. */
  things = new Map();

  constructor(root) {
    this.root = root;
    this.layers = Object.fromEntries(LAYERS.map((name) => [name, svg("g", { class: name })]));
    for (const name of ["land", "cycles", "light", "labels"]) {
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
    fill(this.layers.land, land(picture, shapes));
    fill(this.layers.cycles, cycles(picture, shapes));
    const widthPerLoad = (dense ? 2 : 3.5) / Math.max(4, picture.busiest);
    for (const link of picture.links) this.#link(link, picture, shapes, widthPerLoad);
    fill(this.layers.light, light(picture, shapes));
    for (const node of picture.nodes) this.#node(node, picture, shapes, dense ? 4 : 5.5);
    fill(this.layers.labels, labels(picture, shapes, size, dense));
    for (const [key, element] of this.#elements) {
      if (this.things.has(element)) continue;
      element.remove();
      this.#elements.delete(key);
    }
  }

  #link({ link, cut, load, title }, { marked }, shapes, widthPerLoad) {
    const element = this.#element(link, title, () => [
      svg("path", { class: "reach" }),
      svg("path", { class: "fibre" }),
      svg("circle", { class: "reach", r: 7 }),
    ]);
    const [, reach, fibre, middle] = element.children;
    const [d, { x, y }] = [shapes.line(link), shapes.at(link)];
    element.setAttribute("class", classes({ link, cut, lit: load, marked: marked.has(link) }));
    setAttributes(reach, { d });
    setAttributes(middle, { cx: x, cy: y });
    setAttributes(fibre, { d, "stroke-width": 1.2 + load * widthPerLoad });
  }

  #node({ node, title }, { marked }, shapes, radius) {
    const element = this.#element(node, title, () => [
      svg("circle", { class: "reach" }),
      svg("rect", { class: "body" }),
    ]);
    const [, reach, body] = element.children;
    setAttributes(element, {
      class: classes({ node, [node.domain.hue]: true, marked: marked.has(node) }),
      transform: `translate(${pair(shapes.at(node))})`,
    });
    const [x, width, rx] = [-radius, 2 * radius, node.border ? 1.5 : radius];
    setAttributes(reach, { r: radius + 6 });
    setAttributes(body, { x, y: x, width, height: width, rx });
  }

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

function domainsIn(picture) {
  return [...new Set(picture.nodes.map(({ node }) => node.domain))];
}

/** A domain's ground: a wide stroke along all that it holds. */
function land(picture, shapes) {
  return domainsIn(picture).map((domain) => {
    const outlines = [
      ...picture.nodes.filter(({ node }) => node.domain === domain).map(({ node }) => [node]),
      ...picture.land.filter(({ ends }) => ends[0].domain === domain).map(({ ends }) => ends),
    ];
    const rings = picture.local.filter((cycle) => cycle.domain === domain);
    const paths = [outlines, ...rings.map((ring) => [ring.nodes])];
    const path = (parts) => svg("path", { d: parts.map((p) => shapes.polygon(p)).join("") });
    return svg("g", { class: domain.hue }, paths.map(path));
  });
}

function cycles({ local, global, mesh, show }, shapes) {
  // A way through a domain follows its abstract link where those are shown.
  const through = (ends) => (mesh.length ? shapes.line({ ends }) : shapes.chord(ends));
  const round = ({ nodes, links }) => {
    const leg = (link, at) =>
      link ? shapes.line(link) : through([nodes[at], nodes[(at + 1) % nodes.length]]);
    return links.map(leg).join("");
  };
  return [
    show.local && local.map((c) => svg("path", { class: `local ${c.domain.hue}`, d: round(c) })),
    global.map((cycle) => svg("path", { class: "global", d: round(cycle) })),
    mesh.map((link) =>
      svg("path", { class: `mesh ${link.ends[0].domain.hue}`, d: shapes.line(link) }),
    ),
  ];
}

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

/** The most wanted are placed first: marked nodes, then other names, then figures. */
function labels(picture, shapes, size, dense) {
  const labeller = new Labeller(size);
  const family = getComputedStyle(document.body).fontFamily;
  const put = (kind, [weight, pixels], name, point, gaps, always) => {
    const letters = [...name];
    const text =
      letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : name;
    const box = labeller.place(text, `${weight} ${pixels}px ${family}`, point, gaps, always);
    const font = { "font-weight": weight, "font-size": pixels };
    return box && svg("text", { class: kind, x: box.x, y: box.y, ...font }, text);
  };
  for (const { node } of picture.nodes) labeller.keepClear(shapes.at(node), dense ? 4.5 : 7);
  for (const { link, cut } of picture.links) {
    labeller.avoid(...link.ends.map((end) => shapes.at(end)));
    if (cut) labeller.keepClear(shapes.at(link), 10);
  }
  const pixels = dense ? 10.5 : 12;
  const nodes = [...picture.nodes].sort((a, b) => b.node.links.length - a.node.links.length);
  const names = (marked) =>
    nodes
      .filter(({ node }) => picture.marked.has(node) === marked)
      .map(({ node, name }) =>
        put(
          "name",
          [marked ? 700 : 400, pixels],
          name,
          shapes.at(node),
          dense ? [7] : [10.5, 15],
          marked,
        ),
      );
  const domainName = (domain) => {
    const points = nodes.filter((n) => n.node.domain === domain).map((n) => shapes.at(n.node));
    return put(`domain ${domain.hue}`, [700, pixels + 2], domain.name, heart(points), DOMAIN_GAPS);
  };
  const domains = () => domainsIn(picture).map(domainName);
  const figure = (kind, value, link) => put(kind, [600, 10.5], `${value}`, shapes.at(link), [0, 4]);
  const loaded = picture.show.load ? picture.links.filter(({ load }) => load) : [];
  return [
    names(true),
    nodes.length > MANY ? [domains(), names(false)] : [names(false), domains()],
    loaded.map(({ link, load }) => figure("load", load, link)),
    picture.show.load &&
      picture.mesh.map((link) => figure("hops", counted(link.hops, "hop"), link)),
  ];
}

/** The median, which a far-off member does not drag out of the domain. */
function heart(points) {
  const median = (axis) => {
    const values = points.map((point) => point[axis]).sort((a, b) => a - b);
    return (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2;
  };
  return { x: median("x"), y: median("y") };
}
