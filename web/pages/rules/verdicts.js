// What each verdict is called, with a sign so that colour is never the only signal.

import { h } from "../../dom.js";

/** The tone, the sign and the words, with the gravest first. */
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

/** Lower is graver. @param {{status: string}} verdict */
export const gravity = ({ status }) => STATUSES.indexOf(status);

/** @param {string} status */
export const spelled = (status) => VERDICTS.get(status)?.slice(1).join(" ") ?? status;

/** @param {string} status */
export const label = (status) =>
  h("span", { class: `badge ${VERDICTS.get(status)?.[0]}` }, spelled(status));

/** The sign alone, for a row that has no room for words. @param {string} status */
export function sign(status) {
  const [tone, mark, words] = VERDICTS.get(status) ?? [];
  return h(
    "span",
    { class: `badge sign ${tone}`, role: "img", title: words, "aria-label": words },
    mark,
  );
}
