// Numbers, times and names, as people read them.

/** @param {number} number @param {string} noun */
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/** @param {string} time In RFC 3339. */
export const when = (time) =>
  new Date(time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

/** @param {string} id A commit's. */
export const short = (id) => id.slice(0, 10);

/** @param {string} message A commit's. */
export const subject = (message) => message.split("\n")[0];

/** @param {{name?: string | null, class?: string | null, globalId?: string | null}} element */
export const title = (element) => element.name || element.class || element.globalId || "Unnamed";

/** @param {unknown} value One of a change. @returns {string} */
export function spelled(value) {
  if (Array.isArray(value)) return `(${value.map(spelled).join(", ")})`;
  if (typeof value === "number") return String(Number(value.toPrecision(10)));
  return value === null
    ? "none"
    : typeof value === "object"
      ? JSON.stringify(value)
      : String(value);
}

/** Whether some of the texts have each word. @param {string} words @returns {(...texts: unknown[]) => boolean} */
export function searching(words) {
  const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
  return (...texts) => {
    const all = texts.flat().join("\n").toLowerCase();
    return wanted.every((word) => all.includes(word));
  };
}

export const collator = new Intl.Collator("en", { numeric: true });
