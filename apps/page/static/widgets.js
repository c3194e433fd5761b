// The pieces that the side panel's views share.

import { html } from "./dom.js";

/** A long list starts with this many rows, and its button shows more. */
const FIRST_ROWS = 100;
const MORE_ROWS = 500;

/** The symbol and the words for each state in light.js. */
const STATES = {
  working: ["●", "working"],
  exposed: ["◐", "working, exposed"],
  detour: ["↪", "on its detour"],
  restored: ["↻", "restored"],
  down: ["✕", "down"],
};

export function heading(kind, title, about) {
  return [
    html("p", { class: "kind" }, kind),
    html("h2", {}, title),
    about && html("p", { class: "about" }, about),
  ];
}

export function section(title, ...content) {
  return html("section", {}, html("h3", {}, title), content);
}

/** `key` lets the focus find the button again when the panel is rebuilt. */
export function button(key, label, onclick, kind = "") {
  return html("button", { "data-key": key, class: kind, onclick }, label);
}

/** A button that looks like a hyperlink, and selects a node, link, lightpath or circuit. */
export function reference(app, thing, label = thing.id) {
  return button(`${thing.kind} ${thing.id}`, label, () => app.select(thing), "reference");
}

export function references(app, things, separator = ", ") {
  return [...things].map((thing, at) => [at > 0 && separator, reference(app, thing)]);
}

/** A row of large numbers, from [name, value] pairs. */
export function figures(pairs) {
  const figure = ([name, value]) => {
    const text = typeof value === "number" ? value.toLocaleString("en") : value;
    return html("div", {}, html("dt", {}, name), html("dd", {}, text));
  };
  return html("dl", { class: "figures" }, pairs.map(figure));
}

export function badge(state) {
  const [sign, words] = STATES[state];
  return html("span", { class: `state ${state}` }, html("i", { "aria-hidden": true }, sign), words);
}

/** A list with the id `key`. `row` makes the element for one item. */
export function list(app, key, items, row) {
  const shown = app.rowsShown.get(key) ?? FIRST_ROWS;
  const more = () => {
    app.rowsShown.set(key, shown + MORE_ROWS);
    app.show();
  };
  return [
    html("ul", { class: "rows", id: key }, items.slice(0, shown).map(row)),
    items.length > shown && button(`more ${key}`, `Show more of ${items.length}`, more),
  ];
}

export function endsInWords(service) {
  return `${service.nodes[0].name} to ${service.nodes.at(-1).name}`;
}

export function inKm(km) {
  return `${Math.round(km).toLocaleString("en")} km`;
}

/** Such as "λ5" or, on a flexible grid, "slots 5–8". */
export function channelInWords({ flexible }, { wavelength, width }) {
  if (!flexible) return `λ${wavelength}`;
  return width === 1 ? `slot ${wavelength}` : `slots ${wavelength}–${wavelength + width - 1}`;
}

export function outageInWords(ms) {
  return ms === null ? "no frames arrive" : `outage of ${Math.round(ms)} ms`;
}

export function serviceList(app, key, services) {
  return list(app, key, services, (service) => {
    const outage = app.outageOf(service);
    const units = service.units && html("small", {}, ` ${service.units}/${app.model.units}`);
    return html(
      "li",
      { class: "service" },
      reference(app, service, [html("b", {}, service.id), " ", endsInWords(service), units]),
      html(
        "span",
        { class: "status" },
        badge(app.light.state(service)),
        outage !== undefined && html("span", { class: "outage" }, outageInWords(outage)),
      ),
    );
  });
}
