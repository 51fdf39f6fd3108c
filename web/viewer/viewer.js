// The 3D view: a canvas that draws when something has changed.

import { h } from "../dom.js";
import { failure } from "../widgets/states.js";
import { Camera } from "./camera.js";
import { bindGestures } from "./gestures.js";
import { Renderer } from "./renderer.js";

/** @typedef {import("./layer.js").Layer} Layer */

export const HELP = "Drag or arrows: orbit · with Shift: pan · wheel or + −: zoom";

/**
 * Returns the box around the given boxes, without a few outliers that lie far from all others.
 * @param {number[][]} boxes
 */
function boundsWithoutOutliers(boxes) {
  const centre = [0, 1, 2].map(
    (axis) =>
      Float64Array.from(boxes, (box) => box[axis] + box[axis + 3]).sort()[boxes.length >> 1] / 2,
  );
  const reaches = boxes.map((box) =>
    Math.max(...box.map((value, at) => Math.abs(value - centre[at % 3]))),
  );
  const limit = 8 * Float64Array.from(reaches).sort()[Math.floor(boxes.length * 0.95)];
  const near = boxes.filter((_, at) => reaches[at] <= limit);
  return near.reduce((all, box) =>
    all.map((value, at) => (at < 3 ? Math.min : Math.max)(value, box[at])),
  );
}

export class Viewer {
  camera = new Camera();
  isFrameRequested = false;
  /** What to fit once the canvas has a size. @type {(() => void) | undefined} */
  pendingFit;

  /**
   * @param {Layer[]} layers
   * @param {AbortSignal} signal Ends the view, and frees the graphics memory.
   * @param {(found: {layer: Layer, object: number} | undefined) => void} picked
   */
  constructor(layers, signal, picked) {
    signal.throwIfAborted();
    const canvas = (this.canvas = h("canvas", {
      tabindex: 0,
      role: "application",
      "aria-label": `3D view. ${HELP}`,
    }));
    this.renderer = new Renderer(canvas, layers);
    const clicked = (/** @type {number} */ x, /** @type {number} */ y) =>
      picked(this.renderer.pick(this.camera, x / canvas.clientWidth, y / canvas.clientHeight));
    bindGestures(canvas, this.camera, { moved: () => this.redraw(), clicked });
    // Drawing larger than the screen smooths the edges, where the model is small enough to afford it.
    const least = layers.every((layer) => layer.indices.length < 600_000) ? 1.5 : 1;
    const observer = new ResizeObserver(() => {
      const scale = Math.min(2, Math.max(least, devicePixelRatio));
      if (canvas.clientWidth * canvas.clientHeight === 0) return;
      this.renderer.resize(
        Math.round(canvas.clientWidth * scale),
        Math.round(canvas.clientHeight * scale),
      );
      this.pendingFit?.();
      this.draw();
    });
    observer.observe(canvas);
    canvas.addEventListener(
      "webglcontextlost",
      () => canvas.after(failure(new Error("the graphics card has dropped the model"))),
      { signal },
    );
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.renderer.release();
    });
  }

  draw() {
    this.isFrameRequested = false;
    this.renderer.draw(this.camera);
    this.canvas.dataset.drawn = "";
  }

  /** Draws at the next animation frame, once however often it is called. */
  redraw() {
    if (this.isFrameRequested || !("drawn" in this.canvas.dataset)) return;
    this.isFrameRequested = true;
    requestAnimationFrame(() => this.draw());
  }

  /**
   * Fits the objects whose appearance passes a test into the view, or all visible ones if none
   * does.
   * @param {(appearance: number) => boolean} isWanted
   */
  fit(isWanted = () => true, margin = 1.15) {
    const { clientWidth, clientHeight } = this.canvas;
    this.pendingFit = clientHeight ? undefined : () => this.fit(isWanted, margin);
    if (this.pendingFit) return;
    const boxes = (/** @type {typeof isWanted} */ test) =>
      this.renderer.layers.flatMap(({ layer, shift }) => layer.boxesOf(test, shift));
    const wanted = boxes(isWanted);
    const all = wanted.length > 0 ? wanted : boxes(() => true);
    if (all.length > 0)
      this.camera.fit(
        boundsWithoutOutliers(all),
        clientWidth / clientHeight,
        wanted.length > 0 ? margin : 1.15,
      );
    this.redraw();
  }
}
