/** The loss for two objectives: every row is projected on the efficient curve. */
import { type CurveNode, traceCurve } from "../../forward/sets/curve";
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import { Polyline } from "../../nearest/polyline";
import { forManyQueries } from "../../nearest/straight-runs";
import type { Task } from "../../support/task";
import {
  addTo,
  between,
  dot,
  plus,
  squaredDistance,
  type Vector,
  zeros,
} from "../../support/vector";
import { masked, type Panel, residualOf } from "../data/panel";
import {
  biweight,
  type Distance,
  type Evaluation,
  influence,
  lazily,
  type LossOptions,
  NormalEquations,
  type Visitor,
} from "./criterion";

const ROWS_BETWEEN_PAUSES = 4096;
/** From here on, it pays to look for straight runs in the curve. */
const MANY_ROWS = 5000;

/** Takes out of each column, in place, its part along the chord. */
function across(columns: Vector[], chord: Vector): Vector[] {
  const length = dot(chord, chord) || 1;
  for (const column of columns) addTo(column, -dot(column, chord) / length, chord);
  return columns;
}

/**
 * All that the normal equations need to know of the rows. A fitted point moves as a blend of its
 * segment's two ends, so a few sums for each segment stand in for any number of complete rows.
 */
class CurveSums {
  private readonly dimension: number;
  /** By node: the residuals' pull on it, and the weight of the rows that sit at it. */
  private readonly downhills: Float64Array;
  private readonly atNode: Float64Array;
  /** By segment: the weight of the rows inside it, times 1, share and share². */
  private readonly moments: Float64Array;
  /** Rows with unobserved entries go straight into the equations. */
  private readonly equations: NormalEquations;
  private readonly columns: (Vector[] | undefined)[] = [];
  private readonly tiny: boolean[];

  constructor(
    private readonly nodes: readonly CurveNode[],
    unknowns: number,
    tolerance: number,
  ) {
    this.dimension = nodes[0].point.length;
    this.downhills = new Float64Array(nodes.length * this.dimension);
    this.atNode = new Float64Array(nodes.length);
    this.moments = new Float64Array(3 * nodes.length);
    this.equations = new NormalEquations(unknowns);

    // The direction of a segment that brackets a bend means nothing.
    this.tiny = nodes
      .slice(1)
      .map((b, k) => squaredDistance(nodes[k].point, b.point) <= tolerance ** 2);
  }

  add(y: Vector, partial: boolean, segment: number, share: number, weight: number): void {
    const inside = share > 0 && share < 1 && !this.tiny[segment];
    const a = this.nodes[segment].point;
    const b = this.nodes[segment + 1].point;
    if (partial) {
      const columns = this.blend(segment, share).map((column) => masked(column, y));
      const chord = masked(plus(b, -1, a), y);
      const residual = residualOf(y, between(a, b, share));
      this.equations.add(inside ? across(columns, chord) : columns, residual, weight);
      return;
    }
    const { downhills, moments, dimension } = this;
    for (let j = 0, at = segment * dimension; j < dimension; j++, at++) {
      const residual = weight * (y[j] - a[j] - share * (b[j] - a[j]));
      downhills[at] += (1 - share) * residual;
      downhills[at + dimension] += share * residual;
    }
    if (inside) {
      moments[3 * segment] += weight;
      moments[3 * segment + 1] += weight * share;
      moments[3 * segment + 2] += weight * share * share;
    } else this.atNode[share < 0.5 ? segment : segment + 1] += weight;
  }

  finish(): NormalEquations {
    const { equations, nodes, dimension } = this;
    nodes.forEach((node, k) => {
      if (k > 0) this.columns[k - 1] = undefined;
      const downhill = zeros(dimension);
      for (let j = 0; j < dimension; j++) downhill[j] = this.downhills[k * dimension + j];
      if (dot(downhill, downhill) > 0) equations.addDownhill(this.columnsAt(k), downhill, 1);
      if (this.atNode[k] > 0) equations.addCurvature(this.columnsAt(k), this.atNode[k]);
      const weight = this.moments[3 * k];
      if (weight === 0) return;
      const mean = this.moments[3 * k + 1] / weight;
      const variance = this.moments[3 * k + 2] / weight - mean * mean;
      const chord = plus(nodes[k + 1].point, -1, node.point);
      equations.addCurvature(across(this.blend(k, mean), chord), weight);
      if (variance < 1e-9) return;
      const starts = this.columnsAt(k);
      const tilt = this.columnsAt(k + 1).map((end, u) => plus(end, -1, starts[u]));
      equations.addCurvature(across(tilt, chord), weight * variance);
    });
    return equations;
  }

  private columnsAt(node: number): Vector[] {
    return (this.columns[node] ??= this.nodes[node].byUnknown());
  }

  private blend(segment: number, share: number): Vector[] {
    const ends = this.columnsAt(segment + 1);
    return this.columnsAt(segment).map((start, k) => between(start, ends[k], share));
  }
}

/** Without the inner nodes of a stretch of weights over which the decision stands still. */
function withoutRepeats(nodes: readonly CurveNode[]): CurveNode[] {
  const still = (a: number, b: number): boolean =>
    a >= 0 && b < nodes.length && squaredDistance(nodes[a].point, nodes[b].point) < 1e-22;
  const kept = nodes.filter((_, k) => !(still(k - 1, k) && still(k, k + 1)));
  return kept.length > 1 ? kept : [nodes[0], nodes[0]];
}

export class CurveLoss implements Distance {
  constructor(
    private readonly problem: Problem,
    private readonly rows: Panel,
    private readonly options: LossOptions,
    private readonly task: Task,
  ) {}

  evaluate(positions: Vector): Promise<Evaluation | undefined> {
    return this.measure(positions);
  }

  async fitRows(positions: Vector, visit: Visitor): Promise<number | undefined> {
    return (await this.measure(positions, visit))?.loss;
  }

  private async measure(positions: Vector, visit?: Visitor): Promise<Evaluation | undefined> {
    const { problem, rows, task } = this;
    const { tolerance, cutoff } = this.options;
    const weightTolerance = visit && Math.max(tolerance, problem.effort.rowWeightTolerance);
    const shape = { tolerance, weightTolerance, radius: rows.radius };
    const traced = await traceCurve(new Instance(problem, positions), shape, task);
    if (!traced) return undefined;
    const nodes = withoutRepeats(traced);
    const points = nodes.map(({ point }) => point);
    const polyline =
      rows.count < MANY_ROWS ? new Polyline(points) : forManyQueries(points, tolerance);
    const sums = new CurveSums(nodes, positions.length, tolerance);
    const [y, x, weights] = [zeros(rows.dimension), zeros(problem.lower.length), zeros(2)];
    const project = (from: number, to: number): number => {
      let total = 0;
      for (let row = from; row < to; row++) {
        const mass = rows.mass(row) / rows.totalMass;
        if (mass === 0 && !visit) continue;
        const partial = rows.read(row, y);
        const distance = polyline.nearest(y, partial);
        const { segment, share } = polyline;
        total += mass * biweight(distance, cutoff);
        if (!visit) {
          sums.add(y, partial, segment, share, mass * influence(distance, cutoff));
          continue;
        }
        const a = nodes[segment].solution;
        const b = nodes[segment + 1].solution;
        for (let j = 0; j < x.length; j++) x[j] = a.x[j] + share * (b.x[j] - a.x[j]);
        for (let l = 0; l < 2; l++) weights[l] = (1 - share) * a.weights[l] + share * b.weights[l];
        visit(row, distance, x, weights);
      }
      return total;
    };
    let loss = 0;
    const chunk = Math.ceil(ROWS_BETWEEN_PAUSES / (1 + (rows.dimension * positions.length) / 100));
    for (let from = 0; from < rows.count; from += chunk) {
      loss += project(from, Math.min(from + chunk, rows.count));
      if (task.due) await task.pause();
    }
    return { positions, loss, normal: lazily(() => sums.finish()) };
  }
}
