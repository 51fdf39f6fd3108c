// The items, the latest commits, the state of each check, and the stale plans.

import { get } from "../api.js";
import { h } from "../dom.js";
import { download } from "../files.js";
import { count, subject, title } from "../format.js";
import { href } from "../router.js";
import { badge, button, entries } from "../widgets/controls.js";
import { byline, commitLink } from "../widgets/project-views.js";
import { empty, deferred, prose } from "../widgets/states.js";

/** @typedef {import("../types.js").Context} Context */

/** @param {string} heading @param {import("../dom.js").Child} content */
const card = (heading, content) =>
  h("section", { class: "card", "aria-label": heading }, h("h2", {}, heading), content);

/** @param {Context} context */
function items({ project, at }) {
  return entries(
    project.items,
    ({ name, kind, iri }) => {
      if (kind === "document") {
        return [h("a", { class: "grow", href: href("describe", { iri }) }, name), badge(kind)];
      }
      let target = href(kind, { item: name });
      if (kind === "rdf") target = name === "plans" ? href("plans") : href("describe", { iri });
      const save = () =>
        download(
          `api/items/${encodeURIComponent(name)}`,
          at,
          `${name}.${{ model: "ifc", rules: "xml", rdf: "ttl" }[kind]}`,
        );
      return [
        h("a", { class: "grow", href: target }, name),
        badge(kind === "rdf" ? "linked data" : kind),
        button("Download", save, { class: "small", "aria-label": `Download ${name}` }),
      ];
    },
    12,
  );
}

/** @param {Context} context @param {string} model @param {string} rules */
async function check({ at }, model, rules) {
  /** @type {{error?: string, conforms: boolean, warnings: string[], totals: Record<string, number>, broken: {id: string, name: string, failed: number}[]}} */
  const { error, conforms, totals, broken, warnings } = await get("check", { ...at, model, rules });
  const name = h(
    "a",
    { class: "grow", href: href("rules", { item: rules, model }) },
    `${model} against ${rules}`,
  );
  if (error)
    return [
      h("div", { class: "bar" }, name, badge("not checked")),
      h("p", { class: "quiet" }, error),
    ];
  const tally = Object.entries(totals)
    .filter(([, number]) => number > 0)
    .map(([verdict, number]) => `${number} ${verdict.replace("-", " ")}`);
  const all = Object.values(totals).reduce((sum, number) => sum + number, 0);
  return [
    h("div", { class: "bar" }, name, badge(conforms ? "pass" : "fail")),
    h("p", { class: "quiet" }, `${count(all, "rule")}: ${tally.join(", ")}`),
    warnings.length > 0 &&
      h(
        "details",
        { class: "notice", open: warnings.length === 1 },
        h("summary", {}, `! ${count(warnings.length, "warning")}`),
        entries(warnings, (text) => text, 3),
      ),
    broken
      .slice(0, 3)
      .map((rule) =>
        h(
          "p",
          {},
          "✕ ",
          h("a", { href: href("rules", { item: rules, model, rule: rule.id }) }, rule.name),
          rule.failed > 0 && ` · ${count(rule.failed, "element")}`,
        ),
      ),
  ];
}

/** @param {Context} context */
function checks(context) {
  const [models, rules] = ["model", "rules"].map((kind) =>
    context.project.items.filter((item) => item.kind === kind),
  );
  const pairs = models.flatMap((model) => rules.map((file) => [model.name, file.name]));
  if (pairs.length === 0)
    return empty(
      "Nothing to check",
      "Add a model and an mvdXML or IDS file with `purlin add`, and commit them.",
    );
  return entries(pairs, ([model, file]) =>
    deferred(`Checking ${model} against ${file}`, () => check(context, model, file), "stack wide"),
  );
}

/** @param {Context} context */
async function stale({ project, at }) {
  if (!project.items.some((item) => item.name === "plans"))
    return empty("No plans", "Add a register with `purlin plans add`, link it and commit.");
  /** @type {import("../types.js").StalePlan[]} */
  const plans = await get("plans/stale", at);
  if (plans.length === 0) return empty("✓ Every plan is up to date.");
  return entries(plans, ({ plan, index, elements }) => [
    h("a", { class: "grow", href: href("plans", { plan }) }, `${plan} ${index}`),
    badge("stale"),
    elements.length > 0 &&
      h(
        "span",
        { class: "quiet wide cut" },
        `${count(elements.length, "element")} changed: ${elements.slice(0, 5).map(title).join(", ")}`,
      ),
  ]);
}

/** @param {Context} context */
export function render(context) {
  const { commit, staged } = context.project;
  const commits = async () =>
    entries(
      await get("commits", { ...context.at, limit: 6 }),
      (/** @type {import("../types.js").Commit} */ each) => [
        commitLink(each),
        h("span", { class: "quiet wide" }, byline(each)),
      ],
    );
  return h(
    "div",
    { class: "sheet" },
    h(
      "div",
      {},
      h("h1", {}, "Overview"),
      commit && h("p", { class: "quiet" }, `At “${subject(commit.message)}” · ${byline(commit)}`),
    ),
    staged.length > 0 &&
      h(
        "p",
        { class: "notice" },
        `Changes to ${staged.join(", ")} are staged. `,
        prose("They appear here after `purlin commit`."),
      ),
    h(
      "div",
      { class: "cards" },
      card("Checks", checks(context)),
      card(
        "Stale plans",
        deferred("Comparing the plans with the models", () => stale(context)),
      ),
      card("Items", items(context)),
      card("Latest commits", deferred("Loading", commits)),
    ),
  );
}
