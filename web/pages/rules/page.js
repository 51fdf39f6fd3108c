// The rule viewer: the tree of a rule file, and the chosen rule drawn and explained.

import { get } from "../../api.js";
import { h, put } from "../../dom.js";
import { go, href, updateUrl } from "../../router.js";
import { choice } from "../../widgets/controls.js";
import { empty, failure, loading } from "../../widgets/states.js";
import { RuleTree } from "./rule-tree.js";
import { diagramPanel } from "./diagram-panel.js";
import { explanation } from "./explanation.js";
import { severityRank } from "./verdicts.js";

/** No item can have this name. */
const NO_MODEL = ":none";

/** @typedef {import("./types.js").RuleEntry} RuleEntry */
/** @typedef {import("./types.js").Verdict} Verdict */

/** @param {import("./types.js").RuleSource} subject @returns {Promise<Verdict[]>} */
async function check(subject) {
  const { verdicts, error } = await get("rules/verdicts", subject);
  if (error) throw new Error(`${subject.model} cannot be checked: ${error}`);
  return verdicts;
}

/** @param {import("../../types.js").Context} context */
export async function render({ route, project, at, signal }) {
  const [files, models] = ["rules", "model"].map((kind) =>
    project.items.filter((item) => item.kind === kind).map((item) => item.name),
  );
  if (files.length === 0)
    return empty(
      "This revision has no rules",
      "Add an mvdXML or IDS file with `purlin add FILE` and commit, or name one after `purlin serve`.",
    );
  const item = route.get("item") ?? files[0];
  const model = route.get("model") ?? models[0] ?? NO_MODEL;
  const subject = { ...at, rules: item, model: model === NO_MODEL ? undefined : model };
  /** @type {import("./types.js").Outline} */
  const outline = await get("rules/tree", subject);
  // A large view takes far longer to check than to read, so the verdicts follow when they are there.
  const verdicts = subject.model ? check(subject) : null;

  const middle = h("div", { class: "stage" });
  const side = h("div", { class: "pane", role: "region", "aria-label": "About the rule" });
  const ruleTree = new RuleTree(outline, verdicts, show);
  /** @type {RuleEntry | undefined} */
  let shown;

  /** @param {RuleEntry} entry */
  async function show(entry) {
    shown = entry;
    const repeats = ruleTree.entries.filter(({ id }) => id === entry.id).length > 1;
    if (!signal.aborted)
      updateUrl({ item, model, rule: entry.id, position: repeats ? entry.position : null });
    put(middle, loading("Drawing"));
    put(side);
    try {
      const rule = await get("rules/rule", { ...subject, position: entry.position });
      if (shown !== entry) return;
      put(middle, diagramPanel(rule));
      put(side, explanation(subject, rule, verdicts));
    } catch (error) {
      if (shown === entry) put(middle, failure(error));
    }
  }

  /** @param {RuleEntry} entry */
  const open = (entry) => {
    ruleTree.select(entry);
    show(entry);
  };
  const id = route.get("rule") ?? route.get("name");
  const position = route.get("position");
  const named = ruleTree.entries.filter(
    (entry) => (route.has("rule") ? entry.id : entry.name) === id,
  );
  const exact = named.find((entry) => String(entry.position) === position);
  const first = id
    ? (exact ?? named.at(0))
    : (ruleTree.entries.find(({ kind }) => kind === "check") ?? ruleTree.entries[0]);
  if (first) open(first);
  else put(middle, empty(`${item} has no such rule in this revision`, "Choose one from the list."));
  // A link from a report has only the rule's id. If several rules share it, the one with the most
  // severe verdict is meant.
  if (!exact && named.length > 1) {
    verdicts?.then(
      (all) => {
        const [mostSevere] = named.toSorted(
          (a, b) => severityRank(all[a.position]) - severityRank(all[b.position]),
        );
        if (shown === first && mostSevere !== first) open(mostSevere);
      },
      () => {},
    );
  }

  const choices = h(
    "div",
    { class: "choices" },
    choice("Rules", files, item, (name) => go(href("rules", { item: name, model }))),
    choice("Model", [...models, [NO_MODEL, "No model"]], model, (name) =>
      go(href("rules", { item, model: name, rule: shown?.id, position: shown?.position })),
    ),
  );
  return h(
    "div",
    { class: "workspace rules" },
    h("div", { class: "pane" }, choices, ruleTree.elements),
    middle,
    side,
  );
}
