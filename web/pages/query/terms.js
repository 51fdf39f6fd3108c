// RDF terms in results. An IRI leads to the page that describes it, and never to the IRI itself.

import { h } from "../../dom.js";
import { href } from "../../router.js";

/** @typedef {{type: string, value: string, datatype?: string, "xml:lang"?: string}} Term */
/** @typedef {{head: {vars: string[]}, boolean?: boolean, results?: {bindings: Record<string, Term | undefined>[]}}} Results */

export const JSON_RESULTS = "application/sparql-results+json";

/** @param {string} iri @param {import("../../types.js").Project} project */
export function prefixedName(iri, { prefixes }) {
  const [prefix, namespace] = prefixes.find(([, start]) => iri.startsWith(start)) ?? [];
  return namespace ? `${prefix}:${iri.slice(namespace.length)}` : iri;
}

/** @param {Term | undefined} term @param {import("../../types.js").Project} project */
export function renderTerm(term, project) {
  if (term?.type === "uri")
    return h(
      "a",
      { href: href("describe", { iri: term.value }), title: term.value },
      prefixedName(term.value, project),
    );
  if (term?.type === "bnode") return `_:${term.value}`;
  return (
    term &&
    h(
      "span",
      { title: term.datatype },
      term.value,
      term["xml:lang"] && h("span", { class: "quiet" }, ` @${term["xml:lang"]}`),
    )
  );
}
