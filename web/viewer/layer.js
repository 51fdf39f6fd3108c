// One model's meshes as the hub packs them, and how each of its objects is to look.

import { request } from "../api.js";
import { STATES } from "./shaders.js";

/** The shader has these numbers too. */
export const Look = {
  hidden: 0,
  plain: 1,
  faint: 2,
  selected: 3,
  lit: 4,
  added: 5,
  removed: 6,
  modified: 7,
};

export class Layer {
  /** @param {import("../api.js").Parameters} parameters The item and the revision. */
  static async load(parameters) {
    return new Layer(await (await request("api/pages/mesh", parameters)).arrayBuffer());
  }

  /** @param {ArrayBuffer} buffer */
  constructor(buffer) {
    const length = new DataView(buffer).getUint32(0, true);
    /** @type {{origin: number[], objects: number, vertices: number, opaque: number, unmeshed: number[]}} */
    this.head = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
    this.boxes = new Float32Array(buffer, 4 + length, 6 * this.head.objects);
    this.vertices = new Uint8Array(
      buffer,
      this.boxes.byteOffset + this.boxes.byteLength,
      20 * this.head.vertices,
    );
    this.indices = new Uint32Array(buffer, this.vertices.byteOffset + this.vertices.byteLength);
    this.looks = new Uint8Array(STATES * Math.ceil((this.head.objects + 1) / STATES));
  }

  /** @param {number} object */
  hasShape(object) {
    return this.boxes[6 * object] <= this.boxes[6 * object + 3];
  }

  /** @param {(object: number) => number} look */
  paint(look) {
    for (let object = 0; object < this.head.objects; object++)
      this.looks[object] = this.hasShape(object) ? look(object) : Look.hidden;
  }

  /** The boxes of the objects with some looks. @param {(look: number) => boolean} isWanted @param {number[]} shift */
  boxesOf(isWanted, shift) {
    const objects = [...this.looks.keys()].filter(
      (object) => this.looks[object] !== Look.hidden && isWanted(this.looks[object]),
    );
    return objects.map((object) =>
      Array.from(
        this.boxes.subarray(6 * object, 6 * object + 6),
        (value, at) => value + shift[at % 3],
      ),
    );
  }
}
