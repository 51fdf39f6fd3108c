// Each view has its own URL: `#/page?name=value`.

import { queryString } from "./api.js";

/** Returns the page and the parameters that the URL names. */
export function current() {
  const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, route: new URLSearchParams(query) };
}

/**
 * Returns a link to a view. It keeps the chosen revision, unless the parameters have one.
 * @param {string} page
 * @param {import("./api.js").Parameters} parameters
 */
export const href = (page, parameters = {}) =>
  `#/${page}${queryString({ revision: current().route.get("revision"), ...parameters })}`;

/**
 * Returns a link to the current view with some parameters changed.
 * @param {import("./api.js").Parameters} parameters
 */
export const hrefWith = (parameters) =>
  href(current().page, { ...Object.fromEntries(current().route), ...parameters });

/** Puts what the user has chosen into the URL, without drawing the page anew. @param {import("./api.js").Parameters} parameters */
export const updateUrl = (parameters) => history.replaceState(null, "", hrefWith(parameters));

/** @param {string} link */
export function go(link) {
  if (link === location.hash) reload();
  else location.hash = link;
}

export const reload = () => void window.dispatchEvent(new Event("hashchange"));
