import type { Frame } from "../model/expand";
import { mentioned } from "../model/expression";
import { type BoundFunction, ModelFunction } from "../model/function";
import type { ParsedModel } from "../model/parsed";
import type { ParameterSpace } from "../model/space";
import { Random } from "../support/random";
import { quantile } from "../support/statistics";
import { clamp, norm, normalized, range, type Vector, zeroMatrix, zeros } from "../support/vector";
import { DENSE_EFFORT, type Effort, SPARSE_EFFORT } from "./effort";

export type ModelClass = "linear" | "quadratic" | "smooth";

/** Above this many variables, sparse factorizations beat dense ones. */
const MOST_DENSE_VARIABLES = 300;
/** Up to these sizes a smooth model is compiled. Its solver factorizes anew at each change of active set. */
const MOST_COMPILED = { variables: 40, constraints: 200 };
/** Objectives whose slopes are within this factor of their scales count as balanced. */
const BALANCED = 30;
const PROBES = 5;

/**
 * A model in standard units: variables in a frame where the decisions spread by about one, and
 * functions scaled to gradients of about one. Every tolerance is stated in these units, which is
 * why the user's own do not matter. Weights here are internal ones, on the scaled objectives.
 */
export class Problem {
  readonly space: ParameterSpace;
  readonly lower: Vector;
  readonly upper: Vector;
  readonly objectives: readonly ModelFunction[];
  readonly constraints: readonly ModelFunction[];
  readonly objectiveScales: Vector;
  readonly constraintScales: Vector;
  readonly kind: ModelClass;
  /** Whether the dense active-set solver applies. */
  readonly dense: boolean;
  /** Whether the compiled solver does. */
  readonly compiled: boolean;
  readonly effort: Effort;
  /** Whether the efficient set is handled as a union of faces. */
  readonly faceted: boolean;
  private readonly scratch: Vector;
  /** Points near the centre of the frame, each with drawn values of the unknowns. */
  private readonly probes: readonly { readonly theta: Vector; readonly z: Vector }[];

  constructor(
    readonly model: ParsedModel,
    readonly frame: Frame,
  ) {
    this.space = model.space;
    this.lower = this.standardized(model.lower);
    this.upper = this.standardized(model.upper);
    this.objectives = model.objectives.map((f) => new ModelFunction(f.expression, frame));
    this.constraints = model.constraints.map((g) => new ModelFunction(g.expression, frame));
    const degree = Math.max(...this.objectives.map((f) => f.degree));
    const polyhedral = this.constraints.every((g) => g.degree === 1);
    this.kind = !polyhedral || degree > 2 ? "smooth" : degree === 2 ? "quadratic" : "linear";
    this.dense = this.kind !== "smooth" && this.lower.length <= MOST_DENSE_VARIABLES;
    this.compiled =
      this.kind === "smooth" &&
      this.lower.length <= MOST_COMPILED.variables &&
      this.constraints.length <= MOST_COMPILED.constraints;
    this.effort = this.dense || this.compiled ? DENSE_EFFORT : SPARSE_EFFORT;
    this.faceted = this.dense && this.kind === "linear";
    this.scratch = zeros(this.lower.length);
    this.probes = this.drawProbes();
    this.objectiveScales = this.objectives.map((f) => this.slopeOf(f) ?? 1);
    this.constraintScales = this.constraints.map((g) => this.slopeOf(g) ?? 1);
  }

  get unknownsInObjectives(): number[] {
    const found = new Set<number>();
    for (const { expression } of this.model.objectives) mentioned(expression, "unknown", found);
    return [...found];
  }

  /** Whether some unknown changes the efficient set only in jumps, and so has no gradient. */
  get hasUnknownCosts(): boolean {
    return this.faceted && this.objectives.some((f) => f.hasUnknowns);
  }

  standardized(x: Vector): Vector {
    return x.map((value, j) => (value - this.frame.centre[j]) / this.frame.scale[j]);
  }

  /** Variable j in the model's own units. A bound comes back exactly. */
  original(j: number, z: number): number {
    const { model, frame } = this;
    if (z <= this.lower[j]) return model.lower[j];
    if (z >= this.upper[j]) return model.upper[j];
    return frame.centre[j] + frame.scale[j] * z;
  }

  decision(z: Vector): Vector {
    return z.map((value, j) => this.original(j, value));
  }

  /** The entries of the observed variables; the vector itself if all are observed. */
  observedPart(z: Vector): Vector {
    const { observed } = this.model;
    return observed.length === z.length ? z : observed.map((j) => z[j]);
  }

  internalWeights(weights: Vector): Vector {
    return normalized(weights.map((w, l) => w * this.objectiveScales[l]));
  }

  userWeights(weights: Vector): Vector {
    return normalized(weights.map((u, l) => u / this.objectiveScales[l]));
  }

  boundObjectives(theta: Vector): BoundFunction[] {
    return this.objectives.map((f, l) => f.at(theta, 1 / this.objectiveScales[l]));
  }

  boundConstraints(theta: Vector): BoundFunction[] {
    return this.constraints.map((g, i) => g.at(theta, 1 / this.constraintScales[i]));
  }

  /** How much steeper each scaled objective is at these unknowns than it is meant to be. */
  imbalanceAt(theta: Vector): Vector {
    return this.objectives.map((f, l) => {
      const slope = f.hasUnknowns ? this.slopeOf(f, theta) : undefined;
      const ratio = slope === undefined ? 1 : slope / this.objectiveScales[l];
      return ratio < BALANCED && ratio > 1 / BALANCED ? 1 : ratio;
    });
  }

  /**
   * For each unknown, the most that one unit of it changes a function here: the gradient by a share
   * of itself, or a constraint's place by standard units.
   */
  leverageAt(theta: Vector): Vector {
    const leverage = zeros(theta.length);
    const { z } = this.probes[0];
    for (const f of [...this.objectives, ...this.constraints].filter((each) => each.hasUnknowns)) {
      const bound = f.at(theta);
      const turns = zeroMatrix(theta.length, z.length);
      bound.addMixed(z, 1, turns);
      const shifts = this.constraints.includes(f) ? bound.unknownGradient(z) : [];
      const slope = norm(bound.gradient(z));
      turns.forEach((turn, k) => {
        const own = Math.hypot(norm(turn), shifts[k] ?? 0) / slope;
        if (own > leverage[k] && own < Infinity) leverage[k] = own;
      });
    }
    return leverage;
  }

  /** A function's median gradient length at the probes, unless it has none there. */
  private slopeOf(f: ModelFunction, theta?: Vector): number | undefined {
    const bound = theta && f.at(theta);
    const slopes = this.probes
      .slice(0, f.degree === 1 && (theta || !f.hasUnknowns) ? 1 : undefined)
      .map((probe) => norm((bound ?? f.at(probe.theta)).slopes(probe.z, this.scratch)))
      .filter((slope) => slope > 0 && slope < Infinity);
    return slopes.length > 0 ? quantile(slopes, 0.5) : undefined;
  }

  private drawProbes(): Problem["probes"] {
    const random = new Random(0, "scales");
    const spread = 1 / Math.sqrt(this.lower.length);
    return range(PROBES).map(() => ({
      theta: this.space.values(this.space.sample(random)),
      z: this.lower.map((low, j) => {
        const margin = Math.min(0.1 * spread, (this.upper[j] - low) / 4);
        return clamp(random.normal(0, spread), low + margin, this.upper[j] - margin);
      }),
    }));
  }
}
