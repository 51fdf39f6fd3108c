// The elements that a view lacks.

import { h } from "../dom.js";
import { count, title } from "../format.js";
import { button, entries } from "../widgets/controls.js";

/** @typedef {import("./outline.js").Part} Part */

/** @param {Part[]} parts @param {(part: Part) => unknown} choose */
export function unmeshed(parts, choose) {
  const list = entries(
    parts,
    (part) => [button(title(part), () => choose(part), { class: "small cut" }), part.class],
    5,
  );
  return (
    parts.length > 0 &&
    h(
      "details",
      { class: "notice" },
      h("summary", {}, `! ${count(parts.length, "element")} could not be meshed`),
      list,
    )
  );
}
