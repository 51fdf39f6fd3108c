// A text area with line numbers, which can mark the line of an error.

import { h, put } from "../../dom.js";

/** @param {string} text @param {() => void} run */
export function editor(text, run) {
  const numbers = h("pre", { "aria-hidden": "true" });
  /** @param {number} [faulty] */
  const drawLineNumbers = (faulty) => {
    put(
      numbers,
      area.value
        .split("\n")
        .map((_, at) =>
          h("span", { class: at + 1 === faulty && "faulty" }, at + 1 === faulty && "✕ ", at + 1),
        ),
    );
    area.ariaInvalid = String(faulty !== undefined);
    numbers.scrollTop = area.scrollTop;
  };
  /** @type {HTMLTextAreaElement} */
  const area = h(
    "textarea",
    {
      "aria-label": "SPARQL query",
      spellcheck: "false",
      autocapitalize: "off",
      oninput: () => drawLineNumbers(),
      onscroll: () => (numbers.scrollTop = area.scrollTop),
      onkeydown: (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && run(),
    },
    text,
  );
  drawLineNumbers();
  return {
    element: h("div", { class: "editor" }, numbers, area),
    text: () => area.value,
    /** @param {string} other */
    set: (other) => {
      area.value = other;
      drawLineNumbers();
    },
    /** @param {number} line */
    mark(line) {
      const start = area.value
        .split("\n")
        .slice(0, line - 1)
        .reduce((sum, each) => sum + each.length + 1, 0);
      area.focus();
      area.setSelectionRange(start, start);
      area.scrollTop = (line - 4) * 20;
      drawLineNumbers(line);
    },
  };
}
