/** Units in which a program's numbers are near one. They guide the solvers, and enter no verdict. */
import { quantile } from "../../support/statistics";
import { clamp, filled, maxAbs, scaled, type Vector, zeros } from "../../support/vector";
import { type LinearConstraint, rowTimes } from "../program";
import { addProduct, type Local, rowSize, type QpData } from "./program";
import { MEHROTRA, STRATEGY } from "./settings";

export interface Units {
  readonly variables: Vector;
  readonly rows: Vector;
  readonly objective: number;
}

/** A variable that is nearly zero gets this share of the largest as its unit. */
const LEAST_UNIT = 1e-6;

/** The point within the bounds that is nearest to zero. */
export function originOf({ lower, upper }: Pick<QpData, "lower" | "upper">): Vector {
  return lower.map((low, j) => clamp(0, low, upper[j]));
}

/** Each variable's unit, up to a common factor, by geometric scaling of the rows and the Hessian. */
function proportions({ rows, lower, hessian }: QpData): Vector {
  const n = lower.length;
  const diagonal = zeros(n);
  hessian.i.forEach((j, k) => j === hessian.j[k] && (diagonal[j] += hessian.value[k]));
  const curved = [...diagonal.keys()].filter((j) => diagonal[j] > 0);
  // The roots of the Hessian's diagonal scale like one more row.
  const lines = [...rows, { index: curved, value: curved.map((j) => Math.sqrt(diagonal[j])) }]
    .map(({ index, value }) => ({
      index: index.filter((_, k) => value[k] !== 0),
      logs: value.filter((a) => a !== 0).map((a) => Math.log2(Math.abs(a))),
    }))
    .filter(({ index }) => index.length > 1);
  let exponents = zeros(n);
  for (let pass = 0; pass < STRATEGY.scalingPasses; pass++) {
    const [totals, counts] = [zeros(n), zeros(n)];
    for (const { index, logs } of lines) {
      let mean = 0;
      for (let k = 0; k < index.length; k++) mean += (logs[k] + exponents[index[k]]) / index.length;
      for (let k = 0; k < index.length; k++) {
        totals[index[k]] += mean - logs[k];
        counts[index[k]]++;
      }
    }
    exponents = totals.map((total, j) => total / (counts[j] || 1));
  }
  return exponents.map((exponent) => 2 ** Math.round(exponent));
}

function median(values: Vector): number | undefined {
  const usable = values.filter((value) => value > 0 && value < Infinity);
  return usable.length > 0 ? quantile(usable, 0.5) : undefined;
}

function unitsFrom(qp: QpData, variables: Vector): Units {
  const sizes = qp.linear.map(Math.abs);
  addProduct(qp.hessian, variables, zeros(sizes.length), sizes);
  const terms = sizes.map((size, j) => size * variables[j]);
  const largest = ({ index, value }: LinearConstraint): number =>
    maxAbs(index.map((j, k) => value[k] * variables[j]));
  return {
    variables,
    rows: qp.rows.map((row) => largest(row) || Math.abs(row.bound) || 1),
    objective: Math.sqrt(median(terms) ?? 1) * Math.sqrt(maxAbs(terms) || 1),
  };
}

/**
 * Units for ever larger solutions. The first come from the constraints that the origin breaks, since
 * the others may be far from any solution.
 */
export function unitsToTry(qp: QpData): Units[] {
  const shape = proportions(qp);
  const origin = originOf(qp);
  const forced = origin.map((at, j) => Math.abs(at) / shape[j]);
  const optional = [qp.lower, qp.upper].flatMap((side) =>
    side.map((bound, j) => Math.abs(bound) / shape[j]),
  );
  for (const row of qp.rows) {
    const excess = (rowTimes(row, origin) - row.bound) / rowSize(row, shape);
    (row.equality || excess > 0 ? forced : optional).push(Math.abs(excess));
  }
  const curvatures = zeros(origin.length);
  addProduct(qp.hessian, shape, zeros(origin.length), curvatures);
  const minima = qp.linear.map((slope, j) => Math.abs(slope) / curvatures[j]);
  const distances = [...forced, ...optional, ...minima].filter((d) => d > 0 && d < Infinity);
  const nearest = distances.reduce((a, b) => Math.min(a, b), Infinity);
  const sizes = [
    median(forced) ?? median(distances.filter((d) => d <= MEHROTRA.horizon * nearest)),
  ];
  for (let size; sizes.length < STRATEGY.sizes && (size = sizes.at(-1));) {
    const horizon = MEHROTRA.horizon * size;
    const next = distances.reduce((a, b) => (b > horizon ? Math.min(a, b) : a), Infinity);
    if (next === Infinity) break;
    sizes.push(next);
  }
  return sizes.map((size = 1) => unitsFrom(qp, scaled(shape, 2 ** Math.round(Math.log2(size)))));
}

/** Units from a point that is taken to be near the optimum. */
export function unitsNear(x: Vector, { rows, gradientSizes }: Local): Units {
  const largest = maxAbs(x);
  const variables =
    largest > 0 ? x.map((at) => Math.max(Math.abs(at), LEAST_UNIT * largest)) : filled(x.length, 1);
  return {
    variables,
    rows: rows.map((row) => rowSize(row, variables) || 1),
    objective: median(gradientSizes.map((size, j) => size * variables[j])) ?? 1,
  };
}
