/**
 * Finds one row's nearest efficient point by Gauss-Newton steps on its weights. The efficient set
 * is smooth only within one active set, so once a step fails across such a border, the borders
 * ("walls") join the step's constraints and the row slides along the ridge that they form.
 */
import type { Instance } from "../../../forward/instance";
import { sameActiveSet, type Solution } from "../../../forward/solution";
import { WEIGHT_FLOOR } from "../../../forward/weights";
import { gram, largestDiagonal, Ldl, times, withRidge } from "../../../solvers/dense";
import {
  denseRow,
  type LinearConstraint,
  type Optimum,
  rowTimes,
  sparseRow,
} from "../../../solvers/program";
import { solveQp } from "../../../solvers/qp";
import {
  dot,
  filled,
  maxAbs,
  norm,
  normalized,
  scaled,
  type Vector,
  zeros,
} from "../../../support/vector";
import { masked, observedDistance, residualOf, type WeightLimits } from "../../data/panel";
import { afterAdjusting } from "../criterion";
import { holdingMargins, releasing } from "./release";

/** How far a step may pass a wall, so that the next one sees the other side. */
const OVERSTEP = 1e-7;
const MOST_STEPS = 30;
/** How often a point is freed from a corner, and how many of its constraints are tried each time. */
const RELEASES = { rounds: 12, constraints: 4 };
/** A squared distance below this cannot be bettered. */
export const EXACT = 1e-14;
/** No weight's unit moves the point further than this, so that tiny weights take tiny steps. */
const LONGEST_MOVE = 10;

interface WeightStep {
  readonly optimum: Optimum;
  readonly promised: number;
  /** The step is in these units of each weight, and so are the tangents. */
  readonly units: Vector;
  readonly tangents: readonly Vector[];
  /** The step's program was divided by this. */
  readonly size: number;
  /** The margins behind the program's last rows, each with the factor that scaled it. */
  readonly walls: readonly { id: number; factor: number }[];
}

export class RowProjection {
  distance: number;
  private careful = false;
  private last: WeightStep | undefined;
  private moves: (Pick<WeightStep, "units" | "tangents"> & { readonly of: Solution }) | undefined;

  constructor(
    private readonly instance: Instance,
    private readonly y: Vector,
    private readonly limits: WeightLimits | undefined,
    public solution: Solution,
  ) {
    this.distance = this.distanceTo(solution);
  }

  /** Stops when a step promises less than `tolerance` times the squared distance. */
  run(tolerance: number): RowProjection {
    if (this.limits?.fixed) return this;
    let best = this.descend(tolerance);
    for (let round = 0; round < RELEASES.rounds && !this.limits; round++) {
      const released = best.released(tolerance);
      if (!released) break;
      best = released;
    }
    return best;
  }

  /** A nearer point that lies just beyond one of the constraints that hold this one, if there is any. */
  private released(tolerance: number): RowProjection | undefined {
    const { instance, solution, y, distance } = this;
    if (distance < EXACT || !instance.problem.effort.retriesRows || !this.collapsed)
      return undefined;
    const residual = zeros(solution.x.length);
    this.residual.forEach((entry, c) => (residual[instance.problem.model.observed[c]] = entry));
    const tangents = this.tangents();
    for (const id of holdingMargins(solution, residual).slice(0, RELEASES.constraints)) {
      const weights = releasing(solution, id, tangents);
      const start = weights && instance.trySolve(weights, solution.optimum);
      if (!start) continue;
      const other = new RowProjection(instance, y, undefined, start);
      other.careful = true;
      if (other.descend(tolerance).distance < (1 - tolerance) * distance) return other;
    }
    return undefined;
  }

  private descend(tolerance: number): RowProjection {
    let radius = 1;
    for (let round = 0, idle = 0; round < MOST_STEPS && idle < 2; round++) {
      const step = this.step(radius);
      const enough = tolerance * this.distance + 1e-18;
      if (radius === 1) this.last = step;
      if (!step || step.promised <= (this.careful ? 1e-3 : 1) * enough) break;
      const { weights, optimum, active } = this.solution;
      const target = step.units.map((unit, l) =>
        Math.max(weights[l] + unit * step.optimum.x[l], Math.min(weights[l], WEIGHT_FLOOR * unit)),
      );
      const trial = this.instance.trySolve(normalized(target), optimum);
      const distance = trial ? this.distanceTo(trial) : Infinity;
      const gain = this.distance - distance;
      if (trial && gain > 0)
        [this.solution, this.distance, this.last] = [trial, distance, undefined];
      if (step.promised <= enough || (gain > 0 && gain <= enough)) idle++;
      if (gain > 0.2 * step.promised) radius = Math.min(1, 4 * radius);
      else if (!this.careful && trial && !sameActiveSet(active, trial.active)) this.careful = true;
      else radius = maxAbs(step.optimum.x) / 3;
    }
    return this;
  }

  /** Whether the weights move the point in fewer directions than they could elsewhere. */
  private get collapsed(): boolean {
    const { tangents } = this.tangents();
    const size = tangents.length;
    const matrix = gram(tangents);
    const pivots = new Ldl(withRidge(matrix, size, 1e-16), size, 0).inverse;
    const least = 1e-9 * largestDiagonal(matrix, size) + 1e-14;
    const rank = pivots.filter((inverse) => inverse > 0 && 1 / inverse > least).length;
    return rank < Math.min(size - 1, this.y.length);
  }

  get residual(): Vector {
    return residualOf(this.y, this.instance.problem.observedPart(this.solution.x));
  }

  /** How the point moves with each unknown, once the weights have adjusted. */
  columns(): Vector[] {
    const { solution } = this;
    const step = this.limits?.fixed ? undefined : (this.last ?? this.step(1));
    return solution.byUnknown.map((sensitivity) => {
      const column = this.seen(sensitivity.x);
      if (!step) return column;
      const { optimum, tangents, walls, size } = step;
      const rowValues = zeros(optimum.multipliers.length);
      const slopes = walls.length > 0 ? solution.marginSlopes(sensitivity) : [];
      walls.forEach(({ id, factor }, w) => {
        rowValues[rowValues.length - walls.length + w] = factor * slopes[id];
      });
      return afterAdjusting(column, tangents, optimum.linearization, size, rowValues);
    });
  }

  private distanceTo({ x }: Solution): number {
    return observedDistance(this.y, this.instance.problem.observedPart(x));
  }

  private seen(x: Vector): Vector {
    return masked(this.instance.problem.observedPart(x), this.y);
  }

  private tangents(): Pick<WeightStep, "units" | "tangents"> {
    if (this.moves?.of === this.solution) return this.moves;
    const { imbalance } = this.instance;
    const say = dot(this.solution.weights, imbalance);
    const moves = this.solution.byWeight.map(({ x }) => this.seen(x));
    const units = moves.map((move, l) => Math.min(say / imbalance[l], LONGEST_MOVE / norm(move)));
    const tangents = moves.map((move, l) => scaled(move, units[l]));
    this.moves = { of: this.solution, units, tangents };
    return this.moves;
  }

  private step(radius: number): WeightStep | undefined {
    const { solution, limits } = this;
    const { units, tangents } = this.tangents();
    const weights = solution.weights.map((w, l) => w / units[l]);
    const p = weights.length;
    const { residual } = this;
    const matrix = gram(tangents);
    const size = largestDiagonal(matrix, p);
    if (size < 1e-18) return undefined;
    const downhill = tangents.map((tangent) => dot(tangent, residual));
    const rows: LinearConstraint[] = [denseRow(filled(p, 1), 0, true)];
    for (const row of limits?.rows ?? []) {
      const value = row.value.map((entry, e) => entry * units[row.index[e]]);
      const room = Math.max(0, -rowTimes(row, solution.weights));
      rows.push(sparseRow(row.index, value, room, row.equality));
    }
    const walls: { id: number; factor: number }[] = [];
    if (this.careful) {
      const slopes = solution.byWeight.map((sensitivity) => solution.marginSlopes(sensitivity));
      solution.margins().forEach((margin, id) => {
        if (margin === Infinity) return;
        const slope = slopes.map((each, l) => each[id] * units[l]);
        const steepness = norm(slope);
        if (steepness < 1e-9 || margin > 2 * radius * steepness) return;
        walls.push({ id, factor: -1 / steepness });
        rows.push(
          denseRow(scaled(slope, -1 / steepness), Math.max(margin, 0) / steepness + OVERSTEP),
        );
      });
    }
    const optimum = solveQp(
      {
        hessian: scaled(withRidge(matrix, p, 1e-8 * size), 1 / size),
        linear: scaled(downhill, -1 / size),
        rows,
        lower: weights.map((w) => Math.min(0, Math.max(WEIGHT_FLOOR - w, -radius))),
        upper: filled(p, radius),
      },
      {
        x: zeros(p),
        multipliers: [],
        active: [
          ...rows.map((_, i) => (i === 0 ? 1 : 0)),
          ...weights.map((w) => (w > 2 * WEIGHT_FLOOR ? 0 : -1)),
        ],
      },
    );
    if (optimum.status !== "optimal") return undefined;
    const promised = 2 * dot(downhill, optimum.x) - dot(optimum.x, times(matrix, optimum.x));
    return { optimum, promised, units, tangents, size, walls };
  }
}
