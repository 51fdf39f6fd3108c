// The boxes of one condition, laid out from left to right and joined by lines.

import { svg } from "../../../dom.js";
import { makeBox } from "./box.js";
import { FONTS, set, text } from "./svg.js";

const COLUMN_GAP = 26;
const FORK_GAP = 46;
const ROW_GAP = 8;
/** Each attribute's lines run down a lane of their own. */
const LANE_GAP = 5;
const LANES = 6;
const CORNER = 5;

/** @typedef {import("./box.js").Box} Box */

export class Graph {
  /** @type {Box[]} */
  boxes = [];
  /** @type {{ from: Box, outlet: number, lane: number, to: Box, path: SVGElement, label: SVGElement | null }[]} */
  #edges = [];
  #lines = svg("g");
  element = svg("g", {}, this.#lines);

  /** @param {import("../types.js").DiagramNode} start */
  constructor(start) {
    this.#place(this.#add(start), start, 0, 0);
    this.redraw();
  }

  /** @param {import("../types.js").DiagramNode} node */
  #add(node) {
    const box = makeBox(node);
    this.boxes.push(box);
    this.element.append(box.element);
    return box;
  }

  /**
   * Places a box and all that it leads to.
   * @param {Box} box
   * @param {import("../types.js").DiagramNode} node
   * @param {number} x
   * @param {number} y
   * @returns {number} The lowest edge among them.
   */
  #place(box, node, x, y) {
    Object.assign(box, { x, y });
    const rows = node.kind === "entity" ? node.rows : [];
    const forks = rows.some((row) => row.links.some((link) => link.isAlternative));
    let lanes = rows.filter((row) => row.links.length > 0).length;
    const left =
      x + box.width + (forks ? FORK_GAP : COLUMN_GAP) + Math.min(lanes - 1, LANES) * LANE_GAP;
    let nextFreeY = y;
    rows.forEach((row, at) => {
      if (row.links.length > 0) lanes -= 1;
      const lane = 10 + Math.min(lanes, LANES) * LANE_GAP;
      for (const link of row.links) {
        const to = this.#add(link.to);
        // An only child stays level with its parent, so that a long chain takes little height.
        const isChain = rows.length === 1 && row.links.length === 1 && link.to.kind === "entity";
        const level = rows.length > 1 && nextFreeY === y ? y : y + box.outlets[at] - to.inlet;
        nextFreeY =
          this.#place(to, link.to, left, isChain ? y : Math.max(nextFreeY, level)) + ROW_GAP;
        this.#join(box, box.outlets[at], lane, to, link.isAlternative);
      }
    });
    return Math.max(y + box.height, nextFreeY - ROW_GAP);
  }

  /**
   * @param {Box} from
   * @param {number} outlet
   * @param {number} lane
   * @param {Box} to
   * @param {boolean} isAlternative
   */
  #join(from, outlet, lane, to, isAlternative) {
    const path = svg("path", { class: isAlternative ? "link alternative" : "link" });
    const label = isAlternative ? text("or", FONTS.small, -22, -8, "faint") : null;
    this.#lines.append(path, ...(label ? [label] : []));
    this.#edges.push({ from, outlet, lane, to, path, label });
  }

  /** Moves the elements to where the boxes are. */
  redraw() {
    for (const box of this.boxes) set(box.element, { transform: `translate(${box.x} ${box.y})` });
    for (const { from, outlet, lane, to, path, label } of this.#edges) {
      const x1 = from.x + from.width;
      const y1 = from.y + outlet;
      const x2 = to.x;
      const y2 = to.y + to.inlet;
      set(path, { d: `${edgePath(x1, y1, x2, y2, lane)}m-4 -3l4 3l-4 3` });
      if (label) set(label, { transform: `translate(${x2} ${y2})` });
    }
  }

  bounds() {
    const left = Math.min(...this.boxes.map((box) => box.x));
    const top = Math.min(...this.boxes.map((box) => box.y));
    const right = Math.max(...this.boxes.map((box) => box.x + box.width));
    const bottom = Math.max(...this.boxes.map((box) => box.y + box.height));
    return { left, top, width: right - left, height: bottom - top };
  }
}

/**
 * Returns the SVG path of an edge. It runs vertically at the distance `lane` to the right of its
 * start. If its end lies further left than that, it is a curve.
 * @type {(x1: number, y1: number, x2: number, y2: number, lane: number) => string}
 */
const edgePath = (x1, y1, x2, y2, lane) => {
  const x = x1 + lane;
  if (x2 < x + CORNER) return `M${x1} ${y1}C${x1 + 50} ${y1} ${x2 - 50} ${y2} ${x2} ${y2}`;
  const radius = Math.min(CORNER, Math.abs(y2 - y1) / 2);
  const turn = Math.sign(y2 - y1) * radius;
  return `M${x1} ${y1}H${x - radius}q${radius} 0 ${radius} ${turn}V${y2 - turn}q0 ${turn} ${radius} ${turn}H${x2}`;
};
