// Labels that never overlap. One that finds no room is left out until the map is zoomed in.

const CELL = 64;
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
const pen = document.createElement("canvas").getContext("2d");

export class Labeller {
  #cells = new Map();

  constructor({ width, height }) {
    this.width = width;
    this.height = height;
  }

  /** Keep labels off a node or a mark. */
  keepClear({ x, y }, radius) {
    this.#add({ x, y, width: 2 * radius, height: 2 * radius, cost: Infinity });
  }

  /** Rather not have labels on this line. */
  avoid(a, b) {
    const steps = Math.min(Math.ceil(Math.hypot(b.x - a.x, b.y - a.y) / 8), 200);
    for (let step = 1; step < steps; step++) {
      const [x, y] = [a.x + ((b.x - a.x) * step) / steps, a.y + ((b.y - a.y) * step) / steps];
      this.#add({ x, y, width: 4, height: 4, cost: 1 });
    }
  }

  /** The middle of the best free spot for this text, at one of these distances from the point. */
  place(text, font, point, gaps, evenIfCovered = false) {
    pen.font = font;
    const measure = pen.measureText(text);
    const [width, height] = [measure.width + 4, measure.fontBoundingBoxAscent + 3];
    let best = null;
    for (const gap of gaps) {
      for (const [dx, dy] of gap ? SIDES : [[0, 0]]) {
        const reach = dx && dy ? 0.7 * gap : gap;
        const [x, y] = [point.x + dx * (reach + width / 2), point.y + dy * (reach + height / 2)];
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
    let cost = 0;
    for (const other of new Set(this.#keys(box).flatMap((key) => this.#cells.get(key) ?? []))) {
      const meets =
        2 * Math.abs(box.x - other.x) < box.width + other.width &&
        2 * Math.abs(box.y - other.y) < box.height + other.height;
      if (meets) cost += other.cost;
    }
    return cost;
  }

  #add(box) {
    for (const key of this.#keys(box)) {
      if (!this.#cells.has(key)) this.#cells.set(key, []);
      this.#cells.get(key).push(box);
    }
  }

  #keys({ x, y, width, height }) {
    const [keys, cell] = [[], (at) => Math.floor(at / CELL)];
    for (let column = cell(x - width / 2); column <= cell(x + width / 2); column++) {
      for (let row = cell(y - height / 2); row <= cell(y + height / 2); row++) {
        keys.push(column * 65536 + row);
      }
    }
    return keys;
  }
}
