/** The log-probability of a standard normal value in an interval, with its slopes in the two ends. */
import { normalShare } from "../../../support/statistics";

export const LOG_ROOT_TWO_PI = 0.5 * Math.log(2 * Math.PI);
/** Below this the share underflows soon, and the first terms of its expansion are exact enough. */
const FAR = -20;

function logShare(z: number): number {
  if (z > FAR) return Math.log(normalShare(z));
  return -0.5 * z * z - Math.log(-z) - LOG_ROOT_TWO_PI - 1 / (z * z);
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
