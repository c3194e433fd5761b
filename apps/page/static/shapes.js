// Where nodes and links are on the screen, and the SVG paths through them.

/** Pixels between parallel links, at their middles. */
const PARALLEL_GAP = 16;

export class Shapes {
  /** `places` has each node's position by its id, and `project` turns a position into pixels. */
  constructor(places, project) {
    this.points = new Map([...places].map(([id, place]) => [id, project(place)]));
  }

  /** The pixel of a node, or of a link's middle. */
  at(thing) {
    return thing.ends
      ? this.#aside(thing.ends, PARALLEL_GAP * (thing.offset ?? 0))
      : this.points.get(thing.id);
  }

  /** The SVG path of a link, drawn from the end `from`. */
  line(link, from = link.ends[0]) {
    return this.#curve(link.ends, PARALLEL_GAP * (link.offset ?? 0), from !== link.ends[0]);
  }

  /** A curve between two nodes, for a cycle's way through a domain, which is no one fibre. */
  arc(ends) {
    const [a, b] = ends.map((end) => this.at(end));
    return this.#curve(ends, Math.min(Math.hypot(b.x - a.x, b.y - a.y) / 7, 22), false);
  }

  polygon(nodes) {
    return `M${nodes.map((node) => pair(this.at(node))).join("L")}Z`;
  }

  /** A quadratic curve gets half as far from the straight line as its control point does. */
  #curve(ends, bulge, backwards) {
    const points = ends.map((end) => pair(this.at(end)));
    const [a, b] = backwards ? points.reverse() : points;
    return `M${a}Q${pair(this.#aside(ends, 2 * bulge))} ${b}`;
  }

  /** The point that lies this many pixels to one side of the middle of two nodes. */
  #aside(ends, pixels) {
    const [a, b] = ends.map((end) => this.at(end));
    const share = pixels / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
    return { x: (a.x + b.x) / 2 + (b.y - a.y) * share, y: (a.y + b.y) / 2 - (b.x - a.x) * share };
  }
}

/** A point in the syntax of an SVG path. */
export function pair({ x, y }) {
  return `${x.toFixed(1)},${y.toFixed(1)}`;
}
