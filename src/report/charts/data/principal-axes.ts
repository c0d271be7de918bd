import { Random } from "../../../support/random";
import {
  addTo,
  centroid,
  dot,
  norm,
  plus,
  scaled,
  type Vector,
  zeros,
} from "../../../support/vector";

export interface PrincipalAxis {
  readonly direction: Vector;
  /** Its share of the points' variance. */
  readonly share: number;
}

const ITERATIONS = 40;

/**
 * The two directions along which the points spread most. Power iteration forms no covariance
 * matrix, which thousands of variables would forbid, and a picture needs no more accuracy.
 */
export function principalAxes(points: readonly Vector[]): {
  centre: Vector;
  axes: PrincipalAxis[];
} {
  const centre = centroid(points);
  const centred = points.map((point) => plus(point, -1, centre));
  const total = centred.reduce((sum, point) => sum + dot(point, point), 0);
  const random = new Random(0, "axes");
  const axes: PrincipalAxis[] = [];
  const withoutEarlierAxes = (vector: Vector): Vector =>
    axes.reduce((rest, { direction }) => plus(rest, -dot(rest, direction), direction), vector);
  while (axes.length < 2) {
    const start = withoutEarlierAxes(centre.map(() => random.normal()));
    let direction = scaled(start, 1 / norm(start));
    let variance = 0;
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      const product = zeros(centre.length);
      for (const point of centred) addTo(product, dot(point, direction), point);
      const next = withoutEarlierAxes(product);
      variance = norm(next);
      if (!(variance > 1e-12 * total)) break;
      direction = scaled(next, 1 / variance);
    }
    const largest = direction.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    axes.push({ direction: scaled(direction, Math.sign(largest)), share: variance / (total || 1) });
  }
  return { centre, axes };
}
