/**
 * Chooses how much of a Newton step to take, from slopes alone. The program is convex, so slopes
 * suffice, and values would lose their digits in a function such as x^r / r near r = 0.
 */
import { NewtonStep } from "./newton-step";
import { LocalModel } from "./program";
import { SMALL } from "./settings";

/** Lengths are searched on the scale log(length / (1 - length)), where both ends are far away. */
const LOGIT = { least: -80, most: 30, resolution: 0.7 };
const MOST_STRETCHES = 30;

export class LineSearch {
  private readonly step: Float64Array;
  private readonly start: Float64Array;
  /** Each row's weight in the slope: its multiplier, unless the step only runs into it. */
  private readonly prices: Float64Array;
  /** A curved row may rise to its first entry, plus its second for each unit of length. */
  private readonly ceilings: Float64Array;
  /** The length at which the held variables arrive at their bounds. */
  private whole = 1;

  constructor(
    private readonly model: LocalModel,
    private readonly newton: NewtonStep,
  ) {
    this.step = newton.step;
    this.start = new Float64Array(model.n);
    this.prices = new Float64Array(model.m);
    this.ceilings = new Float64Array(2 * model.m);
  }

  /** Moves the model's point and multipliers, and evaluates it there. False if no length will do. */
  advance(): boolean {
    const { model, step, start, prices, ceilings } = this;
    const { n, m, x, values, slop, jacobian } = model;
    let longest = 0;
    for (let j = 0; j < n; j++) {
      start[j] = x[j];
      longest = Math.max(longest, Math.abs(step[j]) / (model.usual[j] + Math.abs(x[j])));
    }
    if (!(longest < Infinity)) return false;
    this.whole = Math.max(1, longest / SMALL.longestStep);
    for (let j = 0; this.whole > 1 && j < n; j++) step[j] /= this.whole;

    // A step that restores linear constraints is taken whatever the objective makes of it.
    let restoring = false;
    let straight = true;
    for (let i = 0; i < m; i++) {
      const multiplier = (model.multipliers[i] = this.newton.multipliers[i]);
      const tight = model.isEquality[i] || values[i] >= -slop[i];
      prices[i] = tight || model.isCurved[i] ? multiplier : 0;
      if (!model.isCurved[i]) {
        restoring ||= (model.isEquality[i] ? Math.abs(values[i]) : values[i]) > slop[i];
        continue;
      }
      straight &&= multiplier === 0;
      let change = 0;
      for (let j = 0; j < n; j++) change += Math.abs(jacobian[i * n + j] * step[j]);
      ceilings[2 * i] = Math.abs(values[i]) + slop[i];
      ceilings[2 * i + 1] = SMALL.bulge * change;
    }
    const first = this.slope();
    const enough =
      restoring || longest < SMALL.jitter || !(first < 0)
        ? Number.MAX_VALUE
        : -SMALL.slopeShare * first;
    const last = this.slopeAt(1);
    if (!(last <= enough)) return this.shorten(enough);
    if (straight && !restoring && first < 0 && last < SMALL.creeping * first) this.stretch();
    return true;
  }

  /** The Lagrangian's slope along the step, or zero if rounding hides it. */
  private slope(): number {
    const { model, step, prices } = this;
    let total = 0;
    let size = 0;
    for (let j = 0; j < model.n; j++) {
      total += model.gradient[j] * step[j];
      size += model.gradientSize[j] * Math.abs(step[j]);
    }
    for (let i = 0; i < model.m; i++)
      if (prices[i] !== 0) total += prices[i] * model.along(i, step);
    return Math.abs(total) > SMALL.cancellation * size ? total : 0;
  }

  /** Infinite outside the domain, and where a curved constraint has left its tangent. */
  private slopeAt(length: number): number {
    const { model, step, start, ceilings } = this;
    const { n, m, x, lower, upper } = model;
    const { side } = this.newton.kkt;
    for (let j = 0; j < n; j++) {
      if (side[j] !== 0 && length >= this.whole) x[j] = side[j] < 0 ? lower[j] : upper[j];
      else x[j] = Math.max(lower[j], Math.min(start[j] + length * step[j], upper[j]));
    }
    if (!model.evaluate()) return Infinity;
    for (let i = 0; i < m; i++) {
      if (model.isCurved[i] && model.values[i] > ceilings[2 * i] + length * ceilings[2 * i + 1])
        return Infinity;
    }
    return this.slope();
  }

  private shorten(enough: number): boolean {
    const lengthOf = (logit: number): number => 1 / (1 + Math.exp(-logit));
    let [low, high] = [-Infinity, Infinity];
    for (let logit = 0, stride = 1; logit > LOGIT.least; stride *= 2) {
      const slope = this.slopeAt(lengthOf(logit));
      if (Math.abs(slope) <= enough) return true;
      if (slope < 0) low = logit;
      else high = logit;
      if (high - low < LOGIT.resolution || low > LOGIT.most) break;
      logit = high - low < Infinity ? (low + high) / 2 : logit + (slope < 0 ? stride : -stride);
    }
    return low > -Infinity && this.slopeAt(lengthOf(low)) < Infinity;
  }

  /** Goes on along the step for as long as it descends and stays well within the constraints. */
  private stretch(): void {
    const { model, step } = this;
    const { n, m, x, lower, upper, values } = model;
    let room = Infinity;
    for (let j = 0; j < n; j++) {
      if (step[j] !== 0)
        room = Math.min(room, ((step[j] < 0 ? lower[j] : upper[j]) - x[j]) / step[j]);
    }
    for (let i = 0; i < m; i++) {
      const closing = this.prices[i] === 0 && !model.isEquality[i] ? model.along(i, step) : 0;
      if (closing > 0) room = Math.min(room, -values[i] / closing);
    }
    let length = 1;
    for (let count = 0; count < MOST_STRETCHES && SMALL.stretch * length < room; count++) {
      if (!(this.slopeAt(SMALL.stretch * length) < 0)) return void this.slopeAt(length);
      length *= SMALL.stretch;
    }
  }
}
