// One plan: its files, what outdates it, its indexes and its elements.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { count, short } from "../../format.js";
import { href } from "../../router.js";
import { badge, definitions, entries, section } from "../../widgets/controls.js";
import { changes, elementLink, fileButton } from "../../widgets/parts.js";
import { empty, later } from "../../widgets/states.js";
import { table } from "../../widgets/table.js";

/** @param {import("../../types.js").Context} context @param {string} plan */
async function elements({ at }, plan) {
  /** @type {import("../../types.js").PlanLink[]} */
  const links = await get("plans/links", { ...at, plan });
  if (links.length === 0)
    return empty(
      "It is linked to nothing",
      "`purlin plans link` finds its elements, and says what is in the way.",
    );
  const models = [
    ...Map.groupBy(
      links.filter((link) => link.status === "accepted"),
      (link) => link.model,
    ),
  ];
  return [
    models.map(([item, own]) =>
      h(
        "a",
        { href: href("model", { item, plan }) },
        `Light up ${count(own.length, "element")} in ${item}`,
      ),
    ),
    table(["Element", "Class", "Found by", "Status"], links, (link) => [
      link.class ? elementLink(link) : link.globalId,
      link.class,
      link.method,
      badge(link.status),
    ]),
  ];
}

/** @param {import("../../types.js").Context} context @param {import("../../types.js").StalePlan} stale */
function outdated({ at }, { recorded, elements }) {
  if (elements.length === 0)
    return section(
      "Changed since this index",
      empty("It was stale when it arrived in a container."),
    );
  return section(
    "Changed since this index",
    h(
      "a",
      { href: href("compare", { from: short(recorded), to: short(at.revision ?? "") }) },
      "Compare in 3D",
    ),
    entries(
      elements,
      (effect) => [
        h(
          "details",
          { class: "grow" },
          h("summary", {}, effect.name ?? effect.class, " ", badge(effect.status)),
          changes(effect),
        ),
      ],
      5,
    ),
  );
}

/** @param {import("../../types.js").Context} context @param {import("../../types.js").Plan} plan @param {import("../../types.js").StalePlan | undefined} stale */
export function planPanel(context, { plan, versions }, stale) {
  const now = versions[versions.length - 1];
  const lists = {
    Models: now.models,
    Storeys: now.storeys,
    Zones: now.zones,
    "Element types": now.elementTypes,
    Positions: now.positions,
  };
  const shows = Object.entries(lists).map(
    ([name, all]) =>
      /** @type {[string, string]} */ ([
        name,
        all.slice(0, 200).join(", ") + (all.length > 200 ? " …" : ""),
      ]),
  );
  return [
    h(
      "div",
      { class: "bar" },
      h("h1", {}, `${plan} ${now.index}`),
      badge(stale ? "stale" : "current"),
      h("span", { class: "grow" }),
      now.files.map(fileButton),
    ),
    definitions([
      ["Title", now.title],
      ["Type", now.type],
      ...shows,
      ...Object.entries(now.fields),
    ]),
    stale && outdated(context, stale),
    section(
      "Indexes",
      table(["Index", "Date", "Editor", "Files"], versions.toReversed(), (version) => [
        [version.index || "–", " ", version !== now && badge("superseded")],
        version.date,
        version.editor,
        h("div", { class: "bar" }, version.files.map(fileButton)),
      ]),
    ),
    section(
      "Elements",
      later("Loading", () => elements(context, plan)),
    ),
  ];
}
