// The bar at the top: the pages, the revision and the theme.

import { storeToken } from "./api.js";
import { h, put } from "./dom.js";
import { shortId } from "./format.js";
import { hrefWith, current, go, href, reload } from "./router.js";
import { button, choice } from "./widgets/controls.js";

const PAGES = [
  ["", "Overview"],
  ["model", "Model"],
  ["history", "History"],
  ["rules", "Rules"],
  ["plans", "Plans"],
  ["query", "Query"],
];
const root = document.documentElement;
root.dataset.theme = localStorage.getItem("purlin-theme") ?? "";

const isDark = () =>
  root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;

function themeSwitch() {
  const label = () => (isDark() ? "Light" : "Dark");
  const control = button(
    label(),
    () => {
      const theme = label().toLowerCase();
      root.dataset.theme = theme;
      localStorage.setItem("purlin-theme", theme);
      put(control, label());
    },
    { title: "Switch the theme" },
  );
  return control;
}

/** @param {import("./types.js").Project} project */
function revisionSelect(project) {
  const chosen = current().route.get("revision") ?? "";
  const names = project.references.filter((name) => name !== project.branch);
  /** @type {[string, string][]} */
  const options = [
    ["", project.branch ?? "HEAD"],
    ...names.map((name) => /** @type {[string, string]} */ ([name, name])),
  ];
  if (chosen && !names.includes(chosen)) options.push([chosen, shortId(chosen)]);
  return choice("Revision", options, chosen, (revision) => go(hrefWith({ revision })));
}

/** @param {string} section The page that is marked. @param {import("./types.js").Project} [project] */
export function showHeader(section, project) {
  const links = PAGES.map(([page, name]) =>
    h("a", { href: href(page), "aria-current": page === section && "page" }, name),
  );
  put(
    /** @type {Element} */ (document.querySelector("header")),
    h(
      "a",
      { class: "brand", href: "#/" },
      h("img", { src: "web/icon.svg", alt: "", width: 24, height: 24 }),
      h("span", {}, "Purlin"),
    ),
    h("nav", { "aria-label": "Pages" }, links),
    project?.commit && revisionSelect(project),
    themeSwitch(),
    project?.holder &&
      button(
        "Sign out",
        () => {
          storeToken(null);
          reload();
        },
        {
          title: `Signed in as ${project.holder}`,
        },
      ),
  );
  document.title = `${PAGES.find(([page]) => page === section)?.[1] ?? "Not found"} · Purlin`;
}
