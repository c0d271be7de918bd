/** Three ways to share rows out among the atoms: by nearest point, by mixture and by a flat prior. */
import { withBestSize } from "../../estimate/likelihood/climb";
import { countsOf, underEqualMasses } from "../../estimate/likelihood/masses";
import { Mixture, relativeDensities } from "../../estimate/likelihood/mixture";
import { freeDirections } from "../../estimate/search/refine";
import { assign } from "../../nearest/assign";
import { pointsOf } from "../../nearest/points";
import { evenIndices, mean, standardDeviation } from "../../support/statistics";
import type { Task } from "../../support/task";
import { plus, range, squaredDistance, sum, type Vector, zeros } from "../../support/vector";
import { denoisedRows, type Fitted, meanDistance } from "../fitted";
import { type Atom, decisionOf } from "./atoms";
import { KnownWeights } from "./known";
import { WeightMoments } from "./moments";
import { linkRows, momentsOf } from "./posterior";

/** The most rows that are used. On a surface, each is linked to several times as many atoms. */
const MOST_ROWS = { curve: 50_000, surface: 20_000 };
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
  private readonly decisions: readonly Vector[];

  constructor(
    private readonly fitted: Fitted,
    private readonly atoms: readonly Atom[],
    private readonly task: Task,
  ) {
    this.p = fitted.problem.objectives.length;
    this.noise = noiseOf(fitted);
    this.kin = zeros(atoms.length);
    for (const { leader } of atoms) this.kin[leader]++;
    this.decisions = atoms.map((atom) => decisionOf(fitted, atom));
    this.known = new KnownWeights(fitted, atoms);
  }

  async cohort(members?: readonly number[]): Promise<Cohort> {
    const { rows, projection, cutoff } = this.fitted;
    const most = MOST_ROWS[this.p === 2 ? "curve" : "surface"];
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

  /** By the mixture of greatest likelihood. Plain noise is estimated with it, unless its size is given. */
  async mixedSpread(cohort: Cohort, size?: number): Promise<Spread & { noise: number }> {
    const { fitted, known, task } = this;
    const { used, open, settled } = cohort;
    const counts = zeros(this.atoms.length);
    for (const row of settled) counts[known.pointOf(row)]++;
    const { linked, noise } = await linkRows(
      fitted,
      this.decisions,
      open,
      { size: size ?? this.noise, known },
      task,
    );
    const mixture = new Mixture(linked, noise, task, counts);
    let at = await mixture.at(zeros(mixture.size));
    if (size === undefined && !fitted.noise) at = await withBestSize(mixture, at);
    const held = Array.from(countsOf(linked, at.shares), (count) => count / used.length);
    // The settled rows count in the moments with their own weights, and not with their atoms'.
    const { moments } = this.spreadOf(held);
    for (const row of settled) moments.add(known.weightsOf(row), 1 / used.length);
    return {
      masses: plus(held, 1 / used.length, counts),
      moments,
      noise: (size ?? this.noise) * Math.exp(at.noise.logSizes[0]),
    };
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
  async flatView({ used, coarseness }: Cohort): Promise<{ masses: Vector; remaining: number }> {
    const { p, atoms, fitted, task } = this;
    const sample = evenIndices(used.length, WITNESSES).map((i) => used[i]);
    const size = Math.max(Math.sqrt(this.noise ** 2 + coarseness / (p - 1)), LEAST_BLUR);
    const { linked, noise } = await linkRows(fitted, this.decisions, sample, { size }, task);
    const { densities } = await relativeDensities(linked, noise.around(linked.decisions), task);
    const { shares } = underEqualMasses(linked, densities);
    const masses = Array.from(countsOf(linked, shares), (count) => count / sample.length);
    const variance = mean(sample.map((_, i) => sum(momentsOf(linked, shares, i, atoms).variance)));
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
}
