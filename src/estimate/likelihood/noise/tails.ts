/** The log-probability of a standard normal value in an interval, with its slopes in the two ends. */
import { normalShare } from "../../../support/statistics";

export const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
/** Below this the share underflows soon, and the first terms of its expansion are exact enough. */
const FAR = -20;
/** Above this the share is one. Between the two, cubics on so many pieces a unit are within 1e-9. */
const [CERTAIN, PIECES] = [9, 32];

/** At each knot, the logarithm and its rise over a piece. A fit looks up millions. */
let knots: Float64Array | undefined;

function tabulate(): Float64Array {
  const table = new Float64Array(2 * ((CERTAIN - FAR) * PIECES + 2));
  for (let at = 0, z = FAR; at < table.length; at += 2, z += 1 / PIECES) {
    table[at] = Math.log(normalShare(z));
    table[at + 1] = hazard(z, table[at]) / PIECES;
  }
  return table;
}

function logShare(z: number): number {
  if (z >= CERTAIN) return 0;
  if (!(z > FAR)) return -0.5 * z * z - Math.log(-z) - LOG_ROOT_TWO_PI - 1 / (z * z);
  knots ??= tabulate();
  const place = (z - FAR) * PIECES;
  const at = 2 * Math.floor(place);
  const t = place - at / 2;
  const rise = knots[at + 2] - knots[at];
  const bow = (1 - t) * (knots[at + 1] - rise) - t * (knots[at + 3] - rise);
  return knots[at] + t * (rise + (1 - t) * bow);
}

export function logBetween(low: number, high: number): number {
  // Shares near one have no digits left to differ in.
  if (low + high > 0) return logBetween(-high, -low);
  const upper = logShare(high);
  return low === -Infinity ? upper : upper + Math.log1p(-Math.exp(logShare(low) - upper));
}

/** The density at an end, over the interval's probability. */
export function hazard(end: number, logProbability: number): number {
  return Math.exp(-0.5 * end * end - LOG_ROOT_TWO_PI - logProbability);
}
