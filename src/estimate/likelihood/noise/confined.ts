/**
 * Errors that keep a linear equality, such as a budget or shares that add up to one: independent
 * errors, given that they cancel. Multiplicative ones are errors in each term's share of the total.
 */
import { clamp, dot, range, type Vector, zeros } from "../../../support/vector";
import type { Density, Noise, NoiseForm } from "./noise";
import type { Readings } from "./readings";
import { hazard, LOG_ROOT_TWO_PI, logBetween } from "./tails";

/** What a row's density needs besides the size. All of it has an entry for each variable. */
interface Layout {
  readonly scales: Vector;
  /** The plane's unit normal among the entries that are neither cut off nor empty, in those scales. */
  readonly normal: Vector;
  /** For an entry that is cut off, its side over the share of its error that the equality leaves. */
  readonly cuts: Vector;
  /** How many directions the other entries have left, and the logarithm of their unit volume. */
  readonly directions: number;
  readonly logVolume: number;
}

/** The value at which a variable would take up the row's whole total. */
export function wholeOf(
  { planes = [], dimension, gauges }: Readings,
  row: number,
  c: number,
): number {
  const whole = Math.abs(planes[row][dimension] / planes[row][c]);
  return whole > 0 && whole < Infinity ? whole : gauges.variables[c].size;
}

function layoutOf(readings: Readings, row: number, form: NoiseForm, given: Vector): Layout {
  const { dimension: n, values, sides, planes = [] } = readings;
  const plane = planes[row];
  const scales =
    form.kind === "additive" ? given : given.map((scale, c) => scale * wholeOf(readings, row, c));
  const [slopes, normal, cuts] = [zeros(n), zeros(n), zeros(n)];
  let [isWhole, isAllCut, lastTerm] = [true, true, -1];
  for (let c = 0; c < n; c++) {
    slopes[c] = scales[c] * plane[c];
    if (plane[c] === 0) continue;
    isWhole &&= !Number.isNaN(values[row * n + c]);
    isAllCut &&= sides[row * n + c] !== 0;
    lastTerm = c;
  }
  let [directions, logVolume, slopeSquares, planeSquares] = [0, 0, 0, 0];
  for (let c = 0; c < n; c++) {
    // The last term of the equality follows from the others, even if it lies on a bound too.
    if (sides[row * n + c] !== 0 && !(isAllCut && c === lastTerm)) {
      cuts[c] = sides[row * n + c] / Math.sqrt(1 - slopes[c] ** 2 / dot(slopes, slopes));
    } else if (!Number.isNaN(values[row * n + c])) {
      if (isWhole) normal[c] = slopes[c];
      directions++;
      logVolume += Math.log(scales[c]);
      slopeSquares += slopes[c] * slopes[c];
      planeSquares += plane[c] * plane[c];
    }
  }
  if (!isWhole) return { scales, normal, cuts, directions, logVolume };
  for (let c = 0; c < n; c++) normal[c] &&= normal[c] / Math.sqrt(slopeSquares);
  logVolume -= Math.log(slopeSquares / planeSquares) / 2;
  return { scales, normal, cuts, directions: directions - 1, logVolume };
}

export class ConfinedNoise implements Noise {
  readonly sds: Vector;
  private readonly size: number;

  constructor(
    readonly form: NoiseForm,
    readonly readings: Readings,
    private readonly scales: Vector,
    readonly logSizes: Vector,
    private readonly layouts = range(readings.rows.count).map((row) =>
      layoutOf(readings, row, form, scales),
    ),
  ) {
    this.size = Math.exp(logSizes[0]);
    this.sds = scales.map((scale) => scale * this.size);
  }

  resized(logSizes: Vector): Noise {
    return new ConfinedNoise(this.form, this.readings, this.scales, logSizes, this.layouts);
  }

  spread(row: number, c: number): number {
    return this.size * this.layouts[row].scales[c];
  }

  whitened(row: number, c: number, x: number): number {
    return x / this.spread(row, c);
  }

  /** What is cut off one entry is made up by the others. */
  blurred(row: number, x: Vector, draws: Vector): Vector {
    const { dimension: n, gauges, planes = [] } = this.readings;
    const [plane, { scales }] = [planes[row], this.layouts[row]];
    const y = x.map((at, c) => at + this.spread(row, c) * draws[c]);
    for (let open = range(n), before = Infinity; open.length < before;) {
      const miss = range(n).reduce((total, c) => total + plane[c] * y[c], plane[n]);
      const weight = open.reduce((total, c) => total + (plane[c] * scales[c]) ** 2, 0) || 1;
      before = open.length;
      open = open.filter((c) => {
        const moved = y[c] - (miss * plane[c] * scales[c] ** 2) / weight;
        return (
          moved === (y[c] = clamp(moved, gauges.variables[c].floor, gauges.variables[c].ceiling))
        );
      });
    }
    return y;
  }

  around(decisions: Float64Array): Density {
    const { layouts, size } = this;
    const { values, dimension: n } = this.readings;
    const unit = this.logSizes[0] + LOG_ROOT_TWO_PI;
    const errors = zeros(n);
    /** Fills in the errors in standard deviations, and gives their part across the plane. */
    const measure = (row: number, slot: number): number => {
      const { scales, normal } = layouts[row];
      let across = 0;
      for (let c = 0; c < n; c++) {
        errors[c] = (values[row * n + c] - decisions[slot * n + c]) / (size * scales[c]) || 0;
        across += normal[c] * errors[c];
      }
      return across;
    };
    return {
      log(row, slot) {
        const { cuts, directions, logVolume } = layouts[row];
        const across = measure(row, slot);
        let total = 0.5 * across * across - directions * unit - logVolume;
        for (let c = 0; c < n; c++) {
          total +=
            cuts[c] === 0
              ? -0.5 * errors[c] * errors[c]
              : logBetween(-Infinity, -cuts[c] * errors[c]);
        }
        return total;
      },
      pull(row, slot, weight, byEntry, bySize) {
        const { scales, normal, cuts, directions } = layouts[row];
        const across = measure(row, slot);
        let stretch = -directions;
        for (let c = 0; c < n; c++) {
          const end = -cuts[c] * errors[c];
          const shift =
            cuts[c] === 0
              ? errors[c] - across * normal[c]
              : cuts[c] * hazard(end, logBetween(-Infinity, end));
          byEntry[slot * n + c] += (weight * shift) / (size * scales[c]);
          stretch += shift * errors[c];
        }
        bySize[0] += weight * stretch;
      },
    };
  }
}
