// The pieces that the side panel's views share.

import { html } from "./dom.js";

/** A long list shows so many rows, and so many more at each press of its button. */
const PAGE = 100;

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

/** `key` lets the focus find the button again when the panel is drawn anew. */
export function button(key, label, onclick, kind = "") {
  return html("button", { "data-key": key, class: kind, onclick }, label);
}

export function reference(app, thing, label = thing.id) {
  return button(`${thing.kind} ${thing.id}`, label, () => app.select(thing), "reference");
}

export function references(app, things, separator = ", ") {
  return [...things].map((thing, at) => [at > 0 && separator, reference(app, thing)]);
}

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

export function list(app, key, items, row) {
  const shown = app.unfolded.get(key) ?? PAGE;
  const more = () => {
    app.unfolded.set(key, shown + 5 * PAGE);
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

export function outageInWords(ms) {
  return ms === null ? "no frames arrive" : `dark for ${Math.round(ms)} ms`;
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
        { class: "fate" },
        badge(app.light.state(service)),
        outage !== undefined && html("span", { class: "outage" }, outageInWords(outage)),
      ),
    );
  });
}
