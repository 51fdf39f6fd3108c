// A model's objects, in their spatial tree. The meshes know them by their positions.

import { get } from "../api.js";
import { collator } from "../format.js";

/**
 * @typedef {{at: number, key: string, globalId: string | null, class: string, name: string | null,
 *   elevation: number | null, parent?: Part, children: Part[]}} Part
 */

/** @param {Part} part */
export const isSpace = (part) =>
  ["IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement"].includes(part.class);

/** A part with all that is in it. @param {Part} part */
export function within(part) {
  const all = [part];
  for (const each of all) each.children.forEach((child) => all.push(child));
  return all;
}

/** A node that only the tree has. @param {string} key @param {string} name @param {Part[]} children @param {Part} [parent] */
function folder(key, name, children, parent) {
  /** @type {Part} */
  const made = {
    at: -1,
    key,
    globalId: null,
    class: `${children.length}`,
    name,
    elevation: null,
    children,
    parent,
  };
  children.forEach((child) => (child.parent = made));
  return made;
}

/** Many children go into a folder for each class. @param {Part} part */
function sortIntoFolders(part) {
  const classes = [...Map.groupBy(part.children, (child) => child.class)];
  if (part.children.length <= 20 || classes.length === 1) return [];
  return (part.children = classes.map(([name, all]) =>
    folder(`${part.key}/${name}`, name.replace(/^Ifc/, ""), all, part),
  ));
}

/** @param {import("../api.js").Parameters} parameters The item and the revision. */
export async function loadOutline(parameters) {
  /** @type {[string, string | null, string, string | null, number | null, number | null][]} */
  const rows = await get("outline", parameters);
  /** @type {Part[]} */
  const parts = rows.map(([key, globalId, kind, name, , elevation], at) => ({
    at,
    key,
    globalId,
    class: kind,
    name,
    elevation,
    children: [],
  }));
  rows.forEach(([, , , , parent], at) => {
    // An untidy model may have a circle of parts and wholes.
    let above = parent === null ? undefined : parts[parent];
    while (above && above !== parts[at]) above = above.parent;
    if (parent !== null && !above) (parts[at].parent = parts[parent]).children.push(parts[at]);
  });
  /** @param {Part} a @param {Part} b */
  const order = (a, b) =>
    (a.elevation ?? 0) - (b.elevation ?? 0) ||
    (a.class === b.class
      ? collator.compare(a.name ?? "", b.name ?? "")
      : a.class < b.class
        ? -1
        : 1);
  parts.forEach((part) => part.children.sort(order));
  const tops = parts.filter((part) => !part.parent).sort(order);
  const { roots = [], loose = [] } = Object.groupBy(tops, (part) =>
    part.class === "IfcProject" ? "roots" : "loose",
  );
  if (loose.length > 0) roots.push(folder("/", "Outside the structure", loose));
  const folders = [...new Set([...parts, ...roots])].flatMap(sortIntoFolders);
  /** @type {Map<string | null, Part>} */
  const byId = new Map(parts.map((part) => [part.globalId, part]));
  [...parts, ...roots, ...folders].forEach((part) => byId.set(part.key, part));
  return { parts, roots, byId };
}
