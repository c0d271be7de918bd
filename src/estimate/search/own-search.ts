/** The search for the shared unknowns of rows that each solve their own problem. */
import type { ParameterSpace } from "../../model/space";
import type { Polyhedron } from "../../solvers/program";
import type { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { clamp, range, type Vector } from "../../support/vector";
import type { Criterion, Evaluation } from "../losses/criterion";
import type { PeopleLoss } from "../losses/people/people-loss";
import { descend, descendFrom } from "./descent";
import type { Search } from "./search";

const OWN_SEARCH = {
  /** The least and the most random starts, and how many ends must agree for the search to stop. */
  randomStarts: [3, 20],
  agreeingStarts: 4,
  /** A loss this low cannot be bettered. */
  perfect: 1e-9,
  /** A blurred loss only leads the way, so it is not descended to the end. */
  blurred: { iterations: 12, tolerance: 1e-3, damping: 1e-4 },
  /** The loss is blind to an unknown if crossing its bounds would change it by less than this share. */
  blind: 1e-4,
  /** Such an unknown crosses its bounds in so many strides, and the last one is halved so often. */
  strides: 6,
  halvings: 4,
  afterStride: { iterations: 50, tolerance: 1e-7, damping: 1e-4 },
} as const;

/** Descends at each blur in turn. Nothing if the model has no solution at the start. */
export async function throughBlurs(
  loss: PeopleLoss,
  region: Polyhedron,
  start: Vector,
  blurs: readonly number[],
): Promise<Vector | undefined> {
  let positions = start;
  for (const blur of blurs) {
    const end = await descendFrom(loss.blurred(blur), region, positions, OWN_SEARCH.blurred);
    if (!end) return positions === start ? undefined : positions;
    positions = end.positions;
  }
  return positions;
}

/** The first point with a lower loss on the way to `limit`, before the loss turns upwards. */
async function strideTowards(
  loss: Criterion,
  space: ParameterSpace,
  { at, k, limit }: { at: Evaluation; k: number; limit: number },
): Promise<Evaluation | undefined> {
  const { blind, strides, halvings } = OWN_SEARCH;
  let [level, beyond] = [at.positions[k], NaN];
  for (let halved = 0; halved < halvings && level !== limit;) {
    const stride = clamp(limit, level - 1 / strides, level + 1 / strides);
    const position = Number.isNaN(beyond) ? stride : (level + beyond) / 2;
    if (!Number.isNaN(beyond)) halved++;
    const there = await loss.evaluate(space.project(at.positions.with(k, position)));
    if (there && there.loss < (1 - blind) * at.loss) return there;
    if (there && there.loss <= (1 + blind) * at.loss) level = position;
    else beyond = position;
  }
  return undefined;
}

/** Tries other values of each unknown that has no slope, such as a limit that no row reaches yet. */
export async function wakeBlindUnknowns(
  loss: Criterion,
  space: ParameterSpace,
  start: Evaluation,
  skipped: readonly number[],
): Promise<Evaluation> {
  let at = start;
  for (const k of range(space.size).filter(
    (each) => space.upper[each] && !skipped.includes(each),
  )) {
    for (const side of [-1, 1]) {
      const curvature = at.normal().matrix[k * space.size + k];
      if (curvature > OWN_SEARCH.blind * at.loss || at.loss < OWN_SEARCH.perfect) break;
      const lower = await strideTowards(loss, space, { at, k, limit: space.extreme(k, side) });
      if (lower) at = await descend(loss, space, lower, OWN_SEARCH.afterStride);
    }
  }
  return at;
}

interface Starts {
  readonly space: ParameterSpace;
  /** Positions at which every row has a solution. */
  readonly first: Vector;
  /** Where the blurred losses lead from a start. */
  viaBlurs(start: Vector): Promise<Vector | undefined>;
  /** Whether the loss itself has too little slope to be descended without them. */
  readonly needsBlurs: boolean;
}

/** Starts take turns: directly or through the blurs, and afresh or by kicking the best. */
export async function tryStarts(
  search: Search,
  { space, first, viaBlurs, needsBlurs }: Starts,
  random: Random,
  task: Task,
): Promise<void> {
  const [least, most] = OWN_SEARCH.randomStarts;
  await search.tryFrom(first);
  await search.tryFrom(await viaBlurs(first));
  await search.tryScales(first, range(space.size));
  for (let trial = 0; trial < most && search.best > OWN_SEARCH.perfect; trial++) {
    if (trial >= least && search.agreed(OWN_SEARCH.agreeingStarts)) break;
    task.report("searching", trial / most);
    const drawn = space.sample(random);
    const best = search.found[0]?.positions ?? first;
    const kicked = space.project(best.map((at, k) => (random.integer(2) === 0 ? drawn[k] : at)));
    const start = trial % 4 === 3 ? kicked : drawn;
    await search.tryFrom(needsBlurs || trial % 3 === 2 ? await viaBlurs(start) : start);
  }
  await search.tryOwnScales();
}
