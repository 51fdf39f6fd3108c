// Says when what is shown is not the latest: an older revision was chosen, or commits have come in.

import { get } from "./api.js";
import { h, put } from "./dom.js";
import { subject, when } from "./format.js";
import { changed, reload } from "./router.js";
import { button } from "./widgets/controls.js";

const holder = /** @type {HTMLElement} */ (document.querySelector("#notice"));
/** @type {string | null | undefined} */
let head;

/** @param {import("./types.js").Project} [project] */
export function showNotice(project) {
  head = project?.head;
  const commit = project?.commit;
  put(
    holder,
    commit &&
      commit.id !== head && [
        `! This is not the latest of ${project.branch ?? "the hub"}, but “${subject(commit.message)}” of ${when(commit.time)}.`,
        h("a", { href: changed({ revision: null }) }, "Show the latest"),
      ],
  );
}

/** It asks now and then, since each open stream would take one of a browser's six connections. */
async function look() {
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

setInterval(look, 10_000);
addEventListener("focus", look);
