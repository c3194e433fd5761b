// The two maps, under one camera.

import { Camera } from "./camera.js";
import { byId } from "./dom.js";
import { NetworkMap } from "./map.js";
import { parentFacts, parentPicture, realPicture } from "./pictures.js";
import { Shapes } from "./shapes.js";
import { isCrowded, spreadOut } from "./spread.js";
import { Steering } from "./steering.js";

/** With fewer square pixels than this for each node, everything is drawn finer. */
const ROOMY = 6000;

export class Stage {
  #places = new Map();
  #due = false;

  constructor(app) {
    this.app = app;
    this.real = new NetworkMap(byId("real"));
    this.parent = new NetworkMap(byId("parent"));
    const camera = (this.camera = new Camera(byId("real"), () => this.#drawSoon()));
    const press = (thing, onlyLook) => app.press(thing, onlyLook);
    this.steering = new Steering(this.real, camera, () => this.#shapes(), press);
    for (const map of [this.real, this.parent]) camera.obey(map.root);
    new ResizeObserver(() => this.#drawSoon()).observe(byId("real"));

    byId("zoom-in").onclick = () => camera.zoomBy(1.4);
    byId("zoom-out").onclick = () => camera.zoomBy(1 / 1.4);
    byId("zoom-fit").onclick = () => camera.fit();
    for (const layer of ["local", "global", "load"])
      byId(`show-${layer}`).onchange = () => this.draw();
    byId("show-spread").checked = isCrowded(app.model.nodes);
    byId("show-spread").onchange = () => this.#layOut();
    byId("parent-toggle").onclick = () => this.#toggleParent();
    byId("parent-facts").textContent = parentFacts(app.model);
    this.#layOut();
  }

  draw() {
    const { model, light, selected, picked } = this.app;
    const layers = ["local", "global", "load"].map((name) => [name, byId(`show-${name}`).checked]);
    const view = { model, light, selected, picked: picked ?? [], show: Object.fromEntries(layers) };
    this.#split();
    const dense = this.camera.area / model.nodes.length < ROOMY;
    const [shapes, size] = [this.#shapes(), { ...this.camera.size, dense }];
    this.real.draw(realPicture(view), shapes, size);
    if (!byId("parent-figure").hidden) this.parent.draw(parentPicture(view), shapes, size);
    this.steering.prepare();
  }

  #drawSoon() {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.draw();
    });
  }

  /** Two maps go side by side, or one above the other: whichever shows them larger. */
  #split() {
    const { width, height } = byId("maps").getBoundingClientRect();
    const stacked = this.camera.scaleIn({ width, height: height / 2 });
    const beside = this.camera.scaleIn({ width: width / 2, height });
    byId("maps").classList.toggle("stacked", stacked > beside);
  }

  #shapes() {
    return new Shapes(this.#places, this.camera.projection());
  }

  #layOut() {
    const { nodes } = this.app.model;
    const points = byId("show-spread").checked ? spreadOut(nodes) : nodes;
    this.#places = new Map(nodes.map((node, at) => [node.id, points[at]]));
    this.camera.frame(points);
  }

  #toggleParent() {
    const on = byId("parent-figure").hidden;
    byId("parent-figure").hidden = !on;
    byId("parent-toggle").setAttribute("aria-checked", on);
    byId("maps").classList.toggle("both", on);
    this.draw();
  }
}
