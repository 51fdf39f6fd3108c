// A model: its tree, its 3D view, and the chosen element.

import { get } from "../../api.js";
import { h, put } from "../../dom.js";
import { count, searching } from "../../format.js";
import { go, href, remember } from "../../router.js";
import { loadOutline } from "../../viewer/outline.js";
import { choice, clipped, searchBox } from "../../widgets/controls.js";
import { empty } from "../../widgets/states.js";
import { Tree } from "../../widgets/tree.js";
import { elementPanel } from "./element.js";
import { Scene } from "./scene.js";

/** @typedef {import("../../viewer/outline.js").Part} Part */

/** @param {Part[]} parts @param {Part[]} roots @param {(part: Part) => void} choose */
function spatialTree(parts, roots, choose) {
  const show = (/** @type {Part} */ part) => [
    clipped(part.name || "Unnamed"),
    h("span", { class: "cut aside" }, part.class.replace(/^Ifc(Building(?=Storey))?/, "")),
  ];
  const tree = new Tree(roots, { label: "Spatial tree", show, choose });
  parts
    .filter((part) => /^Ifc(Project|Site|Building|Facility|Road|Bridge|Railway)$/.test(part.class))
    .forEach((part) => tree.open.add(part));
  tree.update();
  const found = h("p", { class: "quiet", role: "status", hidden: true });
  const search = searchBox("Name, class or GlobalId", "", (words) => {
    const fits = searching(words);
    const matches = words.trim()
      ? parts.filter((part) => fits(part.name, part.class, part.globalId))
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
  const outline = loadOutline({ ...at, item });
  const scene = new Scene(context, item, outline, (part) => choose(part?.key));
  const { parts, roots, byId } = await outline;
  const { tree, controls } = spatialTree(
    parts,
    roots,
    (part) => (choose(part.key), scene.reveal()),
  );
  const panel = h("aside", { class: "pane", "aria-label": "Element" });

  /** @param {string | null | undefined} plan */
  async function light(plan) {
    remember({ plan });
    /** @type {import("../../types.js").PlanLink[]} */
    const links = plan ? await get("plans/links", { ...at, item, plan, status: "accepted" }) : [];
    scene.light(
      plan,
      links.flatMap((link) => byId.get(link.globalId) ?? []),
      () => light(null),
    );
  }

  /** @param {string | null | undefined} id A GlobalId, also of an object that the tree lacks. */
  function choose(id) {
    const part = id ? byId.get(id) : undefined;
    remember({ item, element: id });
    tree.select(part);
    scene.select(part);
    put(
      panel,
      id && part?.at !== -1
        ? elementPanel(context, item, id, light)
        : empty(
            "No element is chosen",
            "Click one in the view or in the tree, to see its properties, plans, rules, links and history.",
          ),
    );
  }

  choose(route.get("element"));
  if (route.has("plan")) await light(route.get("plan"));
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
