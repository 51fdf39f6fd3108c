// Suggested links, to accept or reject.

import { post } from "../../api.js";
import { h, put } from "../../dom.js";
import { title } from "../../format.js";
import { href } from "../../router.js";
import { button } from "../../widgets/controls.js";
import { elementLink } from "../../widgets/project-views.js";
import { empty, prose } from "../../widgets/states.js";
import { table } from "../../widgets/table.js";

/** @typedef {import("../../types.js").PlanLink} PlanLink */

/** @param {import("../../types.js").Project} project @param {PlanLink[]} links @param {() => void} decided */
export function suggestions(project, links, decided) {
  if (links.length === 0)
    return empty(
      "No suggestions",
      "`purlin plans link` makes them where several plans may show an element.",
    );
  const isPast = project.commit?.id !== project.head;
  const obstacle = isPast
    ? "This is not the latest revision. Choose that at the top to decide."
    : !project.mayDecide &&
      "To decide, open the link that `purlin serve` has printed, or sign in with a token that may write.";
  /** @param {PlanLink} link */
  const actions = (link) => {
    const holder = h("div", { class: "bar", role: "status", tabindex: -1 });
    if (link.status !== "suggested") return put(holder, link.status);
    return put(
      holder,
      [
        ["Accept", "✓ Accepted"],
        ["Reject", "✕ Rejected"],
      ].map(([label, done]) =>
        button(
          label,
          async () => {
            await post("api/pages/plans/decide", {
              decision: label.toLowerCase(),
              branch: project.branch,
              plan: link.plan,
              model: link.model,
              globalId: link.globalId,
            });
            link.status = done;
            put(holder, done).focus();
            decided();
          },
          { disabled: Boolean(obstacle), "aria-label": `${label} ${link.plan} for ${title(link)}` },
        ),
      ),
    );
  };
  const rows = links.toSorted((a, b) => (b.score ?? 0) - (a.score ?? 0));
  const cells = (/** @type {PlanLink} */ link) => [
    h("a", { href: href("plans", { plan: link.plan }) }, link.plan),
    elementLink(link),
    `${Math.round(100 * (link.score ?? 0))}%`,
    link.reason,
    actions(link),
  ];
  return h(
    "div",
    { class: "stack suggestions" },
    obstacle
      ? h("p", { class: "notice" }, prose(obstacle))
      : h(
          "p",
          { class: "quiet" },
          prose(
            "Each decision is committed at once, and outlasts later linking. `purlin plans forget` takes it back.",
          ),
        ),
    table(["Plan", "Element", "Score", "Reason", "Decision"], rows, cells),
  );
}
