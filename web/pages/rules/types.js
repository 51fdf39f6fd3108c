// The JSON of the rule routes, as src/check/rules/outline makes it.

/**
 * @typedef {{ kind: "entity", name: string, rows: Row[], constraints: string[] }} Entity
 * @typedef {{ name: string, links: { isAlternative: boolean, to: DiagramNode }[], omitted: number }} Row
 * @typedef {{ kind: "value", parameter: string, metric: string | null, words: string,
 *   within: string | null }} Value
 * @typedef {Entity | Value} DiagramNode
 * @typedef {{ start: DiagramNode, caption: string | null, note: string | null }} CardDiagram
 * @typedef {"and" | "or" | "xor" | "nand" | "nor" | "nxor" | "not"} Operator
 * @typedef {{ kind: "frame", operator: Operator, parts: LogicNode[] }
 *   | { kind: "card", statement: string, sketch: CardDiagram | null }} LogicNode
 */

/**
 * @typedef {object} RuleEntry
 * @property {number} position
 * @property {string} id
 * @property {string} name
 * @property {string} requirement
 * @property {"check" | "documentation" | "not-evaluable"} kind
 */

/**
 * @typedef {object} Outline
 * @property {string} language
 * @property {string} schema
 * @property {{ name: string | null, roots: { name: string | null, rules: RuleEntry[] }[] }[]} views
 */

/**
 * @typedef {RuleEntry & {
 *   root: string | null, description: string | null, line: number | null,
 *   sentence: string, appliesTo: string, fault: string | null, written: string[], notes: string[],
 *   applicability: LogicNode | null, demands: LogicNode | null, template: CardDiagram | null, sparql: string | null
 * }} RuleDetails
 */

/**
 * @typedef {{ status: string, applicable: number, failed: number, reason: string | null }} Verdict
 * @typedef {[globalId: string | null, className: string, name: string | null, number: number | null,
 *   holds: boolean, reason: string | null]} ElementRow
 */

/**
 * The files that are shown, as the parameters of a request.
 * @typedef {{ revision?: string, rules: string, model?: string }} RuleSource
 */

export {};
