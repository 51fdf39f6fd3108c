// Moves the camera by mouse, touch and keyboard.

/**
 * @param {HTMLCanvasElement} canvas
 * @param {import("./camera.js").Camera} camera
 * @param {{moved: () => void, clicked: (x: number, y: number) => void}} on
 */
export function bindGestures(canvas, camera, { moved, clicked }) {
  /** @type {Map<number, {x: number, y: number}>} */
  const pointers = new Map();
  let travelled = 0;

  canvas.addEventListener("contextmenu", (event) => event.preventDefault());
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size > 0 ? Infinity : 0;
    pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
  });
  canvas.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    const now = { x: event.offsetX, y: event.offsetY };
    if (!last) return;
    pointers.set(event.pointerId, now);
    travelled += Math.hypot(now.x - last.x, now.y - last.y);
    const x = (now.x - last.x) / canvas.clientHeight;
    const y = (now.y - last.y) / canvas.clientHeight;
    const other = [...pointers.values()].find((pointer) => pointer !== now);
    if (other) {
      const [before, after] = [last, now].map(
        (pointer) => Math.hypot(pointer.x - other.x, pointer.y - other.y) + 1,
      );
      camera.zoom(before / after);
      camera.pan(x / 2, y / 2);
    } else if (event.shiftKey || event.buttons > 1) camera.pan(x, y);
    else camera.orbit(x, y);
    moved();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < 5 && event.button === 0)
      clicked(event.offsetX, event.offsetY);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { clientWidth: width, clientHeight: height } = canvas;
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      camera.zoom(
        Math.exp(pixels / 600),
        (event.offsetX - width / 2) / height,
        (event.offsetY - height / 2) / height,
      );
      moved();
    },
    { passive: false },
  );
  canvas.addEventListener("keydown", (event) => {
    const step = new Map([
      ["ArrowLeft", [-1, 0]],
      ["ArrowRight", [1, 0]],
      ["ArrowUp", [0, -1]],
      ["ArrowDown", [0, 1]],
    ]).get(event.key);
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step) camera[event.shiftKey ? "pan" : "orbit"](step[0] / 25, step[1] / 25);
    else if (["+", "=", "-"].includes(event.key)) camera.zoom(event.key === "-" ? 1.2 : 1 / 1.2);
    else return;
    event.preventDefault();
    moved();
  });
}
