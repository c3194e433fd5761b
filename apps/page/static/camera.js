// Pans and zooms a map. Only positions are scaled, so lines and labels keep their size.

/** Pixels left free round the network when it is fitted to the map. */
const MARGIN = { x: 70, y: 36 };
const MAX_ZOOM = 60;
/** The factor by which one press of a key or a button zooms. */
export const ZOOM_STEP = 1.4;
/** A press that moves further than this many pixels is a drag, not a click. */
const DRAG_PIXELS = 4;

export class Camera {
  zoom = 1;
  centre = { x: 0, y: 0 };
  /** The bounding box of the network, in its own coordinates. */
  #box = { x: 0, y: 0, width: 1, height: 1 };

  constructor(element, onMove) {
    this.element = element;
    this.onMove = onMove;
  }

  /** Take these points as the whole network, and fit the map to them. */
  frame(points) {
    const xs = points.map((point) => point.x);
    const ys = points.map((point) => point.y);
    const x = Math.min(...xs);
    const y = Math.min(...ys);
    // Nodes in one straight line have no width or no height, which the scale would divide by.
    this.#box = { x, y, width: Math.max(...xs) - x || 1e-6, height: Math.max(...ys) - y || 1e-6 };
    this.fit();
  }

  fit() {
    const { x, y, width, height } = this.#box;
    this.zoom = 1;
    this.centre = { x: x + width / 2, y: y + height / 2 };
    this.onMove();
  }

  get size() {
    const { width, height } = this.element.getBoundingClientRect();
    return { width, height };
  }

  get scale() {
    return this.scaleIn(this.size);
  }

  /** The square pixels that the whole network covers. */
  get area() {
    const side = (length) => Math.max(length * this.scale, 120);
    return side(this.#box.width) * side(this.#box.height);
  }

  /** Pixels for each unit of the network's coordinates, in a map of this size. */
  scaleIn({ width, height }) {
    const across = Math.max(width - 2 * MARGIN.x, 50) / this.#box.width;
    const down = Math.max(height - 2 * MARGIN.y, 50) / this.#box.height;
    return this.zoom * Math.min(across, down);
  }

  /** A function from positions to pixels, valid until the camera moves. */
  projection() {
    const { scale, size, centre } = this;
    return ({ x, y }) => ({
      x: size.width / 2 + (x - centre.x) * scale,
      y: size.height / 2 + (y - centre.y) * scale,
    });
  }

  pan(dx, dy) {
    const { scale, centre } = this;
    this.centre = { x: centre.x + dx / scale, y: centre.y + dy / scale };
    this.onMove();
  }

  /** Zoom round the point that is `dx`, `dy` pixels from the middle of the map. */
  zoomBy(factor, dx = 0, dy = 0) {
    this.pan(dx, dy);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.5), MAX_ZOOM);
    this.pan(-dx, -dy);
  }

  /** Pan just far enough to bring this pixel into view. */
  reveal({ x, y }) {
    const { width, height } = this.size;
    const beyond = (at, length) => Math.min(at - 40, 0) + Math.max(at - length + 40, 0);
    this.pan(beyond(x, width), beyond(y, height));
  }

  /** Pan when this element is dragged, and zoom when the wheel turns over it. */
  listenTo(element) {
    let last = null;
    let dragging = false;
    element.addEventListener("pointerdown", (event) => {
      last = event;
      dragging = false;
    });
    element.addEventListener("pointermove", (event) => {
      if (!last || !event.buttons || !event.isPrimary) return;
      const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
      if (!dragging && Math.hypot(dx, dy) < DRAG_PIXELS) return;
      // With the pointer captured, the click that ends the drag cuts no fibre.
      element.setPointerCapture(event.pointerId);
      last = event;
      dragging = true;
      this.pan(dx, dy);
    });
    element.addEventListener("pointerup", () => (last = null));
    const wheel = (event) => {
      event.preventDefault();
      const { left, top, width, height } = element.getBoundingClientRect();
      // Some browsers count the wheel's turn in lines, and not in pixels.
      const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
      this.zoomBy(factor, event.clientX - left - width / 2, event.clientY - top - height / 2);
    };
    element.addEventListener("wheel", wheel, { passive: false });
  }
}
