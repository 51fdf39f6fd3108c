// The 3D view of one model with its tools, and what is hidden, lit and chosen in it.

import { h, put } from "../../dom.js";
import { count, title } from "../../format.js";
import { href, remember } from "../../router.js";
import { Layer, Look } from "../../viewer/layer.js";
import { isSpace, within } from "../../viewer/outline.js";
import { unmeshed } from "../../viewer/unmeshed.js";
import { HELP, Viewer } from "../../viewer/viewer.js";
import { button, select } from "../../widgets/controls.js";
import { empty, failure, loading } from "../../widgets/states.js";

/** @typedef {import("../../viewer/outline.js").Part} Part */

export class Scene {
  /** @type {Part[]} */ parts = [];
  /** @type {Set<Part>} */ hidden = new Set();
  /** @type {Set<Part>} */ selected = new Set();
  /** @type {Set<Part>} */ lit = new Set();
  /** The parts of the isolated storey. @type {Set<Part> | undefined} */ isolated;
  /** @type {{layer: Layer, viewer: Viewer} | undefined} */ shown;
  /** Whether all but what is chosen or lit is faint. */ isXRay = false;
  hasSpaces = false;

  /**
   * @param {import("../../types.js").Context} context
   * @param {string} item
   * @param {Promise<{parts: Part[]}>} outline
   * @param {(part: Part | undefined) => void} choose
   */
  constructor(context, item, outline, choose) {
    this.choose = choose;
    this.shapeless = h(
      "span",
      { class: "badge", role: "status", hidden: true },
      "What is chosen has no shape to show",
    );
    this.note = h("div", { class: "bar" });
    this.hide = button("Hide", () => this.hideSelected(), { title: "Hide the chosen element (H)" });
    this.xRay = button("X-ray", () => this.change(() => (this.isXRay = !this.isXRay)), {
      title: "See through all but the chosen element (X)",
    });
    this.element = h(
      "div",
      { class: "stage", onkeydown: (event) => this.press(event) },
      loading("Making the meshes, which takes a while the first time"),
    );
    Promise.all([Layer.load({ ...context.at, item }), outline])
      .then(([layer, { parts }]) => this.start(context, layer, parts))
      .catch((error) => put(this.element, failure(error)));
  }

  /** @param {import("../../types.js").Context} context @param {Layer} layer @param {Part[]} parts */
  start({ route, signal }, layer, parts) {
    const viewer = new Viewer([layer], signal, (found) =>
      this.choose(found && parts[found.object]),
    );
    [this.parts, this.shown] = [parts, { layer, viewer }];
    const storeys = parts
      .filter((part) => part.class === "IfcBuildingStorey")
      .sort((a, b) => (b.elevation ?? 0) - (a.elevation ?? 0));
    const isolate = (/** @type {string | null} */ key) => {
      const storey = storeys.find((part) => part.key === key);
      remember({ storey: storey?.key });
      this.change(() => (this.isolated = storey && new Set(within(storey))));
    };
    const choices = storeys.map(
      (part) => /** @type {[string, string]} */ ([part.key, title(part)]),
    );
    const levels = select(
      "Storey",
      [["", "All storeys"], ...choices],
      route.get("storey"),
      (key) => (isolate(key), viewer.fit()),
    );
    const spaces = button(
      "Spaces",
      () => this.change(() => (spaces.ariaPressed = String((this.hasSpaces = !this.hasSpaces)))),
      { "aria-pressed": "false" },
    );
    const showAll = () => {
      this.hidden.clear();
      this.isXRay = false;
      isolate((levels.value = ""));
      viewer.fit();
    };
    put(
      this.element,
      viewer.canvas,
      layer.indices.length === 0 &&
        empty("This model has no shapes", "Its elements are in the tree."),
      h(
        "div",
        { class: "bar tools" },
        button("Fit", () => this.fit(), { title: "Fit the chosen element, or everything (F)" }),
        this.hide,
        this.xRay,
        parts.some(isSpace) && spaces,
        storeys.length > 0 && levels,
        button("Show all", showAll),
      ),
      h(
        "div",
        { class: "bar legend" },
        this.note,
        this.shapeless,
        unmeshed(
          layer.head.unmeshed.map((at) => parts[at]),
          this.choose,
        ),
        h("p", { class: "help" }, h("span", {}, HELP)),
      ),
    );
    isolate(route.get("storey"));
    viewer.fit((look) => this.isXRay && look > Look.faint, 2.2);
  }

  /** @param {Part} part */
  look(part) {
    if (this.selected.has(part)) return Look.selected;
    if (this.hidden.has(part) || this.isolated?.has(part) === false) return Look.hidden;
    if (this.lit.has(part)) return Look.lit;
    if (isSpace(part) && !this.hasSpaces) return Look.hidden;
    return this.isXRay ? Look.faint : Look.plain;
  }

  /** @param {() => unknown} edit */
  change(edit) {
    edit();
    const { layer } = this.shown ?? {};
    const isDrawn = (/** @type {Part} */ part) => !layer || layer.hasShape(part.at);
    // With nothing to see behind it, a faint model would only puzzle.
    this.shapeless.hidden = this.selected.size === 0 || [...this.selected].some(isDrawn);
    if (!this.shapeless.hidden && this.lit.size === 0) this.isXRay = false;
    this.hide.disabled = this.selected.size === 0;
    this.xRay.ariaPressed = String(this.isXRay);
    this.shown?.layer.paint((object) => this.look(this.parts[object]));
    this.shown?.viewer.redraw();
  }

  /** @param {Part | undefined} part */
  select(part) {
    // The whole building in one colour would show nothing.
    const isWhole = /^Ifc(Project|Site|Building)$/.test(part?.class ?? "");
    const all = part ? (isWhole ? [part] : within(part)) : [];
    this.change(() => {
      this.selected = new Set(all.filter((each) => each === part || !isSpace(each)));
      this.isXRay &&= all.length + this.lit.size > 0;
    });
  }

  /** Makes sure that what is chosen is in sight. */
  reveal() {
    this.change(() => (this.isXRay = this.selected.size + this.lit.size > 0));
    if (this.isXRay) this.shown?.viewer.fit((look) => look === Look.selected, 2.2);
  }

  /** @param {string | null | undefined} plan @param {Part[]} parts @param {() => unknown} end */
  light(plan, parts, end) {
    this.change(
      () => ([this.lit, this.isXRay] = [new Set(parts.flatMap(within)), parts.length > 0]),
    );
    put(
      this.note,
      plan && [
        h(
          "span",
          { class: "badge warn", role: "status" },
          parts.length > 0
            ? `${plan} shows ${count(parts.length, "element")} here`
            : `No element of this model is linked to a plan ${plan}`,
        ),
        parts.length > 0 && h("a", { href: href("plans", { plan }) }, "Go to the plan"),
        button("Clear", end, { class: "small" }),
      ],
    );
    this.shown?.viewer.fit((look) => look > Look.faint, 1.4);
  }

  fit() {
    this.shown?.viewer.fit((look) => look === Look.selected, 1.6);
  }

  hideSelected() {
    this.selected.forEach((part) => this.hidden.add(part));
    this.choose(undefined);
    this.shown?.viewer.canvas.focus();
  }

  /** @param {KeyboardEvent} event */
  press({ key, target, ctrlKey, metaKey }) {
    if (target !== this.shown?.viewer.canvas || ctrlKey || metaKey) return;
    if (key === "f") this.fit();
    if (key === "h") this.hideSelected();
    if (key === "x") this.xRay.click();
    if (key === "Escape") this.choose(undefined);
  }
}
