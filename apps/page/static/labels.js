// Places labels greedily, so that none overlap. Each takes the cheapest of a few spots round its
// point. A spot costs a little for each link that it covers, and infinitely much if it covers a
// node or another label. A label that finds no room is left out until the map is zoomed in.

/** Obstacles are indexed in a grid of squares this many pixels wide, to find them quickly. */
const CELL = 64;
/** The directions in which a label is tried, the preferred ones first. */
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];
/** Used only to measure text. */
const canvas = document.createElement("canvas").getContext("2d");

export class Labeller {
  #cells = new Map();

  constructor({ width, height }) {
    this.width = width;
    this.height = height;
  }

  /** Forbid labels within this radius of a point. */
  keepClear({ x, y }, radius) {
    this.#add({ x, y, width: 2 * radius, height: 2 * radius, cost: Infinity });
  }

  /** Discourage labels on the line between two points. */
  avoid(a, b) {
    const steps = Math.min(Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / 8), 200);
    for (let step = 1; step < steps; step++) {
      const [x, y] = [a.x + ((b.x - a.x) * step) / steps, a.y + ((b.y - a.y) * step) / steps];
      this.#add({ x, y, width: 4, height: 4, cost: 1 });
    }
  }

  /** Reserve the best box for a text at one of the distances `gaps`. Null if none is free. */
  place(text, font, point, gaps, evenIfCovered = false) {
    canvas.font = font;
    const measure = canvas.measureText(text);
    const width = measure.width + 4;
    const height = measure.fontBoundingBoxAscent + 3;
    let best = null;
    for (const gap of gaps) {
      for (const [dx, dy] of gap ? SIDES : [[0, 0]]) {
        const offset = dx && dy ? 0.7 * gap : gap; // On a diagonal, along each axis.
        const x = point.x + dx * (offset + width / 2);
        const y = point.y + dy * (offset + height / 2);
        const box = { x, y, width, height };
        const cost = this.#cost(box) + gap / 6;
        if (!best || cost < best.cost) best = { ...box, cost };
      }
    }
    if (best.cost === Infinity && !evenIfCovered) return null;
    this.#add({ ...best, cost: Infinity });
    return best;
  }

  #cost(box) {
    const outside = (at, size, length) => at - size / 2 < 0 || at + size / 2 > length;
    if (outside(box.x, box.width, this.width) || outside(box.y, box.height, this.height)) {
      return Infinity;
    }
    const nearby = new Set(this.#keys(box).flatMap((key) => this.#cells.get(key) ?? []));
    let cost = 0;
    for (const other of nearby) {
      const overlaps =
        2 * Math.abs(box.x - other.x) < box.width + other.width &&
        2 * Math.abs(box.y - other.y) < box.height + other.height;
      if (overlaps) cost += other.cost;
    }
    return cost;
  }

  #add(box) {
    for (const key of this.#keys(box)) {
      if (!this.#cells.has(key)) this.#cells.set(key, []);
      this.#cells.get(key).push(box);
    }
  }

  /** The keys of the grid cells that a box touches. A box's x and y are its middle. */
  #keys({ x, y, width, height }) {
    const cell = (at) => Math.floor(at / CELL);
    const keys = [];
    for (let column = cell(x - width / 2); column <= cell(x + width / 2); column++) {
      for (let row = cell(y - height / 2); row <= cell(y + height / 2); row++) {
        keys.push(column * 65536 + row);
      }
    }
    return keys;
  }
}
