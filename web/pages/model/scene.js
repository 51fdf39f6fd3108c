// The 3D view of one model with its tools, and what is hidden, lit and chosen in it.

import { h, put } from "../../dom.js";
import { count, title } from "../../format.js";
import { remember } from "../../router.js";
import { Layer, Look } from "../../viewer/layer.js";
import { isSpace, within } from "../../viewer/outline.js";
import { HELP, Viewer } from "../../viewer/viewer.js";
import { button, entries, select } from "../../widgets/controls.js";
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
        this.unmeshed(layer),
        h("p", { class: "help" }, h("span", {}, HELP)),
      ),
    );
    isolate(route.get("storey"));
    viewer.fit((look) => this.isXRay && look > Look.faint, 2.2);
  }

  /** @param {Layer} layer */
  unmeshed({ head: { unmeshed } }) {
    const list = entries(
      unmeshed.map((at) => this.parts[at]),
      (part) => [button(title(part), () => this.choose(part), { class: "small cut" }), part.class],
      5,
    );
    return (
      unmeshed.length > 0 &&
      h(
        "details",
        { class: "notice" },
        h("summary", {}, `! ${count(unmeshed.length, "element")} could not be meshed`),
        list,
      )
    );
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
    this.hide.disabled = this.selected.size === 0;
    this.xRay.ariaPressed = String(this.isXRay);
    this.shown?.layer.paint((object) => this.look(this.parts[object]));
    this.shown?.viewer.redraw();
  }

  /** @param {Part | undefined} part */
  select(part) {
    // The whole building in one colour would show nothing.
    const all = part && !/^Ifc(Project|Site|Building)$/.test(part.class) ? within(part) : [];
    this.change(() => {
      this.selected = new Set(all.filter((each) => each === part || !isSpace(each)));
      this.isXRay &&= all.length + this.lit.size > 0;
    });
  }

  /** Makes sure that what is chosen is in sight. */
  reveal() {
    this.change(() => (this.isXRay = this.selected.size + this.lit.size > 0));
    this.shown?.viewer.fit((look) => look === Look.selected, 2.2);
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
          `${plan} shows ${count(parts.length, "element")} here`,
        ),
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
