// Two revisions: the changed elements in a list and in 3D, their values, the impact and the patch.

import { get } from "../../api.js";
import { h, put } from "../../dom.js";
import { download } from "../../files.js";
import { count, wordMatcher, shortId, title } from "../../format.js";
import { hrefWith, go, updateUrl } from "../../router.js";
import {
  badge,
  button,
  choice,
  clipped,
  entries,
  searchBox,
  section,
} from "../../widgets/controls.js";
import { List } from "../../widgets/list.js";
import { changes, elementLink } from "../../widgets/project-views.js";
import { empty, failure, deferred, loading } from "../../widgets/states.js";
import { changedScene } from "./changed-scene.js";
import { revisionPicker } from "./revision-picker.js";
import { impact } from "./impact.js";

/** @typedef {import("../../types.js").Effect} Effect */
/** @typedef {Record<string, import("../../types.js").ElementChange[]>} Changes */
/** @typedef {{name: string, status: string, entities: object | null, triplesAdded: number | null, triplesRemoved: number | null}} ItemChange */

/**
 * Shows the old and new values of the chosen change.
 * @param {Effect | undefined} effect
 * @param {{from: string, to: string}} revisions
 * @param {boolean} isElement
 */
function changeDetails(effect, { from, to }, isElement) {
  if (!effect)
    return empty(
      "No change is chosen",
      "Choose one in the list or in the view, to see its old and new values.",
    );
  const name = isElement
    ? elementLink({ ...effect, model: effect.item }, effect.status === "removed" ? from : to)
    : title(effect);
  return [
    h("h2", {}, name),
    h("div", { class: "bar" }, badge(effect.status), h("span", { class: "quiet" }, effect.class)),
    changes(effect),
  ];
}

/**
 * Shows the numbers of added and removed triples, for an item that is no model.
 * @param {ItemChange} item
 */
const tripleCounts = (item) =>
  !item.entities &&
  h(
    "span",
    { class: "quiet wide" },
    `${count(item.triplesAdded ?? 0, "triple")} added, ${item.triplesRemoved} removed`,
  );

/** @param {import("../../types.js").Context} context */
export async function render({ route, signal, project, at }) {
  const to = route.get("to") ?? at.revision;
  const hasParent = route.has("to") || Boolean(project.commit?.parents.length);
  /** @type {[{from: string, to: string, summary: {elements: Changes, resources: Changes, items: ItemChange[]}}, import("../../types.js").Commit[]]} */
  const [{ summary, ...revisions }, commits] = await Promise.all([
    get("comparison", { from: route.get("from") ?? (hasParent ? `${to}~1` : to), to }),
    get("commits"),
  ]);
  const revisionForLink = (/** @type {string} */ id) => (id === project.head ? "" : shortId(id));
  const patch = button("Download the patch", () =>
    download("api/patch", revisions, `${shortId(revisions.from)}-${shortId(revisions.to)}.rdfp`),
  );
  const top = h(
    "div",
    { class: "bar" },
    revisionPicker(commits, revisions.from, revisions.to),
    h("span", { class: "grow" }),
    summary.items.length > 0 && patch,
  );
  const item =
    summary.items.find(({ name }) => name === route.get("item")) ??
    summary.items.find(({ entities }) => entities) ??
    summary.items.at(0);
  if (!item)
    return h(
      "div",
      { class: "framed" },
      top,
      h(
        "div",
        { class: "stage" },
        empty("These revisions are the same", "Choose two others above."),
      ),
    );

  const all = Object.entries(item.entities ? summary.elements : summary.resources);
  const effects = all.flatMap(([status, each]) =>
    each
      .filter((element) => element.item === item.name)
      .map((element) => ({
        ...element,
        name:
          element.name ??
          (item.entities ? null : element.iri.split("/").slice(1).join(" / ") || element.iri),
        status,
      })),
  );
  const chosen = h("div", { class: "stack" });
  const stage = h("div", { class: "stage" }, loading("Making the meshes"));
  const show = (/** @type {Effect} */ effect) => [
    h(
      "div",
      { class: "lines" },
      clipped(title(effect)),
      h("span", { class: "cut quiet" }, effect.class),
    ),
    badge(effect.status),
  ];
  const list = new List({ label: "Changes", height: 46, show, choose });
  /** @type {{select: (effect: Effect | undefined) => void} | undefined} */
  let scene;

  /** @param {Effect | undefined} effect */
  function choose(effect) {
    if (chosen.isConnected) updateUrl({ element: effect?.iri });
    list.select(effect);
    scene?.select(effect);
    put(
      chosen,
      changeDetails(
        effect,
        { from: revisionForLink(revisions.from), to: revisionForLink(revisions.to) },
        Boolean(item?.entities),
      ),
    );
  }

  list.show(effects);
  choose(effects.find((effect) => effect.iri === route.get("element")) ?? effects.at(0));
  if (item.entities) {
    changedScene(item.name, revisions, effects, signal, choose, item.status)
      .then((made) => {
        put(stage, made.elements);
        scene = made;
        scene.select(route.has("element") ? list.selected : undefined);
      })
      .catch((error) => put(stage, failure(error)));
  } else put(stage, empty(`${item.name} has no shapes`, "Its changes are in the list."));

  const tally = all
    .map(([status]) => `${effects.filter((effect) => effect.status === status).length} ${status}`)
    .join(", ");
  const search = (/** @type {string} */ words) => {
    const matches = wordMatcher(words);
    list.show(
      effects.filter((effect) =>
        matches(effect.name, effect.class, effect.globalId, effect.status),
      ),
    );
  };
  const names = summary.items.map(({ name }) => name);
  return h(
    "div",
    { class: "framed" },
    top,
    h(
      "div",
      { class: "workspace" },
      h(
        "div",
        { class: "pane" },
        names.length > 1
          ? choice("Item", names, item.name, (name) => go(hrefWith({ item: name, element: null })))
          : h("h2", {}, item.name),
        effects.length > 0
          ? [
              h("p", { class: "quiet" }, tally),
              searchBox("Search the changes", "", search),
              list.element,
            ]
          : empty("No element has changed", "Only bookkeeping differs. The patch has it."),
      ),
      stage,
      h(
        "aside",
        { class: "pane", "aria-label": "Details" },
        chosen,
        h("h2", { class: "part" }, "The whole change"),
        deferred("Working out the impact", () => impact(revisions, revisionForLink(revisions.to))),
        section(
          "Changed items",
          entries(summary.items, (each) => [
            h("span", { class: "grow" }, each.name),
            badge(each.status),
            tripleCounts(each),
          ]),
        ),
      ),
    ),
  );
}
