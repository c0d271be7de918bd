/** Looks for the best basin of the loss on a summary of the rows, from many starts. */
import type { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { range, type Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { sampleRows } from "../data/summary";
import type { Criterion, Evaluation } from "../losses/criterion";
import type { Findings, Response, SearchData } from "../response";
import { descend } from "./descent";
import { Looseness } from "./looseness";
import { bestScale } from "./scales";
import { beyondRidges } from "./scan";
import { kktStart, kktTargets, solvablePositions, withGuessedWeights } from "./starts";
import { towardsTighter } from "./tighten";

const SEARCH = {
  /** Slacks below which a constraint counts as active: for exact data, and for noisy. */
  slacks: [0.03, 0.3],
  /** Starts this close, as a share of the bounds, lead to the same end. */
  sameStart: 2e-3,
  /** But not if one value is further from the other than this multiple of its size. */
  sameScale: 9,
  /** Ends this close in position, or in their ratio of losses, are one finalist. */
  sameEnd: { distance: 0.02, ratio: 1.002 },
  /** Descents stop early, so ends within this ratio of the best loss agree with it. */
  agreement: 1.03,
  /** The most unknowns whose scales are tried one by one. */
  scaledAlone: 12,
  /** The loss is blind to an unknown if crossing its bounds would change it by less than this share. */
  blind: 1e-4,
  /** The search is over when so many starts agree. */
  agreeingStarts: 4,
  /** The least and the most random starts. */
  randomStarts: [4, 24],
  /** Random starts seldom help among many unknowns, and every start costs much in a large model. */
  costly: { unknowns: 30, variables: 300, randomStarts: [0, 3] },
  /** Scans take their place: so many stops for each unknown, and `work` over the variables in all. */
  scan: { stops: { least: 3, most: 8 }, work: 60_000, followed: 3, rounds: 3 },
  /** The lack-of-fit test: its rows, the most centroids a row, and its margin for chance. */
  noiseTest: { rows: 300, shrinkage: 0.4, margin: 1.3 },
  /** The share of the search that is done before the first start, and before the random ones. */
  shares: { prepared: 0.02, planned: 0.6 },
  /** A descent is judged after each leg, so that a slow one can be dropped. */
  legs: 8,
  leg: { iterations: 5, tolerance: 2e-3, floor: 1e-9 },
  /** Rounds of drawing slack constraints in, while each leaves less than this share of the loss. */
  tightening: { rounds: 3, ratio: 0.97 },
  /** A summary can misjudge the order of ends within this ratio of the best. */
  finalists: { most: 3, ratio: 2 },
} as const;

/** Random starts take turns: afresh or by kicking the best, and directly or through the KKT residuals. */
const TURNS = [
  { kicked: false },
  { kicked: false, slack: 0 },
  { kicked: true, slack: 1 },
  { kicked: true },
  { kicked: false },
  { kicked: false, slack: 1 },
  { kicked: true, slack: 0 },
  { kicked: false },
];

export class Search {
  /** In order of loss. */
  readonly found: Evaluation[] = [];
  private readonly tried: { from: Vector; end: Evaluation }[] = [];
  private isScanned = false;

  constructor(
    private readonly response: Response,
    private readonly data: SearchData,
    private readonly task: Task,
  ) {}

  /** Whether so many starts have ended at about the best loss. */
  agreed(count: number): boolean {
    return (
      this.found.length >= count &&
      this.found[count - 1].loss <= SEARCH.agreement * this.best + 1e-7
    );
  }

  get best(): number {
    return this.found[0]?.loss ?? Infinity;
  }

  /**
   * A lack-of-fit test. Averaging rows into a centroid shrinks their noise but not a misfit, so if
   * the best loss is lower on the summary than on the rows by that factor, only noise is left.
   */
  async leavesOnlyNoise(rows: Panel): Promise<boolean> {
    const {
      found,
      data: { summary },
    } = this;
    const shrinkage = summary.count / summary.totalMass;
    if (found.length === 0 || shrinkage > SEARCH.noiseTest.shrinkage || summary.source.limits)
      return false;
    const raw = await this.lossOn(rows).evaluate(found[0].positions);
    return this.best <= SEARCH.noiseTest.margin * shrinkage * (raw?.loss ?? 0);
  }

  /** Descends a little, and goes on for as long as that pace could still catch the best. */
  async tryFrom(start: Vector | undefined): Promise<void> {
    const { response, data } = this;
    if (!start) return;
    const known = this.tried.find(({ from }) => this.areClose(from, start, SEARCH.sameStart));
    const loss = this.lossOn(data.summary);
    let at = known?.end ?? (await loss.evaluate(start));
    if (!at) return;
    for (let leg = 0, damping = 1e-2; leg < SEARCH.legs && !known; leg++, damping = 1e-4) {
      const before = at.loss;

      const end = await descend(loss, response.problem.space, at, { ...SEARCH.leg, damping });
      at = end;
      if (end.status !== "iteration-limit" || end.loss * (end.loss / before) ** 2 > this.best)
        break;
    }
    this.tried.push({ from: start, end: at });
    this.found.push(at);
    this.found.sort((a, b) => a.loss - b.loss);
  }

  /** Bounds that span many decades put every drawn start at the largest, so smaller scales are tried. */
  async tryScales(from: Vector, chosen: readonly number[]): Promise<void> {
    const { space } = this.response.problem;
    await this.tryFrom(await bestScale(this.lossOn(this.data.summary), space, from, chosen));
  }

  /** One unknown alone may be at the wrong scale, if starts disagree or the loss is blind to it. */
  async tryOwnScales(): Promise<void> {
    const { size } = this.response.problem.space;
    if (this.found.length === 0 || size > SEARCH.scaledAlone) return;
    for (const k of range(size)) {
      const [best] = this.found;
      const isBlind = best.normal().matrix[k * size + k] <= SEARCH.blind * best.loss;
      if (isBlind || !this.agreed(SEARCH.agreeingStarts)) await this.tryScales(best.positions, [k]);
    }
  }

  /** Descends from beyond the ridges that scans of each unknown show, until those lead no lower. */
  async tryOtherBasins(): Promise<void> {
    const { space, lower } = this.response.problem;
    const { stops, work, followed, rounds } = SEARCH.scan;
    const count = Math.min(Math.floor(work / lower.length / space.size), stops.most);
    if (this.found.length === 0 || count < stops.least) return;
    for (
      let round = 0;
      round < rounds && !this.isScanned && this.best > SEARCH.leg.floor;
      round++
    ) {
      const [before] = this.found;
      const starts = await beyondRidges(this.lossOn(this.data.summary), space, before, count);
      for (const start of starts.slice(0, followed)) await this.tryFrom(start);
      this.isScanned = before.loss <= SEARCH.agreement * this.best;
    }
  }

  /** The ends of the most promising descents, best first, no two alike. */
  outcome(): Findings {
    const { found, best } = this;
    const confirmed =
      found.length === 1 || this.isScanned || best < SEARCH.leg.floor || this.agreed(2);
    const alike = (a: Evaluation, b: Evaluation): boolean =>
      this.areClose(a.positions, b.positions, SEARCH.sameEnd.distance) ||
      b.loss < SEARCH.sameEnd.ratio * a.loss + 1e-9;
    const candidates = found
      .filter(
        (b, i) =>
          b.loss <= SEARCH.finalists.ratio * best + 1e-4 &&
          !found.slice(0, i).some((a) => alike(a, b)),
      )
      .slice(0, SEARCH.finalists.most);
    return { candidates, confirmed };
  }

  /** Within this share of the bounds, and not decades apart. */
  private areClose(first: Vector, second: Vector, share: number): boolean {
    const { space } = this.response.problem;
    return first.every((at, k) => {
      const gap = Math.abs(at - second[k]);
      const size = Math.min(Math.abs(space.value(k, at)), Math.abs(space.value(k, second[k])));
      return gap < share && gap * space.width[k] <= SEARCH.sameScale * size;
    });
  }

  private lossOn(rows: Panel): Criterion {
    const options = { tolerance: 1e-3, cutoff: Infinity, vertices: this.data.vertices };
    return this.response.distance(rows, options, this.task);
  }
}

/** The search where all rows share one efficient set. */
export async function search(
  response: Response,
  data: SearchData,
  random: Random,
  task: Task,
): Promise<Findings> {
  const { problem } = response;
  const { space } = problem;
  const { rows, summary } = data;
  const state = new Search(response, data, task);
  const first = await solvablePositions(problem, task);
  task.report("searching", SEARCH.shares.prepared);
  const targets = space.size > 0 ? kktTargets(problem, summary) : [];
  const viaKkt = async (from: Vector, variant: number): Promise<Vector> =>
    (await kktStart(problem, targets, from, SEARCH.slacks[variant], task)) ?? from;
  const costly =
    space.size > SEARCH.costly.unknowns || problem.lower.length > SEARCH.costly.variables;
  await state.tryFrom(data.start);
  for (const variant of range(targets.length > 0 ? 2 : 0)) {
    await state.tryFrom(await viaKkt(first, variant));
    task.report("searching", ((variant + 1) * SEARCH.shares.planned) / 4);
    if (costly && (await state.leavesOnlyNoise(sampleRows(rows, SEARCH.noiseTest.rows, random)))) {
      return { candidates: state.found.slice(0, 1), confirmed: true };
    }
  }
  await state.tryFrom(first);
  await state.tryScales(first, range(space.size));
  task.report("searching", (3 * SEARCH.shares.planned) / 4);
  const p = problem.objectives.length;
  for (let deal = 0; targets.length > 0 && deal < (p === 2 ? 2 : 4); deal++) {
    if (costly && state.agreed(2)) break;
    const guessed = withGuessedWeights(targets, p === 2 ? [deal, 1 - deal] : random.sample(p, p));
    await state.tryFrom(await kktStart(problem, guessed, first, SEARCH.slacks[1], task));
  }
  const [least, most] = space.size === 0 ? [0, 0] : (costly ? SEARCH.costly : SEARCH).randomStarts;
  for (let trial = 0; trial < most; trial++) {
    if (
      trial >= least &&
      (state.agreed(costly ? 1 : SEARCH.agreeingStarts) || state.best < SEARCH.leg.floor)
    )
      break;
    task.part(SEARCH.shares.planned, 1).report("searching", trial / most);
    const drawn = space.sample(random);
    const best = state.found[0]?.positions ?? drawn;
    const kicked = space.project(best.map((at, k) => (random.integer(3) === 0 ? drawn[k] : at)));
    const turn = TURNS[trial % TURNS.length];
    const start = turn.kicked ? kicked : drawn;
    await state.tryFrom(turn.slack === undefined ? start : await viaKkt(start, turn.slack));
  }
  if (costly) await state.tryOtherBasins();
  await state.tryOwnScales();
  const looseness = new Looseness(problem, summary, task);
  // An unknown that the best fit does not feel may help once its constraint is drawn in.
  for (let round = 0; round < SEARCH.tightening.rounds && state.found.length > 0; round++) {
    const before = state.best;
    await state.tryFrom(await towardsTighter(problem, looseness, state.found[0]));
    if (state.best > SEARCH.tightening.ratio * before) break;
  }
  return state.outcome();
}
