/**
 * The likelihood on one support, with the masses at their best. Its parameters are a move of the free
 * unknowns, along which the decisions go on straight lines, and then one of the noise's log-sizes.
 */
import type { Task } from "../../support/task";
import { dot, plus, range, scaled, sum, type Vector, zeros } from "../../support/vector";
import { lazily } from "../losses/criterion";
import { bestMasses, type Masses, type Prior, priorFor } from "./masses";
import type { Density, Noise } from "./noise/noise";
import type { Linked } from "./support/link";

/** Links with less than this share of their person add nothing to a slope. */
const NEGLIGIBLE_SHARE = 1e-6;
/** A size that the rows cannot show stays within about this logarithm of its first estimate. */
const SIZE_DOUBT = 1;
/** The clock is read once in so many people. */
const PEOPLE_PER_LOOK = 256;

export interface Mixed extends Omit<Masses, "totals">, Pick<Prior, "freedom"> {
  readonly move: Vector;
  readonly noise: Noise;
  readonly decisions: Float64Array;
  /** Each person's log-likelihood. */
  readonly logs: Float64Array;
  /** The objective's. At the best masses it needs no derivative of them. */
  gradient(): Vector;
  /** The information in the parameters if everybody's atom were known. The true one is less. */
  completeInformation(): Vector;
}

/** Each link's density over its person's highest, and the logarithm of that. */
export async function relativeDensities(
  { people, starts, slots, stride }: Linked,
  density: Density,
  task: Task,
): Promise<Record<"densities" | "tops", Float64Array>> {
  const [densities, tops] = [new Float64Array(slots.length), new Float64Array(people.count)];
  for (let i = 0; i < people.count; i++) {
    const rows = people.rowsOf(i);
    let top = -Infinity;
    for (let e = starts[i]; e < starts[i + 1]; e++) {
      let log = 0;
      for (let r = 0; r < rows.length; r++) log += density.log(rows[r], slots[e] + r * stride);
      if ((densities[e] = log) > top) top = log;
    }
    for (let e = starts[i]; e < starts[i + 1]; e++) densities[e] = Math.exp(densities[e] - top);
    tops[i] = top;
    if (i % PEOPLE_PER_LOOK === 0 && task.due) await task.pause();
  }
  return { densities, tops };
}

function stridedDot(a: Float64Array, b: Float64Array, first: number, stride: number): number {
  let total = 0;
  for (let e = 0, at = first; e < a.length; e++, at += stride) total += a[e] * b[at];
  return total;
}

export class Mixture {
  /** How many of the parameters move unknowns, and how many there are. */
  readonly unknowns: number;
  readonly size: number;
  private prior: Prior | undefined;

  constructor(
    readonly linked: Linked,
    readonly noise: Noise,
    private readonly task: Task,
    private readonly known?: Vector,
  ) {
    this.unknowns = linked.slopes.length / linked.decisions.length;
    this.size = this.unknowns + noise.logSizes.length;
  }

  /** The prior is set by the first call. `near` only saves time. */
  async at(move: Vector, near?: Mixed): Promise<Mixed> {
    const { linked, unknowns } = this;
    const noise = this.noise.resized(plus(this.noise.logSizes, 1, move.slice(unknowns)));
    const decisions = this.decisionsAt(move);
    const density = noise.around(decisions);
    const { densities, tops } = await relativeDensities(linked, density, this.task);
    this.prior ??= priorFor(linked, densities, this.known);
    const start = near?.masses ?? this.prior.start;
    const best = await bestMasses(linked, densities, { ...this.prior, start }, this.task);
    const doubts = scaled(noise.logSizes, 1 / SIZE_DOUBT);
    return {
      ...best,
      freedom: this.prior.freedom,
      move,
      noise,
      decisions,
      objective: best.objective + sum(tops) - dot(doubts, doubts) / 2,
      logs: tops.map((top, i) => top + Math.log(best.totals[i])),
      completeInformation: lazily(() => this.informationOf(best.shares, noise, decisions)),
      gradient: lazily(() =>
        plus(this.gradientOf(density, best.shares), -1 / SIZE_DOUBT, [
          ...zeros(unknowns),
          ...doubts,
        ]),
      ),
    };
  }

  private informationOf(shares: Float64Array, noise: Noise, decisions: Float64Array): Vector {
    const { unknowns, size, linked } = this;
    const { dimension: n, values } = noise.readings;
    const matrix = zeros(size * size);
    const precisions = new Float64Array(decisions.length);
    this.eachRowOfLink(shares, (row, slot, share) => {
      for (let c = 0; c < n; c++) {
        if (Number.isNaN(values[row * n + c])) continue;
        precisions[slot * n + c] += share / noise.spread(row, c, decisions[slot * n + c]) ** 2;
        matrix[(unknowns + (c % (size - unknowns))) * (size + 1)] += 2 * share;
      }
    });
    precisions.forEach((precision, e) => {
      for (let a = 0; precision > 0 && a < unknowns; a++) {
        const slope = precision * linked.slopes[e * unknowns + a];
        for (let b = 0; slope !== 0 && b < unknowns; b++)
          matrix[a * size + b] += slope * linked.slopes[e * unknowns + b];
      }
    });
    return matrix;
  }

  private decisionsAt(move: Vector): Float64Array {
    const { unknowns } = this;
    const { decisions, slopes } = this.linked;
    const moved = decisions.slice();
    for (let k = 0; k < unknowns; k++) {
      const length = move[k];
      for (let e = 0; length !== 0 && e < moved.length; e++)
        moved[e] += length * slopes[e * unknowns + k];
    }
    return moved;
  }

  private gradientOf(density: Density, shares: Float64Array): Vector {
    const { unknowns, linked } = this;
    const byEntry = new Float64Array(linked.decisions.length);
    const bySize = zeros(this.size - unknowns);
    this.eachRowOfLink(shares, (row, slot, share) =>
      density.pull(row, slot, share, byEntry, bySize),
    );
    const byUnknown = range(unknowns).map((k) => stridedDot(byEntry, linked.slopes, k, unknowns));
    return [...byUnknown, ...bySize];
  }

  private eachRowOfLink(
    shares: Float64Array,
    visit: (row: number, slot: number, share: number) => void,
  ): void {
    const { people, starts, slots, stride } = this.linked;
    for (let i = 0; i < people.count; i++) {
      const rows = people.rowsOf(i);
      for (let e = starts[i]; e < starts[i + 1]; e++) {
        for (let r = 0; shares[e] > NEGLIGIBLE_SHARE && r < rows.length; r++)
          visit(rows[r], slots[e] + r * stride, shares[e]);
      }
    }
  }
}
