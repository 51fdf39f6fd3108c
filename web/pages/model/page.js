// A model: its tree, its 3D view, and the chosen element.

import { get } from "../../api.js";
import { h, put } from "../../dom.js";
import { count, wordMatcher } from "../../format.js";
import { go, href, updateUrl } from "../../router.js";
import { loadSpatialTree } from "../../viewer/spatial-tree.js";
import { choice, clipped, searchBox } from "../../widgets/controls.js";
import { empty } from "../../widgets/states.js";
import { Tree } from "../../widgets/tree.js";
import { elementPanel } from "./element.js";
import { Scene } from "./scene.js";

/** @typedef {import("../../viewer/spatial-tree.js").SpatialNode} SpatialNode */

/** @param {SpatialNode[]} nodes @param {SpatialNode[]} roots @param {(node: SpatialNode) => void} choose */
function spatialTree(nodes, roots, choose) {
  const show = (/** @type {SpatialNode} */ node) => [
    clipped(node.name || "Unnamed"),
    h("span", { class: "cut aside" }, node.class.replace(/^Ifc(Building(?=Storey))?/, "")),
  ];
  const tree = new Tree(roots, { label: "Spatial tree", show, choose });
  nodes
    .filter((node) => /^Ifc(Project|Site|Building|Facility|Road|Bridge|Railway)$/.test(node.class))
    .forEach((node) => tree.open.add(node));
  tree.update();
  const found = h("p", { class: "quiet", role: "status", hidden: true });
  const search = searchBox("Name, class or GlobalId", "", (words) => {
    const fits = wordMatcher(words);
    const matches = words.trim()
      ? nodes.filter((node) => fits(node.name, node.class, node.globalId))
      : undefined;
    put(
      found,
      matches?.length ? count(matches.length, "result") : "Nothing has these words. Try fewer.",
    ).hidden = !matches;
    tree.keep(matches);
  });
  return { tree, controls: [search, found, tree.element] };
}

/** @param {import("../../types.js").Context} context */
export async function render(context) {
  const { route, project, at } = context;
  const models = project.items.filter((item) => item.kind === "model").map((item) => item.name);
  if (models.length === 0)
    return empty("This revision has no model", "Add one with `purlin add FILE`, and commit it.");
  const item = route.get("item") ?? models[0];
  const loadingTree = loadSpatialTree({ ...at, item });
  const scene = new Scene(context, item, loadingTree, (node) => choose(node?.key));
  const { nodes, roots, byId } = await loadingTree;
  const { tree, controls } = spatialTree(nodes, roots, (node) => {
    choose(node.key);
    scene.reveal();
  });
  const panel = h("aside", { class: "pane", "aria-label": "Element" });

  /** @param {string | null | undefined} plan */
  async function highlightPlan(plan) {
    updateUrl({ plan });
    /** @type {import("../../types.js").PlanLink[]} */
    const links = plan ? await get("plans/links", { ...at, item, plan, status: "accepted" }) : [];
    scene.highlightPlan(
      plan,
      links.flatMap((link) => byId.get(link.globalId) ?? []),
      () => highlightPlan(null),
    );
  }

  /** @param {string | null | undefined} id A GlobalId, also of an object that the tree lacks. */
  function choose(id) {
    const node = id ? byId.get(id) : undefined;
    updateUrl({ item, element: id });
    tree.select(node);
    scene.select(node);
    put(
      panel,
      id && node?.position !== -1
        ? elementPanel(context, item, id, highlightPlan)
        : empty(
            "No element is chosen",
            "Click one in the view or in the tree, to see its properties, plans, rules, links and history.",
          ),
    );
  }

  choose(route.get("element"));
  if (route.has("plan")) await highlightPlan(route.get("plan"));
  else if (route.has("element")) scene.reveal();
  const left = h(
    "div",
    { class: "pane" },
    models.length > 1
      ? choice("Model", models, item, (name) => go(href("model", { item: name })))
      : h("h2", {}, item),
    controls,
  );
  return h("div", { class: "workspace" }, left, scene.element, panel);
}
