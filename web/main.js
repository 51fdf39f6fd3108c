// Shows the page that the URL names.

import { Failure, get, storeToken, post } from "./api.js";
import { h, put } from "./dom.js";
import { showHeader } from "./header.js";
import { showNotice } from "./notices.js";
import { signIn } from "./pages/sign-in.js";
import { current } from "./router.js";
import { empty, failure, loading } from "./widgets/states.js";

/** @typedef {{render: (context: import("./types.js").Context) => Node | Promise<Node>}} Page */

/** For each page, its place in the header and its module. @type {Map<string, [string, () => Promise<Page>]>} */
const PAGES = new Map([
  ["", ["", () => import("./pages/overview.js")]],
  ["model", ["model", () => import("./pages/model/page.js")]],
  ["history", ["history", () => import("./pages/history/commits.js")]],
  ["compare", ["history", () => import("./pages/history/comparison.js")]],
  ["rules", ["rules", () => import("./pages/rules/page.js")]],
  ["plans", ["plans", () => import("./pages/plans/page.js")]],
  ["query", ["query", () => import("./pages/query/page.js")]],
  ["describe", ["query", () => import("./pages/query/description.js")]],
]);

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
let pageLifetime = new AbortController();

/** Exchanges the key of a one-time link for a token. The key is removed from the URL first. */
async function redeemLinkKey() {
  const key = /^#key=(\w+)$/.exec(location.hash)?.[1];
  if (!key) return;
  history.replaceState(null, "", "#/");
  try {
    storeToken((await post("api/session", { key })).token);
  } catch (error) {
    // A used link is no error if this browser is the one that used it.
    if (!(await get("project")).mayDecide) throw error;
  }
}

/**
 * Loads the project and the module of the page that the URL names, and renders that page.
 * @param {AbortSignal} signal
 */
async function renderPage(signal) {
  const redeemed = redeemLinkKey();
  const { page, route } = current();
  const [section, module] = PAGES.get(page) ?? [page];
  // Drawing the header anew would take the focus from its controls.
  if (!document.querySelector("header nav")) showHeader(section);
  showNotice();
  await redeemed;
  /** @type {[import("./types.js").Project, Page | undefined]} */
  const [project, loaded] = await Promise.all([
    get("project", { revision: route.get("revision") }),
    module?.(),
  ]);
  signal.throwIfAborted();
  showHeader(section, project);
  showNotice(project);
  if (!loaded) return empty("There is no such page", "Choose one at the top.");
  if (!project.commit)
    return empty(
      "Nothing is committed yet",
      "Run `purlin add FILE` and `purlin commit -m TEXT` in the hub's folder, or push to it. Then reload.",
    );
  return loaded.render({ route, project, at: { revision: project.commit.id }, signal });
}

/** Replaces the current page by the one that the URL names. */
async function show() {
  pageLifetime.abort();
  pageLifetime = new AbortController();
  const { signal } = pageLifetime;
  const focused = document.activeElement;
  const label = focused instanceof HTMLSelectElement && focused.ariaLabel;
  put(main, loading("Loading"));
  const node = await renderPage(signal).catch((error) => {
    if (error instanceof Failure && error.status === 401) return signIn();
    const state = failure(error);
    state.append(h("a", { href: "#/" }, "Go to the overview"));
    return state;
  });
  if (signal.aborted) return;
  put(main, node);
  // If a select caused the navigation, its new copy gets the focus, so the arrow keys still work.
  const same = [...document.querySelectorAll("select")].find((each) => each.ariaLabel === label);
  if (focused !== document.body) (same ?? main).focus();
}

addEventListener("hashchange", show);
show();
