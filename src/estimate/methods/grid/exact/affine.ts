/** The class of models whose KKT conditions are linear in the decisions and unknowns together. */
import { Instance } from "../../../../forward/instance";
import type { Problem } from "../../../../forward/problem";
import type { ModelFunction } from "../../../../model/function";
import { type LinearConstraint, sparseRow } from "../../../../solvers/program";
import { InputError } from "../../../../support/errors";
import { Random } from "../../../../support/random";
import { maxAbs, range, type Vector, zeros } from "../../../../support/vector";

/** constant + slopes·positions */
export interface Affine {
  readonly constant: number;
  readonly slopes: Vector;
}

/** row·x <= side, or = side. The variables' bounds are among them. */
export interface Condition {
  readonly row: LinearConstraint;
  readonly side: Affine;
}

/** The least and greatest value over the unknowns' box. */
export function extentOf({ constant, slopes }: Affine): [number, number] {
  return slopes.reduce<[number, number]>(
    ([low, high], slope) => [low + Math.min(slope, 0), high + Math.max(slope, 0)],
    [constant, constant],
  );
}

/** Refuses a model outside the class. `order` is how many variables an unknown may multiply. */
function checkFunction(problem: Problem, f: ModelFunction, place: string, order: number): void {
  const refuse = (cause: string): never => {
    throw new InputError(
      `${place} ${cause}, which is outside the class of the method "exact": linear or quadratic ` +
        'objectives and linear constraints, with unknowns as linear costs or right-hand sides. Use "auto".',
    );
  };
  if (f.degree > order + 1)
    refuse(order === 0 ? "is not linear" : "is neither linear nor quadratic");
  const theta = problem.space.values(problem.space.sample(new Random(0, "affine")));
  for (const { factor, terms } of f.groups) {
    if (terms.some(({ i, j }) => (order === 0 ? i : j) >= 0)) {
      refuse(`has an unknown in a ${order === 0 ? "coefficient" : "quadratic term"}`);
    }
    // An objective's constant term changes no decision.
    const matters = order === 0 || terms.some(({ i }) => i >= 0);
    const { hessian } = factor.jet(
      factor.unknowns.map((k) => theta[k]),
      true,
    );
    if (matters && maxAbs(hessian) !== 0) refuse("is not linear in its unknowns");
  }
}

export class AffineModel {
  readonly conditions: readonly Condition[];
  /** At the origin of the positions, then one unit along each. */
  private readonly instances: readonly Instance[];

  constructor(readonly problem: Problem) {
    const { model, space, lower, upper } = problem;
    problem.objectives.forEach((f, l) => checkFunction(problem, f, model.objectives[l].place, 1));
    problem.constraints.forEach((g, i) => checkFunction(problem, g, model.constraints[i].place, 0));
    if (!problem.dense)
      throw new InputError('The method "exact" takes at most 300 variables. Use "auto".');
    const origin = zeros(space.size);
    this.instances = [origin, ...range(space.size).map((k) => origin.with(k, 1))].map(
      (positions) => new Instance(problem, positions),
    );
    const bound = (j: number, side: number, value: number): Condition[] =>
      Number.isFinite(value)
        ? [
            {
              row: sparseRow([j], [side], 0, lower[j] === upper[j]),
              side: { constant: side * value, slopes: origin },
            },
          ]
        : [];
    this.conditions = [
      ...this.instances[0]
        .rows()
        .map((row, i) => ({ row, side: this.affine((at) => at.rows()[i].bound) })),
      ...lower.flatMap((low, j) => [
        ...bound(j, -1, low),
        ...(low < upper[j] ? bound(j, 1, upper[j]) : []),
      ]),
    ];
  }

  /** The weighted objective's Hessian, and its linear costs as functions of the positions. */
  weighted(weights: Vector): { hessian: Vector; costs: Affine[] } {
    const programs = new Map(
      this.instances.map((instance) => [instance, instance.program(weights)]),
    );
    const costs = this.problem.lower.map((_, j) =>
      this.affine((at) => programs.get(at)?.linear[j] ?? 0),
    );
    return { hessian: this.instances[0].program(weights).hessian, costs };
  }

  private affine(read: (instance: Instance) => number): Affine {
    const [constant, ...others] = this.instances.map(read);
    return { constant, slopes: others.map((value) => value - constant) };
  }
}
