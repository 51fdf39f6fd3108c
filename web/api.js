// Requests to the hub. The token is sent as a header and never as a cookie, so no other site can use it.

/** @typedef {Record<string, string | number | null | undefined>} Parameters */

const TOKEN_KEY = "purlin-token";

/** An error with the status, the hint and the line that the hub has sent. */
export class Failure extends Error {
  /** @param {number} status @param {{error: string, hint?: string, line?: number}} problem */
  constructor(status, { error, hint, line }) {
    super(error);
    this.status = status;
    this.hint = hint;
    this.line = line;
  }
}

/**
 * Stores the token in the browser, or with `null` forgets it.
 * @param {string | null} token
 */
export const storeToken = (token) =>
  token ? localStorage.setItem(TOKEN_KEY, token) : localStorage.removeItem(TOKEN_KEY);

/**
 * Returns a query string with its `?`, or the empty string.
 * @param {Parameters} parameters Those without a value are left out.
 */
export function queryString(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value || value === 0);
  const text = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return text && `?${text}`;
}

/**
 * Sends a request with the token. Throws a `Failure` unless the response is a success.
 * @param {string} path
 * @param {Parameters} parameters
 * @param {RequestInit} options
 */
export async function request(path, parameters = {}, options = {}) {
  const token = localStorage.getItem(TOKEN_KEY);
  const headers = {
    ...options.headers,
    ...(token ? { Authorization: `Bearer ${encodeURIComponent(token)}` } : {}),
  };
  const response = await fetch(path + queryString(parameters), { ...options, headers }).catch(
    (error) => {
      const hint = "Check that `purlin serve` is still running, and reload.";
      throw options.signal?.aborted
        ? error
        : new Failure(0, { error: "the hub does not answer", hint });
    },
  );
  if (response.ok) return response;
  throw new Failure(
    response.status,
    await response.json().catch(() => ({ error: `the hub answers ${response.status}` })),
  );
}

/**
 * Fetches JSON from one of the pages' own routes, under `api/pages/`.
 * @param {string} route
 * @param {Parameters} parameters
 * @returns {Promise<any>}
 */
export const get = async (route, parameters = {}) =>
  (await request(`api/pages/${route}`, parameters)).json();

/** @param {string} path @param {unknown} body @returns {Promise<any>} */
export const post = async (path, body) =>
  (await request(path, {}, { method: "POST", body: JSON.stringify(body) })).json();

/** @param {string} query @param {Parameters} at @param {string} accept @param {AbortSignal} [signal] */
export function sparql(query, at, accept, signal) {
  return request("sparql", at, {
    method: "POST",
    body: query,
    signal,
    headers: { "Content-Type": "application/sparql-query", Accept: accept },
  });
}
