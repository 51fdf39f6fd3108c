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
import { classCounts, entriesOf, whatHappened } from "./summary.js";

/** @typedef {import("../../types.js").Effect} Effect */
/** @typedef {import("./summary.js").Entry} Entry */
/** @typedef {import("./summary.js").ItemChange} ItemChange */

/**
 * Shows the old and new values of the chosen change, and the elements that belong with it.
 * @param {Entry | undefined} entry
 * @param {{from: string, to: string}} revisions
 */
function changeDetails(entry, { from, to }) {
  if (!entry)
    return empty(
      "No change is chosen",
      "Choose one in the list or in the view, to see its old and new values.",
    );
  /** @param {import("../../types.js").ElementChange} element @param {boolean} isOld */
  const link = (element, isOld) =>
    elementLink({ ...element, model: element.item }, isOld ? from : to);
  const partitions = (entry.partitions ?? []).map(({ word, whole, pieces }) => {
    const isSplit = word === "split";
    return section(
      isSplit ? "Split" : "Joined",
      h("p", {}, link(whole, isSplit), isSplit ? " was split into" : " was joined from"),
      entries(pieces, (piece) => link(piece, !isSplit)),
    );
  });
  return [
    h("h2", {}, entry.isElement ? link(entry, entry.status === "removed") : title(entry)),
    h("div", { class: "bar" }, badge(entry.status), h("span", { class: "quiet" }, entry.class)),
    partitions,
    entry.causes &&
      section(
        "Affected by",
        entries(entry.causes, (cause) => [
          h("span", { class: "grow" }, link(cause, cause.status === "removed")),
          badge(cause.status),
        ]),
      ),
    changes(entry),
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
  /** @type {[{from: string, to: string, summary: import("./summary.js").Summary}, import("../../types.js").Commit[]]} */
  const [{ summary, ...revisions }, commits] = await Promise.all([
    get("comparison", { from: route.get("from") ?? (hasParent ? `${to}~1` : to), to }),
    get("commits"),
  ]);
  const revisionForLink = (/** @type {string} */ id) => (id === project.head ? "" : shortId(id));
  const stem = `${shortId(revisions.from)}-${shortId(revisions.to)}`;
  const downloads = [
    button("Download as BCF", () =>
      download("api/patch", { ...revisions, format: "bcf" }, `${stem}.bcf`),
    ),
    button("Download the patch", () => download("api/patch", revisions, `${stem}.rdfp`)),
  ];
  const top = h(
    "div",
    { class: "bar" },
    revisionPicker(commits, revisions.from, revisions.to),
    h("span", { class: "grow" }),
    summary.items.length > 0 && downloads,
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

  const effects = entriesOf(summary, item);
  const other = summary.other.filter((each) => each.item === item.name);
  const chosen = h("div", { class: "stack" });
  const stage = h("div", { class: "stage" }, loading("Making the meshes"));
  const show = (/** @type {Entry} */ effect) => [
    h(
      "div",
      { class: "lines" },
      clipped(title(effect)),
      h("span", { class: "cut quiet" }, effect.class),
    ),
    badge(whatHappened(effect)),
  ];
  const list = new List({ label: "Changes", height: 46, show, choose });
  /** @type {{select: (effect: Effect | undefined) => void} | undefined} */
  let scene;

  /** @param {Effect | undefined} effect */
  function choose(effect) {
    if (chosen.isConnected) updateUrl({ element: effect?.iri });
    const entry = effects.find((each) => each === effect);
    list.select(entry);
    scene?.select(effect);
    put(
      chosen,
      changeDetails(entry, {
        from: revisionForLink(revisions.from),
        to: revisionForLink(revisions.to),
      }),
    );
  }

  list.show(effects);
  choose(effects.find((effect) => effect.iri === route.get("element")) ?? effects.at(0));
  if (item.entities) {
    changedScene(
      item.name,
      revisions,
      effects.filter((effect) => effect.isElement),
      signal,
      choose,
      item.status,
    )
      .then((made) => {
        put(stage, made.elements);
        scene = made;
        scene.select(route.has("element") ? list.selected : undefined);
      })
      .catch((error) => put(stage, failure(error)));
  } else put(stage, empty(`${item.name} has no shapes`, "Its changes are in the list."));

  const definitions = item.entities ? effects.filter((effect) => !effect.isElement) : [];
  const counted = effects.slice(0, effects.length - definitions.length);
  const tally = ["added", "removed", "modified"]
    .map((status) => `${counted.filter((effect) => effect.status === status).length} ${status}`)
    .join(", ");
  const search = (/** @type {string} */ words) => {
    const matches = wordMatcher(words);
    list.show(
      effects.filter((effect) =>
        matches(effect.name, effect.class, effect.globalId, effect.status, whatHappened(effect)),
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
              h(
                "p",
                { class: "quiet" },
                tally,
                definitions.length > 0 && `; ${count(definitions.length, "definition")}`,
              ),
              searchBox("Search the changes", "", search),
              list.element,
            ]
          : empty(
              "No element has changed",
              other.length > 0
                ? "Only the entities below differ."
                : "Only bookkeeping differs. The patch has it.",
            ),
        other.length > 0 &&
          section(
            "Other changed entities",
            entries(
              other,
              (each) => [
                h("span", { class: "grow" }, each.class),
                h("span", { class: "quiet" }, classCounts(each)),
              ],
              4,
            ),
          ),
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
