// Divides a link's spectrum into blocks of adjacent slots, and finds whose each is.
//
// On the fixed grid each wavelength is a block. On a flexible grid each signal is one. Detours
// share spare, and may overlap in part: if one has reserved slots 5-8 and another 7-8, the blocks
// are 5-6 and 7-8. Once a cut lights the first, it is the one block 5-8.

import { slotsOf } from "./model.js";

/**
 * A link's blocks in order, each with its first slot (`wavelength`), its `width`, its `use`
 * (working, spare or free), the lightpaths for which it is reserved (`owners`), and those whose
 * light is on it now (`lit`).
 */
export function blocksOf(model, light, link) {
  const blocks = [];
  let previous = null;
  for (const [at, slot] of slotsOn(model, light, link).entries()) {
    const signals = slot.lit.size > 0 ? slot.lit : slot.reserved;
    const key = JSON.stringify([slot.use, ...signals.keys()]);
    if (!model.flexible || key !== previous) {
      blocks.push({ wavelength: at + 1, width: 0, use: slot.use, owners: new Set(), lit: new Set() });
    }
    previous = key;
    const block = blocks.at(-1);
    block.width += 1;
    for (const path of slot.reserved.values()) block.owners.add(path);
    for (const path of slot.lit.values()) block.lit.add(path);
  }
  return blocks;
}

/** Each slot's `use`, and the signals `reserved` and `lit` on it: their lightpaths, by a key. */
function slotsOn(model, light, link) {
  const spare = new Set(link.spare);
  const slots = Array.from({ length: link.wavelengths }, (_, at) => ({
    use: spare.has(at + 1) ? "spare" : "free",
    reserved: new Map(),
    lit: new Map(),
  }));
  const enter = (path, hops, signals, use) => {
    for (const hop of hops.filter((each) => each.link === link)) {
      for (const number of slotsOf(hop)) {
        const slot = slots[number - 1];
        slot[signals].set(`${hop.wavelength} ${hop.width} ${path.id}`, path);
        slot.use = use ?? slot.use;
      }
    }
  };
  for (const path of model.lightpaths) {
    enter(path, [...path.working, ...(path.restoration?.working ?? [])], "reserved", "working");
    for (const detour of path.detours) enter(path, detour.hops(), "reserved");
    enter(path, light.routes.get(path).steps, "lit");
  }
  return slots;
}
