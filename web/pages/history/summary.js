// Turns the summary of a comparison into the entries of its list.

/** @typedef {import("../../types.js").ElementChange} ElementChange */
/** @typedef {import("../../types.js").Effect} Effect */
/** @typedef {Record<string, ElementChange[]>} Changes */
/** @typedef {{whole: ElementChange, pieces: ElementChange[]}} Partition */
/** @typedef {{class: string, item: string, added: number, removed: number, changed: number}} ClassChange */
/** @typedef {{name: string, status: string, entities: object | null, triplesAdded: number | null, triplesRemoved: number | null}} ItemChange */
/**
 * @typedef {{elements: Changes, resources: Changes, definitions: Changes, splits: Partition[], joins: Partition[],
 *   affected: (ElementChange & {causes: Effect[]})[], other: ClassChange[], items: ItemChange[]}} Summary
 */
/**
 * One line of the list. An element that was split or joined, or is a piece of one, has `partitions`.
 * @typedef {Effect & {isElement: boolean, partitions?: (Partition & {word: string})[], causes?: Effect[]}} Entry
 */

/**
 * Returns the added, removed and modified things of one item.
 * @param {Changes} changes
 * @param {ItemChange} item
 * @returns {Effect[]}
 */
const ofItem = (changes, item) =>
  Object.entries(changes).flatMap(([status, each]) =>
    each.filter((element) => element.item === item.name).map((element) => ({ ...element, status })),
  );

/**
 * Returns the changed elements of an item, then the affected ones, and then its definitions.
 * @param {Summary} summary
 * @param {ItemChange} item
 * @returns {Entry[]}
 */
export function entriesOf(summary, item) {
  if (!item.entities)
    return ofItem(summary.resources, item).map((resource) => ({
      ...resource,
      name: resource.name ?? (resource.iri.split("/").slice(1).join(" / ") || resource.iri),
      isElement: false,
    }));
  /** @type {Map<string, Entry>} */
  const elements = new Map(
    ofItem(summary.elements, item).map((element) => [element.iri, { ...element, isElement: true }]),
  );
  const partitions = [
    ...summary.splits.map((split) => ({ ...split, word: "split" })),
    ...summary.joins.map((join) => ({ ...join, word: "joined" })),
  ];
  for (const partition of partitions) {
    for (const iri of new Set([partition.whole, ...partition.pieces].map(({ iri }) => iri))) {
      const entry = elements.get(iri);
      if (entry) entry.partitions = [...(entry.partitions ?? []), partition];
    }
  }
  const affected = summary.affected.filter((element) => element.item === item.name);
  return [
    ...elements.values(),
    ...affected.map((element) => ({ ...element, status: "affected", isElement: true })),
    ...ofItem(summary.definitions, item).map((definition) => ({ ...definition, isElement: false })),
  ];
}

/**
 * Returns the word for what happened to an entry.
 * @param {Entry} entry
 */
export const whatHappened = (entry) => entry.partitions?.[0].word ?? entry.status;

/**
 * Counts the added, removed and modified records of a class, in words.
 * @param {ClassChange} change
 */
export const classCounts = ({ added, removed, changed }) =>
  Object.entries({ added, removed, changed })
    .filter(([, number]) => number > 0)
    .map(([word, number]) => `${number} ${word}`)
    .join(", ");
