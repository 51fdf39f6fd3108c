// A virtual list: it may have any length, since only the rows in sight are in the document.

import { h, put } from "../dom.js";

let lists = 0;

/** @template T */
export class List {
  /** @type {T[]} */
  rows = [];
  /** @type {T | undefined} */
  selected;
  /** The row that the keyboard is on. */
  active = 0;

  /**
   * @param {{label: string, show: (row: T, element: HTMLElement) => import("../dom.js").Child,
   *   choose: (row: T) => unknown, height?: number, isTree?: boolean}} options
   */
  constructor(options) {
    this.options = options;
    this.height = options.height ?? 32;
    this.id = `list-${lists++}`;
    this.body = h("div", { role: "presentation" });
    const role = options.isTree ? "tree" : "listbox";
    this.element = h(
      "div",
      {
        class: "list",
        role,
        tabindex: 0,
        "aria-label": options.label,
        onscroll: () => this.draw(),
        onkeydown: (event) => this.press(event),
      },
      this.body,
    );
    this.isRevealing = false;
    new ResizeObserver(() => (this.isRevealing ? this.moveTo(this.active) : this.draw())).observe(
      this.element,
    );
  }

  /** @param {T[]} rows */
  show(rows) {
    this.rows = rows;
    this.active = Math.max(0, Math.min(this.active, rows.length - 1));
    this.body.style.height = `${rows.length * this.height}px`;
    this.draw();
  }

  /** Marks a row and brings it into sight. @param {T | undefined} row */
  select(row) {
    this.selected = row;
    const at = row === undefined ? -1 : this.rows.indexOf(row);
    if (at < 0) this.draw();
    else this.moveTo(at);
  }

  /** @param {number} at */
  moveTo(at) {
    this.active = Math.max(0, Math.min(at, this.rows.length - 1));
    const { scrollTop, clientHeight } = this.element;
    const top = this.active * this.height;
    // Before the list is on the page, it cannot scroll.
    this.isRevealing = clientHeight === 0;
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + this.height - clientHeight));
    this.draw();
  }

  /** @param {number} at */
  choose(at) {
    this.active = at;
    this.select(this.rows[at]);
    if (at < this.rows.length) this.options.choose(this.rows[at]);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const page = Math.floor(this.element.clientHeight / this.height);
    const step = new Map([
      ["ArrowDown", 1],
      ["ArrowUp", -1],
      ["PageDown", page],
      ["PageUp", -page],
      ["End", Infinity],
      ["Home", -Infinity],
    ]).get(event.key);
    if (event.target !== this.element) return;
    if (step !== undefined) this.moveTo(this.active + step);
    else if (event.key === "Enter" || event.key === " ") this.choose(this.active);
    else return;
    event.preventDefault();
  }

  draw() {
    const first = Math.max(0, Math.floor(this.element.scrollTop / this.height) - 5);
    const inSight = this.rows.slice(
      first,
      first + Math.ceil(this.element.clientHeight / this.height) + 10,
    );
    put(
      this.body,
      inSight.map((row, offset) => {
        const at = first + offset;
        const element = h("div", {
          id: `${this.id}-${at}`,
          class: at === this.active ? "row active" : "row",
          role: this.options.isTree ? "treeitem" : "option",
          "aria-selected": String(row === this.selected),
          onclick: (event) => event.target.closest("a, button") || this.choose(at),
        });
        Object.assign(element.style, { top: `${at * this.height}px`, height: `${this.height}px` });
        return put(element, this.options.show(row, element));
      }),
    );
    this.element.setAttribute("aria-activedescendant", `${this.id}-${this.active}`);
  }
}
