// The side panel of a lightpath or a circuit.

import { counted, html } from "./dom.js";
import { across } from "./model.js";
import { badge, button, endsInWords, heading, list, outageInWords } from "./widgets.js";
import { reference, references, section, serviceList } from "./widgets.js";

export function lightpathView(app, path) {
  const riders = app.model.circuits.filter((circuit) => circuit.carriers.includes(path));
  const onward = path.detours.filter(
    (d) => path.nodes.indexOf(d.start) < path.nodes.indexOf(d.end),
  );
  const steps = app.light.steps(path);
  const modelled =
    path.switch_us && ` The modelled switching time is at most ${path.switch_us} µs.`;
  return [
    head(app, path, "Lightpath"),
    path.unprotected.length > 0 &&
      html("p", { class: "warning" }, "Unprotected on ", references(app, path.unprotected)),
    riders.length > 0 && section("Circuits", serviceList(app, "riders", riders)),
    steps.length > 0 &&
      section(
        "Its way now",
        list(app, "way", steps, (s) => stepRow(app, s)),
      ),
    onward.length > 0 &&
      section(
        "Detours",
        list(app, "detours", onward, (detour) => detourRow(app, detour)),
        html("p", { class: "about" }, "Each direction has its own.", modelled),
      ),
  ];
}

export function circuitView(app, circuit) {
  return [
    head(app, circuit, "Circuit"),
    html(
      "p",
      { class: "about" },
      `${circuit.units} of a wavelength's ${counted(app.model.units, "unit")}, groomed at `,
      references(app, circuit.nodes),
    ),
    section("Lightpaths", serviceList(app, "carriers", circuit.carriers)),
  ];
}

function head(app, service, kind) {
  const outage = app.outageOf(service);
  const releasable = app.model.live && app.model.services.includes(service);
  return [
    heading(`${kind} ${service.id}`, endsInWords(service), [
      badge(app.light.state(service)),
      outage !== undefined && html("span", { class: "outage" }, ` ${outageInWords(outage)}`),
    ]),
    releasable && button("release", "Release", () => app.release(service), "danger"),
  ];
}

function stepRow(app, { link, from, wavelength, astray }) {
  return html(
    "li",
    {},
    reference(app, link, `${from.name} → ${across(link, from).name}`),
    html(
      "span",
      {},
      astray && html("span", { class: "state detour" }, "detour "),
      `λ${wavelength}`,
    ),
  );
}

function detourRow(app, { link, start, end, hops }) {
  const way = `${counted(hops().length, "hop")}, ${start.name} to ${end.name}`;
  return html("li", {}, reference(app, link), html("small", {}, way));
}
