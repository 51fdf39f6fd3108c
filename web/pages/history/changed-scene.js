// Two versions of a model in one view, coloured by what happened to each element.

import { h } from "../../dom.js";
import { Layer, Look } from "../../viewer/layer.js";
import { isSpace, loadOutline, within } from "../../viewer/outline.js";
import { unmeshed } from "../../viewer/unmeshed.js";
import { HELP, Viewer } from "../../viewer/viewer.js";
import { button } from "../../widgets/controls.js";

/** @typedef {import("../../types.js").Effect} Effect */

/**
 * @param {string} item
 * @param {{from: string, to: string}} revisions
 * @param {Effect[]} effects
 * @param {AbortSignal} signal
 * @param {(effect: Effect | undefined) => void} choose
 * @param {string} status What happened to the item as a whole.
 */
export async function changedScene(item, { from, to }, effects, signal, choose, status) {
  const hasOld = effects.some((effect) => effect.status === "removed");
  const wanted = [status !== "removed" && to, hasOld && from].flatMap((revision) =>
    revision ? [revision] : [],
  );
  const sides = await Promise.all(
    wanted.map(async (revision, at) => {
      const [layer, { parts, byId }] = await Promise.all([
        Layer.load({ item, revision }),
        loadOutline({ item, revision }),
      ]);
      const isOld = at > 0 || status === "removed";
      const own = effects
        .filter((effect) => (effect.status === "removed") === isOld)
        .flatMap((effect) => {
          const part = byId.get(effect.iri.slice(effect.iri.lastIndexOf("/") + 1));
          return part ? [{ part, effect }] : [];
        });
      // A stair or an assembly has no shape but that of its parts.
      const wholes = own.filter(
        ({ part }) =>
          !layer.hasShape(part.at) &&
          !/^Ifc(Project|Site|Building|BuildingStorey)$/.test(part.class),
      );
      const inherited = wholes.flatMap(({ part, effect }) =>
        within(part).map((each) => ({ part: each, effect })),
      );
      return {
        layer,
        parts,
        isOld,
        effects: new Map([...inherited, ...own].map(({ part, effect }) => [part.at, effect])),
      };
    }),
  );
  const viewer = new Viewer(
    sides.map((side) => side.layer),
    signal,
    (found) =>
      choose(found && sides.find((side) => side.layer === found.layer)?.effects.get(found.object)),
  );
  let [isXRay, selected] = [true, /** @type {Effect | undefined} */ (undefined)];
  const paint = () => {
    for (const { layer, parts, isOld, effects } of sides) {
      layer.paint((object) => {
        const effect = effects.get(object);
        if (effect && effect === selected) return Look.selected;
        // A changed room would hide all that is in it.
        if (isSpace(parts[object])) return Look.hidden;
        if (effect) return Look[/** @type {"added" | "removed" | "modified"} */ (effect.status)];
        return isOld ? Look.hidden : isXRay ? Look.faint : Look.plain;
      });
    }
    viewer.redraw();
  };
  const xRay = button("X-ray", () => ((xRay.ariaPressed = String((isXRay = !isXRay))), paint()), {
    "aria-pressed": "true",
    title: "See through what has not changed",
  });
  paint();
  viewer.fit();
  const legend = [
    ["good", "+ added: dotted"],
    ["bad", "− removed: striped"],
    ["warn", "~ modified: solid"],
  ];
  return {
    nodes: [
      viewer.canvas,
      h(
        "div",
        { class: "bar tools" },
        button("Fit", () => viewer.fit((look) => look === Look.selected, 2.2)),
        button("Fit changes", () => viewer.fit((look) => look > Look.faint, 1.3)),
        xRay,
      ),
      h(
        "div",
        { class: "bar legend" },
        legend.map(([tone, text]) => h("span", { class: `badge ${tone}` }, text)),
        sides.map(({ layer, parts, isOld, effects }) =>
          unmeshed(
            layer.head.unmeshed.filter((at) => !isOld || effects.has(at)).map((at) => parts[at]),
            (part) => choose(effects.get(part.at)),
          ),
        ),
        h("p", { class: "help" }, h("span", {}, HELP)),
      ),
    ],
    /** @param {Effect | undefined} effect */
    select: (effect) => ((selected = effect), paint()),
  };
}
