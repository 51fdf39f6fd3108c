// A camera that circles a point, with Z up.

/** @typedef {number[]} Vector */
/** @typedef {ArrayLike<number>} Box The three lowest and then the three highest coordinates. */

const SLOPE = Math.tan(Math.PI / 10);

/** @param {Vector} a @param {Vector} b */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Camera {
  /** @type {Vector} */
  target = [0, 0, 0];
  distance = 10;
  turn = -1;
  tilt = 0.5;

  /** The directions to the right, upwards and towards the viewer. */
  axes() {
    const [cosTurn, sinTurn, cosTilt, sinTilt] = [
      Math.cos(this.turn),
      Math.sin(this.turn),
      Math.cos(this.tilt),
      Math.sin(this.tilt),
    ];
    return [
      [-sinTurn, cosTurn, 0],
      [-cosTurn * sinTilt, -sinTurn * sinTilt, cosTilt],
      [cosTurn * cosTilt, sinTurn * cosTilt, sinTilt],
    ];
  }

  /** All movements are in heights of the view. @param {number} x @param {number} y */
  orbit(x, y) {
    this.turn -= x * 4;
    this.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.tilt + y * 4));
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    const [[right, up], span] = [this.axes(), 2 * SLOPE * this.distance];
    this.target = this.target.map((value, axis) => value + (up[axis] * y - right[axis] * x) * span);
  }

  /** Keeps the point at `x` and `y` from the centre where it is. @param {number} factor */
  zoom(factor, x = 0, y = 0) {
    this.pan(-x, -y);
    this.distance = Math.max(0.02, Math.min(1e7, this.distance * factor));
    this.pan(x, y);
  }

  /** Comes as near as all corners allow. @param {Box} box @param {number} aspect @param {number} margin */
  fit(box, aspect, margin) {
    const [right, up, back] = this.axes();
    this.target = [0, 1, 2].map((axis) => (box[axis] + box[axis + 3]) / 2);
    const needs = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
      const offset = this.target.map(
        (centre, axis) => box[axis + 3 * ((corner >> axis) & 1)] - centre,
      );
      return (
        dot(offset, back) +
        (margin * Math.max(Math.abs(dot(offset, right)) / aspect, Math.abs(dot(offset, up)))) /
          SLOPE
      );
    });
    this.distance = Math.max(0.1, ...needs);
  }

  /** From coordinates around `shift` to the camera's own. It is worked out in doubles. @param {Vector} shift */
  view(shift) {
    const axes = this.axes();
    const moved = axes.map(
      (axis, at) => dot(axis, shift) - dot(axis, this.target) - (at === 2 ? this.distance : 0),
    );
    return [0, 1, 2].flatMap((column) => [...axes.map((axis) => axis[column]), 0]).concat(moved, 1);
  }

  /** Nothing is too far to be drawn. @param {number} aspect */
  projection(aspect) {
    return [
      1 / (SLOPE * aspect),
      0,
      0,
      0,
      0,
      1 / SLOPE,
      0,
      0,
      0,
      0,
      -1,
      -1,
      0,
      0,
      -this.distance / 25,
      0,
    ];
  }
}
