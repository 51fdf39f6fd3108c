// Shows the page that the URL names.

import { Failure, get, keepToken, post } from "./api.js";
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
let showing = new AbortController();

/** The key of the one-time link leaves the URL at once. */
async function redeem() {
  const key = /^#key=(\w+)$/.exec(location.hash)?.[1];
  if (!key) return;
  history.replaceState(null, "", "#/");
  try {
    keepToken((await post("api/session", { key })).token);
  } catch (error) {
    // This browser may be the one that has used it.
    if (!(await get("project")).mayDecide) throw error;
  }
}

/** @param {AbortSignal} signal */
async function content(signal) {
  const redeemed = redeem();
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

async function show() {
  showing.abort();
  const { signal } = (showing = new AbortController());
  const focused = document.activeElement;
  const label = focused instanceof HTMLSelectElement && focused.ariaLabel;
  put(main, loading("Loading"));
  const node = await content(signal).catch((error) => {
    if (error instanceof Failure && error.status === 401) return signIn();
    const state = failure(error);
    state.append(h("a", { href: "#/" }, "Go to the overview"));
    return state;
  });
  if (signal.aborted) return;
  put(main, node);
  // A choice that has led here keeps the focus, so that the arrow keys go on through it.
  const same = [...document.querySelectorAll("select")].find((each) => each.ariaLabel === label);
  if (focused !== document.body) (same ?? main).focus();
}

addEventListener("hashchange", show);
show();
