/** Section 6.2's problem solved by hand, to check the library against. It shares no code with it. */
import { simulate, type SimulateOptions, type Table, toRecords } from "../../src";
import type { PaperProblem } from "../../src/paper";

export type Point = readonly number[];
type Unknowns = Readonly<Record<string, number>>;

const TRUTH = { b1: -6, b2: -3, c11: 3, c12: 1, c21: -6, c22: -5 };

const clamp = (value: number, low: number, high: number) => Math.min(Math.max(value, low), high);

export const mean = (values: ArrayLike<number>) =>
  Array.from(values).reduce((a, b) => a + b, 0) / values.length;

export const squaredDistance = (a: Point, b: Point) =>
  a.reduce((total, value, j) => total + (value - b[j]) ** 2, 0);

export const evenly = (count: number, from = 0, to = 1) =>
  Array.from({ length: count }, (_, k) => from + ((to - from) * k) / (count - 1));

/** The decision for weight w on f1. The objective is separable, and one constraint couples it. */
export function decisionAt(w: number, unknowns: Unknowns = {}): Point {
  const { b1, b2, c11, c12, c21, c22 } = { ...TRUTH, ...unknowns };
  const [a1, a2] = [2 - w, 1 + w];
  const [g1, g2] = [w * c11 + (1 - w) * c21, w * c12 + (1 - w) * c22];
  const free = [Math.max(-g1 / a1, 0), clamp(-g2 / a2, 0, -b2)];
  if (-3 * free[0] + free[1] >= b1) return free;
  const x2 = clamp(-(g1 / 3 + g2 - (a1 * b1) / 9) / (a1 / 9 + a2), 0, -b2);
  return [(x2 - b1) / 3, x2];
}

/** The mean squared distance to the nearest decision of a grid of weights. */
export function gridLoss(points: readonly Point[], grid: number, unknowns: Unknowns = {}): number {
  const decisions = evenly(grid).map((w) => decisionAt(w, unknowns));
  return mean(points.map((y) => Math.min(...decisions.map((x) => squaredDistance(x, y)))));
}

/** The least value over section 6.2.1's box: a lattice, then ever finer ones around its best points. */
export function bruteForce(loss: (b: { b1: number; b2: number }) => number) {
  const lattice = (b1: number, b2: number, reach: number, count: number) =>
    evenly(count, -reach, reach)
      .flatMap((d1) =>
        evenly(count, -reach, reach).map((d2) => {
          const at = { b1: clamp(b1 + d1, -8, -1), b2: clamp(b2 + d2, -8, -1) };
          return { at, loss: loss(at) };
        }),
      )
      .sort((a, b) => a.loss - b.loss);
  const distinct = new Map(lattice(-4.5, -4.5, 3.5, 71).map((point) => [point.loss, point]));
  const refined = [...distinct.values()].slice(0, 8).map((start) => {
    let best = start;
    for (let reach = 0.15; reach > 1e-6; reach /= 2)
      [best] = lattice(best.at.b1, best.at.b2, reach, 7);
    return best;
  });
  return refined.sort((a, b) => a.loss - b.loss)[0];
}

export function pointsOf(table: Table, names = ["x1", "x2"]): Point[] {
  return toRecords(table).map((record) => names.map((name) => Number(record[name])));
}

/** Decisions from a paper problem's own population, unless `more` says otherwise. */
export function sample(
  { model, population }: Pick<PaperProblem, "model" | "population">,
  rows: number,
  more: Partial<SimulateOptions> = {},
): Promise<Table> {
  return simulate(model, { ...population, rows, ...more });
}

export function largestError(estimate: Unknowns, truth: Unknowns): number {
  return Math.max(...Object.keys(truth).map((name) => Math.abs(estimate[name] - truth[name])));
}
