import type { Moments } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { type Vector, zeros } from "../../support/vector";

/**
 * Means and variances of weight vectors, gathered one at a time. A weight near 1 has no digits left
 * to vary in, so its variance is taken from what it leaves to the others, which is the same.
 */
export class WeightMoments {
  private mass = 0;
  private readonly first: Vector;
  private readonly second: Vector;
  private readonly firstLeft: Vector;
  private readonly secondLeft: Vector;

  constructor(objectives: number) {
    [this.first, this.second] = [zeros(objectives), zeros(objectives)];
    [this.firstLeft, this.secondLeft] = [zeros(objectives), zeros(objectives)];
  }

  add(weights: ArrayLike<number>, mass: number): void {
    this.mass += mass;
    let [largest, others] = [0, 0];
    for (let l = 1; l < weights.length; l++) {
      others += Math.min(weights[l], weights[largest]);
      if (weights[l] > weights[largest]) largest = l;
    }
    for (let l = 0; l < weights.length; l++) {
      const left = l === largest ? others : 1 - weights[l];
      this.firstLeft[l] += mass * left;
      this.secondLeft[l] += mass * left * left;
      this.first[l] += mass * weights[l];
      this.second[l] += mass * weights[l] * weights[l];
    }
  }

  get mean(): Vector {
    return this.first.map((total) => total / this.mass);
  }

  get variance(): Vector {
    return this.first.map((total, l) => {
      const [first, second] =
        total > this.firstLeft[l] ? [this.firstLeft, this.secondLeft] : [this.first, this.second];
      return Math.max(second[l] / this.mass - (first[l] / this.mass) ** 2, 0);
    });
  }

  named(names: readonly string[]): Moments {
    return { mean: labelled(names, this.mean), sd: labelled(names, this.variance.map(Math.sqrt)) };
  }
}
