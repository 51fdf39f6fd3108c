// How elements, commits, changes and plan files look, on whichever page.

import { h } from "../dom.js";
import { fileName, openFile } from "../files.js";
import { count, shortId, formatValue, subject, title, formatTime } from "../format.js";
import { href } from "../router.js";
import { button } from "./controls.js";

/** @param {{model: string, globalId: string | null, class?: string | null, name?: string | null}} element @param {string} [revision] */
export function elementLink(element, revision) {
  const target = {
    item: element.model,
    element: element.globalId,
    ...(revision === undefined ? {} : { revision }),
  };
  return h("a", { href: href("model", target), title: element.globalId }, title(element));
}

/**
 * Returns the link to what a commit changed, or for a first commit to its overview.
 * @param {import("../types.js").Commit} commit
 */
export const commitHref = ({ id, parents }) =>
  parents[0]
    ? href("compare", { from: shortId(parents[0]), to: shortId(id) })
    : href("", { revision: shortId(id) });

/** @param {import("../types.js").Commit} commit */
export const commitLink = (commit) => h("a", { href: commitHref(commit) }, subject(commit.message));

/** @param {import("../types.js").Commit} commit */
export const byline = (commit) =>
  `${commit.author} · ${formatTime(commit.time)} · ${shortId(commit.id)}`;

/**
 * Lists the renames of an element, and its old and new values.
 * @param {import("../types.js").ElementChange} element
 */
export function changes(element) {
  const renames = element.renames ?? [];
  const all = [
    ...renames.flatMap((rename) => [{ ...rename, path: "Renamed" }, ...rename.changes]),
    ...element.changes.filter((change) => !change.renamed),
  ];
  const each = all.map((change) =>
    h(
      "li",
      {},
      h("span", { class: "quiet" }, change.path),
      h("del", {}, formatValue(change.old)),
      " → ",
      h("ins", {}, formatValue(change.new)),
    ),
  );
  return h(
    "ul",
    { class: "changes" },
    each,
    element.moreChanges > 0 &&
      h("li", { class: "quiet" }, `and ${count(element.moreChanges, "more value")}`),
  );
}

/** @param {import("../types.js").PlanFile} file */
export function fileButton(file) {
  if (file.checksum)
    return button(`Open ${fileName(file)}`, () => openFile(file), { class: "small cut" });
  if (/^https?:\/\//i.test(file.location))
    return h("a", { href: file.location, target: "_blank", rel: "noreferrer" }, file.location);
  return h("span", { class: "quiet" }, `${fileName(file)} is not stored`);
}
