/**
 * One group's problem in ADMM: its rows' sampled loss plus a spring to a target. That is not
 * convex, because each row picks a grid weight, so descents run from several starts and try moving
 * each row to the neighbouring weights.
 */
import { Instance } from "../../../forward/instance";
import type { Solution } from "../../../forward/solution";
import { Random } from "../../../support/random";
import type { Task } from "../../../support/task";
import { maxAbs, minBy, plus, range, squaredDistance, type Vector } from "../../../support/vector";
import { descend } from "../../search/descent";
import type { Grid } from "../../losses/grid-loss";
import { type Evaluation, lazily, type Loss, NormalEquations } from "../../losses/loss";
import { Rows, type WeightLimits } from "../../data/rows";
import { kktStart, kktTargets } from "../../search/starts";

export interface Member {
  readonly y: Vector;
  readonly mass: number;
  readonly limits?: WeightLimits;
}

export function membersOf(rows: Rows): Member[] {
  return range(rows.count).map((row) => ({
    y: rows.point(row),
    mass: rows.mass(row),
    limits: rows.limits(row),
  }));
}

export function rowsOf(members: readonly Member[]): Rows {
  return Rows.of(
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
  readonly t: Vector;
  readonly solutions: readonly Solution[];
}

interface Local extends Evaluation {
  readonly choice: readonly number[];
}

const FIXED_ANCHORS = 32;
const DESCENT = { iterations: 12, tolerance: 1e-5, damping: 1e-7, floor: 1e-14 };

async function anchorsAt(grid: Grid, positions: readonly Vector[], task: Task): Promise<Anchor[]> {
  const anchors: Anchor[] = [];
  for (const t of positions) {
    const solutions = await grid.solve(t, task, anchors[0]?.solutions);
    if (solutions) anchors.push({ t, solutions });
  }
  return anchors;
}

/** Anchors all over the parameter space. They depend on nothing but the grid. */
export function spreadAnchors(grid: Grid, task: Task): Promise<Anchor[]> {
  const { space, dense } = grid.problem;
  const random = new Random(0, "anchors");
  const positions = range(dense ? FIXED_ANCHORS : 4).map(() => space.sample(random));
  return anchorsAt(grid, [space.centre, ...positions], task);
}

/** The consensus, and a step from it along each axis, where slack constraints begin to bind. */
export function nearbyAnchors(grid: Grid, consensus: Vector, task: Task): Promise<Anchor[]> {
  const { space, constraints, dense } = grid.problem;
  const steps = dense && constraints.some((g) => g.hasUnknowns) ? [-0.1, -0.03, 0.03, 0.1] : [];
  const around = consensus.flatMap((at, k) => steps.map((step) => consensus.with(k, at + step)));
  return anchorsAt(
    grid,
    [consensus, ...around].map((t) => space.project(t)),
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
    const screened = anchors.map(({ t, solutions }) => {
      const choice = this.choose(solutions);
      return { t, choice, value: this.fitOf(choice.map((k) => solutions[k])) + this.energy(t) };
    });
    screened.sort((a, b) => a.value - b.value);
    let best: Local | undefined;
    const consider = async (t: Vector, given?: readonly number[]): Promise<void> => {
      // The spring alone rules out most starts.
      if (best && (this.energy(t) > 3 * best.loss || maxAbs(plus(t, -1, best.t)) < 5e-3)) return;
      const solutions = given ? undefined : await grid.solve(t, this.task, this.hints);
      const choice = given ?? (solutions && this.choose(solutions));
      const found = choice && (await this.improve(await this.descendWith(choice, t), best));
      if (found && found.loss < (best?.loss ?? Infinity)) best = found;
    };
    await consider(previous ?? grid.problem.space.project(target));
    const distinct = screened.filter(
      ({ choice }, i) =>
        i < 2 || screened.findIndex((s) => s.choice.join() === choice.join()) === i,
    );
    for (const { t, choice } of distinct.slice(0, 4)) await consider(t, choice);
    // Where the rows are still missed, the cause may be a variable stuck at a bound, with no gradient.
    if (
      best &&
      grid.problem.objectives.some((f) => f.hasUnknowns) &&
      best.loss > 2 * this.energy(best.t)
    ) {
      const targets = kktTargets(grid.problem, rowsOf(this.subproblem.members));
      const t = await kktStart(grid.problem, targets, best.t, 0.03, this.task);
      if (t) await consider(t);
    }
    return best?.t ?? screened[0].t;
  }

  private energy(t: Vector): number {
    const { target } = this.subproblem;
    let total = 0;
    for (let k = 0; k < t.length; k++) total += this.stiffness[k] * (t[k] - target[k]) ** 2;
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
  private lossWith(choice: readonly number[]): Loss {
    const { grid, hints, stiffness } = this;
    const { members, target } = this.subproblem;
    const { problem } = grid;
    const evaluate = (t: Vector): Evaluation | undefined => {
      const instance = new Instance(problem, t);
      const solutions: Solution[] = [];
      for (const k of choice) {
        const solution = grid.solveOne(instance, k, hints[k].optimum);
        if (!solution) return undefined;
        solutions.push((hints[k] = solution));
      }
      const normal = (): NormalEquations => {
        const equations = new NormalEquations(t.length);
        solutions.forEach(({ byUnknown, x }, i) => {
          const columns = byUnknown.map((change) => problem.observedPart(change.x));
          equations.add(columns, plus(members[i].y, -1, problem.observedPart(x)), members[i].mass);
        });
        return equations.withSpring(stiffness, plus(t, -1, target));
      };
      return { t, loss: this.fitOf(solutions) + this.energy(t), normal: lazily(normal) };
    };
    return { evaluate: (t) => Promise.resolve(evaluate(t)) };
  }

  /** Gives up at once if a quadratic model says that the loss cannot get below `toBeat`. */
  private async descendWith(
    choice: readonly number[],
    t: Vector,
    toBeat = Infinity,
  ): Promise<Local | undefined> {
    const loss = this.lossWith(choice);
    const start = await loss.evaluate(t);
    if (!start) return undefined;
    const options = { ...DESCENT, hopeless: toBeat };
    const {
      t: end,
      loss: value,
      normal,
    } = await descend(loss, this.grid.problem.space, start, options);
    return { t: end, loss: value, normal, choice };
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
          const other = await this.descendWith(choice, at.t, at.loss);
          if (!other || other.loss >= at.loss * (1 - 1e-6)) continue;
          [at, improved] = [other, true];
          break;
        }
      }
    }
    return at;
  }
}
