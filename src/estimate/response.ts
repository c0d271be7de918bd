/**
 * A response is what people decide at given weights, and how that moves with the unknowns. It is
 * chosen once for a fit, and the estimators and diagnostics ask it for whatever depends on its kind.
 */
import { Problem } from "../forward/problem";
import type { Polyhedron } from "../solvers/program";
import { Random } from "../support/random";
import { Task } from "../support/task";
import { clamp, type Vector } from "../support/vector";
import { Panel } from "./data/panel";
import type { Criterion, Distance, Evaluation, LossOptions } from "./losses/criterion";

export interface SearchData extends Pick<LossOptions, "vertices"> {
  readonly rows: Panel;
  readonly summary: Panel;
  /** Positions that have fitted well before. */
  readonly start?: Vector;
}

export interface Findings {
  /** The most promising positions, best first. */
  readonly candidates: readonly Evaluation[];
  /** Whether more than one start reached the best loss. */
  readonly confirmed: boolean;
}

/** Stands in for the gradient of unknowns that change decisions only in jumps. */
export interface Anchor {
  /** A smooth criterion that is least while the panel's decisions stay optimal. */
  readonly guide: Criterion;
  /** Positions in the region, near `from`, at which they are optimal or as nearly so as can be. */
  restore(region: Polyhedron, from: Vector): Promise<Vector | undefined>;
  /** Positions far from the anchor's own that may fit as well. */
  alternatives(): Promise<Vector[]>;
}

/** How many rows each step can afford. */
export type SampleSizes = Readonly<Record<"finalists" | "quickTest" | "profiles", number>>;

/**
 * The finalists' sample takes at least this share of the rows, up to a size that memory allows. The last
 * descent starts from its answer, and the bias is simulated on as many rows. On a fixed number, the
 * chance error of both would outgrow the standard errors of all rows.
 */
const FINALISTS = { share: 0.02, most: 100_000 };

export function grownWith(rows: Panel, sizes: SampleSizes, share = FINALISTS.share): SampleSizes {
  const finalists = clamp(Math.ceil(share * rows.count), sizes.finalists, FINALISTS.most);
  return { ...sizes, finalists };
}

/** The same response, which affords a sample of this share of the rows. */
export function affording(response: Response, rows: Panel, share: number): Response {
  const sampleSizes = { value: grownWith(rows, response.sampleSizes, share) };
  return Object.create(response, { sampleSizes }) as Response;
}

export interface Response {
  readonly problem: Problem;
  readonly sampleSizes: SampleSizes;
  /** The unknowns that change decisions only in jumps. */
  readonly stepwise: readonly number[];
  /** The mean squared distance from the rows to the decisions that best explain them. */
  distance(rows: Panel, options: LossOptions, task: Task): Distance;
  /** The same with no approximation, for points that are optimal at about these weights. */
  exactDistance(
    points: Panel,
    weights: readonly Vector[],
    vertices: boolean | undefined,
    task: Task,
  ): Distance;
  /** Turns a row's fitted decision, which may be interpolated, into an optimal one. */
  exactDecisions(positions: Vector): (x: Vector, weights: Vector) => Vector;
  /** A few rows that stand in for all while the search looks for a basin. */
  summarize(rows: Panel, random: Random, task: Task): Promise<Panel>;
  search(data: SearchData, random: Random, task: Task): Promise<Findings>;
  /** A start for the last descent, if evaluating the loss at these positions will not always do. */
  approach?(loss: Distance, positions: Vector, task: Task): Promise<Evaluation | undefined>;
  /** Chooses among the positions whose loss is within `budget` of the fit's. */
  breakTies(fit: Evaluation, ties: Ties, task: Task): Promise<Evaluation>;
  /** Absent if the distance has a gradient in every unknown. */
  anchor?(rows: Panel, positions: Vector, random: Random, task: Task): Promise<Anchor>;
  /** Says why the distance has no value at these positions. */
  whyUnsolvable(rows: Panel, positions: Vector): Error;
}

export interface Ties extends SearchData {
  readonly loss: Distance;
  readonly budget: number;
}

/** An approximation of the efficient set that is negligible beside noise of this loss. */
export function toleranceFor({ model, effort }: Problem, loss: number): number {
  const { share, least, most } = effort.approximation;
  return clamp(share * Math.sqrt(loss / model.observed.length), least, most);
}
