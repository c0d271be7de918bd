/** How the studies of bias and coverage judge a fit. */
import { percent } from "../bench/print.mjs";

export const SIZES = [200, 2000, 20_000];
export const COVERAGE = { least: 0.92, most: 0.98, family: 0.85 };

export const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
export const rootMeanSquare = (values) => Math.sqrt(mean(values.map((value) => value * value)));
export const holds = ([low, high], truth) => low <= truth && truth <= high;
export const tally = (hits) => `${hits.filter(Boolean).length} of ${hits.length}`;

export const isCalledWrong = ({ warnings }) =>
  warnings.some((text) => /may be wrong|No form of|seem correlated/.test(text));

export function covering(measure, hits) {
  const share = mean(hits.map(Number));
  const target = `${percent(COVERAGE.least)} to ${percent(COVERAGE.most)}`;
  const met = share >= COVERAGE.least && share <= COVERAGE.most;
  return [measure, `${tally(hits)}, ${percent(share)}`, target, met];
}

export const lastNearest = ({ trace }) =>
  trace.findLast(({ stage }) => stage !== "likelihood").estimate;

/** What one default fit says of each unknown. Errors and the interval's `ends` are shares of the bounds. */
export function verdictsOf(result, truth) {
  return Object.entries(truth).map(([name, value]) => {
    const { min, max } = result.model.unknowns[name];
    const off = (other) => (other - value) / (max - min);
    return {
      name,
      error: off(result.estimate[name]),
      nearestError: off(lastNearest(result)[Object.keys(result.estimate).indexOf(name)]),
      ends: result.intervals[name].map(off),
      covers: holds(result.intervals[name], value),
      isDetermined: !result.undetermined.includes(name),
    };
  });
}
