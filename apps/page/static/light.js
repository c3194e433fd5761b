// Where the light goes while some links are cut. It mirrors Lightpath.light in the planner.

import { across, carriersOf } from "./model.js";

/** From best to worst. */
const STATES = ["working", "exposed", "detour", "restored", "down"];

export class Light {
  /** `cut` and `unnoticed` hold link ids. No switch turns away from a cut that it cannot see. */
  constructor(model, cut, unnoticed = []) {
    this.cut = new Set(model.links.filter((link) => cut.includes(link.id)));
    this.unnoticed = new Set([...this.cut].filter((link) => unnoticed.includes(link.id)));
    this.fates = new Map(model.lightpaths.map((path) => [path, this.#fate(path)]));
    this.load = new Map(model.links.map((link) => [link, 0]));
    for (const fate of this.fates.values()) {
      const channels = new Map(fate.steps.map((s) => [`${s.wavelength} ${s.link.id}`, s.link]));
      for (const link of channels.values()) this.load.set(link, this.load.get(link) + 1);
    }
  }

  state(service) {
    const ranks = carriersOf(service).map((path) => STATES.indexOf(this.fates.get(path).state));
    return STATES[Math.max(...ranks)];
  }

  /** The hops that carry a service now, each with the node that it leaves. */
  steps(service) {
    return carriersOf(service).flatMap((path) => this.fates.get(path).onward);
  }

  #fate(path) {
    const standIn = path.standIn && this.#bothWays(path.standIn, true);
    if (standIn?.arrives) return { ...standIn, state: "restored" };
    const own = this.#bothWays(path, false);
    const broken = (hops) => hops.some((hop) => this.cut.has(hop.link));
    if (!own.arrives) return { state: "down", onward: [], steps: [] };
    if (broken(path.working)) return { ...own, state: "detour" };
    const exposed = this.cut.size > 0 && path.detours.some((detour) => broken(detour.hops()));
    return { ...own, state: exposed ? "exposed" : "working" };
  }

  #bothWays(path, astray) {
    const onward = this.#follow(path, path.nodes, path.working, astray);
    const back = this.#follow(path, [...path.nodes].reverse(), [...path.working].reverse(), astray);
    return onward && back ? { arrives: true, onward, steps: [...onward, ...back] } : {};
  }

  /** The steps of one direction, or null if the light does not arrive. */
  #follow(path, nodes, working, astray) {
    const steps = [];
    for (let at = 0; at < working.length;) {
      const { link } = working[at];
      if (!this.cut.has(link)) {
        steps.push({ ...working[at], from: nodes[at++], astray });
        continue;
      }
      const detour = path.detours.find((one) => one.link === link && one.start === nodes[at]);
      if (!detour || this.unnoticed.has(link)) return null;
      let from = detour.start;
      for (const hop of detour.hops()) {
        if (this.cut.has(hop.link)) return null;
        steps.push({ ...hop, from, astray: true });
        from = across(hop.link, from);
      }
      at = nodes.indexOf(detour.end);
    }
    return steps;
  }
}

/** Each wavelength of a link: its use, whose it is, and who is on it now. */
export function channelsOf(model, light, link) {
  const spare = new Set(link.spare);
  const channels = Array.from({ length: link.wavelengths }, (_, at) => ({
    wavelength: at + 1,
    use: spare.has(at + 1) ? "spare" : "free",
    owners: new Set(),
    lit: new Set(),
  }));
  const on = (hops) =>
    hops.filter((hop) => hop.link === link).map((h) => channels[h.wavelength - 1]);
  for (const path of model.lightpaths) {
    for (const channel of on([...path.working, ...(path.standIn?.working ?? [])])) {
      channel.use = "working";
      channel.owners.add(path);
    }
    for (const detour of path.detours) {
      for (const channel of on(detour.hops())) channel.owners.add(path);
    }
    for (const channel of on(light.fates.get(path).steps)) channel.lit.add(path);
  }
  return channels;
}
