// The side panel of a lightpath or a circuit.

import { counted, html } from "./dom.js";
import { otherEnd } from "./model.js";
import { badge, button, endsInWords, heading, list, outageInWords } from "./widgets.js";
import { reference, references, section, serviceList } from "./widgets.js";

export function lightpathView(app, path) {
  const circuits = app.model.circuits.filter((circuit) => circuit.carriers.includes(path));
  // Both directions have detours. Those from the source towards the target are listed.
  const onward = path.detours.filter(
    ({ start, end }) => path.nodes.indexOf(start) < path.nodes.indexOf(end),
  );
  const steps = app.light.steps(path);
  const reroutedAs = app.light.state(path) === "restored" ? "restoration path" : "detour";
  const modelled =
    path.switch_us && ` The modelled switching time is at most ${path.switch_us} µs.`;
  return [
    header(app, path, "Lightpath"),
    path.unprotected.length > 0 &&
      html("p", { class: "warning" }, "Unprotected on ", references(app, path.unprotected)),
    circuits.length > 0 && section("Circuits", serviceList(app, "circuits", circuits)),
    steps.length > 0 &&
      section(
        "Current route",
        list(app, "route", steps, (step) => stepRow(app, step, reroutedAs)),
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
    header(app, circuit, "Circuit"),
    html(
      "p",
      { class: "about" },
      `${circuit.units} of a wavelength's ${counted(app.model.units, "unit")}, groomed at `,
      references(app, circuit.nodes),
    ),
    section("Lightpaths", serviceList(app, "carriers", circuit.carriers)),
  ];
}

function header(app, service, kind) {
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

function stepRow(app, { link, from, wavelength, rerouted }, reroutedAs) {
  return html(
    "li",
    {},
    reference(app, link, `${from.name} → ${otherEnd(link, from).name}`),
    html(
      "span",
      {},
      rerouted && html("span", { class: "state detour" }, `${reroutedAs} `),
      `λ${wavelength}`,
    ),
  );
}

function detourRow(app, { link, start, end, hops }) {
  const text = `${counted(hops().length, "hop")}, ${start.name} to ${end.name}`;
  return html("li", {}, reference(app, link), html("small", {}, text));
}
