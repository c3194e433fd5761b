// The side panel of a link: the services that cross it, their outages, and its wavelengths.

import { counted, html } from "./dom.js";
import { channelsOf } from "./light.js";
import { carriersOf, isBetweenDomains } from "./model.js";
import { button, heading, list, references, section, serviceList } from "./widgets.js";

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
      link.km !== null && `, ${Math.round(link.km).toLocaleString("en")} km`,
    ]),
    button("cut", cut ? "Repair" : "Cut", () => app.toggleCut(link), cut ? "primary" : "danger"),
    app.light.unnoticed.has(link) &&
      html("p", { class: "warning" }, "The switches have not noticed. A silent cut needs BFD."),
    section(
      `${counted(crossing.length, app.model.grooms ? "circuit" : "lightpath")} routed here`,
      serviceList(app, "crossing", crossing),
      cut && crossing.length > 0 && html("p", { class: "about" }, outageNote(app, link)),
    ),
    wavelengths(app, link),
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

function wavelengths(app, link) {
  const channels = channelsOf(app.model, app.light, link);
  const cell = ({ wavelength, use, lit }) =>
    html("span", { class: `channel ${use} ${lit.size ? "lit" : ""}`, title: use }, wavelength);
  const legendEntry = (use) => [
    html("span", { class: `channel ${use}` }),
    `${channels.filter((channel) => channel.use === use).length} ${use}`,
  ];
  const taken = channels.filter((channel) => channel.use !== "free");
  const row = (channel) => {
    const name = html("b", {}, `λ${channel.wavelength}`);
    return html("li", { class: "owner" }, name, describeChannel(app, channel));
  };
  return section(
    "Wavelengths",
    html("p", { class: "tally" }, ["working", "spare", "free"].map(legendEntry)),
    html("div", { class: "spectrum", "aria-hidden": true }, channels.map(cell)),
    list(app, "channels", taken, row),
  );
}

function describeChannel(app, { use, owners, lit }) {
  const span = (...words) => html("span", {}, words);
  if (use === "working") return span("working, for lightpath ", references(app, owners));
  const held = owners.size ? ["spare, for ", references(app, owners)] : "spare, unassigned";
  return span(held, lit.size > 0 && [html("b", {}, "; now carrying "), references(app, lit)]);
}
