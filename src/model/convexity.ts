/**
 * Looks for a point where a function curves the wrong way. A quadratic whose curvature is affine in
 * up to eight unknowns is settled by the corners of their box. Anything else is sampled, so a
 * refusal is always right but an acceptance is not a proof.
 */
import { Ldl } from "../solvers/dense";
import type { Row } from "../solvers/program";
import { projectOn } from "../solvers/qp";
import { brief, InputError, listNames } from "../support/errors";
import { Random } from "../support/random";
import { plus, range, type Vector, zeros } from "../support/vector";
import { type BoundFunction, ModelFunction } from "./function";
import { type ParsedModel, plainFrame } from "./parsed";

const SAMPLES = 60;
const MOST_VARIABLES_TO_PROJECT = 300;

/** The variables of a block of the Hessian that is not positive semidefinite, if there is one. */
function indefiniteBlock(f: BoundFunction, z: Vector): number[] | undefined {
  const entries: [number, number, number][] = [];
  const parent = new Map<number, number>();
  const root = (i: number): number => {
    const above = parent.get(i) ?? i;
    if (above !== i) parent.set(i, root(above));
    return parent.get(i) ?? i;
  };
  f.addHessian(z, 1, (i, j, value) => {
    entries.push([i, j, value]);
    if (root(i) !== root(j)) parent.set(Math.max(root(i), root(j)), Math.min(root(i), root(j)));
  });
  if (entries.some(([, , value]) => !Number.isFinite(value))) return undefined;
  const blocks = new Map<number, typeof entries>();
  for (const entry of entries) {
    const block = blocks.get(root(entry[0])) ?? [];
    blocks.set(root(entry[0]), block);
    block.push(entry);
  }
  for (const block of blocks.values()) {
    const variables = [...new Set(block.flatMap(([i, j]) => [i, j]))];
    const place = new Map(variables.map((j, a) => [j, a]));
    const size = variables.length;
    const matrix = zeros(size * size);
    for (const [i, j, value] of block) {
      const [a, b] = [place.get(i) ?? 0, place.get(j) ?? 0];
      // The allowance, relative to each diagonal entry, lets a rounded singular matrix through.
      const allowance = a === b ? 1e-8 * Math.abs(value) : 0;
      matrix[Math.max(a, b) * size + Math.min(a, b)] += value + allowance;
    }
    for (let a = 0; a < size; a++) matrix[a * size + a] += 1e-100;
    if (!new Ldl(matrix, size, 0).positiveDefinite) return variables;
  }
  return undefined;
}

class ConvexityCheck {
  private readonly random = new Random(0, "convexity");
  private readonly centre: Vector;
  private readonly lower: Vector;
  private readonly upper: Vector;
  private readonly constraints: readonly ModelFunction[];

  constructor(private readonly model: ParsedModel) {
    const frame = plainFrame(model);
    this.centre = frame.centre;
    this.lower = plus(model.lower, -1, frame.centre);
    this.upper = plus(model.upper, -1, frame.centre);
    this.constraints = model.constraints.map((each) => new ModelFunction(each.expression, frame));
  }

  run(): void {
    for (const { place, expression, sign } of this.model.objectives) {
      const fault = this.fault(new ModelFunction(expression, plainFrame(this.model)));
      if (!fault) continue;
      const verdict = sign > 0 ? "is not convex" : "is maximized but not concave (non-convex)";
      throw new InputError(`${place} ${verdict} ${fault}`);
    }
    this.model.constraints.forEach(({ place, equality }, i) => {
      if (equality && this.constraints[i].degree > 1) {
        throw new InputError(
          `${place} is a nonlinear equality, which is not convex. Relax it to <= or >=.`,
        );
      }
      const fault = this.fault(this.constraints[i]);
      if (fault) throw new InputError(`${place} is not convex ${fault}`);
    });
  }

  private fault(f: ModelFunction): string | undefined {
    if (f.degree === 1) return undefined;
    const { space, variableNames, unknownNames } = this.model;
    const involved = [
      ...new Set([
        ...f.groups.flatMap((g) => (g.terms.some(({ j }) => j >= 0) ? g.factor.unknowns : [])),
        ...f.nonlinear.flatMap((tape) => tape.unknowns),
      ]),
    ];
    const trials = this.trialPositions(involved);
    const count = f.degree === 2 ? trials.length : Math.max(trials.length, SAMPLES);
    for (let trial = 0; trial < count; trial++) {
      const theta = space.values(trials[trial % trials.length]);
      const bound = f.at(theta);
      let z: Vector | undefined = this.samplePoint(trial);
      if (!indefiniteBlock(bound, z)) continue;
      // Only the feasible set counts: x^3 is convex where the constraints keep x positive.
      if (f.degree > 2) z = this.madeFeasible(z, theta);
      const block = z && Number.isFinite(bound.value(z)) && indefiniteBlock(bound, z);
      if (!z || !block) continue;
      const x = plus(z, 1, this.centre);
      const where = [
        ...(f.degree > 2 ? block.map((j) => `${variableNames[j]} = ${brief(x[j])}`) : []),
        ...involved.map((k) => `${unknownNames[k]} = ${brief(theta[k])}`),
      ];
      const names = listNames(block.map((j) => variableNames[j]));
      return where.length === 0
        ? `in ${names}. Check the signs and sizes of its quadratic terms.`
        : `in ${names} at ${listNames(where)}. Rewrite it, or narrow the bounds to exclude that.`;
    }
    return undefined;
  }

  private trialPositions(involved: readonly number[]): Vector[] {
    const { space } = this.model;
    if (involved.length === 0) return [space.centre];
    const corner = (bits: number): Vector => {
      const t = space.centre.slice();
      involved.forEach((k, bit) => (t[k] = (bits >> bit) & 1 ? 4 : -3));
      return space.project(t);
    };
    const corners =
      involved.length <= 8
        ? range(2 ** involved.length).map(corner)
        : range(SAMPLES).map(() => space.corner(this.random));
    return [space.centre, ...corners, ...range(8).map(() => space.sample(this.random))];
  }

  /** Within the bounds; along an open side, at distances from 0.01 to 10,000. */
  private samplePoint(trial: number): Vector {
    const reach = 10 ** (((trial + 2) % 7) - 2);
    return this.lower.map((low, j) => {
      const high = this.upper[j];
      if (Number.isFinite(high - low) && trial % 2 === 0) return this.random.uniform(low, high);
      return this.random.uniform(Math.max(low, -reach), Math.min(high, reach));
    });
  }

  private madeFeasible(z: Vector, theta: Vector): Vector | undefined {
    const tangent = (f: ModelFunction, i: number, at: Vector): Row =>
      f.at(theta).tangent(at, this.model.constraints[i].equality, zeros(z.length));
    const rows = this.constraints.flatMap((f, i) => (f.degree === 1 ? tangent(f, i, z) : []));
    if (z.length > MOST_VARIABLES_TO_PROJECT) return z;
    const nearest = projectOn({ rows, lower: this.lower, upper: this.upper }, z);
    // Rounding can leave a projected point a hair on the wrong side of zero.
    if (nearest.status !== "optimal") return undefined;
    return nearest.x.map((at, j) => (Math.abs(at + this.centre[j]) < 1e-9 ? -this.centre[j] : at));
  }
}

/** Throws an error that names the first objective or constraint found not to be convex. */
export function checkConvexity(model: ParsedModel): void {
  new ConvexityCheck(model).run();
}
