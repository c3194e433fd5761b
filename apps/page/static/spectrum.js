// Draws a link's spectrum in the side panel: a legend, a strip of blocks, and a list of their
// owners. A strip that is too long for one row wraps, and a bar above it shows the whole to scale.

import { blocksOf } from "./blocks.js";
import { classes, fill, html } from "./dom.js";
import { channelInWords, list, references, section } from "./widgets.js";

/** A row of a flexible grid has this many slots. One is then about as wide as a letter. */
const SLOTS_PER_ROW = 40;
/** More free rows in a run than this are folded into one. */
const MAX_FREE_ROWS = 3;
const ARROWS = { ArrowLeft: -1, ArrowRight: 1 };

export function spectrumSection(app, link) {
  const { model } = app;
  const blocks = blocksOf(model, app.light, link);
  const taken = blocks.filter(({ use }) => use !== "free");
  const rows = rowsOf(blocks, link.wavelengths, slotsPerRow(model, link));
  const caption = html("p", { class: "owner", id: "picked-block", role: "status" });
  const label = "The spectrum. The left and right arrows pick a block.";
  const strip = html(
    "div",
    { class: "spectrum scrolls", "data-key": "spectrum", role: "group", "aria-label": label },
    rows.map((row) => rowElement(model, row)),
  );
  strip.tabIndex = 0;

  const picked = () => blocks.find((block) => holds(block, app.pickedSlot));
  const showPicked = () => {
    const block = picked();
    for (const piece of strip.querySelectorAll("[data-first]")) {
      piece.classList.toggle("picked", Number(piece.dataset.first) === block?.wavelength);
    }
    const hint = html("small", {}, "Click a block to see whose it is.");
    fill(caption, block ? describeBlock(app, block) : taken.length > 0 && hint);
  };
  const pick = (slot) => {
    app.pickedSlot = slot;
    showPicked();
    strip.querySelector(".picked")?.scrollIntoView({ block: "nearest" });
  };
  strip.onclick = ({ target }) => target.dataset.first && pick(Number(target.dataset.first));
  strip.onkeydown = (event) => {
    if (!Object.hasOwn(ARROWS, event.key)) return;
    event.preventDefault();
    const step = ARROWS[event.key];
    const from = picked()?.wavelength ?? (step > 0 ? 0 : Infinity);
    const ahead = taken.filter(({ wavelength }) => Math.sign(wavelength - from) === step);
    if (ahead.length > 0) pick(ahead.at(step > 0 ? 0 : -1).wavelength);
  };
  showPicked();

  const ownerRow = (block) => html("li", { class: "owner" }, describeBlock(app, block));
  return section(
    model.flexible ? "Slots" : "Wavelengths",
    legend(blocks),
    rows.length > 1 && wholeBar(blocks, link.wavelengths, pick),
    strip,
    caption,
    list(app, "channels", taken, ownerRow),
  );
}

function holds({ wavelength, width }, slot) {
  return wavelength <= slot && slot < wavelength + width;
}

/** On the fixed grid each wavelength shows its number, which needs room. */
function slotsPerRow({ flexible }, { wavelengths }) {
  if (flexible) return Math.min(wavelengths, SLOTS_PER_ROW);
  return Math.min(wavelengths, wavelengths < 1000 ? 16 : 10);
}

/** A block's class: its use, and whether a detour's light is on it. */
function looksOf({ use, lit }) {
  return classes({ [use]: true, lit: use === "spare" && lit.size > 0 });
}

function legend(blocks) {
  const count = (test) => blocks.filter(test).reduce((sum, { width }) => sum + width, 0);
  const entry = (looks, slots, words) =>
    html("span", {}, html("i", { class: `channel ${looks}` }), `${slots.toLocaleString("en")} ${words}`);
  const ofUse = (use) => entry(use, count((block) => block.use === use), use);
  const lit = count((block) => block.use === "spare" && block.lit.size > 0);
  return html(
    "p",
    { class: "tally" },
    ofUse("working"),
    ofUse("spare"),
    lit > 0 && entry("spare lit", lit, "of them lit"),
    ofUse("free"),
  );
}

/** The whole spectrum in one line, to scale. A click picks the block at that place. */
function wholeBar(blocks, total, pick) {
  const runs = [];
  for (const block of blocks) {
    if (runs.at(-1)?.looks !== looksOf(block)) runs.push({ looks: looksOf(block), width: 0 });
    runs.at(-1).width += block.width;
  }
  const part = ({ looks, width }) => {
    const element = html("span", { class: `channel ${looks}` });
    element.style.flexGrow = width; // The page's policy forbids a `style` attribute.
    return element;
  };
  const onclick = ({ clientX, currentTarget }) => {
    const { left, width } = currentTarget.getBoundingClientRect();
    pick(Math.min(Math.max(Math.ceil(((clientX - left) / width) * total), 1), total));
  };
  return html("div", { class: "whole", "aria-hidden": true, onclick }, runs.map(part));
}

/**
 * The strip's rows, each with its `first` and `last` slot, its number of `columns`, and the
 * `blocks` that have a slot in it. A row that stands for a run of free ones is `folded`.
 */
function rowsOf(blocks, total, columns) {
  const rows = Array.from({ length: Math.ceil(total / columns) }, (_, at) => ({
    first: at * columns + 1,
    last: Math.min((at + 1) * columns, total),
    columns,
    blocks: [],
  }));
  const rowOf = (slot) => Math.floor((slot - 1) / columns);
  for (const block of blocks) {
    const last = rowOf(block.wavelength + block.width - 1);
    for (let at = rowOf(block.wavelength); at <= last; at++) rows[at].blocks.push(block);
  }
  const runs = [];
  for (const row of rows) {
    const isFree = row.blocks.every(({ use }) => use === "free");
    if (!isFree || !runs.at(-1)?.isFree) runs.push({ isFree, rows: [] });
    runs.at(-1).rows.push(row);
  }
  return runs.flatMap(({ rows: run }) =>
    run.length > MAX_FREE_ROWS ? { first: run[0].first, last: run.at(-1).last, folded: true } : run,
  );
}

function rowElement(model, row) {
  const { first, last, columns, blocks, folded } = row;
  const pieces = folded
    ? html("span", { class: "channel free folded" }, `${first}–${last} free`)
    : blocks.map((block) => pieceOf(model, block, row));
  const cells = html("div", {}, pieces);
  cells.style.setProperty("--columns", columns ?? 1);
  return html(
    "div",
    { class: classes({ flexible: model.flexible }), "aria-hidden": true },
    model.flexible && html("small", {}, first),
    cells,
  );
}

/** The part of a block that lies in one row. An end at which it wraps is left open. */
function pieceOf(model, block, row) {
  const last = block.wavelength + block.width - 1;
  const width = Math.min(last, row.last) - Math.max(block.wavelength, row.first) + 1;
  const ends = classes({ continued: block.wavelength < row.first, continues: last > row.last });
  const ids = (paths) => [...paths].map(({ id }) => id).join(", ");
  const users = ids(block.use === "working" ? block.owners : block.lit);
  // A name that was cut short would read as another lightpath's.
  const fits = users.length <= (width * SLOTS_PER_ROW) / row.columns - 0.5;
  const whose = block.owners.size > 0 ? `, for ${ids(block.owners)}` : "";
  const piece = html(
    "span",
    {
      class: `channel ${looksOf(block)} ${ends}`,
      title: `${channelInWords(model, block)}: ${block.use}${whose}`,
      "data-first": block.wavelength,
    },
    model.flexible ? fits && users : block.wavelength,
  );
  piece.style.gridColumn = `span ${width}`;
  return piece;
}

function describeBlock(app, block) {
  return [html("b", {}, channelInWords(app.model, block)), html("span", {}, useInWords(app, block))];
}

function useInWords(app, { use, owners, lit }) {
  if (use === "free") return "free";
  if (use === "working") return ["working, for lightpath ", references(app, owners)];
  const held = owners.size ? ["spare, for ", references(app, owners)] : "spare, unassigned";
  return [held, lit.size > 0 && [html("b", {}, "; now carrying "), references(app, lit)]];
}
