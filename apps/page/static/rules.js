// The side panel of a switch: each of its rules, explained in words and in ovs-ofctl's syntax.

import { classes, counted, fill, html } from "./dom.js";
import { button, heading, list, references, section } from "./widgets.js";

export function switchView(app, node) {
  const role = node.border ? "A border of" : "In";
  return [
    heading("Switch", node.name, [
      `${role} ${node.domain.name}`,
      node.links.length > 0 && [", with the fibres ", references(app, node.links)],
      app.model.markedSites.has(node) && ". It is a site, and so can regenerate.",
    ]),
    app.model.live && [
      button("from", "Connect from here", () => app.pick([node])),
      button("read", "Read again", () => app.readRules()),
    ],
    rulesSection(app),
  ];
}

function rulesSection(app) {
  const { rules, filter } = app;
  if (!rules) return section("Rules", html("p", { class: "about" }, "Reading…"));
  if (rules instanceof Error)
    return section("Rules", html("p", { class: "warning" }, rules.message));
  const found = html("div");
  const show = () => {
    const words = app.filter.toLowerCase();
    const matches = (rule) => `${rule.text} ${rule.raw}`.toLowerCase().includes(words);
    fill(found, list(app, "rules", rules.filter(matches), ruleRow));
  };
  const oninput = (event) => {
    app.filter = event.target.value;
    show();
  };
  show();
  const count = (kind) => counted(rules.filter((rule) => rule.kind === kind).length, kind);
  const label = "Filter the rules";
  const field = { "data-key": "filter", "aria-label": label, placeholder: label, value: filter };
  return section(
    ["flow", "group", "meter"].map(count).join(", "),
    rules.length > 0 && html("input", { ...field, oninput }),
    found,
  );
}

function ruleRow({ kind, text, raw, planned, packets }) {
  const counter = typeof packets === "number" && `, ${counted(packets, "frame")}`;
  return html(
    "li",
    { class: classes({ rule: true, warning: !planned }) },
    html("small", {}, kind, counter),
    html("span", {}, text),
    html("code", {}, raw),
  );
}
