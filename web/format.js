// Numbers, times and names, as people read them.

/** @param {number} number @param {string} noun */
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} time In RFC 3339. */
export const formatTime = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/**
 * Abbreviates a commit id.
 * @param {string}  id
 */
export const shortId = (id) => id.slice(0, 10);

/**
 * Returns the first line of a commit message.
 * @param {string}  message
 */
export const subject = (message) => message.split("\n")[0];

/** @param {{name?: string | null, class?: string | null, globalId?: string | null}} element */
export const title = (element) => element.name || element.class || element.globalId || "Unnamed";

/**
 * Formats the old or new value of a change.
 * @param {unknown} value One of a change.
 * @returns {string}
 */
export function formatValue(value) {
  if (Array.isArray(value)) return `(${value.map(formatValue).join(", ")})`;
  if (typeof value === "number") return String(Number(value.toPrecision(10)));
  if (value === null) return "none";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/**
 * Returns a test of whether each of the words occurs in one of some texts, ignoring case.
 * @param {string} words
 * @returns {(...texts: unknown[]) => boolean}
 */
export function wordMatcher(words) {
  const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => {
    const all = texts.flat().join("\n").toLowerCase();
    return wanted.every((word) => all.includes(word));
  };
}

export const collator = new Intl.Collator("en", { numeric: true });
