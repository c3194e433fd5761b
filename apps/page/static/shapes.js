// Where nodes and links are on the screen, and the SVG paths through them.

/** Pixels between parallel links, at their middles. */
const LANE = 16;

export class Shapes {
  /** `places` holds each node's, by its id. */
  constructor(places, project) {
    this.points = new Map([...places].map(([id, place]) => [id, project(place)]));
  }

  /** A node's place, or a link's middle. */
  at(thing) {
    return thing.ends
      ? this.#aside(thing.ends, LANE * (thing.lane ?? 0))
      : this.points.get(thing.id);
  }

  line(link, from = link.ends[0]) {
    return this.#curve(link.ends, LANE * (link.lane ?? 0), from !== link.ends[0]);
  }

  /** A way through a domain that follows no one fibre. */
  chord(ends) {
    const [a, b] = ends.map((end) => this.at(end));
    return this.#curve(ends, Math.min(Math.hypot(b.x - a.x, b.y - a.y) / 7, 22), false);
  }

  polygon(nodes) {
    return `M${nodes.map((node) => pair(this.at(node))).join("L")}Z`;
  }

  #curve(ends, bulge, backwards) {
    const points = ends.map((end) => pair(this.at(end)));
    const [a, b] = backwards ? points.reverse() : points;
    return `M${a}Q${pair(this.#aside(ends, 2 * bulge))} ${b}`;
  }

  #aside(ends, pixels) {
    const [a, b] = ends.map((end) => this.at(end));
    const share = pixels / (Math.hypot(b.x - a.x, b.y - a.y) || 1);
    return { x: (a.x + b.x) / 2 + (b.y - a.y) * share, y: (a.y + b.y) / 2 - (b.x - a.x) * share };
  }
}

export function pair({ x, y }) {
  return `${x.toFixed(1)},${y.toFixed(1)}`;
}
