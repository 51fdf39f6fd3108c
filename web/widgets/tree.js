// A tree of any size, as a list of its open rows.

import { h } from "../dom.js";
import { List } from "./list.js";

/** @template {{children: T[], parent?: T}} T */
export class Tree {
  /** @type {Set<T>} */
  open = new Set();
  /** @type {Map<T, number>} */
  depths = new Map();
  /** While searching, the matches and what is above them. @type {Set<T> | undefined} */
  kept;

  /**
   * @param {T[]} roots
   * @param {{label: string, show: (node: T) => import("../dom.js").Child, choose: (node: T) => unknown}} options
   */
  constructor(roots, { label, show, choose }) {
    this.roots = roots;
    /** @type {List<T>} */
    this.list = new List({
      label,
      choose,
      isTree: true,
      show: (node, row) => [this.expander(node, row), [show(node)].flat(2)],
    });
    this.element = this.list.element;
    this.element.addEventListener("keydown", (event) => this.press(event));
    this.update();
  }

  /**
   * Indents a node's row, and returns the arrow that opens and closes it.
   * @param {T} node
   * @param {HTMLElement} row
   */
  expander(node, row) {
    const depth = this.depths.get(node) ?? 0;
    const isOpen = this.open.has(node);
    row.style.paddingLeft = `${Math.min(depth, 8) * 10}px`;
    row.ariaLevel = String(depth + 1);
    if (node.children.length === 0) return h("span", { class: "twist" });
    row.ariaExpanded = String(isOpen);
    return h(
      "span",
      {
        class: "twist",
        "aria-hidden": "true",
        onclick: (event) => {
          event.stopPropagation();
          this.toggle(node);
        },
      },
      isOpen ? "▾" : "▸",
    );
  }

  /** @param {T} node */
  toggle(node) {
    if (!this.open.delete(node)) this.open.add(node);
    this.update();
  }

  /** @param {KeyboardEvent} event */
  press({ key }) {
    const node = this.list.rows[this.list.active];
    if (!node || (key !== "ArrowRight" && key !== "ArrowLeft")) return;
    if (node.children.length > 0 && this.open.has(node) === (key === "ArrowLeft"))
      this.toggle(node);
    else if (key === "ArrowLeft" && node.parent)
      this.list.moveTo(this.list.rows.indexOf(node.parent));
  }

  update() {
    const rows = [];
    const todo = this.roots.toReversed();
    for (let node = todo.pop(); node; node = todo.pop()) {
      if (this.kept && !this.kept.has(node)) continue;
      rows.push(node);
      this.depths.set(node, node.parent ? (this.depths.get(node.parent) ?? 0) + 1 : 0);
      if (this.open.has(node)) node.children.toReversed().forEach((child) => todo.push(child));
    }
    this.list.show(rows);
  }

  /**
   * Opens the ancestors of a node, and marks it.
   * @param {T | undefined} node
   */
  select(node) {
    for (let above = node?.parent; above; above = above.parent) this.open.add(above);
    this.update();
    this.list.select(node);
  }

  /**
   * Shows only these nodes and their ancestors. With `undefined` it shows all nodes again.
   * @param {T[] | undefined} matches
   */
  keep(matches) {
    const kept = new Set(matches);
    for (const node of kept) {
      if (!node.parent) continue;
      this.open.add(node.parent);
      kept.add(node.parent);
    }
    this.kept = matches && kept;
    this.update();
  }
}
