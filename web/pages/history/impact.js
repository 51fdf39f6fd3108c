// What a change affects: other models' elements, plans and rules.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { count, title } from "../../format.js";
import { href } from "../../router.js";
import { badge, entries, section } from "../../widgets/controls.js";
import { elementLink } from "../../widgets/project-views.js";
import { empty } from "../../widgets/states.js";

/**
 * @typedef {{elements: (import("../../types.js").ModelElement & {relation: string, causes: number[]})[],
 *   plans: {plan: string, causes: number[]}[], changes: import("../../types.js").Effect[],
 *   rules: {model: string, rules: string, name: string, verdicts: {iri: string | null, before: string | null, after: string | null}[]}[]}} Impact
 */

/** @param {{from: string, to: string}} revisions @param {string} revision The one for links. Empty is the latest. */
export async function impact(revisions, revision) {
  /** @type {Impact} */
  const { elements, plans, rules, changes } = await get("impact", revisions);
  /** @param {number[]} causes */
  const causeNote = (causes) =>
    h(
      "span",
      { class: "quiet wide" },
      `Through ${title(changes[causes[0]])}`,
      causes.length > 1 && ` and ${causes.length - 1} more`,
    );
  /** @param {Impact["rules"][0]["verdicts"]} verdicts */
  const verdictChanges = (verdicts) => {
    const describeChange = (/** @type {typeof verdicts[0]} */ { iri, before, after }) =>
      `${iri ? "" : "The rule: "}${before ?? "not checked"} → ${after ?? "not checked"}`;
    return [...Map.groupBy(verdicts, describeChange)]
      .map(([text, all]) => (all[0].iri ? `${count(all.length, "element")}: ${text}` : text))
      .join(". ");
  };
  if (elements.length + plans.length + rules.length === 0)
    return empty("It affects no linked element, no plan and no verdict.");
  return [
    elements.length > 0 &&
      section(
        "Affected elements of other models",
        entries(elements, (element) => [
          elementLink(element, revision),
          h("span", { class: "quiet" }, `in ${element.model}`),
          badge(element.relation),
          causeNote(element.causes),
        ]),
      ),
    plans.length > 0 &&
      section(
        "Affected plans",
        entries(plans, ({ plan, causes }) => [
          h("a", { href: href("plans", { plan, revision }) }, plan),
          causeNote(causes),
        ]),
      ),
    rules.length > 0 &&
      section(
        "Affected rules",
        entries(rules, (rule) => [
          h(
            "a",
            {
              href: href("rules", {
                item: rule.rules,
                model: rule.model,
                name: rule.name,
                revision,
              }),
            },
            rule.name || rule.rules,
          ),
          h("span", { class: "quiet" }, `on ${rule.model}`),
          h("span", { class: "quiet wide" }, verdictChanges(rule.verdicts)),
        ]),
      ),
  ];
}
