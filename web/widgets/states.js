// What stands in for content that is on its way, missing or failed.

import { Failure } from "../api.js";
import { h, put } from "../dom.js";

/**
 * Turns text into nodes, with the parts between backticks as code.
 * @param {string} text
 */
export const prose = (text) =>
  text.split("`").map((part, at) => (at % 2 ? h("code", {}, part) : part));

/** @param {string} activity */
export const loading = (activity) =>
  h("div", { class: "state loading", role: "status" }, `${activity}…`);

/** @param {string} heading @param {string} advice What to do next. */
export const empty = (heading, advice = "") =>
  h(
    "div",
    { class: "state" },
    advice ? [h("strong", {}, heading), h("p", {}, prose(advice))] : heading,
  );

/** @param {unknown} error */
export function failure(error) {
  const message = error instanceof Error ? error.message : String(error);
  const hint =
    (error instanceof Failure && error.hint) ||
    (error instanceof Failure && error.status === 400 ? "" : "Reload to try again.");
  return h(
    "div",
    { class: "state failure", role: "alert" },
    h("strong", {}, `✕ ${message.charAt(0).toUpperCase()}${message.slice(1)}`),
    hint && h("p", {}, prose(hint)),
  );
}

/**
 * An element that shows that it is loading, and then the content or the failure.
 * @param {string} activity
 * @param {() => Promise<import("../dom.js").Child>} make
 * @param {string} className
 */
export function deferred(activity, make, className = "stack") {
  const holder = h("div", { class: className }, loading(activity));
  make().then(
    (content) => put(holder, content),
    (error) => put(holder, failure(error)),
  );
  return holder;
}
