// What the page knows, and what the user can do. A source is a live testbed or a saved plan.

import { prepareControls, showControls, tell } from "./controls.js";
import { byId, counted } from "./dom.js";
import { Light } from "./light.js";
import { lookUp, modelOf } from "./model.js";
import { showPanel } from "./panel.js";
import { Stage } from "./stage.js";

export class App {
  selected = null;
  /** The nodes picked so far for a connection; null when the user is not picking. */
  picked = null;
  /** The selected switch's, or the error that reading them gave; and the words that sift them. */
  rules = null;
  filter = "";
  /** By link id, what real frames showed when this page cut it. */
  outages = new Map();
  /** How many rows each long list shows. */
  unfolded = new Map();
  #queue = Promise.resolve();
  /** Scenes are numbered as they are asked for, so that a slow one cannot undo a later one. */
  #refreshes = 0;
  #adopted = 0;

  constructor(source, scene) {
    this.source = source;
    this.#adopt(scene);
    prepareControls(this);
    this.stage = new Stage(this);
    this.show();
    source.watch(
      () => this.refresh(),
      (error) => tell(error?.message ?? "", "error"),
    );
  }

  show() {
    this.stage.draw();
    showControls(this);
    showPanel(this);
  }

  async refresh() {
    const turn = ++this.#refreshes;
    const scene = await this.source.scene();
    if (turn < this.#adopted) return;
    this.#adopted = turn;
    this.#adopt(scene);
    this.show();
    await this.readRules();
  }

  select(thing) {
    [this.selected, this.rules, this.filter] = [thing, null, ""];
    this.unfolded.clear();
    this.show();
    this.readRules();
  }

  async readRules() {
    const node = this.selected;
    if (node?.kind !== "node") return;
    const rules = await this.source.rules(node).catch((error) => error);
    if (this.selected !== node) return;
    this.rules = rules;
    showPanel(this);
  }

  /** A click on the map. */
  press(thing, onlyLook) {
    if (this.picked) {
      if (thing.kind === "node") this.pick([...this.picked, thing]);
      return;
    }
    tell("");
    this.select(thing);
    if (thing.kind === "link" && !onlyLook) this.toggle(thing);
  }

  escape() {
    tell("");
    if (this.picked) this.pick(null);
    else if (this.selected) this.select(null);
  }

  pick(nodes) {
    this.picked = nodes?.length === 2 ? null : nodes;
    if (nodes?.length === 2) this.connect(...nodes.map((node) => node.name));
    else if (nodes?.length === 1) tell(`From ${nodes[0].name}: now pick the other end.`);
    else tell(nodes ? "Pick two nodes on the map. Esc cancels." : "");
    this.show();
  }

  connect(source, target) {
    this.#act(`connect ${source} to ${target}`, async () => {
      const id = await this.source.connect(source, target, Number(byId("units").value));
      await this.refresh();
      const kind = this.model.grooms ? "circuit" : "lightpath";
      this.select(lookUp(this.model, { kind, id }));
      return `Connected ${source} to ${target}, as ${kind} ${id}.`;
    });
  }

  release(service) {
    this.#act(`release ${service.kind} ${service.id}`, async () => {
      await this.source.release(service);
      await this.refresh();
      return `Released ${service.kind} ${service.id}.`;
    });
  }

  toggle(link) {
    if (this.light.cut.has(link)) return this.repair([link]);
    this.#act(`cut ${link.id}`, async () => {
      const measured = await this.source.cut(link);
      await this.refresh();
      if (measured?.gaps_ms.length) this.outages.set(link.id, measured);
      showPanel(this);
      return `Cut ${link.id}. ${this.#damage()}`;
    });
  }

  repair(links) {
    const names = links.length === 1 ? links[0].id : counted(links.length, "fibre");
    this.#act(`repair ${names}`, async () => {
      await this.source.repair(links);
      await this.refresh();
      return `Repaired ${names}.`;
    });
  }

  /** In milliseconds, at the latest cut that hit it. Null if it stayed dark. */
  outageOf(service) {
    if (service.kind !== this.model.services[0]?.kind) return undefined;
    const gaps = [...this.outages.values()].flatMap((measured) => measured.gaps_ms);
    return gaps.findLast(([id]) => id === service.id)?.[1];
  }

  /** One action at a time, each told in words. */
  #act(what, action) {
    this.#queue = this.#queue.then(async () => {
      tell(`Asking to ${what}…`);
      try {
        tell(await action(), "done");
      } catch (error) {
        tell(`Could not ${what}: ${error.message}`, "error");
      }
    });
  }

  #damage() {
    const states = this.model.lightpaths.map((path) => this.light.state(path));
    const count = (...kinds) => states.filter((state) => kinds.includes(state)).length;
    const [moved, down] = [count("detour", "restored"), count("down")];
    if (!moved && !down) return "No lightpath is hit.";
    return `${counted(moved, "lightpath")} rerouted, ${down || "none"} down.`;
  }

  #adopt(scene) {
    this.model = modelOf(scene);
    this.light = new Light(this.model, scene.cut, scene.unnoticed);
    this.selected &&= lookUp(this.model, this.selected) ?? null;
    this.picked &&= this.picked.map((node) => lookUp(this.model, node));
    for (const link of this.outages.keys()) {
      if (!scene.cut.includes(link)) this.outages.delete(link);
    }
  }
}
