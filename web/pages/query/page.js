// The SPARQL editor and its results.

import { Failure, get, sparql } from "../../api.js";
import { h, put } from "../../dom.js";
import { save } from "../../files.js";
import { count, shortId, subject } from "../../format.js";
import { hrefWith, go, updateUrl } from "../../router.js";
import { button, choice } from "../../widgets/controls.js";
import { empty, failure, loading } from "../../widgets/states.js";
import { table } from "../../widgets/table.js";
import { editor } from "./editor.js";
import { JSON_RESULTS, renderTerm } from "./terms.js";

/** @typedef {import("../../types.js").Context} Context */

const DEFAULT_QUERY = `# The classes of the default graph. Prefixes such as ifc: and rdfs: are declared already.
SELECT ?class (COUNT(*) AS ?instances)
WHERE { ?thing a ?class }
GROUP BY ?class
ORDER BY DESC(?instances)
`;
const ROW_FORMATS = [
  ["CSV", "csv", "text/csv"],
  ["TSV", "tsv", "text/tab-separated-values"],
  ["JSON", "srj", JSON_RESULTS],
  ["XML", "srx", "application/sparql-results+xml"],
];
const GRAPH_FORMATS = [
  ["Turtle", "ttl", "text/turtle"],
  ["N-Triples", "nt", "application/n-triples"],
  ["JSON-LD", "jsonld", "application/ld+json"],
];

/** @param {Context} context @param {string} query @param {AbortSignal} signal */
async function runQuery(context, query, signal) {
  const start = performance.now();
  const response = await sparql(query, context.at, `${JSON_RESULTS}, text/turtle`, signal);
  // The browser joins the headers with commas, and the hub percent-encodes those inside a warning.
  const warnings = response.headers.get("Purlin-Warning")?.split(",") ?? [];
  return [
    warnings.map((text) =>
      h("p", { class: "warning", role: "alert" }, decodeURIComponent(text.trim())),
    ),
    await renderAnswer(context, query, response, start),
  ];
}

/**
 * @param {Context} context @param {string} query @param {Response} response
 * @param {number} start When the query was sent.
 */
async function renderAnswer({ at, project }, query, response, start) {
  const isGraph = response.headers.get("Content-Type") !== JSON_RESULTS;
  const text = await response.text();
  /** @param {string} size */
  const top = (size) =>
    h(
      "div",
      { class: "bar" },
      h(
        "strong",
        { class: "grow", role: "status" },
        `${size} in ${((performance.now() - start) / 1000).toFixed(2)} s`,
      ),
      h("span", { class: "quiet" }, "Download"),
      (isGraph ? GRAPH_FORMATS : ROW_FORMATS).map(([label, extension, type]) =>
        button(
          label,
          async () => save(await (await sparql(query, at, type)).blob(), `results.${extension}`),
          { class: "small" },
        ),
      ),
    );
  if (isGraph)
    return [
      top("A graph"),
      h("pre", { class: "scroll" }, text.slice(0, 100_000)),
      text.length > 100_000 && empty("This is only its start. Download it to get all."),
    ];
  /** @type {import("./terms.js").Results} */
  const { head, boolean, results } = JSON.parse(text);
  if (!results) return top(boolean ? "Yes" : "No");
  if (results.bindings.length === 0)
    return [
      top("0 rows"),
      empty("Nothing matches", "Take patterns away until rows appear, or choose another revision."),
    ];
  return [
    top(count(results.bindings.length, "row")),
    table(head.vars, results.bindings, (row) =>
      head.vars.map((name) => renderTerm(row[name], project)),
    ),
  ];
}

/** @param {Context} context */
export async function render(context) {
  const { route, at } = context;
  /** @type {[{name: string, description: string, text: string}[], import("../../types.js").Commit[]]} */
  const [queries, commits] = await Promise.all([get("queries"), get("commits")]);
  const builtIn = (/** @type {string | null} */ name) =>
    queries.find((query) => query.name === name)?.text;
  const results = h(
    "section",
    { class: "card", "aria-label": "Results" },
    empty("No results yet", "Run the query, or choose a built-in one."),
  );
  const source = editor(
    route.get("query") ??
      builtIn(route.get("name")) ??
      sessionStorage.getItem("purlin-draft") ??
      DEFAULT_QUERY,
    run,
  );
  let running = new AbortController();
  const urlParameters = () => {
    const name = queries.find((query) => query.text === source.text())?.name;
    return { name, query: name ? null : source.text() };
  };

  async function run() {
    running.abort();
    running = new AbortController();
    const { signal } = running;
    updateUrl(urlParameters());
    put(
      results,
      h(
        "div",
        { class: "bar" },
        loading("Running"),
        button(
          "Stop",
          () => {
            running.abort();
            put(results, empty("Stopped."));
          },
          {
            class: "small",
          },
        ),
      ),
    );
    try {
      put(
        results,
        await runQuery(context, source.text(), AbortSignal.any([signal, context.signal])),
      );
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof Failure && error.line) {
        source.mark(error.line);
        error.message = `Line ${error.line}: ${error.message}`;
      }
      put(results, failure(error));
    }
  }

  // A draft is restored when the user comes back to this page, but it is not run.
  source.element.addEventListener("input", () =>
    sessionStorage.setItem("purlin-draft", source.text()),
  );
  if (route.has("name") && !builtIn(route.get("name")))
    put(results, empty(`There is no built-in query ${route.get("name")}`, "Choose one above."));
  else if (route.has("query") || route.has("name")) run();
  const revisions = commits.map(
    ({ id, message }) =>
      /** @type {[string, string]} */ ([
        shortId(id),
        `${id.slice(0, 6)}: ${subject(message).slice(0, 40)}`,
      ]),
  );
  return h(
    "div",
    { class: "sheet" },
    h(
      "div",
      { class: "bar" },
      h("h1", { class: "grow" }, "Query"),
      choice(
        "Built-in",
        [
          ["", "Choose one"],
          ...queries.map(
            ({ name, description }) =>
              /** @type {[string, string]} */ ([name, `${name}: ${description}`]),
          ),
        ],
        route.get("name"),
        (name) => name && (source.set(builtIn(name) ?? ""), run()),
      ),
      choice("Commit", revisions, shortId(at.revision ?? ""), (revision) =>
        go(hrefWith({ revision, ...urlParameters() })),
      ),
    ),
    source.element,
    h(
      "div",
      { class: "bar" },
      button("Run", () => void run(), { class: "primary" }),
      h("span", { class: "quiet" }, "or Ctrl+Enter"),
    ),
    results,
  );
}
