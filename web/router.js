// Each view has its own URL: `#/page?name=value`.

import { encoded } from "./api.js";

export function current() {
  const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, route: new URLSearchParams(query) };
}

/**
 * A link to a view. It keeps the chosen revision, unless the parameters have one.
 * @param {string} page
 * @param {import("./api.js").Parameters} parameters
 */
export const href = (page, parameters = {}) =>
  `#/${page}${encoded({ revision: current().route.get("revision"), ...parameters })}`;

/** A link to this view with other parameters. @param {import("./api.js").Parameters} parameters */
export const changed = (parameters) =>
  href(current().page, { ...Object.fromEntries(current().route), ...parameters });

/** Puts what the user has chosen into the URL, without drawing the page anew. @param {import("./api.js").Parameters} parameters */
export const remember = (parameters) => history.replaceState(null, "", changed(parameters));

/** @param {string} link */
export function go(link) {
  if (link === location.hash) reload();
  else location.hash = link;
}

export const reload = () => void window.dispatchEvent(new Event("hashchange"));
