// The keyboard on a drawing. The drawing is one stop for Tab until Enter leads into it.

export const ZOOM_STEP = 1.25;
const [BOX_STEP, PAN_STEP] = [10, 60];

const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

/** @param {import("./scene.js").Scene} scene */
export function followKeys(scene) {
  scene.surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (act(scene, event)) event.preventDefault();
  });
}

/**
 * @param {import("./scene.js").Scene} scene
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the key meant something.
 */
function act(scene, { key, shiftKey, target }) {
  const { camera, surface } = scene;
  const [grip, arrow] = [scene.grip(target), ARROWS.get(key)];
  if (arrow && grip?.box) {
    const step = BOX_STEP * (shiftKey ? 5 : 1);
    scene.move(grip.card, grip.box, arrow[0] * step, arrow[1] * step);
    camera.reveal(grip.box.element);
  } else if (arrow) {
    camera.pan(-arrow[0] * PAN_STEP, -arrow[1] * PAN_STEP);
  } else if (key === "PageDown" || key === "PageUp") {
    camera.scroll(0, surface.clientHeight * (key === "PageUp" ? 0.9 : -0.9));
  } else if (key === "+" || key === "=" || key === "-") {
    camera.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
  } else if (key === "0") {
    camera.fit();
  } else if (key === "Escape" && grip) {
    surface.focus();
  } else if ((key === "Enter" || key === " ") && grip) {
    if (!grip.box) scene.toggle(grip.card);
  } else if (key === "Enter" || (key === "Tab" && grip)) {
    const stops = scene.stops();
    const next = stops[stops.findIndex((stop) => stop === target) + (shiftKey ? -1 : 1)];
    if (!next) return false;
    next.focus({ preventScroll: true });
    camera.reveal(next);
  } else {
    return false;
  }
  return true;
}
