/**
 * One group's problem in ADMM: its rows' sampled loss plus a penalty for leaving a target. That is not
 * convex, because each row picks a grid weight, so descents run from several starts and try moving
 * each row to the neighbouring weights.
 */
import { Instance } from "../../../forward/instance";
import type { Solution } from "../../../forward/solution";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { maxAbs, minBy, plus, range, squaredDistance, type Vector } from "../../../support/vector";
import { Panel, type WeightLimits } from "../../data/panel";
import { type Criterion, type Evaluation, lazily, NormalEquations } from "../../losses/criterion";
import type { Grid } from "../../losses/grid-loss";
import { descend } from "../../search/descent";
import { kktStart, kktTargets } from "../../search/starts";

export interface Member {
  readonly y: Vector;
  readonly mass: number;
  readonly limits?: WeightLimits;
}

export function membersOf(rows: Panel): Member[] {
  return range(rows.count).map((row) => ({
    y: rows.point(row),
    mass: rows.mass(row),
    limits: rows.limits(row),
  }));
}

export function rowsOf(members: readonly Member[]): Panel {
  return Panel.of(
    members.map(({ y }) => y),
    members.map(({ mass }) => mass),
    members.map(({ limits }) => limits),
  );
}

export interface Subproblem {
  readonly members: readonly Member[];
  readonly target: Vector;
  /** The group's last solution. */
  readonly previous?: Vector;
}

/** Positions at which the whole grid is solved already, for all groups to screen. */
interface Anchor {
  readonly positions: Vector;
  readonly solutions: readonly Solution[];
}

interface Local extends Evaluation {
  readonly choice: readonly number[];
}

const DESCENT = { iterations: 12, tolerance: 1e-5, damping: 1e-7, floor: 1e-14 };

async function anchorsAt(grid: Grid, places: readonly Vector[], task: Task): Promise<Anchor[]> {
  const anchors: Anchor[] = [];
  for (const positions of places) {
    const solutions = await grid.solve(positions, task, anchors[0]?.solutions);
    if (solutions) anchors.push({ positions, solutions });
  }
  return anchors;
}

/** Anchors all over the parameter space. They depend on nothing but the grid. */
export function spreadAnchors(grid: Grid, task: Task): Promise<Anchor[]> {
  const { space, effort } = grid.problem;
  const random = new Random(0, "anchors");
  const drawn = range(effort.admmAnchors).map(() => space.sample(random));
  return anchorsAt(grid, [space.centre, ...drawn], task);
}

/** The consensus, and a step from it along each axis, where slack constraints begin to bind. */
export function nearbyAnchors(grid: Grid, consensus: Vector, task: Task): Promise<Anchor[]> {
  const { space, constraints, effort } = grid.problem;
  const steps = constraints.some((g) => g.hasUnknowns) ? effort.admmSteps : [];
  const around = consensus.flatMap((at, k) => steps.map((step) => consensus.with(k, at + step)));
  return anchorsAt(
    grid,
    [consensus, ...around].map((positions) => space.project(positions)),
    task,
  );
}

export class SubproblemSolver {
  /** The latest solution for each weight. Each group starts them afresh, so order does not matter. */
  private readonly hints: Solution[];

  constructor(
    private readonly grid: Grid,
    private readonly anchors: readonly Anchor[],
    private readonly stiffness: Vector,
    private readonly subproblem: Subproblem,
    private readonly task: Task,
  ) {
    this.hints = anchors[0].solutions.slice();
  }

  async solve(): Promise<Vector> {
    const { grid, anchors } = this;
    const { target, previous } = this.subproblem;
    const screened = anchors.map(({ positions, solutions }) => {
      const choice = this.choose(solutions);
      return {
        positions,
        choice,
        value: this.fitOf(choice.map((k) => solutions[k])) + this.energy(positions),
      };
    });
    screened.sort((a, b) => a.value - b.value);
    let best: Local | undefined;
    const consider = async (positions: Vector, given?: readonly number[]): Promise<void> => {
      // The penalty alone rules out most starts.
      if (
        best &&
        (this.energy(positions) > 3 * best.loss ||
          maxAbs(plus(positions, -1, best.positions)) < 5e-3)
      )
        return;
      const solutions = given ? undefined : await grid.solve(positions, this.task, this.hints);
      const choice = given ?? (solutions && this.choose(solutions));
      const found = choice && (await this.improve(await this.descendWith(choice, positions), best));
      if (found && found.loss < (best?.loss ?? Infinity)) best = found;
    };
    await consider(previous ?? grid.problem.space.project(target));
    const distinct = screened.filter(
      ({ choice }, i) =>
        i < 2 || screened.findIndex((s) => s.choice.join() === choice.join()) === i,
    );
    for (const { positions, choice } of distinct.slice(0, 4)) await consider(positions, choice);
    // Where the rows are still missed, the cause may be a variable stuck at a bound, with no gradient.
    if (
      best &&
      grid.problem.objectives.some((f) => f.hasUnknowns) &&
      best.loss > 2 * this.energy(best.positions)
    ) {
      const targets = kktTargets(grid.problem, rowsOf(this.subproblem.members));
      const positions = await kktStart(grid.problem, targets, best.positions, 0.03, this.task);
      if (positions) await consider(positions);
    }
    return best?.positions ?? screened[0].positions;
  }

  private energy(positions: Vector): number {
    const { target } = this.subproblem;
    let total = 0;
    for (let k = 0; k < positions.length; k++)
      total += this.stiffness[k] * (positions[k] - target[k]) ** 2;
    return total;
  }

  private distance({ y }: Member, { x }: Solution): number {
    return squaredDistance(y, this.grid.problem.observedPart(x));
  }

  private fitOf(solutions: readonly Solution[]): number {
    const { members } = this.subproblem;
    return members.reduce(
      (total, member, i) => total + member.mass * this.distance(member, solutions[i]),
      0,
    );
  }

  private choose(solutions: readonly Solution[]): number[] {
    return this.subproblem.members.map((member) =>
      minBy(this.grid.allowed(member.limits), (k) => this.distance(member, solutions[k])),
    );
  }

  /** With each row's weight fixed, only those few weights have to be solved. */
  private lossWith(choice: readonly number[]): Criterion {
    const { grid, hints, stiffness } = this;
    const { members, target } = this.subproblem;
    const { problem } = grid;
    const evaluate = (positions: Vector): Evaluation | undefined => {
      const instance = new Instance(problem, positions);
      const solutions: Solution[] = [];
      for (const k of choice) {
        const solution = grid.solveOne(instance, k, hints[k].optimum);
        if (!solution) return undefined;
        solutions.push((hints[k] = solution));
      }
      const normal = (): NormalEquations => {
        const equations = new NormalEquations(positions.length);
        solutions.forEach(({ byUnknown, x }, i) => {
          const columns = byUnknown.map((change) => problem.observedPart(change.x));
          equations.add(columns, plus(members[i].y, -1, problem.observedPart(x)), members[i].mass);
        });
        return equations.withPenalty(stiffness, plus(positions, -1, target));
      };
      return {
        positions,
        loss: this.fitOf(solutions) + this.energy(positions),
        normal: lazily(normal),
      };
    };
    return { evaluate: (positions) => Promise.resolve(evaluate(positions)) };
  }

  /** Gives up at once if a quadratic model says that the loss cannot get below `toBeat`. */
  private async descendWith(
    choice: readonly number[],
    positions: Vector,
    toBeat = Infinity,
  ): Promise<Local | undefined> {
    const loss = this.lossWith(choice);
    const start = await loss.evaluate(positions);
    if (!start) return undefined;
    const options = { ...DESCENT, hopeless: toBeat };
    const {
      positions: end,
      loss: value,
      normal,
    } = await descend(loss, this.grid.problem.space, start, options);
    return { positions: end, loss: value, normal, choice };
  }

  private async improve(
    start: Local | undefined,
    known: Local | undefined,
  ): Promise<Local | undefined> {
    let at = start;
    if (known && at && Math.abs(at.loss - known.loss) < 1e-4 * known.loss) return at;
    const tried = new Set([at?.choice.join()]);
    for (let improved = true; at && improved;) {
      improved = false;
      for (const [i, member] of this.subproblem.members.entries()) {
        const allowed = this.grid.allowed(member.limits);
        for (const k of this.grid.neighbours(at.choice[i])) {
          const choice = at.choice.with(i, k);
          if (tried.has(choice.join()) || (member.limits && !allowed.includes(k))) continue;
          tried.add(choice.join());
          const other = await this.descendWith(choice, at.positions, at.loss);
          if (!other || other.loss >= at.loss * (1 - 1e-6)) continue;
          [at, improved] = [other, true];
          break;
        }
      }
    }
    return at;
  }
}
