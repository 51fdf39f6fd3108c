// Says when what is shown is not the latest: an older revision was chosen, or commits have come in.

import { get } from "./api.js";
import { h, put } from "./dom.js";
import { subject, formatTime } from "./format.js";
import { hrefWith, reload } from "./router.js";
import { button } from "./widgets/controls.js";

const holder = /** @type {HTMLElement} */ (document.querySelector("#notice"));
/**
 * The hub's latest commit when the page was rendered. Undefined while a page loads.
 * @type {string | null | undefined}
 */
let head;

/** @param {import("./types.js").Project} [project] */
export function showNotice(project) {
  head = project?.head;
  const commit = project?.commit;
  put(
    holder,
    commit &&
      commit.id !== head && [
        `! This is not the latest of ${project.branch ?? "the hub"}, but “${subject(commit.message)}” of ${formatTime(commit.time)}.`,
        h("a", { href: hrefWith({ revision: null }) }, "Show the latest"),
      ],
  );
}

/**
 * Asks the hub whether there are newer commits. The pages poll, since an event stream in each tab
 * would take one of the browser's six connections to the hub.
 */
async function pollForCommits() {
  const shown = head;
  if (shown === undefined || document.hidden || holder.hasChildNodes()) return;
  const now = await get("project").catch(() => undefined);
  if (now && now.head !== shown && head === shown)
    put(
      holder,
      "! There are newer commits than this page shows.",
      button("Show them", reload, { class: "small" }),
    );
}

setInterval(pollForCommits, 10_000);
addEventListener("focus", pollForCommits);
