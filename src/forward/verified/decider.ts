/** Weighted problems as users pose them: in the model's own units, with a verified verdict or none. */
import { atUnknowns, type ParsedModel } from "../../model/parsed";
import { type Failure, KKT_TOLERANCE } from "../../solvers/program";
import { slopeAlong } from "../../solvers/verified/certificates";
import { residualAt } from "../../solvers/verified/check";
import type { Point, Verified } from "../../solvers/verified/program";
import { solveSparseQp, type Unbounded } from "../../solvers/verified/quadratic";
import { dot, maxAbs, normalized, type Vector, zeros } from "../../support/vector";
import { failureError } from "../failures";
import { withoutZeros } from "../weights";
import { solveCurved } from "./curved";
import { OwnModel } from "./own-model";
import { FAINT } from "./settings";

type Verdict = Verified | Unbounded | Failure;

/**
 * Weights under which no objective's say is fainter than rounding can bear, with their order and the
 * ratios among the faint ones kept. Nothing if these weights are such. A `slope` is the say of a unit weight.
 */
function lifted(weights: Vector, slopes: Vector): Vector | undefined {
  const say = weights.map((w, l) => w * slopes[l]);
  const order = [...say.keys()].filter((l) => slopes[l] > 0).sort((a, b) => say[b] - say[a]);
  const steps = order.map((l, k) =>
    k === 0 || say[order[k - 1]] === 0 ? 1 : say[l] / say[order[k - 1]],
  );
  const drops = steps.filter((step) => step < FAINT.share).length;
  if (drops === 0) return undefined;
  const least = Math.max(FAINT.share, FAINT.leastShare ** (1 / drops));
  const result = weights.slice();
  let level = say[order[0]];
  order.forEach(
    (l, k) => (result[l] = (level *= steps[k] < FAINT.share ? least : steps[k]) / slopes[l]),
  );
  return normalized(result);
}

export class Decider {
  readonly own: OwnModel;
  private slopeCache: Vector | undefined;

  /** `model` has no inputs left. The bounds of its unknowns play no part. */
  constructor(model: ParsedModel, theta: Vector) {
    this.own = new OwnModel(atUnknowns(model, theta), theta);
  }

  /**
   * An efficient optimum at weights that add up to one. A guess that passes the check is kept as it
   * is. Where a weight is zero or faint, the other objectives may leave a tie that it must break, so
   * it is first raised, and the exact solve that follows stays next to that answer.
   */
  verdict(weights: Vector, guess?: Point): Verified | Failure {
    const positive = weights.includes(0) ? normalized(withoutZeros(weights)) : weights;
    const pilot = this.confirmed(positive, guess);
    if (pilot.status !== "optimal") {
      const holds =
        pilot.status !== "failed" && !("ray" in pilot && this.rises(weights, pilot.ray));
      return holds || positive === weights ? pilot : this.rounded(this.solve(weights));
    }
    const raised = lifted(weights, this.slopes(pilot.x));
    if (!raised && positive === weights) return this.rounded(pilot);
    const nearby = raised ? this.solve(raised, pilot) : pilot;
    if ("ray" in nearby && this.own.quadratic && !this.rises(weights, nearby.ray)) return nearby;
    const exact = this.solve(weights, nearby.status === "optimal" ? nearby : pilot);
    return this.rounded(exact.status === "failed" && positive === weights ? pilot : exact);
  }

  /** The same, with any other outcome thrown as an error. */
  decide(weights: Vector, guess?: Point): Verified {
    const verdict = this.verdict(weights, guess);
    if (verdict.status === "optimal") return verdict;
    throw failureError(this.own.model, this.own.theta, weights, verdict);
  }

  private confirmed(weights: Vector, guess?: Point): Verdict {
    if (!guess) return this.solve(weights);
    const multipliers = this.own.linearRows.map((_, i) => guess.multipliers[i] ?? 0);
    const residual = residualAt(this.own.program(weights), { x: guess.x, multipliers });
    if (residual > KKT_TOLERANCE) return this.solve(weights, guess);
    return { status: "optimal", x: guess.x, multipliers, residual };
  }

  private solve(weights: Vector, guess?: Point): Verdict {
    const { own } = this;
    if (!own.quadratic) return solveCurved(own, weights, guess);
    const curvatures = own.objectives.filter((_, l) => weights[l] > 0).map((f) => f.curvature);
    return solveSparseQp(own.qp(weights), curvatures, guess);
  }

  private rounded(verdict: Verdict): Verdict {
    if (verdict.status !== "optimal") return verdict;
    if (!this.own.risesInKinks(verdict.x)) return { status: "failed" };
    return { ...verdict, x: this.own.onPoles(verdict.x) };
  }

  /** Whether a ray that was found at other weights may make the objective worse at these. */
  private rises(weights: Vector, ray: Vector): boolean {
    if (!this.own.quadratic) return weights.includes(0);
    const slopes = this.own.objectives.map((f) => {
      const linear = zeros(ray.length);
      f.addLinear(1, linear, zeros(ray.length));
      return slopeAlong(linear, ray);
    });
    return dot(weights, slopes) > 0;
  }

  /** How much each objective's terms change over the variables' units. Curved ones are taken at x. */
  private slopes(x: Vector): Vector {
    const { own } = this;
    const measure = (at: Vector, units: Vector): Vector =>
      own.objectives.map((f) => {
        const sizes = zeros(x.length);
        f.addGradient(at, 1, zeros(x.length), sizes);
        const slope = dot(sizes, units);
        return slope < Infinity ? slope : 0;
      });
    if (!own.quadratic) {
      const least = FAINT.share * (maxAbs(x) || 1);
      const units = x.map((at) => Math.abs(at) + least);
      return measure(x, units);
    }
    return (this.slopeCache ??= measure(own.units, own.units));
  }
}
