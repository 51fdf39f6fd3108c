// What each verdict is called, with a sign so that colour is never the only signal.

import { h } from "../../dom.js";

/** For each status its colour class, sign and words, with the most severe first. */
const VERDICTS = new Map([
  ["fail", ["bad", "✕", "fails"]],
  ["not-evaluable", ["bad", "?", "cannot be checked"]],
  ["warning", ["warn", "!", "warning"]],
  ["pass", ["good", "✓", "passes"]],
  ["information", ["accent", "i", "for information"]],
  ["skipped", ["", "–", "not relevant"]],
  ["not-applicable", ["", "○", "no such elements"]],
  ["documentation", ["", "≡", "documentation only"]],
]);

export const STATUSES = [...VERDICTS.keys()];

/**
 * Returns the rank of a verdict, where 0 is the most severe.
 * @param {{status: string}} verdict
 */
export const severityRank = ({ status }) => STATUSES.indexOf(status);

/**
 * Returns the sign and the words of a status.
 * @param {string} status
 */
export const statusText = (status) => VERDICTS.get(status)?.slice(1).join(" ") ?? status;

/** @param {string} status */
export const label = (status) =>
  h("span", { class: `badge ${VERDICTS.get(status)?.[0]}` }, statusText(status));

/** The sign alone, for a row that has no room for words. @param {string} status */
export function sign(status) {
  const [tone, mark, words] = VERDICTS.get(status) ?? [];
  return h(
    "span",
    { class: `badge sign ${tone}`, role: "img", title: words, "aria-label": words },
    mark,
  );
}
