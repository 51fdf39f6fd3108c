// Which part of a drawing is in sight, and how large.

import { set } from "./svg.js";

const SMALLEST = 0.005;
const LARGEST = 4;
const MARGIN = 16;
/** The smallest scale at which text can be read. A wider drawing opens at its left edge. */
const MIN_LEGIBLE_SCALE = 0.62;
/** How many pixels of the drawing always stay in sight. */
const MIN_VISIBLE = 60;

export class Camera {
  x = 0;
  y = 0;
  scale = 1;
  /** The size of the drawing. */
  extent = { width: 1, height: 1 };
  /** Whether the user has chosen a view, which a change of the window must not undo. */
  isMoved = false;
  #surface;
  #world;
  #changed;

  /**
   * @param {SVGSVGElement} surface
   * @param {SVGGElement} world
   * @param {(scale: number) => void} changed
   */
  constructor(surface, world, changed) {
    this.#surface = surface;
    this.#world = world;
    this.#changed = changed;
  }

  #room() {
    const { width, height } = this.#surface.getBoundingClientRect();
    return { width: Math.max(1, width - 2 * MARGIN), height: Math.max(1, height - 2 * MARGIN) };
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  #show(x, y, scale) {
    const room = this.#room();
    this.x = clamp(
      x,
      MIN_VISIBLE - this.extent.width * scale,
      room.width + 2 * MARGIN - MIN_VISIBLE,
    );
    this.y = clamp(
      y,
      MIN_VISIBLE - this.extent.height * scale,
      room.height + 2 * MARGIN - MIN_VISIBLE,
    );
    this.scale = scale;
    set(this.#world, { transform: `translate(${this.x} ${this.y}) scale(${scale})` });
    this.#changed(scale);
  }

  /** Shows the top of the drawing. @param {number} scale */
  #frame(scale) {
    const spare = this.#room().width - this.extent.width * scale;
    this.#show(MARGIN + Math.max(0, spare / 2), MARGIN, scale);
  }

  /** Shows the top of the drawing at its full width, or as much of that as is legible. */
  start() {
    this.isMoved = false;
    this.#frame(clamp(this.#room().width / this.extent.width, MIN_LEGIBLE_SCALE, 1));
  }

  fit() {
    this.isMoved = true;
    const room = this.#room();
    const { width, height } = this.extent;
    this.#frame(clamp(Math.min(room.width / width, room.height / height), SMALLEST, 1.5));
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.isMoved = true;
    this.#show(this.x + dx, this.y + dy, this.scale);
  }

  /**
   * Pans as a page scrolls, no further than the drawing's edges.
   * @param {number} dx
   * @param {number} dy
   * @returns {boolean} Whether there was anywhere to go.
   */
  scroll(dx, dy) {
    const room = this.#room();
    /** @type {(step: number, at: number, spare: number) => number} */
    const limited = (step, at, spare) =>
      clamp(step, Math.min(0, MARGIN + spare - at), Math.max(0, MARGIN - at));
    const across = limited(dx, this.x, room.width - this.extent.width * this.scale);
    const down = limited(dy, this.y, room.height - this.extent.height * this.scale);
    if (across || down) this.pan(across, down);
    return Boolean(across || down);
  }

  /**
   * @param {number} factor
   * @param {{ x: number, y: number }} [around] In the window. The middle, if there is none.
   */
  zoom(factor, around) {
    const { left, top, width, height } = this.#surface.getBoundingClientRect();
    const [x, y] = around ? [around.x - left, around.y - top] : [width / 2, height / 2];
    const scale = clamp(this.scale * factor, SMALLEST, LARGEST);
    const ratio = scale / this.scale;
    this.isMoved = true;
    this.#show(x - (x - this.x) * ratio, y - (y - this.y) * ratio, scale);
  }

  /** @param {Element} element */
  reveal(element) {
    const bounds = element.getBoundingClientRect();
    const viewport = this.#surface.getBoundingClientRect();
    const dx = Math.max(
      viewport.left + MARGIN - bounds.left,
      Math.min(0, viewport.right - MARGIN - bounds.right),
    );
    const dy = Math.max(
      viewport.top + MARGIN - bounds.top,
      Math.min(0, viewport.bottom - MARGIN - bounds.bottom),
    );
    if (dx || dy) this.pan(dx, dy);
  }
}

/** @type {(value: number, least: number, most: number) => number} */
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
