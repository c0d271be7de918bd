/**
 * Regresses log-ratios that are known only through weighted draws: they are normal around a linear
 * function of the covariates. It is fitted by EM, and its variances are the sandwich of Louis's information.
 */
import { inverse, Matrix, pseudoInverse } from "ml-matrix";
import type { Task } from "../../support/task";
import {
  addTo,
  dot,
  normalized,
  plus,
  range,
  type Vector,
  zeroMatrix,
  zeros,
} from "../../support/vector";
import { type Draws, Normal } from "./draws";

/** EM stops when a step gains less log-likelihood than this, or after so many. A Newton step ends it. */
const EM = { tolerance: 2e-3, steps: 200 };
/** Added to the log-ratios' variances, for people who are all alike. */
const LEAST_VARIANCE = 1e-10;

export interface Observation extends Draws {
  /** A one, and then the person's covariates. */
  readonly design: Vector;
}

export interface Line {
  /** For each entry of the design, its effect on each log-ratio. */
  readonly slopes: readonly Vector[];
  /** Of what the covariates leave. */
  readonly spread: Normal;
}

export function meanOn({ slopes }: Pick<Line, "slopes">, design: Vector): Vector {
  const mean = zeros(slopes[0].length);
  slopes.forEach((slope, j) => addTo(mean, design[j], slope));
  return mean;
}

/** Each draw's offset from the line and its share of the person, and the person's log-likelihood. */
function posteriorOf(
  { points, logs, design }: Observation,
  line: Line,
): { offsets: Vector[]; shares: Vector; log: number } {
  const mean = meanOn(line, design);
  const offsets = points.map((point) => plus(point, -1, mean));
  const heights = offsets.map((offset, m) => logs[m] + line.spread.logAt(offset));
  const top = Math.max(...heights);
  const densities = heights.map((height) => Math.exp(height - top));
  const shares = normalized(densities);
  return { offsets, shares, log: top - Math.log(shares[heights.indexOf(top)]) };
}

export async function regress(
  people: readonly Observation[],
  start: Line,
  task: Task,
): Promise<Line> {
  const d = start.spread.mean.length;
  const designs = new Matrix(people.map(({ design }) => design));
  const solver = pseudoInverse(designs.transpose().mmul(designs));
  let [line, before] = [start, -Infinity];
  for (let step = 0; step < EM.steps; step++) {
    const pulls = zeroMatrix(designs.columns, d);
    const squares = zeroMatrix(d, d);
    let total = 0;
    for (const person of people) {
      const { offsets, shares, log } = posteriorOf(person, line);
      const mean = zeros(d);
      offsets.forEach((offset, m) => {
        addTo(mean, shares[m], offset);
        for (let a = 0; a < d; a++) addTo(squares[a], shares[m] * offset[a], offset);
      });
      pulls.forEach((pull, j) => addTo(pull, person.design[j], mean));
      total += log;
    }
    if (total - before < EM.tolerance) break;
    before = total;
    const change = solver.mmul(new Matrix(pulls));
    const covariance = new Matrix(squares)
      .sub(change.transpose().mmul(new Matrix(pulls)))
      .div(Math.max(people.length - designs.columns, 1))
      .add(Matrix.eye(d, d, LEAST_VARIANCE));
    line = {
      slopes: line.slopes.map((slope, j) => plus(slope, 1, change.getRow(j))),
      spread: new Normal(zeros(d), inverse(covariance).to1DArray()),
    };
    await task.pause();
  }
  return line;
}

export interface Slope {
  readonly estimate: number;
  readonly variance: number;
  /** How it moves with each free unknown's position. */
  readonly drift: Vector;
}

/** Information below this share of what exactly known log-ratios would give counts as this share. */
const LEAST_INFORMATION = 1e-6;

/** For each entry of the design and each log-ratio. */
export function slopesOf(people: readonly Observation[], line: Line): Slope[][] {
  const { axes } = line.spread;
  const [d, k] = [axes.length, line.slopes.length];
  const whitening = axes.map((axis) => axis.map((entry) => entry / dot(axis, axis)));
  const pairs = range(d).flatMap((a) => range(a + 1).map((b) => [a, b]));
  // A parameter's slope is one of the offset's features times one entry of the design.
  const parameters = [
    ...range(k).flatMap((j) => range(d).map((feature) => ({ j, feature }))),
    ...pairs.map((_, e) => ({ j: 0, feature: d + e })),
  ];
  const complete = [...range(d).map(() => 1), ...pairs.map(([a, b]) => (a === b ? 2 : 1))];
  const size = parameters.length;
  const [information, scatter] = [zeroMatrix(size, size), zeroMatrix(size, size)];
  const gradient = zeros(size);
  const turns = zeroMatrix(Math.max(...people.map(({ drift }) => drift.length)), size);
  for (const person of people) {
    const { offsets, shares } = posteriorOf(person, line);
    const [first, second] = [zeros(complete.length), zeroMatrix(complete.length, complete.length)];
    offsets.forEach((offset, m) => {
      const u = whitening.map((row) => dot(row, offset));
      const features = [...u, ...pairs.map(([a, b]) => u[a] * u[b] - Number(a === b))];
      addTo(first, shares[m], features);
      features.forEach((feature, f) => addTo(second[f], shares[m] * feature, features));
    });
    const score = parameters.map(({ j, feature }) => person.design[j] * first[feature]);
    addTo(gradient, 1, score);
    parameters.forEach(({ j, feature: f }, r) => {
      addTo(scatter[r], score[r], score);
      parameters.forEach(({ j: l, feature: g }, s) => {
        const own = f === g ? complete[f] * (1 + LEAST_INFORMATION) : 0;
        information[r][s] +=
          person.design[j] * person.design[l] * (own - second[f][g] + first[f] * first[g]);
      });
      if (f < d)
        person.drift.forEach(
          (move, u) => (turns[u][r] += person.design[j] * dot(whitening[f], move)),
        );
    });
  }
  const covariance = pseudoInverse(new Matrix(information));
  const meat = new Matrix(scatter).mul(people.length / Math.max(people.length - k, 1));
  return range(k).map((j) =>
    range(d).map((l) => {
      const reading = parameters.map((own) =>
        own.j === j && own.feature < d ? axes[own.feature][l] : 0,
      );
      const row = covariance.mmul(Matrix.columnVector(reading)).to1DArray();
      const sandwich = dot(row, meat.mmul(Matrix.columnVector(row)).to1DArray());
      return {
        estimate: line.slopes[j][l] + dot(row, gradient),
        variance: Math.max(sandwich, Math.abs(dot(row, reading))),
        drift: turns.map((turn) => dot(row, turn)),
      };
    }),
  );
}
