/** Three ways to share rows out among the atoms: by nearest point, by mixture and by a flat prior. */
import { Mixture, type MixtureData, type Settled } from "../../estimate/losses/mixture";
import { freeDirections } from "../../estimate/search/refine";
import { assign } from "../../nearest/assign";
import { pointsOf } from "../../nearest/points";
import { evenIndices, standardDeviation } from "../../support/statistics";
import type { Task } from "../../support/task";
import { range, squaredDistance, sum, type Vector, zeros } from "../../support/vector";
import { denoisedRows, type Fitted, meanDistance } from "../fitted";
import type { Atom } from "./atoms";
import { KnownWeights } from "./known";
import { WeightMoments } from "./moments";

/** The most rows that are used. Complete rows along a curve pool into few cells, and others do not. */
const MOST_ROWS = { pooling: 200_000, otherwise: 10_000 };
/** So many rows show whether decisions say anything of weights. */
const WITNESSES = 200;
/** Decisions nearer than this in standard units differ only by the solvers' tolerances. */
const LEAST_BLUR = 1e-5;

interface Cohort {
  readonly used: readonly number[];
  /** Those whose weights are known. */
  readonly settled: readonly number[];
  /** The others, and the nearest atom of each. */
  readonly open: readonly number[];
  readonly nearest: Int32Array;
  /** The mean squared distance from their denoised decisions to those atoms. */
  readonly coarseness: number;
}

interface Spread {
  readonly masses: Vector;
  readonly moments: WeightMoments;
}

/** A row with exactly known weights cannot slide along the efficient set, and shows all its noise. */
function noiseOf(fitted: Fitted): number {
  const { problem, rows } = fitted;
  const fixed = (rows.source.limits?.filter((limits) => limits?.fixed).length ?? 0) / rows.count;
  const directions =
    fixed * rows.dimension * rows.coverage + (1 - fixed) * freeDirections(problem, rows);
  return Math.sqrt(meanDistance(fitted) / directions);
}

export class Estimation {
  readonly noise: number;
  /** For each leader, how many atoms share its decision. */
  readonly kin: Vector;
  private readonly p: number;
  private readonly known: KnownWeights;

  constructor(
    private readonly fitted: Fitted,
    private readonly atoms: readonly Atom[],
    private readonly task: Task,
  ) {
    this.p = fitted.problem.objectives.length;
    this.noise = noiseOf(fitted);
    this.kin = zeros(atoms.length);
    for (const { leader } of atoms) this.kin[leader]++;
    this.known = new KnownWeights(fitted, atoms);
  }

  async cohort(members?: readonly number[]): Promise<Cohort> {
    const { rows, projection, cutoff } = this.fitted;
    const most = this.p === 2 && rows.coverage === 1 ? MOST_ROWS.pooling : MOST_ROWS.otherwise;
    const drawn = evenIndices(members?.length ?? rows.count, most).map((i) => members?.[i] ?? i);
    const kept = drawn.filter((row) => projection.distances[row] <= cutoff * cutoff);
    const used = kept.length > 0 ? kept : drawn;
    const settled = used.filter((row) => this.known.settles(row));
    const open = used.filter((row) => !this.known.settles(row));
    if (open.length === 0) return { used, settled, open, nearest: new Int32Array(), coarseness: 0 };
    const { index, distance } = await assign(
      denoisedRows(this.fitted).gather(open),
      pointsOf(this.atoms.map(({ point }) => point)),
      this.task,
    );
    return { used, settled, open, nearest: index, coarseness: sum(distance) / open.length };
  }

  spreadOf(masses: Vector): Spread {
    const moments = new WeightMoments(this.p);
    this.atoms.forEach(({ weights }, k) => moments.add(weights, masses[k]));
    return { masses, moments };
  }

  /** By the mixture of greatest likelihood, and with its noise unless that is given. */
  async mixedSpread(cohort: Cohort, noise?: number): Promise<Spread & { noise: number }> {
    const { used, open, nearest } = cohort;
    const settled = this.settledIn(cohort);
    const mixture = this.mixture({
      used: open,
      nearest,
      noise: noise ?? this.noise,
      allowed: (row) => this.known.allowed(row),
      settled,
    });
    const masses = await mixture.solve(noise === undefined, this.task);
    // The settled rows count in the moments with their own weights, and not with their atoms'.
    const { moments } = this.spreadOf(
      masses.map((mass, k) => Math.max(mass - settled.counts[k] / used.length, 0)),
    );
    for (const row of cohort.settled) moments.add(this.known.weightsOf(row), 1 / used.length);
    return { masses, moments, noise: mixture.noise };
  }

  /** The rows' own weights. Rows at a decision that many weights lead to are spread over those. */
  nearestSpread({ used, settled, open, nearest }: Cohort): Spread {
    const { atoms, kin, known } = this;
    const denoised = denoisedRows(this.fitted);
    const share = 1 / used.length;
    const moments = new WeightMoments(this.p);
    // By atom: all rows, and those that are spread. By leader: the same for rows with no limits.
    const [masses, spread, ofLeader, spreadOfLeader] = range(4).map(() => zeros(atoms.length));
    for (const row of settled) {
      masses[known.pointOf(row)] += share;
      moments.add(known.weightsOf(row), share);
    }
    open.forEach((row, i) => {
      const { leader, point } = atoms[nearest[i]];
      const within = known.allowed(row)?.filter((k) => atoms[k].leader === leader);
      const ambiguous =
        (within?.length ?? kin[leader]) > 1 && squaredDistance(denoised.point(row), point) < 1e-9;
      if (!ambiguous) moments.add(known.weightsOf(row), share);
      if (within?.length) {
        for (const k of within) {
          masses[k] += share / within.length;
          if (ambiguous) spread[k] += share / within.length;
        }
        return;
      }
      ofLeader[leader] += share;
      if (ambiguous) spreadOfLeader[leader] += share;
    });
    atoms.forEach(({ weights, leader }, k) => {
      masses[k] += ofLeader[leader] / kin[leader];
      moments.add(weights, spread[k] + spreadOfLeader[leader] / kin[leader]);
    });
    return { masses, moments };
  }

  /**
   * From the decisions alone: the rows' mean posterior under a flat prior, and the share of that
   * prior's variance that they leave.
   */
  flatView({ used, coarseness }: Cohort): { masses: Vector; remaining: number } {
    const { p, atoms } = this;
    const sample = evenIndices(used.length, WITNESSES).map((i) => used[i]);
    const masses = zeros(atoms.length);
    let variance = 0;
    const blur = Math.max(Math.sqrt(this.noise ** 2 + coarseness / (p - 1)), LEAST_BLUR);
    const mixture = this.mixture({ used: sample, nearest: [], noise: blur });
    mixture.flatPosteriors((share, points, posterior) => {
      const moments = new WeightMoments(p);
      points.forEach((k, e) => {
        moments.add(atoms[k].weights, posterior[e]);
        masses[k] += share * posterior[e];
      });
      variance += share * sum(moments.variance);
    });
    const uniform = (p - 1) / (p * (p + 1));
    return { masses, remaining: Math.max(variance / uniform, this.remainingOfDecisions()) };
  }

  /** Very unequal weights hardly vary, told or not. This asks the same of the atoms' decisions. */
  private remainingOfDecisions(): number {
    const noise = Math.max(this.noise, LEAST_BLUR) ** 2;
    const variances = range(this.fitted.rows.dimension).map(
      (j) => standardDeviation(this.atoms.map(({ point }) => point[j])) ** 2,
    );
    return noise / (noise + sum(variances));
  }

  private mixture(data: Omit<MixtureData, "rows" | "points" | "directions">): Mixture {
    const points = this.atoms.map(({ point }) => point);
    return new Mixture({ ...data, rows: this.fitted.rows, points, directions: this.p });
  }

  private settledIn({ settled }: Cohort): Settled {
    const { rows, projection } = this.fitted;
    const counts = zeros(this.atoms.length);
    let [squares, entries] = [0, 0];
    for (const row of settled) {
      counts[this.known.pointOf(row)]++;
      squares += projection.distances[row];
      // Narrow limits on one weight leave the others free to absorb some of the noise.
      const absorbed = rows.limits(row)?.fixed ? 0 : this.p - 2;
      entries += Math.max(rows.point(row).filter(Number.isFinite).length - absorbed, 0);
    }
    return { counts, squares, entries };
  }
}
