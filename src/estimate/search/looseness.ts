/**
 * What "tightest" means: the efficient set strays least from the data, and the constraints that
 * hold unknowns touch it. It is measured along the set, so relabelling its weights changes nothing.
 */
import { traceCurve } from "../../forward/sets/curve";
import { Instance } from "../../forward/instance";
import type { Problem } from "../../forward/problem";
import type { Solution } from "../../forward/solution";
import { floored, lattice, latticeSteps } from "../../forward/weights";
import { rowTimes } from "../../solvers/program";
import type { Task } from "../../support/task";
import {
  addTo,
  between,
  clamp,
  dot,
  minBy,
  plus,
  range,
  squaredDistance,
  type Vector,
} from "../../support/vector";
import { masked, observedDistance, type Panel, residualOf } from "../data/panel";
import { type Criterion, type Evaluation, lazily, NormalEquations } from "../losses/criterion";

/** A point of the efficient set, the share of the set that it stands for, and how it moves. */
interface Sample {
  readonly point: Vector;
  readonly share: number;
  readonly columns: () => Vector[];
  /** How the share changes with each unknown. */
  readonly growth?: () => Vector;
}

interface Survey {
  readonly samples: readonly Sample[];
  readonly solutions: readonly Solution[];
}

async function alongCurve(instance: Instance, radius: number, task: Task): Promise<Survey> {
  const nodes = (await traceCurve(instance, { tolerance: 1e-3, radius }, task)) ?? [];
  const columns = nodes.map((node) => lazily(() => node.byUnknown()));
  const samples = nodes.slice(1).flatMap((b, k) => {
    const length = Math.sqrt(squaredDistance(nodes[k].point, b.point));
    const chord = plus(b.point, -1, nodes[k].point);
    const growth = (): Vector =>
      columns[k]().map(
        (start, u) => (dot(chord, columns[k + 1]()[u]) - dot(chord, start)) / (length * pieces),
      );
    const pieces = clamp(Math.ceil(length / 0.05), 1, 20);
    return range(pieces).map((piece) => {
      const along = (piece + 0.5) / pieces;
      return {
        point: between(nodes[k].point, b.point, along),
        share: Math.min(length, 10) / pieces,
        growth: length > 1e-9 && length < 10 ? growth : undefined,
        columns: () => columns[k]().map((start, u) => between(start, columns[k + 1]()[u], along)),
      };
    });
  });
  return { samples, solutions: nodes.map(({ solution }) => solution) };
}

async function overLattice(instance: Instance, task: Task): Promise<Survey> {
  const { problem } = instance;
  const p = problem.objectives.length;
  const solutions: Solution[] = [];
  for (const weights of lattice(p, latticeSteps(p, problem.effort.loosenessLattice(p)))) {
    const solution = instance.trySolve(
      instance.balanced(floored(weights)),
      solutions.at(-1)?.optimum,
    );
    if (solution) solutions.push(solution);
    if (task.due) await task.pause();
  }
  const samples = solutions.map((solution) => ({
    point: problem.observedPart(solution.x),
    share: 1 / solutions.length,
    columns: () => solution.byUnknown.map(({ x }) => problem.observedPart(x)),
  }));
  return { samples, solutions };
}

export class Looseness implements Criterion {
  private readonly data: readonly Vector[];

  constructor(
    private readonly problem: Problem,
    private readonly summary: Panel,
    private readonly task: Task,
  ) {
    this.data = range(summary.count).map((row) => summary.point(row));
  }

  async evaluate(positions: Vector): Promise<Evaluation | undefined> {
    const { problem, summary, task } = this;
    const instance = new Instance(problem, positions);
    const { samples, solutions } =
      problem.objectives.length === 2 && problem.effort.findsBends
        ? await alongCurve(instance, summary.radius, task)
        : await overLattice(instance, task);
    if (solutions.length === 0) return undefined;
    const terms: ((equations: NormalEquations) => void)[] = [];
    let loss = 0;
    for (const { point, share, columns, growth } of samples) {
      const y = minBy(this.data, (each) => observedDistance(each, point));
      const distance = observedDistance(y, point);
      // The logarithm keeps an unbounded end of the set from outweighing everything else.
      loss += share * Math.log1p(distance);
      terms.push((equations) => {
        const seen = columns().map((column) => masked(column, y));
        equations.add(seen, residualOf(y, point), share / (1 + distance));
        if (growth) addTo(equations.downhill, -Math.log1p(distance) / 2, growth());
      });
    }
    problem.constraints.forEach((g, i) => {
      if (!g.hasUnknowns || solutions.some(({ active }) => active[i])) return;
      const slackAt = ({ x, optimum: { linearization } }: Solution): number =>
        linearization.rows[i].bound - rowTimes(linearization.rows[i], x);
      const nearest = minBy(solutions, slackAt);
      loss += slackAt(nearest) ** 2;
      terms.push((equations) => {
        const columns = nearest.byUnknown.map((change) => [nearest.marginSlope(change, i)]);
        equations.add(columns, [-slackAt(nearest)], 1);
      });
    });
    const normal = (): NormalEquations => {
      const equations = new NormalEquations(positions.length);
      for (const add of terms) add(equations);
      return equations;
    };
    return { positions, loss, normal: lazily(normal) };
  }
}
