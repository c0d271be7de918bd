/** How well each person's own rows pin down their weights, under a flat prior. */
import type { Trial } from "../../estimate/losses/people/person";
import { evenWeights, latticeSteps } from "../../forward/weights";
import { Ldl, withRidge } from "../../solvers/dense";
import type { Task } from "../../support/task";
import { dot, normalized, range, type Vector, zeros } from "../../support/vector";
import type { Fitted } from "../fitted";
import { WeightMoments } from "../preferences/moments";
import { Inspection } from "./inspect";
import { PeopleMixture } from "./mixture";

/** The prior is a lattice with so many weights for each objective. */
const WEIGHTS_PER_OBJECTIVE = 10;
/** Weights whose loss is so many squared standard errors above the person's own have no mass. */
const HOPELESS = 25;

export interface Posterior {
  readonly mean: Vector;
  readonly variance: Vector;
}

/** Each weight's variance from the loss's curvature. A direction with none has a huge one. */
function localVariances({ traits, normal }: Trial, p: number, rise: number): Vector {
  const weights = normalized(traits.slice(0, p));
  const factor = new Ldl(withRidge(normal.matrix, normal.size, 1e-6 * rise), normal.size, 0);
  const still = range(p).filter((l) => normal.matrix[l * normal.size + l] === 0);
  return weights.map((own, l) => {
    const slopes = zeros(normal.size);
    // One weight stays as the others' measure, and has no column.
    for (let m = 0; m < p; m++)
      slopes[m] = m === still[0] ? 0 : own * (Number(l === m) - weights[m]);
    return rise * dot(slopes, factor.solve(slopes.slice()));
  });
}

/** A lattice shows wide plateaus, and the curvature shows what is finer than the lattice. */
export function posteriorFinder(fitted: Fitted, task: Task): (index: number) => Promise<Posterior> {
  const p = fitted.model.objectives.length;
  const inspection = new Inspection(fitted, task);
  const blur = inspection.loss.sharpest;
  const grid = evenWeights(p, WEIGHTS_PER_OBJECTIVE * p);
  const cell = 1 / (12 * latticeSteps(p, WEIGHTS_PER_OBJECTIVE * p) ** 2);
  return async (index) => {
    const { person, traits, rise } = inspection.open(index);
    const own = normalized(traits.slice(0, p));
    const trial = person.held.has(0) ? undefined : await person.measure(traits, blur);
    if (!trial) return { mean: own, variance: zeros(p) };
    const local = localVariances(trial, p, rise).map((variance) => Math.min(variance, cell));
    const moments = new WeightMoments(p);
    moments.add(own, 1);
    for (const weights of grid) {
      const other = person.admitted([...weights, ...traits.slice(p)]);
      const loss = await person.loss(other, blur, trial.loss + HOPELESS * rise);
      const mass = Math.exp(-Math.max(loss - trial.loss, 0) / (2 * rise));
      moments.add(normalized(other.slice(0, p)), mass);
    }
    return { mean: moments.mean, variance: moments.variance.map((wide, l) => wide + local[l]) };
  };
}

/** Each row gets its person's posterior: under the likelihood's mixture if there is one. */
export async function posteriorsByPerson(
  fitted: Fitted,
  task: Task,
): Promise<Record<"means" | "sds", Float64Array[]>> {
  const { rows, projection } = fitted;
  const { people } = rows.circumstances;
  const mixture = await PeopleMixture.of(fitted, undefined, task);
  const posteriorOf = posteriorFinder(fitted, task);
  const [means, sds] = [0, 1].map(() => projection.weights.map(() => new Float64Array(rows.count)));
  for (let index = 0; index < people.count; index++) {
    const { mean, variance } = mixture?.posteriorOf(index) ?? (await posteriorOf(index));
    for (const row of people.rowsOf(index)) {
      mean.forEach((value, l) => (means[l][row] = value));
      variance.forEach((value, l) => (sds[l][row] = Math.sqrt(value)));
    }
    if (task.due) task.report("posteriors", index / people.count);
  }
  return { means, sds };
}
