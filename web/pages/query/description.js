// What the dataset says about one IRI.

import { sparql } from "../../api.js";
import { h } from "../../dom.js";
import { href } from "../../router.js";
import { empty, deferred } from "../../widgets/states.js";
import { table } from "../../widgets/table.js";
import { JSON_RESULTS, prefixedName, renderTerm } from "./terms.js";

const MAX_ROWS = 1000;

/**
 * @param {import("../../types.js").Context} context
 * @param {string} heading
 * @param {string} query Without its limit.
 * @param {(row: Record<string, import("./terms.js").Term | undefined>) => import("../../dom.js").Child[]} cells
 * @param {string[]} headings
 */
function card({ at, signal }, heading, query, headings, cells) {
  return h(
    "section",
    { class: "card", "aria-label": heading },
    h("h2", {}, heading),
    deferred("Loading", async () => {
      /** @type {import("./terms.js").Results} */
      const { results } = await (
        await sparql(`${query} LIMIT ${MAX_ROWS}`, at, JSON_RESULTS, signal)
      ).json();
      const rows = results?.bindings ?? [];
      if (rows.length === 0) return empty("Nothing, in this revision.");
      return [
        table(headings, rows, cells),
        rows.length === MAX_ROWS &&
          h("a", { href: href("query", { query }) }, `These are the first ${MAX_ROWS}. Query all.`),
      ];
    }),
  );
}

/** @param {import("../../types.js").Context} context */
export function render(context) {
  const { route, project } = context;
  const iri = route.get("iri") ?? "";
  // The excluded characters are illegal in an IRI. Without them, the text cannot escape from `<…>`.
  if (!/^[a-z][\w+.-]*:[^\s<>"{}|^`\\]*$/i.test(iri))
    return empty("This is no IRI", "Click one in the results of a query.");
  const model = project.items.find(
    (item) => item.kind === "model" && iri.startsWith(`${item.iri}/`),
  );
  const element = model && /^[\w$]{22}(?:[-~]\d+)?$/.exec(iri.slice(model.iri.length + 1))?.[0];
  // The default graph has all that the items say. The named graphs, with the history and the
  // ontologies, are only searched for other IRIs.
  const isInItem = project.items.some((item) => iri === item.iri || iri.startsWith(`${item.iri}/`));
  const anywhere = (/** @type {string} */ pattern) =>
    isInItem ? pattern : `{ ${pattern} } UNION { GRAPH ?graph { ${pattern} } }`;
  const value =
    "OPTIONAL { ?object express:hasString|express:hasDouble|express:hasInteger|express:hasBoolean ?value }";
  const show = (/** @type {import("./terms.js").Term | undefined} */ term) =>
    renderTerm(term, project);
  return h(
    "div",
    { class: "sheet" },
    h(
      "div",
      {},
      h("h1", {}, prefixedName(iri, project)),
      element &&
        h(
          "p",
          {},
          h("a", { href: href("model", { item: model.name, element }) }, "Show it in the model"),
        ),
    ),
    card(
      context,
      "It has",
      `SELECT DISTINCT ?property ?object ?value { { ${anywhere(`<${iri}> ?property ?object`)} } ${value} } ORDER BY ?property ?object`,
      ["Property", "Value"],
      (row) => [show(row.property), show(row.value ?? row.object)],
    ),
    card(
      context,
      "It is referred to by",
      `SELECT DISTINCT ?subject ?property { ${anywhere(`?subject ?property <${iri}>`)} }`,
      ["Subject", "Property"],
      (row) => [show(row.subject), show(row.property)],
    ),
  );
}
