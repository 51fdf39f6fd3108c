// A drawing as an SVG file that needs no style sheet, in the light colours, which suit paper.

import { svg } from "../../../dom.js";
import { FAMILY } from "./svg.js";

const MARGIN = 16;
const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin"];
const COPIED_ATTRIBUTES = /^(x|y|d|rx|width|height|transform|font-.*)$/;

/**
 * Returns the diagram as an SVG file.
 * @param {import("./diagram.js").Diagram} scene
 * @param {string} title
 */
export function exportSvg({ surface, world, camera }, title) {
  surface.classList.add("on-paper");
  const parts = [...world.children].flatMap(copy);
  const fill = getComputedStyle(surface).backgroundColor;
  surface.classList.remove("on-paper");
  const width = Math.ceil(camera.extent.width) + 2 * MARGIN;
  const height = Math.ceil(camera.extent.height) + 2 * MARGIN;
  const file = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FAMILY },
    svg("title", {}, withoutControls(title)),
    svg("rect", { width, height, fill }),
    svg("g", { transform: `translate(${MARGIN} ${MARGIN})` }, ...parts),
  );
  const markup = new XMLSerializer().serializeToString(file);
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', markup], { type: "image/svg+xml" });
}

/**
 * Copies an element, with its computed paint as attributes.
 * @param {Element} element
 * @returns {Element[]} The copy, or nothing for an element that is not visible.
 */
function copy(element) {
  if (element.getAttribute("display") === "none" || element.matches(".target")) return [];
  const clone = document.createElementNS(element.namespaceURI, element.localName);
  for (const { name, value } of element.attributes) {
    if (COPIED_ATTRIBUTES.test(name)) clone.setAttribute(name, value);
  }
  if (element.matches("rect, path, text")) {
    const style = getComputedStyle(element);
    for (const name of PAINT) clone.setAttribute(name, style.getPropertyValue(name));
  }
  if (element.matches("text, title"))
    clone.textContent = withoutControls(element.textContent ?? "");
  else clone.append(...[...element.children].flatMap(copy));
  return [clone];
}

/** XML cannot hold control characters, which rules that were read as triples may have. */
const withoutControls = (/** @type {string} */ words) => words.replace(/\p{Cc}/gu, " ");
