/** What the paper's three methods share: their start, and their result. */
import { explain, solveEfficient } from "../../../forward/efficient";
import type { FacePoint } from "../../../forward/sets/face-sampling";
import { Instance } from "../../../forward/instance";
import { checkKeys, checkNumber } from "../../../support/options";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { type Vector, zeros } from "../../../support/vector";
import { summarize, summarySize } from "../../data/summary";
import type { Grid } from "../../losses/grid-loss";
import type { Settings } from "../../options";
import {
  kktStart,
  kktTargets,
  solvablePositions,
  whyUnsolvable,
  withGuessedWeights,
} from "../../search/starts";
import type { Setup } from "../../setup";

/** Positions with a decision for every grid weight, and the loss there. */
export interface GridFit {
  readonly positions: Vector;
  readonly loss: number;
  readonly decisions: readonly FacePoint[];
}

export async function gridFitAt(
  grid: Grid,
  rows: Setup["rows"],
  positions: Vector,
  task: Task,
): Promise<GridFit | undefined> {
  const decisions = await grid.solve(positions, task);
  return (
    decisions && { positions, decisions, loss: (await grid.assign(rows, decisions, task)).loss }
  );
}

/** Names the grid weight that has no solution. */
export function whyGridFails({ problem, weights }: Grid, positions: Vector): Error {
  const instance = new Instance(problem, positions);
  for (const each of weights) {
    const outcome = solveEfficient(instance, each);
    if (outcome.status !== "optimal") return explain(instance, each, outcome);
  }
  return whyUnsolvable(problem, positions);
}

/** Remark 5.2. Its problem is not convex, so a few local solutions compete on the grid's loss. */
async function kktPositions(
  { problem, rows }: Setup,
  grid: Grid,
  seed: number,
  task: Task,
): Promise<Vector> {
  const random = new Random(seed, "start");
  const p = problem.objectives.length;
  const summary = await summarize(rows, summarySize(problem), random, task);
  const targets = kktTargets(problem, summary);
  const first = await solvablePositions(problem, task);
  const guessed =
    targets.length === 0
      ? []
      : [0, 1].map((deal) =>
          withGuessedWeights(targets, p === 2 ? [deal, 1 - deal] : random.sample(p, p)),
        );
  let best = await gridFitAt(grid, summary, first, task);
  for (const variant of [targets, ...guessed]) {
    const rough = await kktStart(problem, variant, first, 0.3, task);
    const positions = rough && (await kktStart(problem, targets, rough, 0.1, task));
    const found = positions && (await gridFitAt(grid, summary, positions, task));
    if (found && found.loss < (best?.loss ?? Infinity)) best = found;
  }
  return best?.positions ?? first;
}

/** The start that the settings ask for. As in the paper, it may lie outside the bounds. */
export async function startOf(
  setup: Setup,
  grid: Grid,
  { start, seed }: Settings,
  task: Task,
): Promise<Vector> {
  const { space, unknownNames } = setup.problem.model;
  if (start === "zero" || space.size === 0) return space.positions(zeros(space.size));
  if (start === "kkt") return kktPositions(setup, grid, seed, task);
  checkKeys("the model's unknowns, in start", start, unknownNames);
  return space.positions(unknownNames.map((name) => checkNumber(`start.${name}`, start[name])));
}
