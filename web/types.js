// The JSON that the hub sends.

/**
 * @typedef {{name: string, kind: "model" | "rules" | "rdf" | "document", iri: string}} Item
 * @typedef {{id: string, parents: string[], author: string, time: string, message: string, references: string[],
 *   items: {name: string, status: string}[]}} Commit
 * @typedef {{commit: Commit | null, head: string | null, branch: string | null, references: string[], items: Item[],
 *   staged: string[], mayDecide: boolean, holder: string | null, prefixes: [string, string][]}} Project
 * @typedef {{kind: string, path: string, old: unknown, new: unknown, renamed?: boolean}} ValueChange
 * @typedef {{kind: string, old: string, new: string, changes: ValueChange[]}} Rename
 * @typedef {{globalId: string | null, class: string, name: string | null, iri: string, item: string,
 *   changes: ValueChange[], moreChanges: number, renames?: Rename[]}} ElementChange
 * @typedef {ElementChange & {status: string}} Effect
 * @typedef {{model: string, globalId: string, class: string | null, name: string | null}} ModelElement
 * @typedef {{location: string, checksum: string | null}} PlanFile
 * @typedef {{index: string, title: string | null, type: string | null, editor: string | null, date: string | null,
 *   files: PlanFile[], models: string[], storeys: string[], zones: string[], elementTypes: string[],
 *   positions: string[], globalIds: string[], fields: Record<string, string>}} PlanVersion
 * @typedef {{plan: string, versions: PlanVersion[]}} Plan
 * @typedef {ModelElement & {plan: string, index: string, title: string | null, method: string, status: string,
 *   score: number | null, reason: string | null}} PlanLink
 * @typedef {{plan: string, index: string, recorded: string, elements: Effect[]}} StalePlan
 */

/**
 * What a page is given. `at` has the id of the commit that is shown, for requests.
 * @typedef {{route: URLSearchParams, project: Project, at: {revision?: string}, signal: AbortSignal}} Context
 */

export {};
