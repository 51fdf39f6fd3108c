// A table that shows one page of its rows at a time.

import { h, put } from "../dom.js";
import { button } from "./controls.js";

const PAGE_SIZE = 100;

/**
 * @template T
 * @param {string[]} headings
 * @param {T[]} rows
 * @param {(row: T) => import("../dom.js").Child[]} cells
 */
export function table(headings, rows, cells) {
  const body = h("tbody");
  const place = h("span", { class: "quiet", role: "status" });
  let first = 0;
  /** @param {number} step */
  const turnPage = (step) => {
    first += step;
    put(
      body,
      rows.slice(first, first + PAGE_SIZE).map((row) =>
        h(
          "tr",
          {},
          cells(row).map((cell) => h("td", {}, cell)),
        ),
      ),
    );
    const [from, to, all] = [first + 1, Math.min(first + PAGE_SIZE, rows.length), rows.length].map(
      (number) => number.toLocaleString("en"),
    );
    put(place, `${from} to ${to} of ${all}`);
    previous.disabled = first === 0;
    next.disabled = first + PAGE_SIZE >= rows.length;
  };
  const previous = button("Previous", () => turnPage(-PAGE_SIZE));
  const next = button("Next", () => turnPage(PAGE_SIZE));
  turnPage(0);
  return h(
    "div",
    { class: "stack" },
    rows.length > PAGE_SIZE && h("div", { class: "bar" }, previous, next, place),
    h(
      "div",
      { class: "scroll" },
      h(
        "table",
        {},
        h(
          "thead",
          {},
          h(
            "tr",
            {},
            headings.map((heading) => h("th", { scope: "col" }, heading)),
          ),
        ),
        body,
      ),
    ),
  );
}
