// The side panel of a lightpath or a circuit.

import { counted, html } from "./dom.js";
import { lengthOf, otherEnd } from "./model.js";
import { detourRegenerators, regenerationsOf } from "./regeneration.js";
import { badge, button, channelInWords, endsInWords, figures, heading } from "./widgets.js";
import { inKm, list, outageInWords, reference, references, section, serviceList } from "./widgets.js";

export function lightpathView(app, path) {
  const circuits = app.model.circuits.filter((circuit) => circuit.carriers.includes(path));
  // Both directions have detours. Those from the source towards the target are listed.
  const onward = path.detours.filter(
    ({ start, end }) => path.nodes.indexOf(start) < path.nodes.indexOf(end),
  );
  const steps = app.light.steps(path);
  const regenerations = regenerationsOf(app.model, app.light, path);
  const reroutedAs = app.light.state(path) === "restored" ? "restoration path" : "detour";
  const modelled =
    path.switch_us && ` The modelled switching time is at most ${path.switch_us} µs.`;
  return [
    header(app, path, "Lightpath"),
    path.unprotected.length > 0 &&
      html("p", { class: "warning" }, "Unprotected on ", references(app, path.unprotected)),
    signalSection(path),
    circuits.length > 0 && section("Circuits", serviceList(app, "circuits", circuits)),
    steps.length > 0 &&
      section(
        "Current route",
        regenerationNote(app, regenerations),
        list(app, "route", steps, (step, at) => [
          at === 0 && regenerationRow(app, regenerations, 0),
          stepRow(app, step, reroutedAs),
          regenerationRow(app, regenerations, at + 1),
        ]),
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

/** The working path's length, rate, signal quality and formats, as far as they are known. */
function signalSection({ working, gbps, gsnr_db, margin_db, formats }) {
  const km = lengthOf(working);
  const pairs = [
    km !== null && ["Length", inKm(km)],
    gbps && ["Rate", `${gbps.toLocaleString("en")} Gb/s`],
    gsnr_db !== undefined && ["Worst GSNR", `${gsnr_db.toFixed(1)} dB`],
    margin_db !== undefined && ["Least margin", `${margin_db.toFixed(1)} dB`],
  ].filter(Boolean);
  if (pairs.length === 0 && !formats) return null;
  const label = formats?.length > 1 ? "Formats, section by section" : "Format";
  return section(
    "Working path",
    figures(pairs),
    formats && html("p", { class: "about", id: "formats" }, `${label}: ${formats.join(", ")}`),
  );
}

function regenerationNote(app, regenerations) {
  const nodes = references(app, regenerations.map(({ node }) => node));
  const [some, none] = app.model.optics
    ? ["Regenerated at ", "It is not regenerated."]
    : ["Assumes a wavelength conversion at ", "It keeps one wavelength."];
  return html("p", { id: "regenerators" }, nodes.length > 0 ? [some, nodes] : none);
}

/** The row for the regeneration at this position of the route, if there is one. */
function regenerationRow(app, regenerations, position) {
  const found = regenerations.find((each) => each.position === position);
  if (!found) return null;
  const what = app.model.optics ? "regenerated" : "conversion assumed";
  return html(
    "li",
    { class: "regeneration" },
    html("i", { class: `key regenerator ${found.rerouted ? "rerouted" : ""}` }),
    html("small", {}, `${what} at ${found.node.name}`),
  );
}

function stepRow(app, step, reroutedAs) {
  const { link, from, rerouted } = step;
  return html(
    "li",
    {},
    reference(app, link, `${from.name} → ${otherEnd(link, from).name}`),
    html(
      "span",
      { class: "slots" },
      rerouted && html("span", { class: "state detour" }, `${reroutedAs} `),
      channelInWords(app.model, step),
    ),
  );
}

function detourRow(app, detour) {
  const { link, start, end } = detour;
  const hops = detour.hops();
  const km = lengthOf(hops);
  const size = [counted(hops.length, "hop"), km !== null && inKm(km)].filter(Boolean).join(", ");
  const names = detourRegenerators(detour).map(({ name }) => name);
  return html(
    "li",
    {},
    reference(app, link),
    html("small", {}, `${size}, ${start.name} to ${end.name}`),
    names.length > 0 && html("small", { class: "below" }, `Regenerated at ${names.join(", ")}`),
  );
}
