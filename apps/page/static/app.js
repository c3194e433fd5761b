// The page's state, and the actions that the user can take.
//
// A source (live.js or saved.js) gives a scene, and carries out the actions. model.js turns the
// scene into objects, and light.js applies the cuts to them. After any change, `show` redraws the
// maps (maps.js), the header (controls.js) and the side panel (panel.js).

import { notify, prepareControls, showControls } from "./controls.js";
import { byId, counted } from "./dom.js";
import { Light } from "./light.js";
import { Maps } from "./maps.js";
import { lookUp, modelOf } from "./model.js";
import { showPanel } from "./panel.js";

function topologyOf({ nodes, links, parent }) {
  return JSON.stringify([nodes.map(({ name }) => name), links.map(({ id }) => id), parent.gates]);
}

export class App {
  /** The node, link, lightpath or circuit that the side panel shows; null for the overview. */
  selected = null;
  /** The nodes picked so far for a connection; null when the user is not picking. */
  picked = null;
  /** The selected switch's rules, or the Error that reading them gave; null until they come. */
  rules = null;
  /** The text by which the user filters those rules. */
  filter = "";
  /** A slot of the block that the user has picked in the selected link's spectrum, or null. */
  pickedSlot = null;
  /** By link id, the outages that were measured when this page cut the link. */
  outages = new Map();
  /** How many rows each long list shows. */
  rowsShown = new Map();
  /** The user's actions, which run one after another. */
  #queue = Promise.resolve();
  /** Requests for the scene are numbered, so that a slow answer cannot replace a newer one. */
  #requests = 0;
  #latestShown = 0;
  #topology;

  constructor(source, scene) {
    this.source = source;
    this.#topology = topologyOf(scene);
    this.#load(scene);
    prepareControls(this);
    this.maps = new Maps(this);
    this.show();
    source.watch(
      () => this.refresh(),
      (error) => notify(error?.message ?? "", "error"),
    );
  }

  show() {
    this.maps.draw();
    showControls(this);
    showPanel(this);
  }

  async refresh() {
    const request = ++this.#requests;
    const scene = await this.source.scene();
    if (request < this.#latestShown) return;
    this.#latestShown = request;
    // The maps are built once, so a network with other switches or fibres needs a new page.
    if (topologyOf(scene) !== this.#topology) return location.reload();
    this.#load(scene);
    this.show();
    await this.readRules();
  }

  select(thing) {
    this.selected = thing;
    this.rules = null;
    this.filter = "";
    this.pickedSlot = null;
    this.rowsShown.clear();
    this.show();
    this.readRules();
  }

  async readRules() {
    const node = this.selected;
    if (node?.kind !== "node") return;
    const rules = await this.source.rules(node).catch((error) => error);
    if (this.selected !== node) return; // The user has moved on meanwhile.
    this.rules = rules;
    showPanel(this);
  }

  /** A click on a node or link. A link is also cut or repaired, unless `selectOnly`. */
  click(thing, selectOnly) {
    if (this.picked) {
      if (thing.kind === "node") this.pick([...this.picked, thing]);
      return;
    }
    notify("");
    this.select(thing);
    if (thing.kind === "link" && !selectOnly) this.toggleCut(thing);
  }

  escape() {
    notify("");
    if (this.picked) this.pick(null);
    else if (this.selected) this.select(null);
  }

  /** Set the nodes that are picked so far, or stop picking with null. Two are connected. */
  pick(nodes) {
    this.picked = nodes;
    if (!nodes) {
      notify("");
    } else if (nodes.length === 0) {
      notify("Pick two nodes on the map. Esc cancels.");
    } else if (nodes.length === 1) {
      notify(`From ${nodes[0].name}: now pick the other end.`);
    } else {
      this.picked = null;
      this.connect(nodes[0].name, nodes[1].name);
    }
    this.show();
  }

  connect(source, target) {
    this.#act(`connect ${source} to ${target}`, async () => {
      const id = await this.source.connect(source, target, Number(byId("units").value));
      await this.refresh();
      const kind = this.model.grooms ? "circuit" : "lightpath";
      this.select(lookUp(this.model, { kind, id }) ?? null); // Within one switch there is none.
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

  toggleCut(link) {
    if (this.light.cut.has(link)) return this.repair([link]);
    this.#act(`cut ${link.id}`, async () => {
      const measured = await this.source.cut(link);
      await this.refresh();
      if (measured?.gaps_ms.length) this.outages.set(link.id, measured);
      showPanel(this);
      return `Cut ${link.id}. ${this.#describeImpact()}`;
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

  /** In ms, at the last cut that hit it; null if it stayed down; undefined if unmeasured. */
  outageOf(service) {
    // Under grooming only circuits are probed, and a carrier may have the same id as one.
    if (service.kind !== this.model.services[0]?.kind) return undefined;
    const gaps = [...this.outages.values()].flatMap((measured) => measured.gaps_ms);
    return gaps.findLast(([id]) => id === service.id)?.[1];
  }

  /** Queue an action, and show its progress. It returns the message for its success. */
  #act(what, action) {
    this.#queue = this.#queue.then(async () => {
      notify(`Asking to ${what}…`);
      try {
        notify(await action(), "done");
      } catch (error) {
        notify(`Could not ${what}: ${error.message}`, "error");
      }
    });
  }

  #describeImpact() {
    const states = this.model.lightpaths.map((path) => this.light.state(path));
    const count = (...kinds) => states.filter((state) => kinds.includes(state)).length;
    const moved = count("detour", "restored");
    const down = count("down");
    if (!moved && !down) return "No lightpath is hit.";
    return `${counted(moved, "lightpath")} rerouted, ${down || "none"} down.`;
  }

  /** Build the model anew. The selection must then point at the new model's objects. */
  #load(scene) {
    this.model = modelOf(scene);
    this.light = new Light(this.model, scene.cut, scene.unnoticed);
    this.selected &&= lookUp(this.model, this.selected) ?? null;
    this.picked &&= this.picked.map((node) => lookUp(this.model, node));
    for (const link of this.outages.keys()) {
      if (!scene.cut.includes(link)) this.outages.delete(link);
    }
  }
}
