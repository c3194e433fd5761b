// The side panel when nothing is selected: the plan's totals, its services and its domains.

import { counted, html } from "./dom.js";
import { figures, inKm, list, references, section, serviceList } from "./widgets.js";

export function overview(app) {
  const { model, light } = app;
  const { accepted, working, spare, redundancy, power } = model.summary;
  const affectedFirst = (services) => {
    const isUnaffected = (service) => ["working", "exposed"].includes(light.state(service));
    return [...services].sort((a, b) => isUnaffected(a) - isUnaffected(b));
  };
  const unit = model.flexible ? "slots" : "channels";
  const ends = model.clients ? "hosts or ports" : "nodes";
  const advice = model.live ? `None yet. Choose two ${ends} above, and connect them.` : "None.";
  return [
    figures([
      [model.grooms ? "Circuits" : "Lightpaths", accepted],
      [`Working ${unit}`, working],
      [`Spare ${unit}`, spare],
      ["Spare per working", redundancy.toFixed(2)],
    ]),
    model.warnings.map((warning) => html("p", { class: "warning" }, warning)),
    light.cut.size > 0 && section("Cut", html("p", {}, references(app, light.cut))),
    model.optics && opticsSection(app),
    power && powerSection(power),
    model.circuits.length > 0 &&
      section("Circuits", serviceList(app, "circuits", affectedFirst(model.circuits))),
    section(
      "Lightpaths",
      model.lightpaths.length > 0
        ? serviceList(app, "lightpaths", affectedFirst(model.lightpaths))
        : html("p", { class: "about" }, advice),
    ),
    model.blocked.length > 0 && section("Blocked", list(app, "blocked", model.blocked, blockedRow)),
    section("Domains", list(app, "domains", model.domains, domainRow)),
  ];
}

function opticsSection(app) {
  const { summary, optics, flexible, sites, nodes } = app.model;
  const pairs = [
    ["Regenerators", summary.regenerators],
    optics.reach_km && ["Reach", inKm(optics.reach_km)],
    flexible && ["Gb/s carried", Math.round(summary.gbps)],
    flexible && ["Fragmentation", summary.fragmentation.toFixed(2)],
  ];
  let where = [`${counted(sites.length, "site")} can regenerate: `, references(app, sites)];
  if (sites.length === 0) where = "No node is a site.";
  if (sites.length === nodes.length) where = "Every node is a site, and so can regenerate.";
  return section(
    "Optics",
    figures(pairs.filter(Boolean)),
    html("p", { class: "about", id: "sites" }, where),
  );
}

function powerSection({ watts, saved, watts_per_unit, equipment }) {
  const inWatts = (value) => `${Math.round(value).toLocaleString("en")} W`;
  const row = ([kind, value]) =>
    html("li", {}, html("span", {}, kind.replace("_", " ")), html("span", {}, inWatts(value)));
  return section(
    "Power",
    figures([
      ["Total", inWatts(watts)],
      ["Per unit", inWatts(watts_per_unit)],
      ["Saved by bypass", inWatts(saved)],
    ]),
    html("ul", { class: "rows", id: "power" }, Object.entries(equipment).map(row)),
  );
}

function blockedRow({ source, target, reason, detail }) {
  const why = detail ? `${reason}: ${detail}` : reason;
  return html("li", {}, html("span", {}, `${source} to ${target}`), html("small", {}, why));
}

function domainRow({ name, hue, scheme, nodes }) {
  return html(
    "li",
    {},
    html("span", {}, html("i", { class: `swatch ${hue}` }), name),
    html("small", {}, `${counted(nodes.length, "node")}, ${scheme}`),
  );
}
