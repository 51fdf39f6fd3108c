// A drawing as an SVG file that needs no style sheet, in the light colours, which suit paper.

import { svg } from "../../../dom.js";
import { FAMILY } from "./svg.js";

const MARGIN = 16;
const PAINT = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linejoin"];
const KEPT = /^(x|y|d|rx|width|height|transform|font-.*)$/;

/**
 * @param {import("./scene.js").Scene} scene
 * @param {string} title
 */
export function standalone({ surface, world, camera }, title) {
  surface.classList.add("on-paper");
  const parts = [...world.children].flatMap(copy);
  const fill = getComputedStyle(surface).backgroundColor;
  surface.classList.remove("on-paper");
  const width = Math.ceil(camera.extent.width) + 2 * MARGIN;
  const height = Math.ceil(camera.extent.height) + 2 * MARGIN;
  const file = svg(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FAMILY },
    svg("title", {}, legal(title)),
    svg("rect", { width, height, fill }),
    svg("g", { transform: `translate(${MARGIN} ${MARGIN})` }, ...parts),
  );
  const markup = new XMLSerializer().serializeToString(file);
  return new Blob(['<?xml version="1.0" encoding="UTF-8"?>\n', markup], { type: "image/svg+xml" });
}

/**
 * @param {Element} element
 * @returns {Element[]} Its copy with its paint as attributes, unless it is not seen.
 */
function copy(element) {
  if (element.getAttribute("display") === "none" || element.matches(".target")) return [];
  const twin = document.createElementNS(element.namespaceURI, element.localName);
  for (const { name, value } of element.attributes) {
    if (KEPT.test(name)) twin.setAttribute(name, value);
  }
  if (element.matches("rect, path, text")) {
    const style = getComputedStyle(element);
    for (const name of PAINT) twin.setAttribute(name, style.getPropertyValue(name));
  }
  if (element.matches("text, title")) twin.textContent = legal(element.textContent ?? "");
  else twin.append(...[...element.children].flatMap(copy));
  return [twin];
}

/** XML cannot hold control characters, which rules that were read as triples may have. */
const legal = (/** @type {string} */ words) => words.replace(/\p{Cc}/gu, " ");
