/**
 * The spread of the weights. Noise pushes rows along the efficient set, so their nearest-point
 * weights spread too widely; a mixture over the weights takes that noise out.
 */
import { Mixture } from "../../estimate/losses/mixture";
import type { GroupPreferences, Preferences, SupportPoint } from "../../estimate/result";
import { freeDirections } from "../../estimate/search/refine";
import type { FacePoint } from "../../forward/face-sampling";
import { labelled } from "../../model/spec";
import { assign } from "../../nearest/assign";
import { pointsOf } from "../../nearest/points";
import { InputError } from "../../support/errors";
import { evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { range, squaredDistance, sum, type Vector, zeros } from "../../support/vector";
import { denoisedRows, distinctRows, type Fitted, meanDistance } from "../fitted";
import { type Atom, atomsOf } from "./atoms";
import { WeightMoments } from "./moments";

const MOST_GROUPS = 50;
/** Rows tell nothing if they leave this share of a uniform prior's variance standing. */
export const UNINFORMATIVE = 0.75;
/** The same for a handful of distinct rows, whose errors cannot average out. */
const UNINFORMATIVE_IF_FEW = 0.25;

/** Some rows, each with its nearest atom. */
interface Cohort {
  readonly used: readonly number[];
  readonly nearest: Int32Array;
  /** The mean squared distance from the rows' denoised decisions to those atoms. */
  readonly coarseness: number;
}

interface Spread {
  readonly masses: Vector;
  readonly moments: WeightMoments;
}

class Estimation {
  readonly noise: number;
  private readonly p: number;
  /** For each leader, how many atoms share its decision. */
  readonly kin: Vector;

  constructor(
    private readonly fitted: Fitted,
    private readonly atoms: readonly Atom[],
    private readonly task: Task,
  ) {
    this.p = fitted.problem.objectives.length;
    this.noise = Math.sqrt(meanDistance(fitted) / freeDirections(fitted.problem, fitted.rows));
    this.kin = zeros(atoms.length);
    for (const { leader } of atoms) this.kin[leader]++;
  }

  async cohort(members?: readonly number[]): Promise<Cohort> {
    const { rows, projection, cutoff } = this.fitted;
    const most = this.p === 2 && rows.coverage === 1 ? 200_000 : 10_000;
    const drawn = evenIndices(members?.length ?? rows.count, most).map((i) => members?.[i] ?? i);
    const kept = drawn.filter((row) => projection.distances[row] <= cutoff * cutoff);
    const used = kept.length > 0 ? kept : drawn;
    const points = denoisedRows(this.fitted).gather(used);
    const { index, distance } = await assign(
      points,
      pointsOf(this.atoms.map(({ point }) => point)),
      this.task,
    );
    return { used, nearest: index, coarseness: sum(distance) / used.length };
  }

  mixture({ used, nearest }: Cohort, noise: number): Mixture {
    const points = this.atoms.map(({ point }) => point);
    return new Mixture({
      rows: this.fitted.rows,
      used,
      nearest,
      points,
      noise,
      directions: this.p,
    });
  }

  spreadOf(masses: Vector): Spread {
    const moments = new WeightMoments(this.p);
    this.atoms.forEach(({ weights }, k) => moments.add(weights, masses[k]));
    return { masses, moments };
  }

  /** The rows' own weights. Rows at a decision that many weights lead to are spread over those. */
  nearestSpread({ used, nearest }: Cohort): Spread {
    const { atoms, kin } = this;
    const { rows, projection } = this.fitted;
    const denoised = denoisedRows(this.fitted);
    const shares = zeros(atoms.length);
    const moments = new WeightMoments(this.p);
    const ambiguous = zeros(atoms.length);
    const own = zeros(this.p);
    used.forEach((row, i) => {
      const { leader, point } = atoms[nearest[i]];
      shares[leader] += 1 / used.length;
      if (
        kin[leader] > 1 &&
        !rows.limits(row) &&
        squaredDistance(denoised.point(row), point) < 1e-9
      ) {
        ambiguous[leader] += 1 / used.length;
        return;
      }
      for (let l = 0; l < own.length; l++) own[l] = projection.weights[l][row];
      moments.add(own, 1 / used.length);
    });
    for (const { weights, leader } of atoms) moments.add(weights, ambiguous[leader] / kin[leader]);
    const masses = atoms.map(({ leader }) => shares[leader] / kin[leader]);
    return { masses, moments };
  }

  /** The rows' mean posterior under a flat prior, and the share of its variance that they leave. */
  flatView(cohort: Cohort): { masses: Vector; remaining: number } {
    const { p, atoms } = this;
    const picks = evenIndices(cohort.used.length, 200);
    const sample = { ...cohort, used: picks.map((i) => cohort.used[i]) };
    const masses = zeros(atoms.length);
    let variance = 0;
    const blur = Math.sqrt(this.noise ** 2 + cohort.coarseness / (p - 1));
    this.mixture(sample, Math.max(blur, 1e-5)).flatPosteriors((share, points, posterior) => {
      const moments = new WeightMoments(p);
      points.forEach((k, e) => {
        moments.add(atoms[k].weights, posterior[e]);
        masses[k] += share * posterior[e];
      });
      variance += share * sum(moments.variance);
    });
    return { masses, remaining: variance / ((p - 1) / (p * (p + 1))) };
  }
}

export function membersByGroup(labels: readonly string[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  labels.forEach((label, row) => {
    if (!groups.has(label)) groups.set(label, []);
    groups.get(label)?.push(row);
  });
  return groups;
}

export function checkGroups(column: string, labels: readonly string[]): void {
  const count = new Set(labels).size;
  if (count <= MOST_GROUPS) return;
  throw new InputError(
    `The group column ${JSON.stringify(column)} has ${count} different values, and the limit is ` +
      `${MOST_GROUPS}. Merge some groups, or pass it as the id.`,
  );
}

export interface PreferenceOptions {
  /** The weights to use, with their decisions. */
  readonly grid?: readonly FacePoint[];
  /** Each row's group. */
  readonly labels?: readonly string[];
}

export async function preferencesOf(
  fitted: Fitted,
  options: PreferenceOptions,
  task: Task,
): Promise<Preferences> {
  const { problem, rows, unit } = fitted;
  const { objectiveNames, observed } = problem.model;
  const atoms = await atomsOf(fitted, options.grid, task);
  const estimation = new Estimation(fitted, atoms, task);
  const everyone = await estimation.cohort();
  const flat = estimation.flatView(everyone);
  // Known weights are no guess, so there is nothing to take out of them.
  const known = rows.source.limits !== undefined;
  const informative =
    known || flat.remaining < (distinctRows(rows, 10) < 10 ? UNINFORMATIVE_IF_FEW : UNINFORMATIVE);
  const resolved = everyone.coarseness < 0.25 * (objectiveNames.length - 1) * estimation.noise ** 2;
  const mixture =
    informative && resolved && !known ? estimation.mixture(everyone, estimation.noise) : undefined;
  const nearest = estimation.nearestSpread(everyone);
  const plain = informative ? nearest : estimation.spreadOf(flat.masses);
  const spread = mixture ? estimation.spreadOf(await mixture.solve(true, task)) : plain;
  const noise = mixture?.noise ?? estimation.noise;

  const groups: GroupPreferences[] = [];
  for (const [group, members] of membersByGroup(options.labels ?? [])) {
    const cohort = await estimation.cohort(members);
    const raw = informative ? estimation.nearestSpread(cohort) : plain;
    const own = mixture
      ? estimation.spreadOf(await estimation.mixture(cohort, noise).solve(false, task))
      : raw;
    const count = informative ? cohort.used.length : 1;
    const errors = raw.moments.variance.map((variance) => Math.sqrt(variance / count));
    const standardError = labelled(objectiveNames, errors);
    groups.push({
      group,
      rows: members.length,
      ...own.moments.named(objectiveNames),
      standardError,
    });
  }

  const support = atoms.map(({ weights, point, leader }, k): SupportPoint => ({
    weights,
    decision: range(observed.length).map((c) => problem.original(observed[c], point[c])),
    mass: spread.masses[k],
    nearest: nearest.masses[k],
    ...(estimation.kin[leader] > 1 && { sameDecision: leader }),
  }));
  return {
    ...spread.moments.named(objectiveNames),
    informative,
    method: mixture || !informative ? "mixture" : "nearest",
    noise: noise * unit,
    support,
    nearest: nearest.moments.named(objectiveNames),
    ...(options.labels && { groups }),
  };
}
