// A model's objects in their spatial tree.
//
// A node's `position` identifies it in the meshes, and is -1 for a folder. Its `key` is its name
// in IRIs.

import { get } from "../api.js";
import { collator } from "../format.js";

/**
 * @typedef {{position: number, key: string, globalId: string | null, class: string, name: string | null,
 *   elevation: number | null, parent?: SpatialNode, children: SpatialNode[]}} SpatialNode
 */

/** @param {SpatialNode} node */
export const isSpace = (node) =>
  ["IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement"].includes(node.class);

/**
 * Returns a node and all its descendants, breadth first.
 * @param {SpatialNode} node
 */
export function subtree(node) {
  const all = [node];
  for (const each of all) each.children.forEach((child) => all.push(child));
  return all;
}

/**
 * Creates a node that only groups others in the tree, and is no object of the model.
 * @param {string} key
 * @param {string} name
 * @param {SpatialNode[]} children
 * @param {SpatialNode} [parent]
 */
function folder(key, name, children, parent) {
  /** @type {SpatialNode} */
  const made = {
    position: -1,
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

/**
 * Groups many children into a folder for each class, and returns the new folders.
 * @param {SpatialNode} node
 */
function sortIntoFolders(node) {
  const classes = [...Map.groupBy(node.children, (child) => child.class)];
  if (node.children.length <= 20 || classes.length === 1) return [];
  return (node.children = classes.map(([name, all]) =>
    folder(`${node.key}/${name}`, name.replace(/^Ifc/, ""), all, node),
  ));
}

/**
 * Loads the tree. Returns its objects by position, its roots, and a map from keys and GlobalIds.
 * @param {import("../api.js").Parameters} parameters The item and the revision.
 */
export async function loadSpatialTree(parameters) {
  /** @type {[string, string | null, string, string | null, number | null, number | null][]} */
  const rows = await get("outline", parameters);
  /** @type {SpatialNode[]} */
  const nodes = rows.map(([key, globalId, kind, name, , elevation], position) => ({
    position,
    key,
    globalId,
    class: kind,
    name,
    elevation,
    children: [],
  }));
  rows.forEach(([, , , , parent], at) => {
    // A faulty model may aggregate in a cycle, so a parent that would close one is ignored.
    let above = parent === null ? undefined : nodes[parent];
    while (above && above !== nodes[at]) above = above.parent;
    if (parent !== null && !above) {
      nodes[at].parent = nodes[parent];
      nodes[parent].children.push(nodes[at]);
    }
  });
  /** @param {SpatialNode} a @param {SpatialNode} b */
  const order = (a, b) =>
    (a.elevation ?? 0) - (b.elevation ?? 0) ||
    (a.class === b.class
      ? collator.compare(a.name ?? "", b.name ?? "")
      : a.class < b.class
        ? -1
        : 1);
  nodes.forEach((node) => node.children.sort(order));
  const tops = nodes.filter((node) => !node.parent).sort(order);
  const { roots = [], unplaced = [] } = Object.groupBy(tops, (node) =>
    node.class === "IfcProject" ? "roots" : "unplaced",
  );
  if (unplaced.length > 0) roots.push(folder("/", "Outside the structure", unplaced));
  const folders = [...new Set([...nodes, ...roots])].flatMap(sortIntoFolders);
  /** @type {Map<string | null, SpatialNode>} */
  const byId = new Map(nodes.map((node) => [node.globalId, node]));
  [...nodes, ...roots, ...folders].forEach((node) => byId.set(node.key, node));
  return { nodes, roots, byId };
}
