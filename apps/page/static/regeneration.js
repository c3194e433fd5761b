// Finds where a lightpath's light is regenerated. A plan without optics knows of no regenerators:
// it assumes a converter wherever the wavelength changes, and those are found instead.

import { otherEnd } from "./model.js";

/**
 * Each regeneration on a lightpath's current route, as `{ position, node, rerouted }`. The position
 * is the number of steps before it. It is `rerouted` unless it lies within the working path.
 */
export function regenerationsOf(model, light, path) {
  const steps = light.steps(path);
  if (steps.length === 0) return [];
  return nodesAlong(path.nodes[0], steps).flatMap((node, position) => {
    const [before, after] = [steps[position - 1], steps[position]];
    const isRegenerated = model.optics
      ? before?.regeneratedAfter || after?.regeneratedBefore
      : before && after && before.wavelength !== after.wavelength;
    const rerouted = Boolean(before?.rerouted || after?.rerouted);
    return isRegenerated ? [{ position, node, rerouted }] : [];
  });
}

/** The nodes that regenerate a detour, in order. */
export function detourRegenerators({ start, hops, regenerated }) {
  const nodes = nodesAlong(start, hops());
  return regenerated.map((position) => nodes[position]);
}

function nodesAlong(start, hops) {
  const nodes = [start];
  for (const { link } of hops) nodes.push(otherEnd(link, nodes.at(-1)));
  return nodes;
}
