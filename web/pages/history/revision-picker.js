// The choice of two revisions to compare.

import { shortId, subject } from "../../format.js";
import { go, href } from "../../router.js";
import { button, choice } from "../../widgets/controls.js";

/**
 * Returns the two selects and the button that lead to a comparison.
 * @param {import("../../types.js").Commit[]} commits
 * @param {string} from
 * @param {string} to
 */
export function revisionPicker(commits, from, to) {
  const chosen = { from: shortId(from), to: shortId(to) };
  const label = (/** @type {import("../../types.js").Commit} */ { references, message, id }) =>
    `${references.find((name) => name !== "HEAD") ?? shortId(id).slice(0, 6)}: ${subject(message)}`;
  const options = commits.map(
    (commit) => /** @type {[string, string]} */ ([shortId(commit.id), label(commit)]),
  );
  return [
    choice("From", options, chosen.from, (id) => (chosen.from = id)),
    choice("To", options, chosen.to, (id) => (chosen.to = id)),
    button("Compare", () => go(href("compare", chosen)), { class: "primary" }),
  ];
}
