// The side panel of a link: the services that cross it, their outages, and its spectrum.

import { counted, html } from "./dom.js";
import { carriersOf, isBetweenDomains } from "./model.js";
import { spectrumSection } from "./spectrum.js";
import { button, heading, inKm, references, section, serviceList } from "./widgets.js";

export function fibreView(app, link) {
  const cut = app.light.cut.has(link);
  const [a, b] = link.ends.map((end) => end.domain.name);
  const crosses = (path) => path.working.some((hop) => hop.link === link);
  const measured = new Map(app.outages.get(link.id)?.gaps_ms);
  const crossing = app.model.services.filter(
    (service) => measured.has(service.id) || carriersOf(service).some(crosses),
  );
  return [
    heading(cut ? "Fibre, cut" : "Fibre", link.id, [
      references(app, link.ends, " to "),
      isBetweenDomains(link) ? `, between ${a} and ${b}` : `, in ${a}`,
      link.km !== null && `, ${inKm(link.km)}`,
    ]),
    button("cut", cut ? "Repair" : "Cut", () => app.toggleCut(link), cut ? "primary" : "danger"),
    app.light.unnoticed.has(link) &&
      html("p", { class: "warning" }, "The switches have not noticed. A silent cut needs BFD."),
    section(
      `${counted(crossing.length, app.model.grooms ? "circuit" : "lightpath")} routed here`,
      serviceList(app, "crossing", crossing),
      cut && crossing.length > 0 && html("p", { class: "about" }, outageNote(app, link)),
    ),
    spectrumSection(app, link),
  ];
}

/** A note on how the outages in the list were found. */
function outageNote(app, link) {
  if (!app.model.live) return "A what-if cut: these are the detours that the switches would take.";
  const measured = app.outages.get(link.id);
  if (!measured) return "Outages are measured when a cut is made on this page.";
  return (
    "An outage is the longest gap between real frames. " +
    `Just before the cut, that was ${Math.round(measured.noise_ms)} ms.`
  );
}
