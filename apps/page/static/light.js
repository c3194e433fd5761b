// Works out where each lightpath's light goes while some links are cut. It does in the browser
// what `Lightpath.light` and `Lightpath.state` do in the planner, so a saved page needs no server.
//
// Take the lightpath A-B-C, with the detour B-D-C for the link B-C. With B-C cut, its steps are
// A-B, B-D and D-C, the last two `rerouted`, and its state is "detour". With only B-D cut, it is
// "exposed": still on its working path, but with a broken detour. With both cut it is "down",
// unless the controllers have given it a restoration path, which makes it "restored".

import { carriersOf, otherEnd, slotsOf } from "./model.js";

/** From best to worst. */
const STATES = ["working", "exposed", "detour", "restored", "down"];

export class Light {
  /** `cut` holds the ids of the cut links, and `unnoticed` those that the switches cannot see. */
  constructor(model, cut, unnoticed = []) {
    this.cut = new Set(model.links.filter((link) => cut.includes(link.id)));
    this.unnoticed = new Set([...this.cut].filter((link) => unnoticed.includes(link.id)));
    /** For each lightpath: its `state`, its `onward` steps, and its `steps` in both directions. */
    this.routes = new Map(model.lightpaths.map((path) => [path, this.#route(path)]));
    // The two directions share a slot, which counts once.
    const lit = new Map(model.links.map((link) => [link, new Set()]));
    for (const { steps } of this.routes.values()) {
      for (const step of steps) for (const slot of slotsOf(step)) lit.get(step.link).add(slot);
    }
    /** For each link, the number of wavelengths, or slots, that are lit. */
    this.load = new Map([...lit].map(([link, slots]) => [link, slots.size]));
  }

  /** The state of a lightpath, or the worst state among a circuit's carriers. */
  state(service) {
    const ranks = carriersOf(service).map((path) => STATES.indexOf(this.routes.get(path).state));
    return STATES[Math.max(...ranks)];
  }

  /**
   * The channels that carry a service now, as `{ link, wavelength, width, from, rerouted }`.
   * `regeneratedBefore` and `regeneratedAfter` are true if the plan regenerates it at that end.
   */
  steps(service) {
    return carriersOf(service).flatMap((path) => this.routes.get(path).onward);
  }

  #route(path) {
    const restored = path.restoration && this.#followBothWays(path.restoration, true);
    if (restored) return { ...restored, state: "restored" };
    const route = this.#followBothWays(path, false);
    if (!route) return { state: "down", onward: [], steps: [] };
    const isBroken = (hops) => hops.some((hop) => this.cut.has(hop.link));
    if (isBroken(path.working)) return { ...route, state: "detour" };
    const exposed = this.cut.size > 0 && path.detours.some((detour) => isBroken(detour.hops()));
    return { ...route, state: exposed ? "exposed" : "working" };
  }

  /** The steps of a path, or null unless its light arrives in both directions. */
  #followBothWays(path, rerouted) {
    const reversed = (items) => [...items].reverse();
    const onward = this.#follow(path, path.nodes, path.working, rerouted);
    const back = this.#follow(path, reversed(path.nodes), reversed(path.working), rerouted);
    return onward && back ? { onward, steps: [...onward, ...back] } : null;
  }

  /** The steps of one direction, or null if the light does not arrive. */
  #follow(path, nodes, working, rerouted) {
    const steps = [];
    let at = 0;
    while (at < working.length) {
      const { link } = working[at];
      if (!this.cut.has(link)) {
        const regeneratedAfter = path.regenerators.includes(nodes[at + 1]);
        steps.push({ ...working[at], from: nodes[at], rerouted, regeneratedAfter });
        at += 1;
        continue;
      }
      const detour = path.detours.find((one) => one.link === link && one.start === nodes[at]);
      // A switch that has not noticed the cut keeps sending into it.
      if (!detour || this.unnoticed.has(link)) return null;
      let from = detour.start;
      for (const [position, hop] of detour.hops().entries()) {
        if (this.cut.has(hop.link)) return null;
        const regeneratedBefore = detour.regenerated.includes(position);
        const regeneratedAfter = detour.regenerated.includes(position + 1);
        steps.push({ ...hop, from, rerouted: true, regeneratedBefore, regeneratedAfter });
        from = otherEnd(hop.link, from);
      }
      at = nodes.indexOf(detour.end);
    }
    return steps;
  }
}
