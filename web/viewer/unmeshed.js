// The elements that a view lacks.

import { h } from "../dom.js";
import { count, title } from "../format.js";
import { button, entries } from "../widgets/controls.js";

/** @typedef {import("./spatial-tree.js").SpatialNode} SpatialNode */

/**
 * Returns a notice that lists the elements without a mesh, or `false` if there are none.
 * @param {SpatialNode[]} nodes
 * @param {(node: SpatialNode) => unknown} choose
 */
export function unmeshed(nodes, choose) {
  const list = entries(
    nodes,
    (node) => [button(title(node), () => choose(node), { class: "small cut" }), node.class],
    5,
  );
  return (
    nodes.length > 0 &&
    h(
      "details",
      { class: "notice" },
      h("summary", {}, `! ${count(nodes.length, "element")} could not be meshed`),
      list,
    )
  );
}
