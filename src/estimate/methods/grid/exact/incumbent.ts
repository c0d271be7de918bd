/** Good solutions for the branch and bound to beat, and the true loss of those that it finds. */
import { optimalFace } from "../../../../forward/sets/faces";
import { Instance } from "../../../../forward/instance";
import type { Random } from "../../../../support/random";
import type { Task } from "../../../../support/task";
import {
  minBy,
  range,
  scaled,
  squaredDistance,
  sum,
  type Vector,
} from "../../../../support/vector";
import type { Panel } from "../../../data/panel";
import { withPenalty } from "../../../losses/criterion";
import { FaceProjector } from "../../../losses/face-loss";
import { clusterSums, type Grid, GridLoss } from "../../../losses/grid-loss";
import type { Target } from "../../../losses/kkt-loss";
import { descendFrom } from "../../../search/descent";
import { admit } from "../../../search/faces/admit";
import { FaceSearch } from "../../../search/faces/search";
import { exactly, solvablePositions } from "../../../search/starts";
import { type GridFit, gridFitAt } from "../grid-method";
import type { Penalty } from "./master";

const STARTS = 40;
const PINNINGS = 1500;

export class Incumbent {
  best: GridFit | undefined;

  constructor(
    private readonly grid: Grid,
    private readonly rows: Panel,
    private readonly penalty: Penalty | undefined,
    private readonly task: Task,
  ) {}

  /** Multistart descent, until `inTime` fails. The first solution is found whatever the time. */
  async search(random: Random, inTime: () => boolean): Promise<void> {
    const { problem } = this.grid;
    await this.tryNear(await solvablePositions(problem, this.task));
    if (this.penalty) await this.tryNear(problem.space.project(this.penalty.target));
    for (let trial = 0; trial < STARTS && (inTime() || !this.best); trial++) {
      await this.tryNear(problem.space.sample(random));
    }
    if (problem.hasUnknownCosts && inTime()) await this.pinFaces(random, inTime);
  }

  async tryNear(positions: Vector): Promise<void> {
    const { grid, rows, penalty, task } = this;
    const plain = new GridLoss(grid, rows, task);
    const loss = penalty ? withPenalty(plain, penalty.stiffness, penalty.target) : plain;
    const options = { iterations: 40, tolerance: 1e-8 };
    const end = grid.problem.hasUnknownCosts
      ? { positions }
      : await descendFrom(loss, grid.problem.space, positions, options);
    if (end) this.offer(await this.evaluate(end.positions));
  }

  /** Takes decisions as they are, if each is optimal for its weights. A tie may favour the rows. */
  async tryDecisions(positions: Vector, xs: readonly Vector[]): Promise<void> {
    const { grid, rows, task } = this;
    const instance = new Instance(grid.problem, positions);
    const solved = await grid.solve(positions, task);
    const valueOf = (weights: Vector, x: Vector): number =>
      sum(instance.objectives.map((f, l) => weights[l] * f.value(x)));
    const optimal = solved?.every(
      ({ weights, x }, k) => Math.abs(valueOf(weights, xs[k]) - valueOf(weights, x)) < 1e-8,
    );
    if (!optimal) return;
    const decisions = xs.map((x, k) => ({ x, weights: grid.weights[k] }));
    this.offer({ positions, decisions, loss: (await grid.assign(rows, decisions, task)).loss });
  }

  private offer(fit: GridFit | undefined): number {
    if (!fit) return Infinity;
    const { stiffness = [], target = [] } = this.penalty ?? {};
    const loss =
      fit.loss + sum(stiffness.map((each, k) => each * (fit.positions[k] - target[k]) ** 2));
    if (loss < (this.best?.loss ?? Infinity)) this.best = { ...fit, loss };
    return loss;
  }

  /** Where a whole face is optimal for a weight, its decision is placed on it as k-means would. */
  private async evaluate(positions: Vector): Promise<GridFit | undefined> {
    const { grid, rows, task } = this;
    const fit = await gridFitAt(grid, rows, positions, task);
    if (!fit || !grid.problem.faceted) return fit;
    const instance = new Instance(grid.problem, positions);
    const decisions = fit.decisions.slice();
    const movable = grid.weights.flatMap((weights, k) => {
      const face = optimalFace(instance, weights);
      const roomy = face && face.tight.filter((side) => side !== 0).length < decisions[k].x.length;
      return roomy ? [{ k, key: face.key, face: new FaceProjector(instance, face.tight) }] : [];
    });
    const place = (k: number, x: Vector | undefined): void =>
      void (decisions[k] = { ...decisions[k], x: x ?? decisions[k].x });
    const ys = range(Math.min(rows.count, 200)).map((row) => rows.point(row));
    const feet = new Map<string, Vector[]>();
    let { distance, index, loss } = await grid.assign(rows, decisions, task);
    for (const { k, key, face } of movable) {
      const own = feet.get(key) ?? ys.map((y) => face.project(y)?.optimum.x ?? decisions[k].x);
      feet.set(key, own);
      const gains = own.map(
        (x, row) => distance[row] - squaredDistance(ys[row], grid.problem.observedPart(x)),
      );
      place(k, own[minBy(range(own.length), (row) => -gains[row])]);
      const point = grid.problem.observedPart(decisions[k].x);
      ys.forEach((y, row) => (distance[row] = Math.min(distance[row], squaredDistance(y, point))));
    }
    for (let round = 0; movable.length > 0; round++) {
      ({ distance, index, loss } = await grid.assign(rows, decisions, task));
      if (round === 3) break;
      const { shares, sums } = clusterSums(rows, index, decisions.length);
      for (const { k, face } of movable)
        if (shares[k] > 0) place(k, face.project(scaled(sums[k], 1 / shares[k]))?.optimum.x);
    }
    return { positions, decisions, loss };
  }

  /**
   * Random linear objectives put every grid decision on a vertex. Better ones make whole faces
   * optimal, so this is a local search over which grid weights are pinned to which useful faces.
   */
  private async pinFaces(random: Random, inTime: () => boolean): Promise<void> {
    const { grid, rows, task } = this;
    const { problem } = grid;
    const search = new FaceSearch(problem, rows, random, task.quiet());
    const {
      candidates: [continuous],
    } = await search.run();
    if (!continuous) return;
    const faces = await search.usedFaces(continuous.positions);
    const draw = (): Target => {
      const face = faces[random.weighted(faces.map(({ mass }) => Math.sqrt(mass)))];
      return {
        ...face,
        mass: 1,
        limits: exactly(grid.weights[random.pick(grid.allowed(face.limits))]),
      };
    };
    let current = { pins: [] as Target[], positions: continuous.positions, loss: Infinity };
    for (let trial = 0; trial < Math.min(PINNINGS, 30 * grid.weights.length) && inTime(); trial++) {
      if (trial % 300 === 0)
        current = { pins: [], positions: continuous.positions, loss: Infinity };
      const pins = [
        ...current.pins.filter(() => random.integer(3) > 0),
        ...range(1 + random.integer(2)).map(draw),
      ];
      const positions = (await admit(problem, problem.space, pins, current.positions, task))
        ?.positions;
      const loss = positions ? this.offer(await this.evaluate(positions)) : Infinity;
      if (positions && loss <= current.loss) current = { pins, positions, loss };
    }
  }
}
