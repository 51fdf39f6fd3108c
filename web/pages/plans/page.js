// The plan register with its filters, and the suggestions.

import { get } from "../../api.js";
import { h, put } from "../../dom.js";
import { collator, count, wordMatcher } from "../../format.js";
import { current, go, href, updateUrl } from "../../router.js";
import { badge, button, searchBox, select } from "../../widgets/controls.js";
import { List } from "../../widgets/list.js";
import { empty } from "../../widgets/states.js";
import { planPanel } from "./plan.js";
import { suggestions } from "./suggestions.js";

/** @typedef {import("../../types.js").Plan} Plan */

/**
 * Returns a plan's current version, which is the last.
 * @param {Plan} plan
 */
const currentVersion = ({ versions }) => versions[versions.length - 1];

/** @param {import("../../types.js").Context} context @param {Plan[]} plans @param {import("../../types.js").StalePlan[]} outdated */
function register(context, plans, outdated) {
  const stale = new Map(outdated.map((each) => [each.plan, each]));
  const panel = h("div", { class: "pane", role: "region", "aria-label": "Plan" });
  const tally = h("p", { class: "quiet", role: "status" });
  const show = (/** @type {Plan} */ plan) => [
    h(
      "div",
      { class: "lines" },
      h("strong", { class: "cut" }, `${plan.plan} ${currentVersion(plan).index}`),
      h("span", { class: "cut quiet" }, currentVersion(plan).title),
    ),
    stale.has(plan.plan) && badge("stale"),
    currentVersion(plan).type && h("span", { class: "badge" }, currentVersion(plan).type),
  ];
  const choose = (/** @type {Plan} */ plan) => {
    updateUrl({ plan: plan.plan });
    put(panel, planPanel(context, plan, stale.get(plan.plan)));
  };
  const list = new List({ label: "Plans", height: 48, show, choose });
  /** @type {[string, string, (plan: Plan) => (string | null)[]][]} */
  const facets = [
    ["type", "All types", (plan) => [currentVersion(plan).type]],
    ["storey", "All storeys", (plan) => currentVersion(plan).storeys],
    ["editor", "All editors", (plan) => [currentVersion(plan).editor]],
    ["state", "Any state", (plan) => [stale.has(plan.plan) ? "stale" : "current"]],
  ];
  /** @param {import("../../api.js").Parameters} parameters */
  const filter = (parameters) => {
    updateUrl(parameters);
    const { route } = current();
    const fits = wordMatcher(route.get("search") ?? "");
    const matchesFacets = (/** @type {Plan} */ plan) =>
      facets.every(
        ([name, , values]) => !route.has(name) || values(plan).includes(route.get(name)),
      );
    list.show(
      plans.filter(
        (plan) =>
          matchesFacets(plan) &&
          fits(
            plan.plan,
            currentVersion(plan).title,
            currentVersion(plan).positions,
            currentVersion(plan).zones,
            currentVersion(plan).elementTypes,
            currentVersion(plan).date,
          ),
      ),
    );
    put(
      tally,
      list.rows.length > 0
        ? `${list.rows.length} of ${count(plans.length, "plan")}`
        : "No plan fits. Loosen the filters.",
    );
  };
  const choices = facets.map(([name, any, values]) => {
    const all = [...new Set([...plans.flatMap(values), context.route.get(name)])]
      .filter((value) => value !== null)
      .sort(collator.compare);
    return (
      all.length > 0 &&
      select(name, [["", any], ...all], context.route.get(name), (value) =>
        filter({ [name]: value }),
      )
    );
  });
  filter({});
  const wanted = context.route.get("plan");
  const first = wanted ? plans.find(({ plan }) => plan === wanted) : list.rows.at(0);
  list.select(first);
  if (first) choose(first);
  else
    put(
      panel,
      empty(
        wanted ? `This revision has no plan ${wanted}` : "No plan is chosen",
        "Choose one from the list.",
      ),
    );
  const search = searchBox(
    "Search by number, title or position",
    context.route.get("search"),
    (words) => filter({ search: words }),
  );
  return h(
    "div",
    { class: "split" },
    h("div", { class: "pane" }, search, h("div", { class: "bar" }, choices), tally, list.element),
    panel,
  );
}

/** @param {import("../../types.js").Context} context */
export async function render(context) {
  const { at, route, project } = context;
  const [plans, stale, suggested] = await Promise.all([
    get("plans", at),
    get("plans/stale", at),
    get("plans/links", { ...at, status: "suggested" }),
  ]);
  if (plans.length === 0)
    return empty(
      "This revision has no plans",
      "Add a register or plan files with `purlin plans add`, run `purlin plans link`, and commit.",
    );
  const view = route.get("view") ?? "";
  const open = h("span", { class: "badge" }, suggested.length);
  const tabs = [
    ["", "Register"],
    ["suggestions", "Suggestions "],
  ];
  const sorted = plans.sort((/** @type {Plan} */ a, /** @type {Plan} */ b) =>
    collator.compare(a.plan, b.plan),
  );
  return h(
    "div",
    { class: "framed" },
    h(
      "div",
      { class: "bar" },
      tabs.map(([name, label]) =>
        button([label, name && open], () => go(href("plans", { view: name })), {
          "aria-pressed": String(name === view),
        }),
      ),
    ),
    view
      ? h(
          "div",
          { class: "scroll" },
          h(
            "div",
            { class: "sheet" },
            h(
              "div",
              { class: "card" },
              suggestions(project, suggested, () => put(open, Number(open.textContent) - 1)),
            ),
          ),
        )
      : register(context, sorted, stale),
  );
}
