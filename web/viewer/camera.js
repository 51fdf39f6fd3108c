// A camera that circles a point, with Z up.

/** @typedef {number[]} Vector */
/** @typedef {ArrayLike<number>} Box The three lowest and then the three highest coordinates. */

/** The tangent of half the vertical field of view. */
const TAN_HALF_FOV = Math.tan(Math.PI / 10);

/** @param {Vector} a @param {Vector} b */
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export class Camera {
  /** @type {Vector} */
  target = [0, 0, 0];
  distance = 10;
  azimuth = -1;
  elevation = 0.5;

  /** Returns the unit vectors to the right, upwards and towards the viewer. */
  axes() {
    const cosAzimuth = Math.cos(this.azimuth);
    const sinAzimuth = Math.sin(this.azimuth);
    const cosElevation = Math.cos(this.elevation);
    const sinElevation = Math.sin(this.elevation);
    return [
      [-sinAzimuth, cosAzimuth, 0],
      [-cosAzimuth * sinElevation, -sinAzimuth * sinElevation, cosElevation],
      [cosAzimuth * cosElevation, sinAzimuth * cosElevation, sinElevation],
    ];
  }

  /**
   * Turns around the target. Here and in `pan` and `zoom`, `x` and `y` are in heights of the view.
   * @param {number} x
   * @param {number} y
   */
  orbit(x, y) {
    this.azimuth -= x * 4;
    this.elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.elevation + y * 4));
  }

  /** @param {number} x @param {number} y */
  pan(x, y) {
    const [right, up] = this.axes();
    const span = 2 * TAN_HALF_FOV * this.distance;
    this.target = this.target.map((value, axis) => value + (up[axis] * y - right[axis] * x) * span);
  }

  /**
   * Scales the distance, while the point at `x` and `y` from the centre stays in place.
   * @param {number} factor
   */
  zoom(factor, x = 0, y = 0) {
    this.pan(-x, -y);
    this.distance = Math.max(0.02, Math.min(1e7, this.distance * factor));
    this.pan(x, y);
  }

  /**
   * Moves as close to a box as keeps all its corners in view.
   * @param {Box} box
   * @param {number} aspect
   * @param {number} margin
   */
  fit(box, aspect, margin) {
    const [right, up, back] = this.axes();
    this.target = [0, 1, 2].map((axis) => (box[axis] + box[axis + 3]) / 2);
    const distances = [0, 1, 2, 3, 4, 5, 6, 7].map((corner) => {
      const offset = this.target.map(
        (centre, axis) => box[axis + 3 * ((corner >> axis) & 1)] - centre,
      );
      return (
        dot(offset, back) +
        (margin * Math.max(Math.abs(dot(offset, right)) / aspect, Math.abs(dot(offset, up)))) /
          TAN_HALF_FOV
      );
    });
    this.distance = Math.max(0.1, ...distances);
  }

  /**
   * Returns the view matrix for a layer whose origin is at `shift`. The translation is computed
   * here in doubles, since the floats of a shader would lose precision.
   * @param {Vector} shift
   */
  view(shift) {
    const axes = this.axes();
    const moved = axes.map(
      (axis, at) => dot(axis, shift) - dot(axis, this.target) - (at === 2 ? this.distance : 0),
    );
    return [0, 1, 2].flatMap((column) => [...axes.map((axis) => axis[column]), 0]).concat(moved, 1);
  }

  /**
   * Returns a perspective matrix whose far plane is at infinity.
   * @param {number} aspect
   */
  projection(aspect) {
    return [
      1 / (TAN_HALF_FOV * aspect),
      0,
      0,
      0,
      0,
      1 / TAN_HALF_FOV,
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
