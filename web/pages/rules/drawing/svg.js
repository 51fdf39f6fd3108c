// Text that is measured and wrapped, which SVG does not do by itself, and changes of attributes.

import { svg } from "../../../dom.js";

/** A saved drawing has no style sheet, so the font is named here. */
export const FAMILY = 'system-ui, "Segoe UI", Roboto, Helvetica, Arial, sans-serif';

/** @typedef {{ size: number, weight: number }} Font */

/** @satisfies {Record<string, Font>} */
export const FONTS = {
  heading: { size: 15, weight: 600 },
  title: { size: 13, weight: 600 },
  body: { size: 13, weight: 400 },
  small: { size: 11, weight: 400 },
};

const ruler = /** @type {CanvasRenderingContext2D} */ (
  document.createElement("canvas").getContext("2d")
);

/**
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
}

/**
 * @param {string} words
 * @param {Font} font
 */
export function measure(words, font) {
  ruler.font = `${font.weight} ${font.size}px ${FAMILY}`;
  return Math.ceil(ruler.measureText(words).width);
}

/**
 * One line of text, centred on `y`.
 * @param {string} words
 * @param {Font} font
 * @param {number} x
 * @param {number} y
 * @param {string} [kind] Its class.
 */
export function text(words, font, x, y, kind = "ink") {
  const baseline = y + font.size * 0.35;
  const attributes = { class: kind, x, y: baseline, "font-size": font.size };
  return svg("text", { ...attributes, "font-weight": font.weight }, words);
}

/**
 * Breaks text between words, or inside one that is too long. What is left over becomes "…".
 * @param {string} words
 * @param {Font} font
 * @param {number} width
 * @param {number} most The most lines.
 */
export function wrap(words, font, width, most) {
  const lines = [];
  let rest = words.replace(/\s+/g, " ").trim();
  while (rest && lines.length < most) {
    // No character is narrower than two pixels, which bounds what has to be measured.
    let end = Math.min(rest.length, width / 2);
    for (let used; end > 1 && (used = measure(rest.slice(0, end), font)) > width;) {
      end = Math.max(1, Math.min(end - 1, Math.ceil((end * width) / used)));
    }
    const space = rest.lastIndexOf(" ", end);
    if (end < rest.length && space > 0) end = space;
    lines.push(rest.slice(0, end));
    rest = rest.slice(end).trimStart();
  }
  if (rest) lines[lines.length - 1] += "…";
  return lines;
}
