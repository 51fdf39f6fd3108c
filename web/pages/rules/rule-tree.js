// The tree of views, roots and concepts, with a search and each one's verdict.

import { h, put } from "../../dom.js";
import { count, wordMatcher } from "../../format.js";
import { searchBox, select } from "../../widgets/controls.js";
import { failure } from "../../widgets/states.js";
import { Tree } from "../../widgets/tree.js";
import { STATUSES, sign, statusText } from "./verdicts.js";

/** Up to this many rules, the tree starts open. */
const OPEN_RULES = 40;
/** Room for a name on two lines. */
const ROW_HEIGHT = 36;

/** @typedef {import("./types.js").RuleEntry} RuleEntry */
/** @typedef {{name: string, children: TreeNode[], parent?: TreeNode, entry?: RuleEntry, status?: string}} TreeNode */

/**
 * Puts nodes under a new parent. Without a name there is no parent, and they are returned as they
 * are.
 * @param {string | null} name
 * @param {TreeNode[]} children
 * @returns {TreeNode[]}
 */
function group(name, children) {
  const parent = { name: name ?? "", children };
  if (name === null) return children;
  for (const child of children) child.parent = parent;
  return [parent];
}

/** @param {TreeNode[]} items @returns {TreeNode[]} */
const withDescendants = (items) =>
  items.flatMap((item) => [item, ...withDescendants(item.children)]);

/**
 * Gives each group the most severe status among its rules, and returns the status of `item`.
 * @param {TreeNode} item
 * @returns {string | undefined}
 */
function summarize(item) {
  const below = item.children.map(summarize);
  if (!item.entry) item.status = STATUSES.find((status) => below.includes(status));
  return item.status;
}

export class RuleTree {
  #words = "";
  #status = "";
  #tally = h("p", { class: "quiet", role: "status" });
  #filter = h("div", { class: "stack", hidden: true });
  /** @type {TreeNode | undefined} */
  #chosen;
  /** @type {Tree<TreeNode>} */
  #tree;
  #leaves;
  #about;

  /**
   * @param {import("./types.js").Outline} outline
   * @param {Promise<import("./types.js").Verdict[]> | null} verdicts
   * @param {(entry: RuleEntry) => unknown} choose
   */
  constructor({ views, language, schema }, verdicts, choose) {
    /**
     * A rule that is documentation or has a fault has its status without any check.
     * @type {(entry: RuleEntry) => TreeNode}
     */
    const leaf = (entry) => ({
      name: entry.name,
      children: [],
      entry,
      status: entry.kind === "check" ? undefined : entry.kind,
    });
    const roots = views.flatMap((view) =>
      group(
        views.length > 1 ? view.name : null,
        view.roots.flatMap((root) => group(root.name, root.rules.map(leaf))),
      ),
    );
    const all = withDescendants(roots);
    this.#leaves = all.filter((item) => item.entry);
    this.entries = all.flatMap((item) => item.entry ?? []);
    this.#about = `${language} for ${schema}`;
    this.#tree = new Tree(roots, {
      label: "Rules",
      show: (item) => [
        h(
          "span",
          { class: item.entry ? "name grow" : "name grow group", title: item.name },
          item.name,
        ),
        item.status && sign(item.status),
      ],
      choose: (item) => {
        if (item.entry) {
          this.#chosen = item;
          choose(item.entry);
        } else {
          this.#toggle(item);
        }
      },
    });
    if (this.entries.length <= OPEN_RULES) all.forEach((item) => this.#tree.open.add(item));
    this.#tree.list.height = ROW_HEIGHT;
    const search = searchBox("Search the rules", null, (words) => {
      this.#words = words;
      this.#applyFilters();
    });
    this.elements = [search, this.#filter, this.#tally, this.#tree.element];
    this.#applyFilters();
    if (!verdicts) return;
    put(
      this.#filter,
      select("Verdict", ["Checking the model…"], null, () => {}),
    ).hidden = false;
    verdicts.then(
      (each) => this.#showVerdicts(each),
      (error) => put(this.#filter, failure(error)),
    );
  }

  /** @param {RuleEntry} entry */
  select(entry) {
    this.#chosen = this.#leaves.find((item) => item.entry === entry);
    this.#tree.select(this.#chosen);
  }

  /** @param {TreeNode} item */
  #toggle(item) {
    this.#tree.list.selected = this.#chosen;
    this.#tree.toggle(item);
  }

  /** @param {import("./types.js").Verdict[]} verdicts */
  #showVerdicts(verdicts) {
    for (const item of this.#leaves)
      item.status = item.entry && verdicts[item.entry.position].status;
    this.#tree.roots.forEach(summarize);
    /** @type {[string, string][]} */
    const options = STATUSES.flatMap((status) => {
      const number = verdicts.filter((verdict) => verdict.status === status).length;
      return number ? [[status, `${statusText(status)} (${number})`]] : [];
    });
    put(
      this.#filter,
      select("Verdict", [["", "Any verdict"], ...options], "", (status) => {
        this.#status = status;
        this.#applyFilters();
      }),
    );
    this.#tree.update();
  }

  #applyFilters() {
    const fits = wordMatcher(this.#words);
    const matches = this.#leaves.filter(
      (item) =>
        (!this.#status || item.status === this.#status) &&
        fits(item.name, item.parent?.name, item.parent?.parent?.name),
    );
    const isAll = matches.length === this.#leaves.length;
    const all = count(this.#leaves.length, "rule");
    this.#tree.keep(isAll ? undefined : matches);
    put(
      this.#tally,
      isAll
        ? `${all} · ${this.#about}`
        : matches.length
          ? `${matches.length} of ${all}`
          : "No rule fits. Try fewer words, or any verdict.",
    );
  }
}
