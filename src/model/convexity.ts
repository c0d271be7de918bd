/**
 * Looks for a point where a function curves the wrong way. A quadratic whose curvature is affine in
 * up to eight unknowns is settled by the corners of their box. Anything else is sampled, so a
 * refusal shows a point but an acceptance is not a proof.
 */
import type { LinearConstraint } from "../solvers/program";
import { projectOn } from "../solvers/qp";
import { brief, InputError, listNames } from "../support/errors";
import { Random } from "../support/random";
import {
  between,
  centroid,
  maxAbs,
  plus,
  range,
  scaled,
  sum,
  type Vector,
  zeros,
} from "../support/vector";
import { indefiniteBlock } from "./curvature";
import type { Origin } from "./expression";
import { type BoundFunction, ModelFunction } from "./function";
import { type Kinked, slopePoint, tightened, variableLabel } from "./kinks/helpers";
import { type ParsedModel, plainFrame } from "./parsed";
import { isPlainlyConvex } from "./powers";

const SAMPLES = 60;
const MOST_VARIABLES_TO_PROJECT = 300;
const MOST_CUTS = 40;
/** Below this share of the terms that it was added up from, a result may be rounding error. */
const ROUNDING = 1e-12;

/** A point at which a function is not convex, and the variables to blame. */
interface Flaw {
  readonly z: Vector;
  readonly block: readonly number[];
}

function checkCoefficients(place: string, { fixed, groups }: ModelFunction): void {
  const terms = [fixed, ...groups.map((group) => group.terms)].flat();
  if (terms.every(({ coefficient }) => Number.isFinite(coefficient))) return;
  throw new InputError(
    `${place} overflows when it is multiplied out. Look for a division by zero, or use smaller numbers.`,
  );
}

/** Wrong curvature beyond rounding, which is all that log(1 + exp(x)) has left at x = 50. */
function curvesDown(f: BoundFunction, z: Vector): number[] | undefined {
  if (!indefiniteBlock(f, z) || !Number.isFinite(f.value(z))) return undefined;
  return indefiniteBlock(f, z, scaled(f.magnitudes(z).curvatures, ROUNDING));
}

/** Finds what no Hessian shows: a kink or a pole between two points. */
function risesAboveChord(f: BoundFunction, a: Vector, b: Vector): boolean {
  const middle = between(a, b, 0.5);
  const excess = f.value(middle) - (f.value(a) + f.value(b)) / 2;
  return excess > 0 && excess > ROUNDING * sum([a, middle, b].map((z) => f.magnitudes(z).value));
}

/** A point misses a row by more than this share of the row's own terms, or not at all. */
const FEASIBLE = 1e-7;

function misses({ index, value, bound, equality }: LinearConstraint, z: Vector): boolean {
  const terms = [-bound, ...index.map((j, e) => value[e] * z[j])];
  const excess = sum(terms);
  return (equality ? Math.abs(excess) : excess) > FEASIBLE * sum(terms.map(Math.abs));
}

/** The unknowns in a function's nonlinear part, and in the coefficients of the chosen terms. */
function unknownsIn(
  f: ModelFunction,
  chosen: (term: { i: number; j: number }) => boolean,
): number[] {
  const inFactors = f.groups.flatMap((g) => (g.terms.some(chosen) ? g.factor.unknowns : []));
  return [...new Set([...inFactors, ...f.nonlinear.flatMap((tape) => tape.unknowns)])];
}

/** Why a kink is refused where a greater value of it is better or, in an equality, as bad as a lesser. */
function misplaced({ name, fault }: Origin, where: string, equality: boolean): Error {
  const [goal, side] = name === "min" ? ["maximize", "greater"] : ["minimize", "lesser"];
  return fault(
    `${name} makes the model non-convex here${where}`,
    `${equality ? "It cannot stand in an equality. " : ""}Use it with a factor that is never ` +
      `negative, in what you ${goal} or on the ${side} side of an inequality.`,
  );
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
    this.model.constraints.forEach(({ place, equality, kinks }, i) => {
      checkCoefficients(place, this.constraints[i]);
      const [origin] = kinks?.values() ?? [];
      if (equality && origin) throw misplaced(origin, "", true);
      this.checkKinks(this.constraints[i], kinks, []);
      if (equality && this.constraints[i].degree > 1) {
        throw new InputError(
          `${place} is a nonlinear equality, which is not convex. Relax it to <= or >=.`,
        );
      }
      const fault = this.fault(this.constraints[i], []);
      if (fault) throw new InputError(`${place} is not convex ${fault}`);
    });
    const curved = this.constraints.filter((g) => g.degree > 1);
    for (const { place, expression, sign, kinks } of this.model.objectives) {
      const f = new ModelFunction(expression, plainFrame(this.model));
      checkCoefficients(place, f);
      this.checkKinks(f, kinks, curved);
      const fault = !isPlainlyConvex(expression, this.model.lower) && this.fault(f, curved);
      if (!fault) continue;
      const verdict = sign > 0 ? "is not convex" : "is maximized but not concave (non-convex)";
      throw new InputError(`${place} ${verdict} ${fault}`);
    }
  }

  /** A helper stands for its kink only if the function does not gain by raising it. */
  private checkKinks(
    f: ModelFunction,
    kinks: Kinked["kinks"],
    curved: readonly ModelFunction[],
  ): void {
    if (!kinks) return;
    const { space, unknownNames } = this.model;
    const involved = unknownsIn(f, ({ i, j }) => kinks.has(i) || kinks.has(j));
    const trials = this.trialPositions(involved);
    const count = f.degree === 1 ? trials.length : Math.max(trials.length, SAMPLES);
    for (let trial = 0; trial < count; trial++) {
      const theta = space.values(trials[trial % trials.length]);
      const bound = f.at(theta);
      const falling = (z: Vector | undefined): Origin | undefined => {
        if (!z) return undefined;
        const at =
          f.degree === 1 ? z : this.inModelUnits(z, (x) => slopePoint(this.model, x, theta));
        const slopes = Number.isFinite(bound.value(at)) ? bound.gradient(at) : [];
        return [...kinks].find(([j]) => slopes[j] < 0)?.[1];
      };
      const point = f.degree === 1 ? zeros(this.centre.length) : this.samplePoint(trial, theta);
      const found = falling(point);
      const origin =
        f.degree === 1 ? found : found && falling(this.madeFeasible(point, theta, curved));
      if (!origin) continue;
      const values = involved.map((k) => `${unknownNames[k]} = ${brief(theta[k])}`);
      throw misplaced(origin, values.length > 0 ? `, at ${listNames(values)}` : "", false);
    }
  }

  private inModelUnits(z: Vector, move: (x: Vector) => Vector): Vector {
    return plus(move(plus(z, 1, this.centre)), -1, this.centre);
  }

  /** Only points within the bounds, the linear constraints and the `curved` ones count. */
  private fault(f: ModelFunction, curved: readonly ModelFunction[]): string | undefined {
    if (f.degree === 1) return undefined;
    const { space, unknownNames } = this.model;
    const label = (j: number): string => variableLabel(this.model, j);
    const involved = unknownsIn(f, ({ j }) => j >= 0);
    const trials = this.trialPositions(involved);
    const count = f.degree === 2 ? trials.length : Math.max(trials.length, SAMPLES);
    for (let trial = 0; trial < count; trial++) {
      const theta = space.values(trials[trial % trials.length]);
      const sample = (): Vector => this.samplePoint(trial, f.degree > 2 ? theta : undefined);
      const flaw = this.flaw(f.at(theta), sample, (z) => this.madeFeasible(z, theta, curved));
      if (!flaw) continue;
      const x = plus(flaw.z, 1, this.centre);
      const where = [
        ...(f.degree > 2 ? flaw.block.map((j) => `${label(j)} = ${brief(x[j])}`) : []),
        ...involved.map((k) => `${unknownNames[k]} = ${brief(theta[k])}`),
      ];
      const names = listNames(flaw.block.map(label));
      return where.length === 0
        ? `in ${names}. Check the signs and sizes of its quadratic terms.`
        : `in ${names} at ${listNames(where)}. Rewrite it, or narrow the bounds to exclude that.`;
    }
    return undefined;
  }

  private flaw(
    f: BoundFunction,
    sample: () => Vector,
    feasible: (z: Vector) => Vector | undefined,
  ): Flaw | undefined {
    const point = sample();
    const block = curvesDown(f, point);
    if (f.source.degree === 2) return block && { z: point, block };
    const other = sample();
    if (!block && !risesAboveChord(f, point, other)) return undefined;
    // x^3 is convex where the constraints keep x positive.
    const z = feasible(point);
    if (!z) return undefined;
    const feasibleBlock = curvesDown(f, z);
    if (feasibleBlock) return { z, block: feasibleBlock };
    const end = feasible(other);
    if (!end || !risesAboveChord(f, z, end)) return undefined;
    const variables = new Set(f.source.nonlinear.flatMap((tape) => tape.variables));
    return { z: between(z, end, 0.5), block: [...variables] };
  }

  private trialPositions(involved: readonly number[]): Vector[] {
    const { space } = this.model;
    if (involved.length === 0) return [space.centre];
    const corner = (bits: number): Vector => {
      const positions = space.centre.slice();
      involved.forEach((k, bit) => (positions[k] = (bits >> bit) & 1 ? 4 : -3));
      return space.project(positions);
    };
    const corners =
      involved.length <= 8
        ? range(2 ** involved.length).map(corner)
        : range(SAMPLES).map(() => space.corner(this.random));
    const trials = [space.centre, ...corners, ...range(8).map(() => space.sample(this.random))];
    if (space.rows.length === 0) return trials;
    // A projection can end a hair outside the restriction that keeps a coefficient positive.
    const inner = centroid(trials);
    return trials.map((positions) => between(positions, inner, 1e-9));
  }

  /**
   * Within the bounds; along an open side, at distances from 0.01 to 10,000. Given the unknowns,
   * helpers lie above their best values, as they do wherever a solver may go.
   */
  private samplePoint(trial: number, theta?: Vector): Vector {
    const reach = 10 ** (((trial + 2) % 7) - 2);
    const z = this.lower.map((low, j) => {
      const high = this.upper[j];
      if (Number.isFinite(high - low) && trial % 2 === 0) return this.random.uniform(low, high);
      return this.random.uniform(Math.max(low, -reach), Math.min(high, reach));
    });
    if (!theta || this.model.helpers.length === 0) return z;
    const raised = (value: number): number => value + reach * this.random.uniform() ** 4;
    return this.inModelUnits(z, (x) => tightened(this.model, x, theta, raised));
  }

  /** Projects on the linear constraints, and on tangents of the curved ones until all hold. */
  private madeFeasible(
    start: Vector,
    theta: Vector,
    curved: readonly ModelFunction[],
  ): Vector | undefined {
    if (start.length > MOST_VARIABLES_TO_PROJECT) return start;
    const scratch = zeros(start.length);
    const rows = this.constraints.flatMap((g, i) =>
      g.degree === 1 ? g.at(theta).tangent(start, this.model.constraints[i].equality, scratch) : [],
    );
    const walls = curved.map((g) => g.at(theta));
    let z = start;
    for (let round = 0; round < MOST_CUTS; round++) {
      const nearest = projectOn({ rows, lower: this.lower, upper: this.upper }, z);
      if (nearest.status !== "optimal") return undefined;
      // Rounding can leave a projected point a hair on the wrong side of zero.
      z = nearest.x.map((at, j) => (Math.abs(at + this.centre[j]) < 1e-9 ? -this.centre[j] : at));
      // Among variables of very different sizes, a projection can miss a constraint on the small ones.
      if (rows.some((row) => misses(row, z))) return undefined;
      const cuts = walls.filter((g) => !(g.value(z) <= 0)).map((g) => g.tangent(z, false, scratch));
      if (cuts.length === 0) return z;
      if (cuts.some(({ bound }) => !Number.isFinite(bound))) return undefined;
      // Exact tangents would approach the set from outside for ever.
      const depth = 1e-6 * (1 + maxAbs(z));
      for (const cut of cuts) rows.push({ ...cut, bound: cut.bound - depth * cut.norm });
    }
    return undefined;
  }
}

/** Throws an error that names the first objective or constraint found not to be convex. */
export function checkConvexity(model: ParsedModel): void {
  new ConvexityCheck(model).run();
}
