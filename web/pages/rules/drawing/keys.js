// The keyboard on a drawing. The drawing is one stop for Tab until Enter leads into it.

export const ZOOM_STEP = 1.25;
const BOX_STEP = 10;
const PAN_STEP = 60;

const ARROWS = new Map([
  ["ArrowLeft", [-1, 0]],
  ["ArrowRight", [1, 0]],
  ["ArrowUp", [0, -1]],
  ["ArrowDown", [0, 1]],
]);

/** @param {import("./diagram.js").Diagram} diagram */
export function bindKeys(diagram) {
  diagram.surface.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (handleKey(diagram, event)) event.preventDefault();
  });
}

/**
 * @param {import("./diagram.js").Diagram} diagram
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether the key meant something.
 */
function handleKey(diagram, { key, shiftKey, target }) {
  const { camera, surface } = diagram;
  const hit = diagram.hitTest(target);
  const arrow = ARROWS.get(key);
  if (arrow && hit?.box) {
    const step = BOX_STEP * (shiftKey ? 5 : 1);
    diagram.move(hit.card, hit.box, arrow[0] * step, arrow[1] * step);
    camera.reveal(hit.box.element);
  } else if (arrow) {
    camera.pan(-arrow[0] * PAN_STEP, -arrow[1] * PAN_STEP);
  } else if (key === "PageDown" || key === "PageUp") {
    camera.scroll(0, surface.clientHeight * (key === "PageUp" ? 0.9 : -0.9));
  } else if (key === "+" || key === "=" || key === "-") {
    camera.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
  } else if (key === "0") {
    camera.fit();
  } else if (key === "Escape" && hit) {
    surface.focus();
  } else if ((key === "Enter" || key === " ") && hit) {
    if (!hit.box) diagram.toggle(hit.card);
  } else if (key === "Enter" || (key === "Tab" && hit)) {
    const stops = diagram.tabStops();
    const next = stops[stops.findIndex((stop) => stop === target) + (shiftKey ? -1 : 1)];
    if (!next) return false;
    next.focus({ preventScroll: true });
    camera.reveal(next);
  } else {
    return false;
  }
  return true;
}
