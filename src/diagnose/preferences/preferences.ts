/**
 * The spread of the weights. Noise pushes rows along the efficient set, so their nearest-point
 * weights spread too widely; a mixture over the weights takes that noise out.
 */
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import type { Support } from "../../estimate/likelihood/support/lay";
import { drawRows } from "../../estimate/likelihood/start";
import type { GroupPreferences, Preferences, SupportPoint } from "../../estimate/result";
import type { FacePoint } from "../../forward/sets/face-sampling";
import { labelled } from "../../model/spec";
import { InputError } from "../../support/errors";
import type { Task } from "../../support/task";
import { distinctRows, type Fitted } from "../fitted";
import { likelihoodOf } from "../likelihood";
import { atomsOf, decisionOf } from "./atoms";
import { Estimation } from "./estimation";
import { areMostlyKnown } from "./known";

const MOST_GROUPS = 50;
/** A support is laid around so many rows. The even weights stand by for any that it misses. */
const SUPPORTED_ROWS = 5000;
/** Plain noise that needs more atoms than this hardly blurs the weights. */
const PLAIN_ATOMS = 1200;
/** Rows tell nothing if they leave this share of a uniform prior's variance standing. */
export const UNINFORMATIVE = 0.75;
/** The same for a handful of distinct rows, whose errors cannot average out. */
const UNINFORMATIVE_IF_FEW = 0.25;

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
  /** The likelihood at the estimate, if it is at hand. */
  readonly found?: LikelihoodFit;
  /** Plain noise that is finer than the even weights blurs each posterior, but hardly the moments. */
  readonly momentsOnly?: boolean;
}

/** Even weights are fine enough for plain noise along a curve, and seldom on a surface. */
async function fineSupport(
  fitted: Fitted,
  { grid, found, momentsOnly }: PreferenceOptions,
  task: Task,
): Promise<Support | undefined> {
  const { noise, problem } = fitted;
  if (grid || (!noise && (problem.objectives.length !== 3 || problem.faceted || momentsOnly)))
    return undefined;
  if (found) return found.likelihood.supportAt(found.maximum.next);
  const { likelihood, state } = likelihoodOf(fitted, drawRows(fitted, SUPPORTED_ROWS), task);
  return likelihood.supportAt(state, noise ? Infinity : PLAIN_ATOMS);
}

export async function preferencesOf(
  fitted: Fitted,
  options: PreferenceOptions,
  task: Task,
): Promise<Preferences> {
  const { problem, rows, unit } = fitted;
  const { objectiveNames } = problem.model;
  const fine = await fineSupport(fitted, options, task);
  const atoms = await atomsOf(fitted, { grid: options.grid, support: fine }, task);
  const estimation = new Estimation(fitted, atoms, task);
  const everyone = await estimation.cohort();
  const flat = await estimation.flatView(everyone);
  const informative =
    flat.remaining < (distinctRows(rows, 10) < 10 ? UNINFORMATIVE_IF_FEW : UNINFORMATIVE) ||
    areMostlyKnown(fitted);
  const resolved =
    fine !== undefined ||
    everyone.coarseness < 0.25 * (objectiveNames.length - 1) * estimation.noise ** 2;
  const nearest = estimation.nearestSpread(everyone);
  const plain = informative ? nearest : estimation.spreadOf(flat.masses);
  // Where every weight is known, there is no noise in them to take out.
  const mixture =
    informative && resolved && everyone.open.length > 0
      ? await estimation.mixedSpread(everyone)
      : undefined;
  const spread = mixture ?? plain;
  const noise = mixture?.noise ?? estimation.noise;

  const groups: GroupPreferences[] = [];
  for (const [group, members] of membersByGroup(options.labels ?? [])) {
    const cohort = await estimation.cohort(members);
    const raw = informative ? estimation.nearestSpread(cohort) : plain;
    const own = mixture ? await estimation.mixedSpread(cohort, noise) : raw;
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

  const support = atoms.map(({ weights, leader }, k): SupportPoint => ({
    weights,
    decision: decisionOf(fitted, atoms[k]),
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
