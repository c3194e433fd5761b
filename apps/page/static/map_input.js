// Handles clicks and keys on the map of the real network. The whole map is one stop for Tab, and
// other keys move the focus within it: only the current node or link has tabindex 0.

import { ZOOM_STEP } from "./camera.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PAN_PIXELS = 80;

export class MapInput {
  #current = null;

  /** `shapes()` says where things are now, and `onClick(thing, selectOnly)` acts on one. */
  constructor(map, camera, shapes, onClick) {
    Object.assign(this, { map, camera, shapes, onClick });
    map.root.addEventListener("click", (event) => {
      const thing = map.things.get(event.target.closest("[role=button]"));
      if (!thing) return;
      this.#makeCurrent(thing);
      onClick(thing, event.shiftKey);
    });
    map.root.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (this.#handleKey(event)) event.preventDefault();
    });
  }

  /** Give Tab somewhere to land, once the map is drawn. */
  ensureTabStop() {
    if (!this.#current?.isConnected) this.#makeCurrent(this.#inOrder()[0]);
  }

  focus(thing) {
    this.#makeCurrent(thing);
    this.#current.focus({ preventScroll: true });
    this.camera.reveal(this.shapes().at(thing));
  }

  #makeCurrent(thing) {
    const before = this.#current;
    this.#current = this.map.elementOf(thing);
    before?.setAttribute("tabindex", -1);
    this.#current.setAttribute("tabindex", 0);
  }

  /** Act on a key, and return whether it is one of the map's. */
  #handleKey({ key, shiftKey, repeat }) {
    const thing = this.map.things.get(this.#current);
    const arrow = ARROWS[key];
    const isClick = key === "Enter" || key === " ";
    if (isClick && repeat) return true; // A key that is held would cut and repair again and again.
    if (arrow && shiftKey) this.camera.pan(PAN_PIXELS * arrow[0], PAN_PIXELS * arrow[1]);
    else if (arrow) this.focus(this.#towards(thing, arrow));
    else if (isClick) this.onClick(thing, shiftKey);
    else if (key === "n" || key === "N") this.focus(this.#after(thing, 1));
    else if (key === "p" || key === "P") this.focus(this.#after(thing, -1));
    else if (key === "+" || key === "=") this.camera.zoomBy(ZOOM_STEP);
    else if (key === "-") this.camera.zoomBy(1 / ZOOM_STEP);
    else if (key === "0") this.camera.fit();
    else return false;
    return true;
  }

  /** Each node, followed by the links that start there. */
  #inOrder() {
    const nodes = [...this.map.things.values()].filter((thing) => thing.kind === "node");
    return nodes.flatMap((node) => [node, ...node.links.filter((link) => link.ends[0] === node)]);
  }

  #after(thing, step) {
    const all = this.#inOrder();
    return all.at((all.indexOf(thing) + step) % all.length);
  }

  /** The nearest node or link in a direction. Distance to the side counts double. */
  #towards(thing, [dx, dy]) {
    const shapes = this.shapes();
    const here = shapes.at(thing);
    let [best, least] = [thing, Infinity];
    for (const other of this.map.things.values()) {
      const there = shapes.at(other);
      const [x, y] = [there.x - here.x, there.y - here.y];
      const ahead = x * dx + y * dy;
      const cost = ahead + 2 * Math.abs(x * dy - y * dx);
      if (ahead > 1 && cost < least) [best, least] = [other, cost];
    }
    return best;
  }
}
