// The text on a map: the names of nodes and domains, and the loads of links.

import { counted, svg } from "./dom.js";
import { Labeller } from "./labels.js";

/** The distances, in pixels, at which a domain's name is tried from the middle of the domain. */
const DOMAIN_GAPS = [0, 8, 18, 30, 44, 60];
/** With more nodes than this, domains are labelled first, or no room would be left for them. */
const MANY_NODES = 60;
const MAX_LETTERS = 24;

/** The SVG elements of a picture's labels. Those that matter most are placed first. */
export function labels(picture, shapes, size) {
  const writer = new LabelWriter(picture, shapes, size);
  const byDegree = [...picture.nodes].sort((a, b) => b.node.links.length - a.node.links.length);
  const highlighted = byDegree.filter(({ node }) => picture.highlighted.has(node));
  const others = byDegree.filter(({ node }) => !picture.highlighted.has(node));
  const nodeNames = () => others.map((entry) => writer.nodeName(entry, false));
  const domainNames = () => domainsIn(picture).map((domain) => writer.domainName(domain));

  const elements = highlighted.map((entry) => writer.nodeName(entry, true));
  if (picture.nodes.length > MANY_NODES) elements.push(domainNames(), nodeNames());
  else elements.push(nodeNames(), domainNames());
  if (picture.show.load) {
    for (const { link, load } of picture.links) {
      if (load) elements.push(writer.onLink("load", `${load}`, link));
    }
    for (const link of picture.abstractLinks) {
      elements.push(writer.onLink("hops", counted(link.hops, "hop"), link));
    }
  }
  return elements;
}

/** The domains that have a node in the picture. */
export function domainsIn(picture) {
  return [...new Set(picture.nodes.map(({ node }) => node.domain))];
}

/** Each method places one label, and returns its element, or null if there is no room. */
class LabelWriter {
  constructor(picture, shapes, size) {
    this.picture = picture;
    this.shapes = shapes;
    this.dense = size.dense;
    this.pixels = size.dense ? 10.5 : 12;
    this.family = getComputedStyle(document.body).fontFamily;
    this.labeller = new Labeller(size);
    const nodeRadius = size.dense ? 4.5 : 7;
    for (const { node } of picture.nodes) this.labeller.keepClear(shapes.at(node), nodeRadius);
    for (const { link, cut } of picture.links) {
      this.labeller.avoid(...link.ends.map((end) => shapes.at(end)));
      if (cut) this.labeller.keepClear(shapes.at(link), 10);
    }
  }

  /** A highlighted node is labelled even if there is no room. */
  nodeName({ node, name }, highlighted) {
    const font = { weight: highlighted ? 700 : 400, pixels: this.pixels };
    const gaps = this.dense ? [7] : [10.5, 15];
    return this.#write("name", font, name, this.shapes.at(node), gaps, highlighted);
  }

  domainName(domain) {
    const members = this.picture.nodes.filter(({ node }) => node.domain === domain);
    const middle = medianPoint(members.map(({ node }) => this.shapes.at(node)));
    const font = { weight: 700, pixels: this.pixels + 2 };
    return this.#write(`domain ${domain.hue}`, font, domain.name, middle, DOMAIN_GAPS);
  }

  onLink(cssClass, text, link) {
    return this.#write(cssClass, { weight: 600, pixels: 10.5 }, text, this.shapes.at(link), [0, 4]);
  }

  #write(cssClass, { weight, pixels }, fullText, point, gaps, evenIfCovered = false) {
    const text = shortened(fullText);
    const font = `${weight} ${pixels}px ${this.family}`;
    const box = this.labeller.place(text, font, point, gaps, evenIfCovered);
    if (!box) return null;
    const style = { "font-weight": weight, "font-size": pixels };
    return svg("text", { class: cssClass, x: box.x, y: box.y, ...style }, text);
  }
}

function shortened(text) {
  const letters = [...text]; // By code point, so that no character is cut in half.
  return letters.length > MAX_LETTERS ? `${letters.slice(0, MAX_LETTERS - 1).join("")}…` : text;
}

/** Unlike the mean, the median is not dragged out of a domain by one distant node. */
function medianPoint(points) {
  const median = (axis) => {
    const values = points.map((point) => point[axis]).sort((a, b) => a - b);
    const middle = (values.length - 1) / 2;
    return (values[Math.floor(middle)] + values[Math.ceil(middle)]) / 2;
  };
  return { x: median("x"), y: median("y") };
}
