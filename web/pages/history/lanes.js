// Lays out the graph of commits, and draws it row by row.
//
// A lane is a column with a line that leads down to a commit still to come. In a row, the lanes
// `through` pass the commit by, those `joining` end at it, and those `leaving` go on to its
// parents.

import { svg } from "../../dom.js";

/** @typedef {{commit: import("../../types.js").Commit, lane: number, through: number[], joining: number[], leaving: number[]}} Row */

/**
 * Assigns each commit to a lane, and returns one row for each.
 * @param {import("../../types.js").Commit[]} commits Each before its parents.
 * @returns {Row[]}
 */
export function layOutLanes(commits) {
  /** The commit that each lane leads down to. @type {(string | null)[]} */
  const lanes = [];
  const freeLane = () => (lanes.includes(null) ? lanes.indexOf(null) : lanes.length);
  return commits.map((commit) => {
    const joining = [...lanes.keys()].filter((lane) => lanes[lane] === commit.id);
    const through = [...lanes.keys()].filter((lane) => lanes[lane] && lanes[lane] !== commit.id);
    const lane = joining[0] ?? freeLane();
    joining.forEach((each) => (lanes[each] = null));
    const leaving = commit.parents.map((parent, at) => {
      let parentLane = lane;
      if (at > 0) parentLane = lanes.includes(parent) ? lanes.indexOf(parent) : freeLane();
      lanes[parentLane] = parent;
      return parentLane;
    });
    return { commit, lane, through, joining, leaving };
  });
}

/**
 * Draws one row as SVG.
 * @param {Row} row
 * @param {number} lanes
 * @param {number} height
 */
export function drawRow({ lane, through, joining, leaving }, lanes, height) {
  const x = (/** @type {number} */ at) => 10 + 16 * at;
  const middle = height / 2;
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
