// All that is known of one element: plans, failed rules, properties, links and history.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { title } from "../../format.js";
import { href } from "../../router.js";
import { badge, button, definitions, entries, section } from "../../widgets/controls.js";
import { byline, changes, commitLink, elementLink, fileButton } from "../../widgets/parts.js";
import { empty, later } from "../../widgets/states.js";

/** @typedef {import("../../api.js").Parameters} Parameters */

/** @param {Parameters} about @param {(plan: string) => unknown} light */
async function plans(about, light) {
  const { revision } = about;
  /** @type {[import("../../types.js").PlanLink[], import("../../types.js").Plan[], import("../../types.js").StalePlan[]]} */
  const [links, register, stale] = await Promise.all([
    get("plans/links", about),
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
      button("Light up", () => light(link.plan), {
        class: "small",
        "aria-label": `Light up the elements of ${link.plan}`,
      }),
    ),
  ]);
}

/** @param {Parameters} about */
async function rules(about) {
  /** @type {{broken: {rules: string, id: string, name: string, status: string, reason: string | null}[], unchecked: string[]}} */
  const { broken, unchecked } = await get("element/rules", about);
  return [
    broken.length === 0
      ? empty("It breaks no rule that was checked.")
      : entries(broken, (rule) => [
          h(
            "a",
            {
              class: "grow",
              href: href("rules", { item: rule.rules, model: about.item, rule: rule.id }),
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

/** @param {Parameters} about */
async function links(about) {
  /** @type {{element: import("../../types.js").ModelElement, relation: string, status: string}[]} */
  const all = await get("element/links", about);
  if (all.length === 0) return empty("It has no link to another model.");
  return entries(all, ({ element, relation, status }) => [
    elementLink(element),
    h("span", { class: "quiet" }, `in ${element.model}`),
    badge(status === "orphan" ? status : relation),
  ]);
}

/** @param {Parameters} about */
async function history(about) {
  /** @type {{commit: import("../../types.js").Commit, status: string, element: import("../../types.js").ElementChange}[]} */
  const all = await get("element/history", about);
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
 * @param {import("../../types.js").Context} context
 * @param {string} item
 * @param {string} id
 * @param {(plan: string) => unknown} light
 */
export function elementPanel({ project, at }, item, id, light) {
  return later("Loading the element", async () => {
    /** @type {{iri: string, globalId: string | null, class: string, name: string | null, attributes: [string, string][],
     *   sets: {name: string, inherited: boolean, rows: [string, string][]}[]}} */
    const element = await get("element", { ...at, item, element: id });
    const about = { ...at, item, element: element.globalId };
    const has = (/** @type {string} */ word) =>
      element.globalId !== null &&
      project.items.some(({ name, kind }) => (kind === "rdf" ? name : kind) === word);
    const set = (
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
      has("plans") &&
        section(
          "Plans",
          later("Loading", () => plans(about, light)),
        ),
      has("rules") &&
        section(
          "Failed rules",
          later("Checking", () => rules(about)),
        ),
      section(
        "Properties",
        set(
          "Attributes",
          element.attributes.filter(([name]) => name !== "Name"),
          true,
        ),
        element.sets.map(({ name, inherited, rows }) =>
          set(inherited ? `${name} (of its type)` : name, rows),
        ),
      ),
      has("links") &&
        section(
          "Links",
          later("Loading", () => links(about)),
        ),
      element.globalId &&
        section(
          "History",
          later("Reading the history", () => history(about)),
        ),
    ];
  });
}
