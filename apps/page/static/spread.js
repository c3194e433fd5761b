// The "Spread out" layout. A real network is dense in its cities and empty over its oceans. This
// gives up true distances to make room, but keeps west to the left and north at the top: it evens
// out each axis by rank, and then pushes apart the nodes that are still too close.

/** The width of the layout, whose height is 1. */
const ASPECT = 1.4;
const ROUNDS = 60;
/** The share of a coordinate that comes from its rank, and not from its true value. */
const EVENNESS = 0.8;

/** Whether many nodes would touch on a map of ordinary size. */
export function isCrowded(points) {
  const span = (axis) => {
    const values = points.map((point) => point[axis]);
    return Math.max(...values) - Math.min(...values);
  };
  const near = Math.max(span("x"), ASPECT * span("y")) / 50;
  const touches = (p) => points.some((q) => p !== q && Math.hypot(p.x - q.x, p.y - q.y) < near);
  return points.filter(touches).length > points.length / 3;
}

export function spreadOut(points) {
  const [xs, ys] = ["x", "y"].map((axis) => evened(points.map((point) => point[axis])));
  const spread = points.map((_, at) => ({ x: ASPECT * xs[at], y: ys[at] }));
  const room = 0.75 * Math.sqrt(ASPECT / points.length);
  for (let round = 0; round < ROUNDS; round++) pushApart(spread, room);
  return spread;
}

/** The values in the same order, spaced more evenly from 0 to 1. */
function evened(values) {
  const sorted = [...values].sort((a, b) => a - b);
  const least = sorted[0];
  const span = sorted.at(-1) - least || 1;
  const rank = new Map(sorted.map((value, at) => [value, at / values.length]));
  return values.map((v) => EVENNESS * rank.get(v) + ((1 - EVENNESS) * (v - least)) / span);
}

/** One round of moving apart the points within `room`. Labels are wide, so x gets more room. */
function pushApart(points, room) {
  const order = [...points].sort((p, q) => p.y - q.y);
  order.forEach((p, at) => {
    for (let next = at + 1; next < order.length && order[next].y - p.y < room; next++) {
      const q = order[next];
      const dx = (q.x - p.x) / ASPECT || room / 100; // Equal points need some direction to part in.
      const dy = q.y - p.y;
      const push = (room / Math.hypot(dx, dy) - 1) / 4;
      if (push <= 0) continue;
      p.x -= dx * push;
      p.y -= dy * push;
      q.x += dx * push;
      q.y += dy * push;
    }
  });
}
