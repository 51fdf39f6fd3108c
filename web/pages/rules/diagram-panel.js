// The panel that holds a rule's diagram, with the rule's name and the tools.

import { h, put } from "../../dom.js";
import { save } from "../../files.js";
import { count } from "../../format.js";
import { button, searchBox } from "../../widgets/controls.js";
import { empty } from "../../widgets/states.js";
import { ZOOM_STEP, bindKeys } from "./drawing/keys.js";
import { bindPointers } from "./drawing/pointers.js";
import { Diagram } from "./drawing/diagram.js";
import { exportSvg } from "./drawing/svg-export.js";

const HELP =
  "Drag a box to move it. Drag the background or scroll to see more. Pinch or Ctrl-scroll to zoom.";
const KEY_HELP =
  "Arrows move, + and − zoom, 0 fits. Enter leads to the boxes, Tab to the next, Escape back out.";

/**
 * Returns the search and the buttons for a rule with many conditions.
 * @param {Diagram} diagram
 */
function conditionSearch(diagram) {
  const all = count(diagram.cards.length, "condition");
  const tally = h("span", { class: "quiet", role: "status" }, all);
  const search = searchBox("Search the conditions", null, (words) => {
    const found = diagram.filter(words);
    put(
      tally,
      found === diagram.cards.length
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
    button("Open all", () => diagram.openAll(true)),
    button("Close all", () => diagram.openAll(false)),
    tally,
  );
}

/**
 * Returns the panel with the diagram of a rule, its heading and its toolbar.
 * @param {import("./types.js").RuleDetails} rule
 */
export function diagramPanel(rule) {
  const heading = h(
    "div",
    { class: "grow" },
    h("h1", {}, rule.name),
    rule.root && h("p", { class: "quiet" }, rule.root),
  );
  const zoom = h("span", { class: "zoom quiet" });
  const diagram = new Diagram(rule, (scale) => put(zoom, `${Math.round(scale * 100)}%`));
  if (diagram.cards.length === 0) {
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
  const { camera, surface } = diagram;
  bindPointers(diagram);
  bindKeys(diagram);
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
    button("Tidy up", () => diagram.reset(), { title: "Put the boxes back" }),
    enlarge,
    h("span", { class: "grow" }),
    button("Save as SVG", () => save(exportSvg(diagram, rule.name), file)),
  );
  return h(
    "div",
    { class: "easel" },
    h("div", { class: "top" }, heading, tools, diagram.isLarge && conditionSearch(diagram)),
    h("div", { class: "paper" }, surface),
    h(
      "p",
      { class: "hint quiet" },
      h("span", { class: "for-pointer" }, HELP),
      h("span", { id: "rule-keys" }, KEY_HELP),
    ),
  );
}
