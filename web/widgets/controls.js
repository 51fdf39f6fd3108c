// Buttons, choices, badges and small lists.

import { h } from "../dom.js";
import { failure } from "./states.js";

/** @typedef {import("../dom.js").Child} Child */

/**
 * Returns a button that ignores clicks while its action runs. If the action fails, the reason
 * appears beside it.
 * @param {Child} label
 * @param {() => unknown} action
 * @param {import("../dom.js").Attributes} attributes
 */
export function button(label, action, attributes = {}) {
  /** @type {Element | undefined} */
  let problem;
  let isBusy = false;
  const onclick = async () => {
    if (isBusy) return;
    isBusy = true;
    problem?.remove();
    try {
      await action();
    } catch (error) {
      control.parentElement?.after((problem = failure(error)));
    }
    isBusy = false;
  };
  const control = h("button", { type: "button", onclick, ...attributes }, label);
  return control;
}

/**
 * @param {string} label
 * @param {(string | [string, string])[]} options Values, or values with their labels.
 * @param {string | null} chosen
 * @param {(value: string) => unknown} choose
 */
export function select(label, options, chosen, choose) {
  const pairs = options.map((option) => (typeof option === "string" ? [option, option] : option));
  const each = pairs.map(([value, text]) =>
    h("option", { value, selected: value === chosen }, text),
  );
  return h(
    "select",
    { "aria-label": label, onchange: (event) => choose(event.target.value) },
    each,
  );
}

/**
 * Returns a select with a visible label.
 * @param {Parameters<typeof select>} all
 */
export const choice = (...all) =>
  h("label", {}, h("span", { class: "quiet" }, all[0]), select(...all));

/** @param {string} label @param {string | null} value @param {(words: string) => unknown} search */
export const searchBox = (label, value, search) =>
  h("input", {
    type: "search",
    placeholder: label,
    "aria-label": label,
    value,
    oninput: (event) => search(event.target.value),
  });

/** A sign and a word go with each colour. @type {Map<string, [string, string]>} */
const BADGES = new Map([
  ["pass", ["good", "✓ passes"]],
  ["fail", ["bad", "✕ fails"]],
  ["warning", ["warn", "! warning"]],
  ["not-evaluable", ["bad", "? not evaluable"]],
  ["added", ["good", "+ added"]],
  ["removed", ["bad", "− removed"]],
  ["modified", ["warn", "~ modified"]],
  ["split", ["accent", "÷ split"]],
  ["joined", ["accent", "∪ joined"]],
  ["affected", ["", "* affected"]],
  ["stale", ["warn", "! stale"]],
  ["current", ["good", "✓ current"]],
  ["orphan", ["warn", "! element gone"]],
  ["suggested", ["accent", "? suggested"]],
]);

/** @param {string} word A verdict, a status or any other word. */
export function badge(word) {
  const [tone, text] = BADGES.get(word) ?? ["", word.replaceAll("-", " ")];
  return h("span", { class: `badge ${tone}` }, text);
}

/**
 * Returns a list that shows its first entries, and more on demand.
 * @template T
 * @param {T[]} all
 * @param {(entry: T) => Child} show
 * @param {number} first How many to begin with.
 */
export function entries(all, show, first = 8) {
  const list = h("ul", { class: "entries" });
  /** @param {number} from @param {number} to */
  const extend = (from, to) => {
    list.append(...all.slice(from, to).map((entry) => h("li", {}, show(entry))));
    /** @type {Element} */
    const more = h(
      "li",
      {},
      button(
        `Show more (${(all.length - to).toLocaleString("en")} left)`,
        () => {
          more.remove();
          extend(to, to + 200);
        },
        { class: "small" },
      ),
    );
    if (all.length > to) list.append(more);
  };
  extend(0, all.length === first + 1 ? all.length : first);
  return list;
}

/** @param {[string, Child][]} pairs Those without a value are left out. */
export const definitions = (pairs) =>
  h(
    "dl",
    {},
    pairs
      .filter(([, value]) => value)
      .map(([name, value]) => [h("dt", {}, name), h("dd", {}, value)]),
  );

/** @param {string} heading @param {Child[]} content */
export const section = (heading, ...content) =>
  h("section", { "aria-label": heading }, h("h3", {}, heading), ...content);

/**
 * Shows a name on one line. A long one loses its middle, since exported names differ at the end.
 * @param {string} name
 */
export function clipped(name) {
  const letters = [...name];
  const end = letters.splice(letters.length > 18 ? -8 : letters.length).join("");
  return h(
    "span",
    { class: "clipped", title: name, role: "img", "aria-label": name },
    h("span", { class: "cut" }, letters.join("")),
    end,
  );
}
