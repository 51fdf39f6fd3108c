// The elements that pass and fail one rule, each a link to the 3D view.

import { h, put } from "../../dom.js";
import { wordMatcher } from "../../format.js";
import { go, href } from "../../router.js";
import { button, searchBox } from "../../widgets/controls.js";
import { List } from "../../widgets/list.js";
import { empty } from "../../widgets/states.js";

/** How many rows are in sight at once. More than these get a search. */
const IN_SIGHT = 6;

/** @typedef {import("./types.js").ElementRow} ElementRow */

/** @param {string | undefined} model @param {ElementRow[]} rows @param {string} name */
function list(model, rows, name) {
  if (rows.length === 0) return [empty("There are none.")];
  const link = (/** @type {string} */ globalId) =>
    href("model", { item: model, element: globalId });
  const show = (/** @type {ElementRow} */ [globalId, className, elementName, number, , reason]) => {
    const words = elementName || globalId || (number === null ? "Unnamed" : `#${number}`);
    const title = globalId
      ? h(
          "a",
          { class: "cut", href: link(globalId), tabindex: -1, title: `Show ${words} in 3D` },
          words,
        )
      : h("span", { class: "cut" }, words);
    return h(
      "div",
      { class: "lines" },
      h("div", { class: "named" }, title, h("span", { class: "cut aside" }, className)),
      reason && h("span", { class: "reason", title: reason }, reason),
    );
  };
  const height = rows[0][5] ? 80 : 32;
  const all = new List({
    label: name,
    height,
    show,
    choose: ([globalId]) => globalId && go(link(globalId)),
  });
  all.element.style.height = `${Math.min(rows.length * height, IN_SIGHT * 48)}px`;
  all.show(rows);
  const none = h("p", { class: "quiet", role: "status" });
  const search = searchBox("Search these elements", null, (words) => {
    const fits = wordMatcher(words);
    all.show(
      rows.filter(([globalId, className, elementName, , , reason]) =>
        fits(globalId, className, elementName, reason),
      ),
    );
    put(none, all.rows.length === 0 && "No element fits. Try fewer words.");
  });
  return [rows.length > IN_SIGHT && search, none, all.element];
}

/** @param {import("./types.js").RuleSource} subject @param {import("./types.js").RuleDetails} rule @param {ElementRow[]} rows */
export function elementLists({ model }, { requirement }, rows) {
  // A rule that is not required cannot fail. Its elements only meet it or do not.
  const isBinding = requirement !== "none" && requirement !== "not-relevant";
  const breaks = (/** @type {ElementRow} */ row) => (isBinding ? row[5] !== null : !row[4]);
  const names = isBinding ? ["✕ Fail", "✓ Pass"] : ["Not met", "Met"];
  const groups = [rows.filter(breaks), rows.filter((row) => !breaks(row))];
  const holder = h("div", { class: "stack" });
  /** @param {number} chosen */
  const open = (chosen) => {
    tabs.forEach((tab, at) => (tab.ariaPressed = String(at === chosen)));
    put(holder, list(model, groups[chosen], `Elements: ${names[chosen]}`));
  };
  const tabs = groups.map((group, at) =>
    button(`${names[at]} (${group.length.toLocaleString("en")})`, () => open(at), {
      class: "grow",
    }),
  );
  open(groups[0].length > 0 ? 0 : 1);
  return h("div", { class: "stack checked" }, h("div", { class: "bar" }, tabs), holder);
}
