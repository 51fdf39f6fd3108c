// Mouse, pen and fingers on a drawing: drag a box or the whole, open a card, pinch and scroll.

/** How far a pointer may wander and still have clicked. */
const CLICK_TOLERANCE = 4;

/** @param {import("./diagram.js").Diagram} diagram */
export function bindPointers(diagram) {
  const { surface, camera } = diagram;
  /** @type {Map<number, { x: number, y: number }>} */
  const down = new Map();
  /** @type {import("./diagram.js").HitTarget | null} */
  let hit = null;
  let travelled = 0;

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    down.set(event.pointerId, { x: event.clientX, y: event.clientY });
    hit = down.size === 1 ? diagram.hitTest(event.target) : null;
    travelled = 0;
    surface.setPointerCapture(event.pointerId);
  });

  surface.addEventListener("pointermove", (event) => {
    const last = down.get(event.pointerId);
    if (!last) return;
    const now = { x: event.clientX, y: event.clientY };
    const dx = now.x - last.x;
    const dy = now.y - last.y;
    const other = [...down.values()].find((point) => point !== last);
    down.set(event.pointerId, now);
    travelled += Math.hypot(dx, dy);
    if (other) {
      const apart = (/** @type {typeof now} */ p) => Math.hypot(p.x - other.x, p.y - other.y) || 1;
      camera.zoom(apart(now) / apart(last), { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 });
      camera.pan(dx / 2, dy / 2);
    } else if (hit?.box) {
      diagram.move(hit.card, hit.box, dx, dy);
    } else {
      camera.pan(dx, dy);
    }
  });

  surface.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && hit && !hit.box && travelled < CLICK_TOLERANCE) {
      diagram.toggle(hit.card);
    }
  });
  surface.addEventListener("pointercancel", (event) => down.delete(event.pointerId));

  /** @param {WheelEvent} event */
  const wheel = (event) => {
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 16;
    // A touchpad's pinch arrives as a wheel with Ctrl.
    if (event.ctrlKey || event.metaKey) {
      const step = Math.max(-25, Math.min(25, event.deltaY * unit));
      camera.zoom(Math.exp(-step / 100), { x: event.clientX, y: event.clientY });
    } else if (!camera.scroll(-event.deltaX * unit, -event.deltaY * unit)) {
      return;
    }
    event.preventDefault();
  };
  surface.addEventListener("wheel", wheel, { passive: false });
}
