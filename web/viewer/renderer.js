// Draws layers with WebGL 2: two calls for a model, however many objects it has.

import { Failure } from "../api.js";
import { Appearance } from "./layer.js";
import { LINES, STATE_TEXTURE_WIDTH, SURFACES } from "./shaders.js";

/** @typedef {import("./layer.js").Layer} Layer */

/** @param {WebGL2RenderingContext} gl @param {string[]} sources */
function program(gl, sources) {
  const linked = gl.createProgram();
  [gl.VERTEX_SHADER, gl.FRAGMENT_SHADER].forEach((kind, at) => {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, sources[at]);
    gl.compileShader(shader);
    gl.attachShader(linked, shader);
  });
  gl.linkProgram(linked);
  if (!gl.getProgramParameter(linked, gl.LINK_STATUS))
    throw new Error(`the graphics driver refuses a shader: ${gl.getProgramInfoLog(linked)}`);
  return linked;
}

/** @param {WebGL2RenderingContext} gl */
function texture(gl) {
  const made = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, made);
  for (const filter of [gl.TEXTURE_MIN_FILTER, gl.TEXTURE_MAG_FILTER])
    gl.texParameteri(gl.TEXTURE_2D, filter, gl.NEAREST);
  return made;
}

/** @param {WebGL2RenderingContext} gl @param {Layer} layer */
function upload(gl, layer) {
  const array = gl.createVertexArray();
  gl.bindVertexArray(array);
  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, layer.vertices, gl.STATIC_DRAW);
  gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, layer.indices, gl.STATIC_DRAW);
  gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 20, 0);
  gl.vertexAttribPointer(1, 4, gl.UNSIGNED_BYTE, true, 20, 12);
  gl.vertexAttribIPointer(2, 1, gl.UNSIGNED_INT, 20, 16);
  [0, 1, 2].forEach((location) => gl.enableVertexAttribArray(location));
  return array;
}

export class Renderer {
  /** @param {HTMLCanvasElement} canvas @param {Layer[]} layers */
  constructor(canvas, layers) {
    const gl = canvas.getContext("webgl2", { antialias: false, depth: false });
    if (!gl)
      throw new Failure(0, {
        error: "this browser gives no WebGL 2",
        hint: "Switch on hardware acceleration, or use the lists beside this view.",
      });
    this.gl = gl;
    this.surfaces = program(gl, SURFACES);
    this.lines = program(gl, LINES);
    let objects = 0;
    this.layers = layers.map((layer) => {
      const shift = layer.head.origin.map((value, axis) => value - layers[0].head.origin[axis]);
      const first = objects;
      objects += layer.head.objects;
      return { layer, shift, first, array: upload(gl, layer), states: texture(gl) };
    });
    this.targets = [texture(gl), texture(gl)];
    this.depth = gl.createRenderbuffer();
    this.frame = gl.createFramebuffer();
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    const { gl } = this;
    Object.assign(gl.canvas, { width, height });
    gl.viewport(0, 0, width, height);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    this.targets.forEach((target, at) => {
      gl.bindTexture(gl.TEXTURE_2D, target);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
      gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0 + at, gl.TEXTURE_2D, target, 0);
    });
    gl.bindRenderbuffer(gl.RENDERBUFFER, this.depth);
    gl.renderbufferStorage(gl.RENDERBUFFER, gl.DEPTH_COMPONENT24, width, height);
    gl.framebufferRenderbuffer(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.RENDERBUFFER, this.depth);
    gl.drawBuffers([gl.COLOR_ATTACHMENT0, gl.COLOR_ATTACHMENT1]);
    gl.readBuffer(gl.COLOR_ATTACHMENT1);
  }

  /**
   * Draws colours and object numbers into the two textures: first opaque faces, then transparent
   * ones.
   * @param {import("./camera.js").Camera} camera
   * @param {boolean} isPicking Leaves faint objects out.
   */
  drawSurfaces(camera, isPicking) {
    const { gl } = this;
    /** @param {string} name */
    const uniform = (name) => gl.getUniformLocation(this.surfaces, name);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.frame);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.useProgram(this.surfaces);
    gl.uniformMatrix4fv(
      uniform("projection"),
      false,
      camera.projection(gl.canvas.width / gl.canvas.height),
    );
    gl.uniform1i(uniform("picking"), Number(isPicking));
    gl.enable(gl.POLYGON_OFFSET_FILL);
    for (const isTransparent of [false, true]) {
      gl.depthMask(!isTransparent);
      // Where a transparent face lies on an opaque one, the opaque one wins.
      gl.polygonOffset(Number(isTransparent), 8 * Number(isTransparent));
      gl[isTransparent ? "enable" : "disable"](gl.BLEND);
      gl.uniform1i(uniform("clear"), Number(isTransparent));
      for (const { layer, shift, first, array, states } of this.layers) {
        gl.bindVertexArray(array);
        gl.bindTexture(gl.TEXTURE_2D, states);
        if (!isTransparent)
          gl.texImage2D(
            gl.TEXTURE_2D,
            0,
            gl.R8UI,
            STATE_TEXTURE_WIDTH,
            layer.appearances.length / STATE_TEXTURE_WIDTH,
            0,
            gl.RED_INTEGER,
            gl.UNSIGNED_BYTE,
            layer.appearances,
          );
        gl.uniformMatrix4fv(uniform("view"), false, camera.view(shift));
        gl.uniform1ui(uniform("first"), first);
        // An appearance may make an opaque object faint, or a transparent one solid. The pass
        // then needs all triangles, and the shader drops those of the other pass.
        const isMixed = layer.appearances.some((appearance) =>
          isTransparent ? appearance === Appearance.faint : appearance > Appearance.faint,
        );
        const from = isTransparent && !isMixed ? layer.head.opaque : 0;
        const to = isTransparent || isMixed ? layer.indices.length : layer.head.opaque;
        if (to > from) gl.drawElements(gl.TRIANGLES, to - from, gl.UNSIGNED_INT, 4 * from);
      }
    }
  }

  /** @param {import("./camera.js").Camera} camera */
  draw(camera) {
    const { gl } = this;
    this.drawSurfaces(camera, false);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.disable(gl.BLEND);
    gl.bindVertexArray(null);
    gl.useProgram(this.lines);
    for (const unit of [1, 0]) {
      gl.activeTexture(gl.TEXTURE0 + unit);
      gl.bindTexture(gl.TEXTURE_2D, this.targets[unit]);
      gl.uniform1i(gl.getUniformLocation(this.lines, ["colours", "objects"][unit]), unit);
    }
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  }

  /**
   * Returns the object at a point, given as fractions of the width and the height. Faint objects
   * are ignored.
   * @param {import("./camera.js").Camera} camera
   * @param {number} x
   * @param {number} y
   */
  pick(camera, x, y) {
    const { gl } = this;
    const pixel = new Uint8Array(4);
    this.drawSurfaces(camera, true);
    gl.readPixels(
      x * gl.canvas.width,
      (1 - y) * gl.canvas.height,
      1,
      1,
      gl.RGBA,
      gl.UNSIGNED_BYTE,
      pixel,
    );
    const number = pixel[0] + (pixel[1] << 8) + (pixel[2] << 16) - 1;
    const found = this.layers.findLast(({ first }) => first <= number);
    return found && { layer: found.layer, object: number - found.first };
  }

  release() {
    this.gl.getExtension("WEBGL_lose_context")?.loseContext();
  }
}
