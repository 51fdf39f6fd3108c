// One box of a drawing: an entity with its attributes, or the value that a parameter asks for.

import { svg } from "../../../dom.js";
import { FONTS, measure, text, wrap } from "./svg.js";

const PAD = 9;
const HEAD = 26;
const ROW = 22;
const LINE = 16;
const TEXT_WIDTH = 290;

/** What stands before a value, by its metric. */
const METRICS = new Map([
  ["Type", "type is "],
  ["Size", "size is "],
]);

/**
 * @typedef {object} Box
 * @property {SVGGElement} element
 * @property {number} x
 * @property {number} y
 * @property {number} width
 * @property {number} height
 * @property {number} inlet How far below its top a line arrives.
 * @property {number[]} outlets How far below its top the lines of each attribute leave.
 */

/** @typedef {{ words: string, font: import("./svg.js").Font, kind: string, height: number }} Line */

/**
 * @param {import("../types.js").DiagramNode} node
 * @returns {Box}
 */
export function makeBox(node) {
  const box = node.kind === "entity" ? entity(node) : value(node);
  box.element.setAttribute("tabindex", "-1");
  box.element.setAttribute("role", "img");
  return box;
}

/** @param {import("../types.js").Entity} node */
function entity({ name, rows, constraints }) {
  const title = wrap(name, FONTS.title, TEXT_WIDTH + 70, 1)[0] ?? "";
  const labels = rows.map((row) => {
    const label = wrap(row.name, FONTS.body, TEXT_WIDTH, 1)[0] ?? "itself";
    return row.omitted ? `${label} (+${row.omitted} not drawn)` : label;
  });
  const lines = [
    { words: title, font: FONTS.title, kind: "ink", height: HEAD },
    ...labels.map((words, at) => {
      return { words, font: FONTS.body, kind: rows[at].name ? "ink" : "faint", height: ROW };
    }),
    ...constraints.flatMap((words) => wrapped(`only if ${words}`, FONTS.small, "faint")),
  ];
  const box = stack(lines, "entity", 0);
  const lower = lines.length > 1 ? "v21H0V5" : "v16q0 5-5 5H5q-5 0-5-5V5";
  const band = svg("path", { class: "band", d: `M0 5Q0 0 5 0H${box.width - 5}q5 0 5 5${lower}z` });
  box.element.firstElementChild?.after(band);
  const tooltip = [name, ...labels, ...constraints.map((words) => `only if ${words}`)];
  box.element.append(svg("title", {}, tooltip.join(", ")));
  return { ...box, inlet: HEAD / 2, outlets: rows.map((_, at) => HEAD + ROW * (at + 0.5)) };
}

/** @param {import("../types.js").Value} node */
function value({ parameter, metric, words, within }) {
  const label = parameter + (metric ? `[${metric}]` : "");
  const wanted = (METRICS.get(metric ?? "") ?? "") + words;
  const lines = [
    ...wrapped(label, FONTS.small, "faint"),
    ...wrapped(wanted, metric ? FONTS.title : FONTS.body, "ink"),
    ...(within ? wrapped(`as part of ${within}`, FONTS.small, "faint") : []),
  ];
  const box = stack(lines, "value", 4);
  box.element.append(svg("title", {}, `${label}: ${wanted}${within ? `, in ${within}` : ""}`));
  return { ...box, inlet: box.height / 2, outlets: [] };
}

/**
 * @param {string} words
 * @param {Line["font"]} font
 * @param {string} kind
 * @returns {Line[]}
 */
function wrapped(words, font, kind) {
  return wrap(words, font, TEXT_WIDTH, 4).map((line) => ({
    words: line,
    font,
    kind,
    height: LINE,
  }));
}

/**
 * Lines of text below one another, on a plate that fits them.
 * @param {Line[]} lines
 * @param {string} kind
 * @param {number} margin Above and below.
 */
function stack(lines, kind, margin) {
  const width = Math.max(40, ...lines.map((line) => measure(line.words, line.font))) + 2 * PAD;
  const height = lines.reduce((sum, line) => sum + line.height, 2 * margin);
  const size = { width, height, rx: kind === "value" ? 12 : 5 };
  const element = svg("g", { class: `box ${kind}` }, svg("rect", { class: "plate", ...size }));
  let top = margin;
  for (const line of lines) {
    element.append(text(line.words, line.font, PAD, top + line.height / 2, line.kind));
    top += line.height;
  }
  element.append(svg("rect", { class: "rim", ...size }));
  return { element, x: 0, y: 0, width, height };
}
