// The side panel: which view it shows, and keeping the reader's place as it is drawn anew.

import { byId, fill } from "./dom.js";
import { fibreView } from "./fibre.js";
import { overview } from "./overview.js";
import { switchView } from "./rules.js";
import { circuitView, lightpathView } from "./service.js";
import { button } from "./widgets.js";

const VIEWS = { node: switchView, link: fibreView, lightpath: lightpathView, circuit: circuitView };

export function showPanel(app) {
  const [panel, focused, { selected }] = [byId("panel"), document.activeElement, app];
  const subject = selected ? `${selected.kind} ${selected.id}` : "";
  const scrolled = panel.dataset.subject === subject ? panel.scrollTop : 0;
  const hadFocus = panel.contains(focused);
  const back = () => button("back", "‹ Overview", () => app.select(null), "reference back");
  fill(panel, selected ? [back(), VIEWS[selected.kind](app, selected)] : overview(app));
  panel.dataset.subject = subject;
  panel.scrollTop = scrolled;
  if (hadFocus) {
    const keyed = [...panel.querySelectorAll("[data-key]")];
    const again = keyed.find((element) => element.dataset.key === focused.dataset.key);
    (again ?? panel).focus({ preventScroll: true });
    again?.setSelectionRange?.(focused.selectionStart, focused.selectionEnd);
  }
}
