// One plan: its files, what outdates it, its indexes and its elements.

import { get } from "../../api.js";
import { h } from "../../dom.js";
import { count, shortId } from "../../format.js";
import { href } from "../../router.js";
import { badge, definitions, entries, section } from "../../widgets/controls.js";
import { changes, elementLink, fileButton } from "../../widgets/project-views.js";
import { empty, deferred } from "../../widgets/states.js";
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
    models.map(([item, modelLinks]) =>
      h(
        "a",
        { href: href("model", { item, plan }) },
        `Light up ${count(modelLinks.length, "element")} in ${item}`,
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
function staleSection({ at }, { recorded, elements }) {
  if (elements.length === 0)
    return section(
      "Changed since this index",
      empty("It was stale when it arrived in a container."),
    );
  return section(
    "Changed since this index",
    h(
      "a",
      { href: href("compare", { from: shortId(recorded), to: shortId(at.revision ?? "") }) },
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
  const current = versions[versions.length - 1];
  const lists = {
    Models: current.models,
    Storeys: current.storeys,
    Zones: current.zones,
    "Element types": current.elementTypes,
    Positions: current.positions,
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
      h("h1", {}, `${plan} ${current.index}`),
      badge(stale ? "stale" : "current"),
      h("span", { class: "grow" }),
      current.files.map(fileButton),
    ),
    definitions([
      ["Title", current.title],
      ["Type", current.type],
      ...shows,
      ...Object.entries(current.fields),
    ]),
    stale && staleSection(context, stale),
    section(
      "Indexes",
      table(["Index", "Date", "Editor", "Files"], versions.toReversed(), (version) => [
        [version.index || "–", " ", version !== current && badge("superseded")],
        version.date,
        version.editor,
        h("div", { class: "bar" }, version.files.map(fileButton)),
      ]),
    ),
    section(
      "Elements",
      deferred("Loading", () => elements(context, plan)),
    ),
  ];
}
