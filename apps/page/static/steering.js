// Clicks and keys on the real map. It is one stop for Tab; within it, other keys move the focus.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PAN = 80;

export class Steering {
  #current = null;

  /** `shapes()` says where things are now, and `press(thing, onlyLook)` acts on one. */
  constructor(map, camera, shapes, press) {
    Object.assign(this, { map, camera, shapes, press });
    map.root.addEventListener("click", (event) => {
      const thing = map.things.get(event.target.closest("[role=button]"));
      if (!thing) return;
      this.#enter(thing);
      press(thing, event.shiftKey);
    });
    map.root.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (this.#key(event)) event.preventDefault();
    });
  }

  /** Give Tab somewhere to land, once the map is drawn. */
  prepare() {
    if (!this.#current?.isConnected) this.#enter(this.#inOrder()[0]);
  }

  focus(thing) {
    this.#enter(thing);
    this.#current.focus({ preventScroll: true });
    this.camera.reveal(this.shapes().at(thing));
  }

  #enter(thing) {
    const before = this.#current;
    this.#current = this.map.elementOf(thing);
    before?.setAttribute("tabindex", -1);
    this.#current.setAttribute("tabindex", 0);
  }

  #key({ key, shiftKey, repeat }) {
    const [thing, arrow] = [this.map.things.get(this.#current), ARROWS[key]];
    if (arrow && shiftKey) this.camera.pan(PAN * arrow[0], PAN * arrow[1]);
    else if (arrow) this.focus(this.#towards(thing, arrow));
    else if (key === "Enter" || key === " ") repeat || this.press(thing, shiftKey);
    else if (/^[np]$/i.test(key)) this.focus(this.#after(thing, /n/i.test(key) ? 1 : -1));
    else if (key === "+" || key === "=") this.camera.zoomBy(1.4);
    else if (key === "-") this.camera.zoomBy(1 / 1.4);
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

  /** The nearest thing that lies that way, where straying sideways counts double. */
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
