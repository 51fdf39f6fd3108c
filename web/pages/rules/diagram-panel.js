// A rule's drawing, with its name and the tools for it.

import { h, put } from "../../dom.js";
import { save } from "../../files.js";
import { count } from "../../format.js";
import { button, searchBox } from "../../widgets/controls.js";
import { empty } from "../../widgets/states.js";
import { ZOOM_STEP, followKeys } from "./drawing/keys.js";
import { followPointers } from "./drawing/pointers.js";
import { Scene } from "./drawing/scene.js";
import { standalone } from "./drawing/standalone.js";

const HELP =
  "Drag a box to move it. Drag the background or scroll to see more. Pinch or Ctrl-scroll to zoom.";
const KEY_HELP =
  "Arrows move, + and − zoom, 0 fits. Enter leads to the boxes, Tab to the next, Escape back out.";

/** The tools for a table of many conditions. @param {Scene} scene */
function finder(scene) {
  const all = count(scene.cards.length, "condition");
  const tally = h("span", { class: "quiet", role: "status" }, all);
  const search = searchBox("Search the conditions", null, (words) => {
    const found = scene.filter(words);
    put(
      tally,
      found === scene.cards.length
        ? all
        : found
          ? `${found} of ${all}`
          : "None fits. Try fewer words.",
    );
  });
  return h(
    "div",
    { class: "bar" },
    search,
    button("Open all", () => scene.openAll(true)),
    button("Close all", () => scene.openAll(false)),
    tally,
  );
}

/** @param {import("./types.js").Portrait} rule */
export function easel(rule) {
  const heading = h(
    "div",
    { class: "grow" },
    h("h1", {}, rule.name),
    rule.root && h("p", { class: "quiet" }, rule.root),
  );
  const zoom = h("span", { class: "zoom quiet" });
  const scene = new Scene(rule, (scale) => put(zoom, `${Math.round(scale * 100)}%`));
  if (scene.cards.length === 0) {
    const why = rule.fault
      ? "The rule has a fault, which is described beside this."
      : "It has neither conditions nor a template. What it says stands beside this.";
    return h(
      "div",
      { class: "easel" },
      h("div", { class: "top" }, heading),
      empty("There is nothing to draw", why),
    );
  }
  const { camera, surface } = scene;
  followPointers(scene);
  followKeys(scene);
  new ResizeObserver(
    () => surface.isConnected && (camera.isMoved ? camera.pan(0, 0) : camera.start()),
  ).observe(surface);
  surface.setAttribute("aria-describedby", "rule-keys");

  const file = `${rule.name.replace(/[^\p{L}\p{N}]+/gu, "-").slice(0, 80)}.svg`;
  const enlarge = button(
    "Enlarge",
    () => {
      enlarge.ariaPressed = String(enlarge.ariaPressed !== "true");
      camera.isMoved = false;
    },
    { class: "enlarge", "aria-pressed": "false" },
  );
  const tools = h(
    "div",
    { class: "bar", role: "group", "aria-label": "Drawing" },
    button("−", () => camera.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
    zoom,
    button("+", () => camera.zoom(ZOOM_STEP), { "aria-label": "Zoom in" }),
    button("Fit", () => camera.fit()),
    button("Tidy up", () => scene.reset(), { title: "Put the boxes back" }),
    enlarge,
    h("span", { class: "grow" }),
    button("Save as SVG", () => save(standalone(scene, rule.name), file)),
  );
  return h(
    "div",
    { class: "easel" },
    h("div", { class: "top" }, heading, tools, scene.isLarge && finder(scene)),
    h("div", { class: "paper" }, surface),
    h(
      "p",
      { class: "hint quiet" },
      h("span", { class: "for-pointer" }, HELP),
      h("span", { id: "rule-keys" }, KEY_HELP),
    ),
  );
}
