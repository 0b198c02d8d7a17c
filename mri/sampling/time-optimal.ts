// The fastest way along a curve under limits on speed and acceleration (Lustig, Kim and Pauly, 2008). The curve is a cubic
// spline k(u) through the given points. With x = (du/dt)², the limits are |k′|² x ≤ v² and |k′ ü + k″ x| ≤ a.

type Point = number[];
const dot = (a: Point, b: Point) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a: Point, b: Point) => a.map((value, d) => value - b[d]);

/** Steps of u for each span of the spline. */
const STEPS = 6;

/** The natural spline over the chords' lengths. It gives k, k′ and k″ at a share of a span. */
function spline(points: Point[], spans: number[]): (span: number, share: number) => [Point, Point, Point] {
  const bends = points.map(() => [0, 0, 0]);
  const factors = points.map(() => 0);
  for (let i = 1; i < spans.length; i++) {
    const pivot = 2 * (spans[i - 1] + spans[i]) - spans[i - 1] * factors[i - 1];
    factors[i] = spans[i] / pivot;
    bends[i] = points[i].map((k, d) => {
      const kink = (points[i + 1][d] - k) / spans[i] - (k - points[i - 1][d]) / spans[i - 1];
      return (6 * kink - spans[i - 1] * bends[i - 1][d]) / pivot;
    });
  }
  for (let i = spans.length - 1; i > 0; i--)
    bends[i] = bends[i].map((bend, d) => bend - factors[i] * bends[i + 1][d]);
  return (i, b) => {
    const a = 1 - b;
    const h = spans[i];
    const [from, to] = points.slice(i, i + 2);
    const [first, second] = bends.slice(i, i + 2);
    return [
      from.map(
        (k, d) => a * k + b * to[d] + (((a ** 3 - a) * first[d] + (b ** 3 - b) * second[d]) * h * h) / 6,
      ),
      from.map(
        (k, d) => (to[d] - k) / h + (((1 - 3 * a * a) * first[d] + (3 * b * b - 1) * second[d]) * h) / 6,
      ),
      first.map((bend, d) => a * bend + b * second[d]),
    ];
  };
}

export interface Motion {
  duration: number;
  at(time: number): Point;
}

/** From rest at the first point to rest at the last. Points nearer than `least` to the one before are passed over. */
export function fastestMotion(given: Point[], speed: number, acceleration: number, least: number): Motion {
  const points = given.slice(0, 1);
  const spans: number[] = [];
  for (const point of given) {
    const length = Math.hypot(...minus(point, points[points.length - 1]));
    if (length < least) continue;
    points.push(point);
    spans.push(length);
  }
  if (spans.length === 0) return { duration: 0, at: () => points[0] };
  const curve = spline(points, spans);
  const each = Math.max(STEPS, Math.ceil(256 / spans.length));
  const count = spans.length * each;
  const placeOf = (step: number) => {
    const span = Math.min(spans.length - 1, Math.floor(step / each));
    return curve(span, step / each - span);
  };
  const widthOf = (step: number) => spans[Math.floor(step / each)] / each;
  const shapes = Array.from({ length: count + 1 }, (_, step) => {
    const [, slope, bend] = placeOf(step);
    return { slope: Math.max(1e-6, dot(slope, slope)), mixed: dot(slope, bend), bend: dot(bend, bend) };
  });

  const x = shapes.map(({ slope, bend }) => Math.min(speed ** 2 / slope, acceleration / Math.sqrt(bend)));
  x[0] = x[count] = 0;
  /** The largest ü at a step, or with a `sign` of -1 the largest slowing down. */
  function push(step: number, sign: 1 | -1): number {
    const { slope, mixed, bend } = shapes[step];
    const room = (mixed * x[step]) ** 2 - slope * (bend * x[step] ** 2 - acceleration ** 2);
    return Math.max(0, (Math.sqrt(Math.max(0, room)) - sign * mixed * x[step]) / slope);
  }
  for (let i = 0; i < count; i++) x[i + 1] = Math.min(x[i + 1], x[i] + 2 * widthOf(i) * push(i, 1));
  for (let i = count; i > 0; i--) x[i - 1] = Math.min(x[i - 1], x[i] + 2 * widthOf(i - 1) * push(i, -1));

  const rates = x.map(Math.sqrt);
  const times = [0];
  for (let i = 0; i < count; i++) times.push(times[i] + (2 * widthOf(i)) / (rates[i] + rates[i + 1]));
  return {
    duration: times[count],
    at(time) {
      let low = 0;
      for (let high = count; high - low > 1;) {
        const middle = (low + high) >> 1;
        if (times[middle] <= time) low = middle;
        else high = middle;
      }
      const length = times[low + 1] - times[low];
      const since = Math.min(length, time - times[low]);
      const travelled = since * (rates[low] + ((rates[low + 1] - rates[low]) * since) / (2 * length));
      return placeOf(low + travelled / widthOf(low))[0];
    },
  };
}
