/** Errors that are independent from one variable to the next. */
import { clamp, type Vector } from "../../../support/vector";
import type { Density, Noise, NoiseForm } from "./noise";
import type { Readings } from "./readings";
import { hazard, LOG_ROOT_TWO_PI, logBetween } from "./tails";

/** Errors that grow with a value stop shrinking at this share of its usual size. None has no error. */
const LEAST_LEVEL = 1e-3;
/** A decision of zero is recorded as zero. So a cut-off value also stands for so many of those least errors. */
const ZERO_ERRORS = 4;
/** Rounded values are taken to have at least this share of a step as error before the rounding. */
const LEAST_ERROR = 0.1;

export class IndependentNoise implements Noise {
  readonly sds: Vector;
  private readonly levels: Vector;

  /** `scales` multiply the size, or each variable's own. */
  constructor(
    readonly form: NoiseForm,
    readonly readings: Readings,
    private readonly scales: Vector,
    readonly logSizes: Vector,
  ) {
    this.sds = scales.map((scale, c) => scale * Math.exp(logSizes[c % logSizes.length]));
    this.levels = readings.gauges.variables.map(({ size }) => LEAST_LEVEL * size);
  }

  resized(logSizes: Vector): Noise {
    return new IndependentNoise(this.form, this.readings, this.scales, logSizes);
  }

  spread(_: number, c: number, x: number): number {
    const { step } = this.readings.gauges.variables[c];
    return Math.sqrt((this.sds[c] * this.level(c, x)) ** 2 + (step * step) / 12);
  }

  whitened(row: number, c: number, x: number): number {
    const least = this.spread(row, c, 0);
    if (this.form.kind === "additive") return x / least;
    return Math.asinh((this.sds[c] * x) / least) / this.sds[c];
  }

  blurred(_: number, x: Vector, draws: Vector): Vector {
    return this.readings.gauges.variables.map(({ floor, ceiling, step }, c) => {
      const error = this.sds[c] * draws[c];
      const value =
        this.form.kind === "log-normal"
          ? x[c] * Math.exp(error)
          : x[c] + error * (this.form.kind === "additive" ? 1 : Math.abs(x[c]));
      return clamp(step > 0 ? step * Math.round(value / step) : value, floor, ceiling);
    });
  }

  around(decisions: Float64Array): Density {
    const { readings, sds, levels, form } = this;
    const { values, sides, dimension: n, gauges } = readings;
    const logarithmic = form.kind === "log-normal";
    const sizeCount = this.logSizes.length;
    const steps = gauges.variables.map(({ step }) => step);
    const onScale = (value: number): number => (logarithmic ? Math.log(Math.max(value, 0)) : value);
    const readout = logarithmic ? values.map(Math.log) : values;
    // For each entry: its place on the errors' scale, and one over their standard deviation there.
    const centres = logarithmic
      ? decisions.map((x, e) => Math.log(Math.hypot(Math.max(x, 0), LEAST_LEVEL * levels[e % n])))
      : decisions;
    const inverses = new Float64Array(decisions.length);
    const offsets = new Float64Array(decisions.length);
    for (let e = 0; e < decisions.length; e++) {
      const c = e % n;
      if (e >= n && form.kind === "additive") {
        inverses[e] = inverses[c];
        offsets[e] = offsets[c];
        continue;
      }
      const own = logarithmic ? sds[c] : sds[c] * this.level(c, decisions[e]);
      const least = (LEAST_ERROR * steps[c]) / (logarithmic ? Math.exp(centres[e]) : 1);
      inverses[e] = 1 / Math.sqrt(own * own + least * least);
      offsets[e] = Math.log(inverses[e]) - LOG_ROOT_TWO_PI;
    }
    const slack = form.kind === "multiplicative" ? ZERO_ERRORS : 0;
    const reachOf = (at: number, c: number): number =>
      steps[c] / 2 + Math.abs(sides[at]) * slack * this.scales[c] * levels[c];
    /** Where an entry that is rounded or cut off can have lain, in standard deviations. */
    const endOf = (at: number, e: number, c: number, side: number): number =>
      sides[at] === side
        ? side * Infinity
        : (onScale(values[at] + side * reachOf(at, c)) - centres[e]) * inverses[e];
    return {
      log(row, slot) {
        let total = 0;
        for (let c = 0, at = row * n, e = slot * n; c < n; c++, at++, e++) {
          const z = (readout[at] - centres[e]) * inverses[e];
          if (z !== z) continue;
          if (sides[at] !== 0 || steps[c] > 0)
            total += logBetween(endOf(at, e, c, -1), endOf(at, e, c, 1));
          else total += offsets[e] - 0.5 * z * z - (logarithmic ? readout[at] : 0);
        }
        return total;
      },
      pull(row, slot, weight, byEntry, bySize) {
        for (let c = 0, at = row * n, e = slot * n; c < n; c++, at++, e++) {
          // The slopes in the centre, in standard deviations, and in the logarithm of those.
          let shift = (readout[at] - centres[e]) * inverses[e];
          if (shift !== shift) continue;
          let stretch = shift * shift - 1;
          if (sides[at] !== 0 || steps[c] > 0) {
            const [low, high] = [endOf(at, e, c, -1), endOf(at, e, c, 1)];
            const log = logBetween(low, high);
            const [below, above] = [hazard(low, log), hazard(high, log)];
            shift = below - above;
            stretch = (below && low * below) - (above && high * above);
          }
          const x = decisions[e];
          const slope = logarithmic ? Math.max(x, 0) * Math.exp(-2 * centres[e]) : 1;
          const share = (sds[c] * inverses[e]) ** 2;
          let byX = shift * inverses[e] * slope;
          if (form.kind === "multiplicative") {
            byX += stretch * share * x;
            stretch *= x * x + levels[c] * levels[c];
          } else if (logarithmic) byX -= stretch * (1 - share) * slope;
          byEntry[e] += weight * byX;
          bySize[c % sizeCount] += weight * stretch * share;
        }
      },
    };
  }

  private level(c: number, x: number): number {
    return this.form.kind === "additive" ? 1 : Math.sqrt(x * x + this.levels[c] ** 2);
  }
}
