/** Each row solves a problem of its own, and the rows of one person share their traits. */
import type { Problem } from "../../forward/problem";
import type { ParsedModel } from "../../model/parsed";
import type { Polyhedron } from "../../solvers/program";
import { projectOn } from "../../solvers/qp";
import { Random } from "../../support/random";
import { evenIndices, quantile, standardDeviation } from "../../support/statistics";
import type { Task } from "../../support/task";
import { between, clamp, maxAbs, minBy, plus, type Vector } from "../../support/vector";
import type { Panel } from "../data/panel";
import { samplePeople } from "../data/summary";
import type { Distance, Evaluation, LossOptions } from "../losses/criterion";
import { PeopleLoss } from "../losses/people/people-loss";
import type { RowModel } from "../losses/people/row-fit";
import { PERSON } from "../losses/people/settings";
import {
  type Anchor,
  type Findings,
  grownWith,
  type Response,
  type SampleSizes,
  type SearchData,
  type Ties,
} from "../response";
import { throughBlurs, tryStarts, wakeBlindUnknowns } from "../search/own-search";
import { Search } from "../search/search";
import { RowCheck } from "./solvable";

const SAMPLE_SIZES: SampleSizes = { finalists: 1500, quickTest: 20_000, profiles: 20_000 };
/** The search sees so many rows, plus some for each unknown, and so many a person for each trait. */
const SUMMARY = { rows: 200, perUnknown: 30, perTrait: 5 };
/** Shares of the way back to solvable positions, for a start at which some row has no solution. */
const RETREATS = [0, 0.01, 0.03, 0.1, 0.3, 0.6, 1];
/** Near an optimum, the blurs begin here. Larger ones would leave its basin. */
const NEAR_BLUR = 0.01;
/** Other values of stepwise unknowns that are tried, how far off they lie, and how many go alone. */
const ALTERNATIVES = { count: 4, distance: 0.01, nudged: 20 };
const SIZE_SAMPLE = 500;
/** Below this share of a variable's largest value, a value is a zero with rounding error. */
const ROUNDED_ZERO = 1e-12;
/** A variable that hardly varies counts as spreading by this share of its size. */
const LEAST_SPREAD = 1e-3;

/** Each variable's usual size or spread, whichever is less. An unobserved one gets the least. */
function sizesOf({ model, frame }: Problem, rows: Panel): Vector {
  const points = evenIndices(rows.count, SIZE_SAMPLE).map((row) => rows.point(row));
  const observed = model.observed.map((j, c) => {
    const values = points.map((y) => frame.centre[j] + frame.scale[j] * y[c]);
    const present = values.filter(Number.isFinite);
    const zero = ROUNDED_ZERO * Math.max(maxAbs(present), Math.abs(frame.centre[j]));
    const lengths = present.map(Math.abs).filter((length) => length > zero);
    if (lengths.length === 0) return Infinity;
    const size = quantile(lengths, 0.5);
    return clamp(standardDeviation(present), LEAST_SPREAD * size, size);
  });
  const least = Math.min(...observed, frame.scale[0]);
  return model.lower.map((_, j) => {
    const size = observed[model.observed.indexOf(j)];
    return size < Infinity ? size : least;
  });
}

export class OwnProblems implements Response {
  readonly sampleSizes: SampleSizes;
  readonly stepwise: readonly number[];
  readonly rowModel: RowModel;
  readonly anchor: Response["anchor"];
  private solvable: Promise<Vector> | undefined;

  /** `problem` is the model at the median inputs, with its personal unknowns held. */
  constructor(
    model: ParsedModel,
    readonly problem: Problem,
    private readonly rows: Panel,
  ) {
    const { space, kind, unknownsInObjectives } = problem;
    this.sampleSizes = grownWith(rows, SAMPLE_SIZES);
    const units = { model, problem, sizes: sizesOf(problem, rows) };
    const check = new RowCheck(units, rows.subset(evenIndices(rows.count, PERSON.probes)));
    // Curvature may vanish at special values, such as the centre or a bound. A drawn one is not.
    const drawn = space.sample(new Random(0, "curvature"));
    this.rowModel = { ...units, flat: kind === "linear" || check.probesAt(drawn).findFlat() };
    this.stepwise = kind === "linear" ? unknownsInObjectives.filter((k) => space.upper[k] > 0) : [];
    this.anchor = this.stepwise.length > 0 ? (...all) => this.blurredAnchor(...all) : undefined;
  }

  distance(rows: Panel, { cutoff }: Pick<LossOptions, "cutoff">, task: Task): PeopleLoss {
    return new PeopleLoss(this.rowModel, rows, cutoff, task);
  }

  exactDistance(points: Panel, _: unknown, __: unknown, task: Task): Distance {
    return this.distance(points, { cutoff: Infinity }, task);
  }

  exactDecisions(): (x: Vector) => Vector {
    return (x) => x;
  }

  summarize(rows: Panel, random: Random): Promise<Panel> {
    const { model } = this.rowModel;
    const size = SUMMARY.rows + SUMMARY.perUnknown * model.space.size;
    const each = SUMMARY.perTrait * (model.objectives.length + model.personal.length);
    return Promise.resolve(samplePeople(rows, size, random, each));
  }

  async search(data: SearchData, random: Random, task: Task): Promise<Findings> {
    const { space } = this.problem;
    const first = await this.solvablePositions(task);
    const search = new Search(this, data, task);
    const fresh = (): PeopleLoss => this.distance(data.summary, { cutoff: Infinity }, task);
    await search.tryFrom(data.start);
    if (space.upper.every((upper) => upper === 0)) await search.tryFrom(first);
    else {
      const viaBlurs = (start: Vector): Promise<Vector | undefined> =>
        throughBlurs(fresh(), space, start, this.blursFrom(Infinity));
      await tryStarts(
        search,
        { space, first, viaBlurs, needsBlurs: this.rowModel.flat },
        random,
        task,
      );
      for (const best of search.found.slice(0, 1))
        await search.tryFrom(
          (await wakeBlindUnknowns(fresh(), space, best, this.stepwise)).positions,
        );
    }
    return search.outcome();
  }

  /** Retreats until every row has a solution. Where optima can tie, it then sharpens the blurs. */
  async approach(loss: Distance, positions: Vector, task: Task): Promise<Evaluation | undefined> {
    let start: Evaluation | undefined;
    for (const share of RETREATS) {
      const safe = share > 0 ? await this.solvablePositions(task) : positions;
      if ((start = await loss.evaluate(between(positions, safe, share)))) break;
    }
    if (!start || !this.rowModel.flat || !(loss instanceof PeopleLoss)) return start;
    const { space } = this.problem;
    if (space.upper.every((upper) => upper === 0)) return start;
    const end = await throughBlurs(loss, space, start.positions, this.blursFrom(NEAR_BLUR));
    return minBy([start, (end && (await loss.evaluate(end))) ?? start], (each) => each.loss);
  }

  /** No efficient set is shared, so none is tightest. A tie may still hide a lower loss beyond it. */
  breakTies(fit: Evaluation, { loss }: Ties): Promise<Evaluation> {
    return wakeBlindUnknowns(loss, this.problem.space, fit, this.stepwise);
  }

  whyUnsolvable(rows: Panel, positions: Vector): Error {
    return new RowCheck(this.rowModel, rows).whyUnsolvable(positions);
  }

  private solvablePositions(task: Task): Promise<Vector> {
    return (this.solvable ??= new RowCheck(this.rowModel, this.rows).solvablePositions(task));
  }

  private blursFrom(first: number): number[] {
    const blurs = PERSON.blurs.slice(0, this.rowModel.flat ? undefined : PERSON.curvedBlurs);
    return blurs.filter((blur) => blur <= first);
  }

  private blurredAnchor(
    rows: Panel,
    positions: Vector,
    random: Random,
    task: Task,
  ): Promise<Anchor> {
    const { space } = this.problem;
    const loss = this.distance(rows, { cutoff: Infinity }, task);
    const restore = (region: Polyhedron, from: Vector): Promise<Vector | undefined> =>
      throughBlurs(loss, region, from, this.blursFrom(NEAR_BLUR));
    const alternatives = async (): Promise<Vector[]> => {
      const found: Vector[] = [];
      const isFree = (k: number): boolean => this.stepwise.includes(k);
      const region = {
        rows: space.rows,
        lower: space.lower.map((low, k) => (isFree(k) ? low : positions[k])),
        upper: space.upper.map((high, k) => (isFree(k) ? high : positions[k])),
      };
      for (let trial = 0; trial < ALTERNATIVES.count; trial++) {
        const start = projectOn(region, space.sample(random));
        if (start.status === "optimal") found.push((await restore(region, start.x)) ?? positions);
      }
      const nudged = this.stepwise
        .slice(0, ALTERNATIVES.nudged)
        .flatMap((k) =>
          [-1, 1].map((side) => positions.with(k, positions[k] + 2 * side * ALTERNATIVES.distance)),
        );
      const isFar = (other: Vector): boolean =>
        maxAbs(plus(other, -1, positions)) > ALTERNATIVES.distance;
      return [...found.filter(isFar), ...nudged.filter((other) => space.contains(other))];
    };
    return Promise.resolve({ guide: loss.blurred(NEAR_BLUR), restore, alternatives });
  }
}
