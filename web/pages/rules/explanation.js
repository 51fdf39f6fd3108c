// What stands beside a drawing: the rule in words, how the model fares, and its SPARQL.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { save } from "../../files.js";
import { href } from "../../router.js";
import { button, entries, section } from "../../widgets/controls.js";
import { empty, deferred, prose } from "../../widgets/states.js";
import { elementLists } from "./elements.js";
import { label } from "./verdicts.js";

/** A longer description is folded away, so that the elements stay in sight. */
const MAX_UNFOLDED_LENGTH = 240;

/** @typedef {import("./types.js").RuleDetails} RuleDetails */
/** @typedef {import("./types.js").RuleSource} RuleSource */

/** @param {string} text */
const sentence = (text) => prose(`${text.charAt(0).toUpperCase()}${text.slice(1)}.`);

/** @param {RuleSource} subject @param {RuleDetails} rule @param {import("./types.js").Verdict} verdict */
async function result(subject, rule, { status, applicable, reason }) {
  const head = h(
    "div",
    { class: "bar" },
    label(status),
    h("span", { class: "quiet" }, `in ${subject.model}`),
  );
  const ruleReason = reason && h("p", {}, sentence(reason));
  if (applicable === 0)
    return [head, ruleReason || empty("The model has no element that this rule applies to.")];
  const rows = await get("rules/elements", { ...subject, position: rule.position });
  return [head, ruleReason, rows.length > 0 && elementLists(subject, rule, rows)];
}

/** @param {RuleSource} subject @param {RuleDetails} rule @param {Promise<import("./types.js").Verdict[]> | null} verdicts */
function elements(subject, rule, verdicts) {
  if (!verdicts)
    return empty(
      "No model is chosen",
      "Choose one above the list of rules, or add one with `purlin add FILE`, to see which elements pass.",
    );
  return deferred("Checking the model", async () =>
    result(subject, rule, (await verdicts)[rule.position]),
  );
}

/** @param {string} query */
function sparql(query) {
  const tools = h(
    "div",
    { class: "bar" },
    h("a", { class: "grow", href: href("query", { query }) }, "Run it on the Query page"),
    button("Save", () => save(query, "rule.rq"), { class: "small" }),
  );
  return section(
    "SPARQL",
    tools,
    h(
      "details",
      {},
      h("summary", {}, "Show the query"),
      h("pre", { tabindex: 0, "aria-label": "The query" }, query),
    ),
  );
}

/** @param {RuleSource} subject @param {RuleDetails} rule @param {Promise<import("./types.js").Verdict[]> | null} verdicts */
export function explanation(subject, rule, verdicts) {
  const { description, fault, notes } = rule;
  const authorText = description && h("p", { class: "quiet" }, description);
  const place = `${subject.rules}${rule.line ? `, line ${rule.line}` : ""}`;
  return [
    h("h3", {}, "In plain words"),
    h("p", { class: "sentence" }, prose(rule.sentence)),
    fault &&
      h(
        "div",
        { class: "notice stack" },
        h("p", {}, sentence(fault)),
        h(
          "p",
          {},
          prose("Mend the rule file and add it again. `purlin validate` lists all its faults."),
        ),
      ),
    authorText &&
      (description.length > MAX_UNFOLDED_LENGTH
        ? h("details", {}, h("summary", {}, "What its author says"), authorText)
        : authorText),
    section("Applies to", h("p", {}, prose(rule.appliesTo))),
    !fault && rule.sparql && section("Elements", elements(subject, rule, verdicts)),
    notes.length > 0 &&
      section(
        "Notes",
        entries(notes, (note) => h("span", {}, prose(note)), 3),
      ),
    rule.sparql && sparql(rule.sparql),
    section("Source", h("p", { class: "quiet" }, place)),
  ];
}
