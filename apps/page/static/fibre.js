// The side panel of a link: who crosses it, what its cut did to them, and its wavelengths.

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
    button("cut", cut ? "Repair" : "Cut", () => app.toggle(link), cut ? "primary" : "danger"),
    app.light.unnoticed.has(link) &&
      html("p", { class: "warning" }, "The switches have not noticed. A silent cut needs BFD."),
    section(
      `${counted(crossing.length, app.model.grooms ? "circuit" : "lightpath")} routed here`,
      serviceList(app, "crossing", crossing),
      cut && crossing.length > 0 && html("p", { class: "about" }, method(app, link)),
    ),
    wavelengths(app, link),
  ];
}

function method(app, link) {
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
  const key = (use) => [
    html("span", { class: `channel ${use}` }),
    `${channels.filter((channel) => channel.use === use).length} ${use}`,
  ];
  const taken = channels.filter((channel) => channel.use !== "free");
  return section(
    "Wavelengths",
    html("p", { class: "tally" }, ["working", "spare", "free"].map(key)),
    html("div", { class: "spectrum", "aria-hidden": true }, channels.map(cell)),
    list(app, "channels", taken, (channel) =>
      html("li", { class: "owner" }, html("b", {}, `λ${channel.wavelength}`), whose(app, channel)),
    ),
  );
}

function whose(app, { use, owners, lit }) {
  const say = (...words) => html("span", {}, words);
  if (use === "working") return say("working, for lightpath ", references(app, owners));
  const held = owners.size ? ["spare, for ", references(app, owners)] : "spare, with no taker yet";
  return say(held, lit.size > 0 && [html("b", {}, "; now carrying "), references(app, lit)]);
}
