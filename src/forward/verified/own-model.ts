/** A model at given values of its unknowns, as programs in its own units. */
import { domainEdges } from "../../model/compiled-model";
import { evaluate, negated } from "../../model/expression";
import { slopePoint } from "../../model/kinks/helpers";
import type { ParsedModel } from "../../model/parsed";
import { KKT_TOLERANCE, type LinearConstraint } from "../../solvers/program";
import { KktPattern, Triplets } from "../../solvers/kkt-pattern";
import { RoutedProgram } from "../../solvers/routing/routed-program";
import {
  asProgram,
  type ConvexProgram,
  type Local,
  type Point,
  type Pole,
  rowsAt,
  rowSize,
  type SparseQp,
} from "../../solvers/verified/program";
import { unitsToTry } from "../../solvers/verified/units";
import { clamp, maxAbs, type Vector, zeros } from "../../support/vector";
import { OwnFunction } from "./own-function";
import { WALLS } from "./settings";

/** The wall as a pole, if it has one variable and leaves that some value within its bounds. */
function poleOf({ index, value, bound }: LinearConstraint, model: ParsedModel): Pole | undefined {
  if (index.length !== 1 || value[0] === 0) return undefined;
  const [variable, at, side] = [index[0], bound / value[0] + 0, Math.sign(value[0])];
  const possible = side < 0 ? at <= model.upper[variable] : at >= model.lower[variable];
  return possible ? { variable, at, side } : undefined;
}

function shortOf({ at, side }: Pole): number {
  return at - side * Math.max(WALLS.nearestZero, WALLS.clearance * Math.abs(at));
}

export class OwnModel {
  readonly objectives: readonly OwnFunction[];
  readonly constraints: readonly OwnFunction[];
  /** The linear constraints, in their places, then the walls: log(x - y) has the wall x >= y. */
  readonly linearRows: readonly (LinearConstraint | undefined)[];
  /** These keep each variable short of its poles, whatever the weights: x > g for log(x - g). */
  readonly lower: Vector;
  readonly upper: Vector;
  readonly quadratic: boolean;
  readonly poles: readonly Pole[];
  private readonly pattern: KktPattern;
  private readonly routed: RoutedProgram | undefined;
  private unitCache: Vector | undefined;

  constructor(
    readonly model: ParsedModel,
    readonly theta: Vector,
  ) {
    const n = model.lower.length;
    const plain = OwnFunction.plainFrame(n);
    this.objectives = model.objectives.map((f) => new OwnFunction(f.expression, theta, plain));
    this.constraints = model.constraints.map((g) => new OwnFunction(g.expression, theta, plain));
    const edges = [...model.objectives, ...model.constraints]
      .flatMap(({ expression }) => domainEdges(expression))
      .map((edge) => new OwnFunction(negated(edge), theta, plain).linearRow(false));
    const distinct = [...new Map(edges.map((edge) => [JSON.stringify(edge), edge])).values()];
    this.poles = distinct.flatMap((edge) => poleOf(edge, model) ?? []);
    const walls = distinct.filter((edge) => !poleOf(edge, model));
    [this.lower, this.upper] = [model.lower.slice(), model.upper.slice()];
    for (const pole of this.poles) {
      const nearer = pole.side < 0 ? Math.max : Math.min;
      for (const bounds of [this.lower, this.upper]) {
        bounds[pole.variable] = nearer(bounds[pole.variable], shortOf(pole));
      }
    }
    this.linearRows = [
      ...this.constraints.map((g, i) =>
        g.degree > 1 ? undefined : g.linearRow(model.constraints[i].equality),
      ),
      ...walls,
    ];
    this.quadratic =
      this.objectives.every((f) => f.degree <= 2) && this.constraints.every((g) => g.degree === 1);
    const hessian = new Triplets();
    for (const f of [...this.objectives, ...this.constraints]) {
      if (f.degree > 1) f.addHessian(plain.scale, 1, hessian);
    }
    const supports = this.linearRows.map((row, i) => row?.index ?? this.constraints[i].support);
    this.pattern = new KktPattern(n, hessian, supports);
    const rows = this.linearRows.flatMap((row) => row ?? []);
    const costed = new Set(this.objectives.flatMap((f) => f.support));
    this.routed =
      this.quadratic || rows.length < this.linearRows.length
        ? undefined
        : RoutedProgram.of(
            { rows, lower: this.lower, upper: this.upper },
            costed,
            hessian,
            plain.scale,
          );
  }

  /** The weighted objective's. */
  gradient(x: Vector, weights: Vector): Vector {
    const slopes = zeros(x.length);
    this.objectives.forEach((f, l) => weights[l] > 0 && f.addSlopes(x, weights[l], slopes));
    return slopes;
  }

  /** The likely optimum of a model that only splits totals over routes. Among ties it is one near `start`. */
  routedPoint(weights: Vector, start?: Vector): Point | undefined {
    const { lower, upper, routed } = this;
    const gradient = (x: Vector): Vector => this.gradient(x, weights);
    const hessian = (x: Vector): Triplets => this.hessian(x, weights, []);
    const rows = this.linearRows as readonly LinearConstraint[];
    return routed?.propose({ lower, upper, gradient, hessian }, rows, start);
  }

  /** The weighted problem of a quadratic model. */
  qp(weights: Vector): SparseQp {
    const { lower, upper, pattern } = this;
    const [linear, linearSizes] = [zeros(lower.length), zeros(lower.length)];
    this.objectives.forEach((f, l) => f.addLinear(weights[l], linear, linearSizes));
    const rows = this.linearRows as readonly LinearConstraint[];
    const hessian = this.hessian(linear, weights, []);
    return { lower, upper, pattern, rows, linear, linearSizes, hessian };
  }

  /** A unit for each variable, from the linear constraints and the objectives' polynomial parts. */
  get units(): Vector {
    if (this.unitCache) return this.unitCache;
    const { lower, upper } = this.model;
    const [linear, hessian] = [zeros(lower.length), new Triplets()];
    for (const f of this.objectives) {
      f.addLinear(1, zeros(lower.length), linear);
      f.curvature.value.forEach((value, k) =>
        hessian.add(f.curvature.i[k], f.curvature.j[k], value),
      );
    }
    const rows = this.linearRows.flatMap((row) => row ?? []);
    return (this.unitCache = unitsToTry({ lower, upper, rows, linear, hessian })[0].variables);
  }

  program(weights: Vector): ConvexProgram {
    if (this.quadratic) return asProgram(this.qp(weights));
    const { lower, upper, pattern, poles } = this;
    return {
      lower,
      upper,
      pattern,
      walls: { poles, firstRow: this.constraints.length },
      at: (x) => this.at(x, weights),
      hessian: (x, multipliers) => this.hessian(x, weights, multipliers),
    };
  }

  /** Objective l as it is minimized. */
  value(l: number, x: Vector): number {
    return evaluate(this.model.objectives[l].expression, x, this.theta);
  }

  /**
   * Whether an optimum with helpers is one of the model as it was written. A curved function may
   * fall in a kink at a place that the convexity check's samples missed.
   */
  risesInKinks(x: Vector): boolean {
    const { model, theta } = this;
    if (model.helpers.length === 0) return true;
    const point = slopePoint(model, x, theta);
    const functions = [...this.objectives, ...this.constraints];
    return [...model.objectives, ...model.constraints].every(({ kinks }, f) => {
      if (!kinks || functions[f].degree === 1) return true;
      const [slopes, sizes] = [zeros(x.length), zeros(x.length)];
      functions[f].addGradient(point, 1, slopes, sizes);
      return ![...kinks.keys()].some((j) => slopes[j] < -KKT_TOLERANCE * sizes[j]);
    });
  }

  /** The point with its variables on the poles that they stopped short of, if all has a value there. */
  onPoles(x: Vector): Vector {
    const { model, theta } = this;
    const short = this.poles.filter((pole) => x[pole.variable] === shortOf(pole));
    if (short.length === 0) return x;
    const snapped = x.slice();
    for (const { variable: j, at } of short) snapped[j] = clamp(at, model.lower[j], model.upper[j]);
    const hasValues = [...model.objectives, ...model.constraints].every(({ expression }) =>
      Number.isFinite(evaluate(expression, snapped, theta)),
    );
    return hasValues ? snapped : x;
  }

  private hessian(x: Vector, weights: Vector, multipliers: Vector): Triplets {
    const hessian = new Triplets();
    const add = (f: OwnFunction, weight: number): void => {
      if (f.degree > 1 && weight > 0) f.addHessian(x, weight, hessian);
    };
    this.objectives.forEach((f, l) => add(f, weights[l]));
    if (!this.quadratic) this.constraints.forEach((g, i) => add(g, multipliers[i]));
    return hessian;
  }

  private at(x: Vector, weights: Vector): Local | undefined {
    const [gradient, gradientSizes] = [zeros(x.length), zeros(x.length)];
    this.objectives.forEach((f, l) => {
      if (weights[l] > 0) f.addGradient(x, weights[l], gradient, gradientSizes);
    });
    const tangents = this.constraints.map((g) => (g.degree > 1 ? g.tangent(x) : undefined));
    const rows = this.linearRows.flatMap((row, i) => row ?? tangents[i]?.row ?? []);
    const { values, valueSizes } = rowsAt(rows, x);
    const leeway = zeros(x.length);
    for (const { variable } of this.poles) leeway[variable] = WALLS.leeway;
    for (let i = 0; i < rows.length; i++) {
      const tangent = tangents[i];
      if (tangent) [values[i], valueSizes[i]] = [tangent.value, tangent.size];
      else if (i < tangents.length) valueSizes[i] += rowSize(rows[i], leeway);
      else if (values[i] > 0) return undefined;
      else values[i] += WALLS.clearance * valueSizes[i];
    }
    const defined = Number.isFinite(maxAbs(gradientSizes) + maxAbs(values) + maxAbs(valueSizes));
    return defined ? { gradient, gradientSizes, rows, values, valueSizes } : undefined;
  }
}
