// All that is known of one element: plans, failed rules, properties, links and history.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { title } from "../../format.js";
import { href } from "../../router.js";
import { badge, button, definitions, entries, section } from "../../widgets/controls.js";
import {
  byline,
  changes,
  commitLink,
  elementLink,
  fileButton,
} from "../../widgets/project-views.js";
import { empty, deferred } from "../../widgets/states.js";

/** @typedef {import("../../api.js").Parameters} Parameters */

/** @param {Parameters} parameters @param {(plan: string) => unknown} highlightPlan */
async function plans(parameters, highlightPlan) {
  const { revision } = parameters;
  /** @type {[import("../../types.js").PlanLink[], import("../../types.js").Plan[], import("../../types.js").StalePlan[]]} */
  const [links, register, stale] = await Promise.all([
    get("plans/links", parameters),
    get("plans", { revision }),
    get("plans/stale", { revision }),
  ]);
  const shown = links.filter((link) => link.status !== "rejected");
  if (shown.length === 0) return empty("No plan is linked to it.");
  return entries(shown, (link) => [
    h("a", { href: href("plans", { plan: link.plan }) }, `${link.plan} ${link.index}`),
    link.status === "suggested" && badge("suggested"),
    stale.some(({ plan }) => plan === link.plan) && badge("stale"),
    h("span", { class: "quiet wide" }, link.title),
    h(
      "div",
      { class: "bar wide" },
      register
        .find(({ plan }) => plan === link.plan)
        ?.versions.at(-1)
        ?.files.map(fileButton),
      button("Light up", () => highlightPlan(link.plan), {
        class: "small",
        "aria-label": `Light up the elements of ${link.plan}`,
      }),
    ),
  ]);
}

/** @param {Parameters} parameters */
async function rules(parameters) {
  /** @type {{broken: {rules: string, id: string, name: string, status: string, reason: string | null}[], unchecked: string[]}} */
  const { broken, unchecked } = await get("element/rules", parameters);
  return [
    broken.length === 0
      ? empty("It breaks no rule that was checked.")
      : entries(broken, (rule) => [
          h(
            "a",
            {
              class: "grow",
              href: href("rules", { item: rule.rules, model: parameters.item, rule: rule.id }),
            },
            rule.name,
          ),
          badge(rule.status),
          h("span", { class: "quiet wide" }, rule.reason),
        ]),
    unchecked.length > 0 &&
      h("p", { class: "quiet" }, `This model cannot be checked against ${unchecked.join(", ")}.`),
  ];
}

/** @param {Parameters} parameters */
async function links(parameters) {
  /** @type {{element: import("../../types.js").ModelElement, relation: string, status: string}[]} */
  const all = await get("element/links", parameters);
  if (all.length === 0) return empty("It has no link to another model.");
  return entries(all, ({ element, relation, status }) => [
    elementLink(element),
    h("span", { class: "quiet" }, `in ${element.model}`),
    badge(status === "orphan" ? status : relation),
  ]);
}

/** @param {Parameters} parameters */
async function history(parameters) {
  /** @type {{commit: import("../../types.js").Commit, status: string, element: import("../../types.js").ElementChange}[]} */
  const all = await get("element/history", parameters);
  return entries(
    all,
    ({ commit, status, element }) => [
      h("span", { class: "grow" }, commitLink(commit)),
      badge(status),
      h("span", { class: "quiet wide" }, byline(commit)),
      h("div", { class: "wide" }, changes(element)),
    ],
    4,
  );
}

/**
 * Returns the panel of one element. Each section loads on its own.
 * @param {import("../../types.js").Context} context
 * @param {string} item
 * @param {string} id
 * @param {(plan: string) => unknown} highlightPlan
 */
export function elementPanel({ project, at }, item, id, highlightPlan) {
  return deferred("Loading the element", async () => {
    /** @type {{iri: string, globalId: string | null, class: string, name: string | null, attributes: [string, string][],
     *   sets: {name: string, inherited: boolean, rows: [string, string][]}[]}} */
    const element = await get("element", { ...at, item, element: id });
    const parameters = { ...at, item, element: element.globalId };
    const projectHas = (/** @type {string} */ word) =>
      element.globalId !== null &&
      project.items.some(({ name, kind }) => (kind === "rdf" ? name : kind) === word);
    const propertySet = (
      /** @type {string} */ name,
      /** @type {[string, string][]} */ rows,
      open = false,
    ) =>
      h(
        "details",
        { open },
        h("summary", {}, name),
        definitions(rows.map(([key, value]) => [key, value || "–"])),
      );
    return [
      h(
        "div",
        {},
        h("h2", {}, title(element)),
        h(
          "p",
          { class: "quiet" },
          `${element.class} · `,
          h("a", { href: href("describe", { iri: element.iri }) }, "Triples"),
        ),
      ),
      projectHas("plans") &&
        section(
          "Plans",
          deferred("Loading", () => plans(parameters, highlightPlan)),
        ),
      projectHas("rules") &&
        section(
          "Failed rules",
          deferred("Checking", () => rules(parameters)),
        ),
      section(
        "Properties",
        propertySet(
          "Attributes",
          element.attributes.filter(([name]) => name !== "Name"),
          true,
        ),
        element.sets.map(({ name, inherited, rows }) =>
          propertySet(inherited ? `${name} (of its type)` : name, rows),
        ),
      ),
      projectHas("links") &&
        section(
          "Links",
          deferred("Loading", () => links(parameters)),
        ),
      element.globalId &&
        section(
          "History",
          deferred("Reading the history", () => history(parameters)),
        ),
    ];
  });
}
