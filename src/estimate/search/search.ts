/** Looks for the best basin of the loss on a summary of the rows, from many starts. */
import type { Problem } from "../../forward/problem";
import type { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { maxAbs, plus, range, type Vector } from "../../support/vector";
import { descend } from "./descent";
import { distanceLoss } from "../losses/distance-loss";
import { Looseness } from "./looseness";
import type { Evaluation, Loss, LossOptions } from "../losses/loss";
import type { Rows } from "../data/rows";
import { kktStart, kktTargets, solvablePositions, withGuessedWeights } from "./starts";
import { sampleRows } from "../data/summary";
import { towardsTighter } from "./tighten";

/** Slacks below which a constraint counts as active: for exact data, and for noisy. */
const SLACKS = [0.03, 0.3];

/** Starts this close, as a share of the bounds, lead to the same end. */
const SAME_START = 2e-3;

export interface SearchData extends Pick<LossOptions, "vertices"> {
  readonly rows: Rows;
  readonly summary: Rows;
}

class Search {
  /** In order of loss. */
  readonly found: Evaluation[] = [];
  private readonly tried: { from: Vector; end: Evaluation }[] = [];

  constructor(
    private readonly problem: Problem,
    private readonly data: SearchData,
    private readonly task: Task,
  ) {}

  /** Whether so many starts have ended at about the best loss. */
  agreed(count: number): boolean {
    return this.found.length >= count && this.found[count - 1].loss <= 1.03 * this.best + 1e-7;
  }

  get best(): number {
    return this.found[0]?.loss ?? Infinity;
  }

  /**
   * A lack-of-fit test. Averaging rows into a centroid shrinks their noise but not a misfit, so if
   * the best loss is lower on the summary than on the rows by that factor, only noise is left.
   */
  async leavesOnlyNoise(rows: Rows): Promise<boolean> {
    const {
      found,
      data: { summary },
    } = this;
    const shrinkage = summary.count / summary.totalMass;
    if (found.length === 0 || shrinkage > 0.4 || summary.source.limits) return false;
    const raw = await this.lossOn(rows).evaluate(found[0].t);
    return this.best <= 1.3 * shrinkage * (raw?.loss ?? 0);
  }

  /** Descends a little, and goes on for as long as that pace could still catch the best. */
  async tryFrom(start: Vector | undefined): Promise<void> {
    const { problem, data } = this;
    if (!start) return;
    const known = this.tried.find(({ from }) => maxAbs(plus(from, -1, start)) < SAME_START);
    const loss = this.lossOn(data.summary);
    let at = known?.end ?? (await loss.evaluate(start));
    if (!at) return;
    for (let leg = 0, damping = 1e-2; leg < 8 && !known; leg++, damping = 1e-4) {
      const before = at.loss;
      const options = { iterations: 5, tolerance: 2e-3, floor: 1e-9, damping };
      const end = await descend(loss, problem.space, at, options);
      at = end;
      if (end.converged || end.loss * (end.loss / before) ** 2 > this.best) break;
    }
    this.tried.push({ from: start, end: at });
    this.found.push(at);
    this.found.sort((a, b) => a.loss - b.loss);
  }

  private lossOn(rows: Rows): Loss {
    const options = { tolerance: 1e-3, cutoff: Infinity, vertices: this.data.vertices };
    return distanceLoss(this.problem, rows, options, this.task);
  }
}

/** The ends of the most promising descents, best first, no two alike. */
export async function search(
  problem: Problem,
  data: SearchData,
  random: Random,
  task: Task,
): Promise<Evaluation[]> {
  const { space } = problem;
  const { rows, summary } = data;
  const state = new Search(problem, data, task);
  const first = await solvablePositions(problem, task);
  const targets = space.size > 0 ? kktTargets(problem, summary) : [];
  const viaKkt = async (from: Vector, variant: number): Promise<Vector> =>
    (await kktStart(problem, targets, from, SLACKS[variant % 2], task)) ?? from;
  // Random starts seldom help among many unknowns, and every start costs much in a large model.
  const costly = space.size > 30 || problem.lower.length > 300;
  for (const variant of range(targets.length > 0 ? 2 : 0)) {
    await state.tryFrom(await viaKkt(first, variant));
    if (costly && (await state.leavesOnlyNoise(sampleRows(rows, 300, random)))) {
      return state.found.slice(0, 1);
    }
  }
  await state.tryFrom(first);
  const p = problem.objectives.length;
  for (let deal = 0; targets.length > 0 && deal < (p === 2 ? 2 : 4); deal++) {
    if (costly && state.agreed(2)) break;
    const guessed = withGuessedWeights(targets, p === 2 ? [deal, 1 - deal] : random.sample(p, p));
    await state.tryFrom(await kktStart(problem, guessed, first, SLACKS[1], task));
  }
  const [least, most] = space.size === 0 ? [0, 0] : costly ? [0, 3] : [4, 24];
  for (let trial = 0; trial < most; trial++) {
    if (trial >= least && (state.agreed(costly ? 1 : 4) || state.best < 1e-9)) break;
    task.report("searching", trial / most);
    const drawn = space.sample(random);
    const best = state.found[0]?.t ?? drawn;
    const kicked = space.project(best.map((at, k) => (random.integer(3) === 0 ? drawn[k] : at)));
    if (trial % 4 === 1) await state.tryFrom(await viaKkt(drawn, trial >> 2));
    else if (trial % 4 === 2) await state.tryFrom(await viaKkt(kicked, 1 + (trial >> 2)));
    else await state.tryFrom(trial % 8 === 3 ? kicked : drawn);
  }
  const looseness = new Looseness(problem, summary, task);
  // An unknown that the best fit does not feel may help once its constraint is drawn in.
  for (let round = 0; round < 3 && state.found.length > 0; round++) {
    const before = state.best;
    await state.tryFrom(await towardsTighter(problem, looseness, state.found[0]));
    if (state.best > 0.97 * before) break;
  }
  const { found } = state;
  const alike = (a: Evaluation, b: Evaluation): boolean =>
    maxAbs(plus(a.t, -1, b.t)) < 0.02 || b.loss < 1.002 * a.loss + 1e-9;
  return found
    .filter(
      (b, i) => b.loss <= 2 * state.best + 1e-4 && !found.slice(0, i).some((a) => alike(a, b)),
    )
    .slice(0, 3);
}
