// Draws the side panel's view of the selection. The panel is rebuilt on every change, so its scroll
// position and the keyboard's focus are saved and put back.

import { byId, fill } from "./dom.js";
import { fibreView } from "./fibre.js";
import { overview } from "./overview.js";
import { switchView } from "./rules.js";
import { circuitView, lightpathView } from "./service.js";
import { button } from "./widgets.js";

const VIEWS = { node: switchView, link: fibreView, lightpath: lightpathView, circuit: circuitView };

export function showPanel(app) {
  const { selected } = app;
  const panel = byId("panel");
  const focused = document.activeElement;
  const subject = selected ? `${selected.kind} ${selected.id}` : "";
  const scrollers = () => [panel, ...panel.querySelectorAll(".scrolls")];
  const scrolled = panel.dataset.subject === subject ? scrollers().map((e) => e.scrollTop) : [];
  const hadFocus = panel.contains(focused);
  const back = () => button("back", "‹ Overview", () => app.select(null), "reference back");
  fill(panel, selected ? [back(), VIEWS[selected.kind](app, selected)] : overview(app));
  panel.dataset.subject = subject;
  for (const [at, element] of scrollers().entries()) element.scrollTop = scrolled[at] ?? 0;
  if (hadFocus) {
    const keyed = [...panel.querySelectorAll("[data-key]")];
    const successor = keyed.find((element) => element.dataset.key === focused.dataset.key);
    (successor ?? panel).focus({ preventScroll: true });
    successor?.setSelectionRange?.(focused.selectionStart, focused.selectionEnd);
  }
}
