import type { Moments } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { type Vector, zeros } from "../../support/vector";

/** Means and variances of weight vectors, gathered one at a time. */
export class WeightMoments {
  private mass = 0;
  private readonly first: Vector;
  private readonly second: Vector;

  constructor(objectives: number) {
    [this.first, this.second] = [zeros(objectives), zeros(objectives)];
  }

  add(weights: ArrayLike<number>, mass: number): void {
    this.mass += mass;
    for (let l = 0; l < weights.length; l++) {
      this.first[l] += mass * weights[l];
      this.second[l] += mass * weights[l] * weights[l];
    }
  }

  get mean(): Vector {
    return this.first.map((total) => total / this.mass);
  }

  get variance(): Vector {
    return this.mean.map((mean, l) => Math.max(this.second[l] / this.mass - mean * mean, 0));
  }

  named(names: readonly string[]): Moments {
    return { mean: labelled(names, this.mean), sd: labelled(names, this.variance.map(Math.sqrt)) };
  }
}
