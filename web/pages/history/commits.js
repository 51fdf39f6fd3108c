// The graph of commits.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { shortId, subject } from "../../format.js";
import { go, href } from "../../router.js";
import { List } from "../../widgets/list.js";
import { byline, commitHref } from "../../widgets/project-views.js";
import { revisionPicker } from "./revision-picker.js";
import { drawRow, layOutLanes } from "./lanes.js";

const HEIGHT = 52;

/** @param {import("../../types.js").Context} context */
export async function render({ project: { commit } }) {
  /** @type {import("../../types.js").Commit[]} */
  const commits = await get("commits");
  const rows = layOutLanes(commits);
  const lanes = rows.reduce((most, row) => Math.max(most, row.lane, ...row.leaving), 0) + 1;
  /** @param {import("./lanes.js").Row} row */
  const show = (row) => [
    drawRow(row, lanes, HEIGHT),
    h(
      "div",
      { class: "lines" },
      h("strong", { class: "cut" }, subject(row.commit.message)),
      h(
        "span",
        { class: "cut quiet" },
        [
          byline(row.commit),
          row.commit.items.map((item) => `${item.status} ${item.name}`).join(", "),
        ]
          .filter(Boolean)
          .join(" · "),
      ),
    ),
    row.commit.references
      .filter((name) => name !== "HEAD")
      .map((name) => h("span", { class: "badge accent" }, name)),
    h("a", { href: href("", { revision: shortId(row.commit.id) }) }, "Browse"),
  ];
  const list = new List({
    label: "Commits",
    height: HEIGHT,
    show,
    choose: (row) => go(commitHref(row.commit)),
  });
  list.show(rows);
  const canCompare = commit && commits.length > 1;
  return h(
    "div",
    { class: "sheet history" },
    h(
      "div",
      { class: "stack" },
      h(
        "div",
        { class: "bar" },
        h("h1", { class: "grow" }, "History"),
        canCompare && revisionPicker(commits, commit.parents[0] ?? commit.id, commit.id),
      ),
      h(
        "p",
        { class: "quiet" },
        canCompare
          ? "Choose a commit to see what it changed, or any two to compare them."
          : "Once there is a second commit, you can compare them here.",
      ),
    ),
    h("div", { class: "card" }, list.element),
  );
}
