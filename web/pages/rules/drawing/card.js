// One condition: its words, and below them its boxes, which are only made once it is opened.

import { svg } from "../../../dom.js";
import { Graph } from "./graph.js";
import { FONTS, measure, set, text, wrap } from "./svg.js";

const PAD = 10;
const INDENT = 26;
const LINE = 18;
const TEXT_WIDTH = 640;

export class Card {
  /** @type {Graph | null} */
  graph = null;
  isOpen = false;
  isShown = true;
  /** Where the origin of its boxes lies in the whole drawing. */
  origin = { x: 0, y: 0 };
  #sketch;
  #plate = svg("rect", { class: "plate", rx: 6 });
  #target = svg("rect", { class: "target", rx: 6 });
  #arrow = svg("path", { class: "arrow" });
  head = svg("g", { class: "head" }, this.#target);
  element = svg("g", { class: "condition" }, this.#plate, this.head);
  #headSize = { width: 0, height: 7 };

  /**
   * @param {string} statement
   * @param {import("../types.js").CardDiagram | null} sketch
   */
  constructor(statement, sketch) {
    this.#sketch = sketch;
    const remark = [sketch?.caption, sketch?.note].filter(Boolean).join(" · ");
    this.words = `${statement} ${remark}`.toLowerCase();
    this.#write(statement, FONTS.title, "ink", sketch ? INDENT : PAD);
    this.#write(remark, FONTS.small, "faint", INDENT);
    this.#headSize.height += 7;
    this.head.append(svg("title", {}, statement));
    if (!sketch) return;
    this.head.append(this.#arrow);
    set(this.head, { role: "button", tabindex: -1 });
  }

  /**
   * @param {string} words
   * @param {import("./svg.js").Font} font
   * @param {string} kind
   * @param {number} left
   */
  #write(words, font, kind, left) {
    const size = this.#headSize;
    for (const line of wrap(words, font, TEXT_WIDTH, 4)) {
      this.head.append(text(line, font, left, size.height + LINE / 2, kind));
      size.width = Math.max(size.width, left + measure(line, font) + PAD);
      size.height += LINE;
    }
  }

  /** @param {boolean} isOpen */
  open(isOpen) {
    if (!this.#sketch) return;
    this.isOpen = isOpen;
    set(this.head, { "aria-expanded": String(isOpen) });
    set(this.#arrow, { d: isOpen ? "M10 14l4 4l4 -4" : "M12 12l4 4l-4 4" });
    if (isOpen) this.element.append((this.graph ??= new Graph(this.#sketch.start)).element);
    else this.graph?.element.remove();
  }

  /** Forgets where its boxes were dragged to. */
  reset() {
    this.graph?.element.remove();
    this.graph = null;
    this.open(this.isOpen);
  }

  /** @returns {Card[]} */
  cards() {
    return [this];
  }

  measure() {
    const { width, height } = this.#headSize;
    if (!this.isOpen || !this.graph) return { width, height };
    const boxes = this.graph.bounds();
    return { width: Math.max(width, boxes.width + 2 * PAD), height: height + boxes.height + PAD };
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} width
   * @returns {number} Its height.
   */
  arrange(x, y, width) {
    const { height } = this.measure();
    set(this.element, { transform: `translate(${x} ${y})` });
    set(this.#plate, { width, height });
    set(this.#target, { width, height: this.#headSize.height });
    if (this.isOpen && this.graph) {
      const { left, top } = this.graph.bounds();
      const inner = { x: PAD - left, y: this.#headSize.height - top };
      set(this.graph.element, { transform: `translate(${inner.x} ${inner.y})` });
      this.origin = { x: x + inner.x, y: y + inner.y };
    }
    return height;
  }
}
