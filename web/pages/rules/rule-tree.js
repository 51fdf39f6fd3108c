// The tree of views, roots and concepts, with a search and each one's verdict.

import { h, put } from "../../dom.js";
import { count, searching } from "../../format.js";
import { searchBox, select } from "../../widgets/controls.js";
import { failure } from "../../widgets/states.js";
import { Tree } from "../../widgets/tree.js";
import { STATUSES, sign, spelled } from "./verdicts.js";

/** Up to this many rules, the tree starts open. */
const OPEN_RULES = 40;
/** Room for a name on two lines. */
const ROW_HEIGHT = 36;

/** @typedef {import("./types.js").Entry} Entry */
/** @typedef {{name: string, children: Item[], parent?: Item, entry?: Entry, status?: string}} Item */

/** Without a name, its children take its place. @param {string | null} name @param {Item[]} children @returns {Item[]} */
function group(name, children) {
  const parent = { name: name ?? "", children };
  return name === null
    ? children
    : (children.forEach((child) => (child.parent = parent)), [parent]);
}

/** @param {Item[]} items @returns {Item[]} */
const everything = (items) => items.flatMap((item) => [item, ...everything(item.children)]);

/** The gravest of an item's rules stands for it. @param {Item} item @returns {string | undefined} */
function summarize(item) {
  const below = item.children.map(summarize);
  return item.entry
    ? item.status
    : (item.status = STATUSES.find((status) => below.includes(status)));
}

export class Contents {
  #words = "";
  #status = "";
  #tally = h("p", { class: "quiet", role: "status" });
  #filter = h("div", { class: "stack", hidden: true });
  /** @type {Item | undefined} */
  #chosen;
  /** @type {Tree<Item>} */
  #tree;
  #leaves;
  #about;

  /**
   * @param {import("./types.js").Outline} outline
   * @param {Promise<import("./types.js").Verdict[]> | null} verdicts
   * @param {(entry: Entry) => unknown} choose
   */
  constructor({ views, language, schema }, verdicts, choose) {
    /** What a rule is without any model needs no check. @type {(entry: Entry) => Item} */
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
    const all = everything(roots);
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
      choose: (item) =>
        item.entry ? ((this.#chosen = item), choose(item.entry)) : this.#toggle(item),
    });
    if (this.entries.length <= OPEN_RULES) all.forEach((item) => this.#tree.open.add(item));
    this.#tree.list.height = ROW_HEIGHT;
    const search = searchBox(
      "Search the rules",
      null,
      (words) => ((this.#words = words), this.#narrow()),
    );
    this.elements = [search, this.#filter, this.#tally, this.#tree.element];
    this.#narrow();
    if (!verdicts) return;
    put(
      this.#filter,
      select("Verdict", ["Checking the model…"], null, () => {}),
    ).hidden = false;
    verdicts.then(
      (each) => this.#judge(each),
      (error) => put(this.#filter, failure(error)),
    );
  }

  /** @param {Entry} entry */
  select(entry) {
    this.#chosen = this.#leaves.find((item) => item.entry === entry);
    this.#tree.select(this.#chosen);
  }

  /** @param {Item} item */
  #toggle(item) {
    this.#tree.list.selected = this.#chosen;
    this.#tree.toggle(item);
  }

  /** @param {import("./types.js").Verdict[]} verdicts */
  #judge(verdicts) {
    for (const item of this.#leaves)
      item.status = item.entry && verdicts[item.entry.position].status;
    this.#tree.roots.forEach(summarize);
    /** @type {[string, string][]} */
    const options = STATUSES.flatMap((status) => {
      const number = verdicts.filter((verdict) => verdict.status === status).length;
      return number ? [[status, `${spelled(status)} (${number})`]] : [];
    });
    put(
      this.#filter,
      select(
        "Verdict",
        [["", "Any verdict"], ...options],
        "",
        (status) => ((this.#status = status), this.#narrow()),
      ),
    );
    this.#tree.update();
  }

  #narrow() {
    const fits = searching(this.#words);
    const matches = this.#leaves.filter(
      (item) =>
        (!this.#status || item.status === this.#status) &&
        fits(item.name, item.parent?.name, item.parent?.parent?.name),
    );
    const [isAll, all] = [
      matches.length === this.#leaves.length,
      count(this.#leaves.length, "rule"),
    ];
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
