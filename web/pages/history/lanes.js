// Lays the commits out in lanes, and draws one row of the graph.

import { svg } from "../../dom.js";

/** @typedef {{commit: import("../../types.js").Commit, lane: number, through: number[], joining: number[], leaving: number[]}} Row */

/** @param {import("../../types.js").Commit[]} commits Each before its parents. @returns {Row[]} */
export function laidOut(commits) {
  /** The commit that each lane leads down to. @type {(string | null)[]} */
  const lanes = [];
  const free = () => (lanes.includes(null) ? lanes.indexOf(null) : lanes.length);
  return commits.map((commit) => {
    const joining = [...lanes.keys()].filter((lane) => lanes[lane] === commit.id);
    const through = [...lanes.keys()].filter((lane) => lanes[lane] && lanes[lane] !== commit.id);
    const lane = joining[0] ?? free();
    joining.forEach((each) => (lanes[each] = null));
    const leaving = commit.parents.map((parent, at) => {
      const own = at === 0 ? lane : lanes.includes(parent) ? lanes.indexOf(parent) : free();
      lanes[own] = parent;
      return own;
    });
    return { commit, lane, through, joining, leaving };
  });
}

/** @param {Row} row @param {number} lanes @param {number} height */
export function drawn({ lane, through, joining, leaving }, lanes, height) {
  const [x, middle] = [(/** @type {number} */ at) => 10 + 16 * at, height / 2];
  const curve = (/** @type {number} */ other, /** @type {number} */ y) =>
    `M${x(lane)} ${middle}Q${x(other)} ${middle} ${x(other)} ${y}`;
  const lines = [
    ...through.map((at) => `M${x(at)} 0V${height}`),
    ...joining.map((at) => curve(at, 0)),
    ...leaving.map((at) => curve(at, height)),
  ];
  return svg(
    "svg",
    { class: "lanes", width: x(lanes) - 4, height, "aria-hidden": "true" },
    svg("path", { d: lines.join("") }),
    svg("circle", { cx: x(lane), cy: middle, r: 6 }),
  );
}
