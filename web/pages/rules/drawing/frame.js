// A frame around cards and further frames, which grows and shrinks with them.

import { svg } from "../../../dom.js";
import { Card } from "./card.js";
import { FONTS, measure, set, text } from "./svg.js";

const PAD = 9;
const HEAD = 30;
const GAP = 8;
const SECTION_GAP = 20;

/** @type {Record<import("../types.js").Operator, string>} */
const MEANINGS = {
  and: "all of these",
  or: "at least one of these",
  xor: "exactly one of these",
  nand: "not all of these",
  nor: "none of these",
  nxor: "none or several of these",
  not: "this must not be so",
};

/**
 * Builds the frames and cards for a tree of conditions.
 * @param {import("../types.js").LogicNode} part
 * @returns {Frame | Card}
 */
export function build(part) {
  if (part.kind === "card") return new Card(part.statement, part.sketch);
  const meaning = part.parts.length
    ? MEANINGS[part.operator]
    : "an empty group, which always holds";
  return new Frame(part.operator, meaning, part.parts.map(build));
}

export class Frame {
  #parts;
  #title;
  #label;
  #labelLeft;
  #pad;
  #plate = svg("rect", { class: "plate", rx: 8 });

  /**
   * @param {import("../types.js").Operator | null} operator None for a heading without a border.
   * @param {string} title
   * @param {(Frame | Card)[]} parts
   */
  constructor(operator, title, parts) {
    this.#parts = parts;
    this.#title = title;
    this.#pad = operator ? PAD : 0;
    this.element = svg("g", { class: operator ? `frame ${operator}` : "section", role: "group" });
    const name = operator?.toUpperCase() ?? "";
    const width = measure(name, FONTS.title) + 14;
    this.#labelLeft = operator ? PAD + width + 8 : 0;
    this.#label = text(title, operator ? FONTS.body : FONTS.heading, this.#labelLeft, HEAD / 2 + 1);
    this.head = svg("g");
    if (operator) {
      const badge = svg("rect", { class: "tag", x: PAD, y: 6, width, height: 20, rx: 4 });
      this.head.append(this.#plate, badge, text(name, FONTS.title, PAD + 7, 16, "operator"));
    }
    this.head.append(this.#label);
    this.element.append(this.head, ...parts.map((part) => part.element));
    set(this.element, { "aria-label": `${name} ${title}`.trim() });
  }

  /** @returns {boolean} */
  get isShown() {
    return this.#parts.length === 0 || this.#parts.some((part) => part.isShown);
  }

  /** @returns {Card[]} */
  cards() {
    return this.#parts.flatMap((part) => part.cards());
  }

  #shown() {
    return this.#parts.filter((part) => part.isShown);
  }

  /**
   * Returns the title, with the number of parts that a search hides. Without that number the frame
   * would seem to show a different rule.
   */
  #caption() {
    const hidden = this.#parts.length - this.#shown().length;
    return hidden ? `${this.#title} (${hidden} more hidden by the search)` : this.#title;
  }

  /** @returns {{ width: number }} */
  measure() {
    const own = this.#labelLeft + measure(this.#caption(), FONTS.heading) + PAD;
    const widths = this.#shown().map((part) => part.measure().width + 2 * this.#pad);
    return { width: widths.reduce((most, width) => Math.max(most, width), own) };
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @returns {number} Its height.
   */
  arrange(x, y, width) {
    let height = HEAD + 2;
    for (const part of this.#parts) {
      set(part.element, { display: part.isShown ? "inline" : "none" });
      if (!part.isShown) continue;
      height += part.arrange(x + this.#pad, y + height, width - 2 * this.#pad) + GAP;
    }
    this.#label.textContent = this.#caption();
    set(this.head, { transform: `translate(${x} ${y})` });
    set(this.#plate, { width, height });
    return this.#pad ? height : height - GAP;
  }
}

/**
 * Puts the sections of a drawing below one another.
 * @param {Frame[]} sections
 */
export function arrange(sections) {
  const shown = sections.filter((section) => section.isShown);
  for (const section of sections) {
    set(section.element, { display: section.isShown ? "inline" : "none" });
  }
  const width = Math.max(1, ...shown.map((section) => section.measure().width));
  const bottom = shown.reduce((y, own) => y + own.arrange(0, y, width) + SECTION_GAP, 0);
  return { width, height: Math.max(1, bottom - SECTION_GAP) };
}
