// Pan and zoom. Only places are scaled: lines and labels keep their size. Two maps share one.

const MARGIN = { x: 70, y: 36 };
const MOST_ZOOM = 60;
/** A press that moves further than this many pixels is a drag, not a click. */
const DRAG = 4;

export class Camera {
  zoom = 1;
  centre = { x: 0, y: 0 };
  #box = { x: 0, y: 0, width: 1, height: 1 };

  constructor(element, onMove) {
    this.element = element;
    this.onMove = onMove;
  }

  frame(points) {
    const [xs, ys] = [points.map((p) => p.x), points.map((p) => p.y)];
    const [x, y] = [Math.min(...xs), Math.min(...ys)];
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

  /** The pixels that the whole network covers. */
  get area() {
    const side = (length) => Math.max(length * this.scale, 120);
    return side(this.#box.width) * side(this.#box.height);
  }

  scaleIn({ width, height }) {
    const across = Math.max(width - 2 * MARGIN.x, 50) / this.#box.width;
    const down = Math.max(height - 2 * MARGIN.y, 50) / this.#box.height;
    return this.zoom * Math.min(across, down);
  }

  /** A function from places to pixels, good until the camera moves. */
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

  /** What is `dx`, `dy` pixels from the middle stays where it is. */
  zoomBy(factor, dx = 0, dy = 0) {
    this.pan(dx, dy);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.5), MOST_ZOOM);
    this.pan(-dx, -dy);
  }

  /** Pan no further than brings this pixel into view. */
  reveal({ x, y }) {
    const { width, height } = this.size;
    const beyond = (at, length) => Math.min(at - 40, 0) + Math.max(at - length + 40, 0);
    this.pan(beyond(x, width), beyond(y, height));
  }

  obey(element) {
    let [last, dragging] = [null, false];
    element.addEventListener("pointerdown", (event) => ([last, dragging] = [event, false]));
    element.addEventListener("pointermove", (event) => {
      if (!last || !event.buttons || !event.isPrimary) return;
      const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
      if (!dragging && Math.hypot(dx, dy) < DRAG) return;
      // With the pointer captured, the click that ends the drag cuts no fibre.
      element.setPointerCapture(event.pointerId);
      [last, dragging] = [event, true];
      this.pan(dx, dy);
    });
    element.addEventListener("pointerup", () => (last = null));
    const wheel = (event) => {
      event.preventDefault();
      const { left, top, width, height } = element.getBoundingClientRect();
      const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
      this.zoomBy(factor, event.clientX - left - width / 2, event.clientY - top - height / 2);
    };
    element.addEventListener("wheel", wheel, { passive: false });
  }
}
