/**
 * The upper level: each row picks a grid decision and pays its squared distance. HiGHS has no
 * mixed-integer QP, so every square is replaced by tangents from below. The optimum is then a lower
 * bound on the true one, and tangents at each new solution close the gap.
 */
import { Milp, type Terms } from "../../../../solvers/milp";
import { clamp, dot, range, sum, type Vector } from "../../../../support/vector";
import type { Panel } from "../../../data/panel";
import type { Grid } from "../../../losses/grid-loss";
import type { GridFit } from "../grid-method";
import type { Box, KktProgram } from "./kkt-program";

export interface Penalty {
  readonly stiffness: Vector;
  readonly target: Vector;
}

interface Square {
  readonly column: number;
  readonly square: number;
  readonly low: number;
  readonly high: number;
}

export class Master {
  readonly program = new Milp();
  /** The loss as a share of the ceiling. */
  readonly objective: Terms;
  readonly positions: readonly number[];
  readonly decisions: readonly (readonly number[])[];
  private readonly squares: Square[] = [];

  /** Only solutions with a loss below `ceiling` are feasible. `near` is where tangents are dense. */
  constructor(
    kkt: KktProgram,
    grid: Grid,
    boxes: readonly Box[],
    rows: Panel,
    { ceiling, near, penalty }: { ceiling: number; near: GridFit; penalty?: Penalty },
  ) {
    const { program } = this;
    const { observed } = grid.problem.model;
    this.positions = kkt.addPositions(program);
    this.decisions = grid.weights.map((weights, k) =>
      kkt.addOptimal(program, this.positions, weights, boxes[k]),
    );
    const finest = Math.sqrt((1e-3 * ceiling) / observed.length);
    const squares = this.decisions.map((x, k) =>
      observed.map((j) =>
        this.addSquare(x[j], boxes[k].low[j], boxes[k].high[j], near.decisions[k].x[j], finest),
      ),
    );
    const costs: [number, number][] = range(rows.count).map((row) => {
      const share = rows.mass(row) / rows.totalMass;
      const distance = program.addColumn(0, ceiling / share);
      const y = rows.point(row);
      const picks = grid.allowed(rows.limits(row)).flatMap((k) => {
        const own = squares[k];
        const least = sum(own.map(({ low, high }, c) => (y[c] - clamp(y[c], low, high)) ** 2));
        if (least > ceiling / share) return [];
        const most = sum(own.map(({ low, high }, c) => Math.max(y[c] - low, high - y[c]) ** 2));
        const pick = program.addColumn(0, 1, true);
        const expansion = own.flatMap(({ column, square }, c): Terms => [
          [square, -1],
          [column, 2 * y[c]],
        ]);
        program.addRow(dot(y, y) - most, [[distance, 1], ...expansion, [pick, -most]], Infinity);
        return [{ pick, least }];
      });
      program.addRow(
        1,
        picks.map(({ pick }) => [pick, 1]),
        1,
      );
      program.addRow(
        0,
        [[distance, 1], ...picks.map(({ pick, least }) => [pick, -least] as const)],
        Infinity,
      );
      return [distance, share / ceiling];
    });
    penalty?.target.forEach((target, k) => {
      const root = Math.sqrt(penalty.stiffness[k]);
      const [low, high] = [-root * target, root * (1 - target)];
      const stretch = program.addColumn(low, high);
      program.addRow(
        low,
        [
          [stretch, 1],
          [this.positions[k], -root],
        ],
        low,
      );
      costs.push([
        this.addSquare(stretch, low, high, root * (near.positions[k] - target), finest).square,
        1 / ceiling,
      ]);
    });
    program.addRow(-Infinity, costs, 1);
    this.objective = costs;
  }

  /** Adds tangents wherever a solution underpays, and says whether there was any such place. */
  cutOff(solution: Vector): boolean {
    const short = this.squares.filter(
      ({ column, square }) => solution[column] ** 2 - solution[square] > 1e-8,
    );
    for (const square of short) this.addTangent(square, solution[square.column]);
    return short.length > 0;
  }

  private addSquare(
    column: number,
    low: number,
    high: number,
    near: number,
    finest: number,
  ): Square {
    const square = {
      column,
      low,
      high,
      square: this.program.addColumn(0, Math.max(low * low, high * high)),
    };
    const points = [low, high, near];
    for (let offset = finest; high - low > finest && offset < high - low; offset *= 2.5)
      points.push(near - offset, near + offset);
    for (const at of new Set(points.map((each) => clamp(each, low, high))))
      this.addTangent(square, at);
    this.squares.push(square);
    return square;
  }

  private addTangent({ column, square }: Square, at: number): void {
    this.program.addRow(
      -at * at,
      [
        [square, 1],
        [column, -2 * at],
      ],
      Infinity,
    );
  }
}
