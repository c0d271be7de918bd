/**
 * An active-set method inside the proximal method of multipliers (Rockafellar, 1976). The proximal
 * terms make every system regular and every point within the bounds a valid start, so dependent rows
 * and degenerate vertices need no care. Each term is a share of its own equation's size, so a whole
 * step leaves only that share as a residual, whatever the scales. With curved functions it is
 * Newton's method, and needs a start near the optimum.
 */
import { clamp, plus, type Vector, zeros } from "../../support/vector";
import { KKT_TOLERANCE, rowTimes, type Step } from "../program";
import { cleaned, type Judged, slopesAt } from "./check";
import { PreciseKkt } from "./precise-kkt";
import type { ConvexProgram, Local, Point, Verified } from "./program";
import { CHECK, FINISH } from "./settings";
import type { Units } from "./units";

type Stage = (typeof FINISH.stages)[number];

/** A constraint, numbered as in an active set, and the share of a step at which it is met. */
interface Obstacle {
  readonly id: number;
  readonly side: number;
  readonly share: number;
}

class Finisher {
  private readonly active: number[];
  private readonly m: number;
  private readonly firstWall: number;
  private stage: Stage = FINISH.stages[0];

  /** `multipliers` are the centre of the proximal term, and change only between rounds. */
  constructor(
    private readonly program: ConvexProgram,
    private readonly units: Units,
    private x: Vector,
    private multipliers: Vector,
    private local: Local,
  ) {
    this.m = multipliers.length;
    this.firstWall = program.walls?.firstRow ?? this.m;
    this.active = [
      ...local.rows.map((row, i) => Number(row.equality || multipliers[i] > 0)),
      ...x.map((at, j) => (at === program.lower[j] ? -1 : at === program.upper[j] ? 1 : 0)),
    ];
  }

  run(mostChanges: number): Verified | undefined {
    const { program, units } = this;
    const rounds = program.walls ? FINISH.curvedRounds : FINISH.rounds;
    const changes = FINISH.changes * this.active.length;
    const mostSteps = (): number =>
      rounds + Math.min(mostChanges, changes, FINISH.work / program.pattern.work);
    let best: Judged | undefined;
    for (let round = 0, steps = 0; round < rounds && steps < mostSteps(); steps++) {
      this.stage = FINISH.stages[Math.min(round, FINISH.stages.length - 1)];
      const step = this.newtonStep();
      const whole = this.advance(step.x);
      if (whole === undefined) break;
      const multipliers = plus(this.multipliers, 1, step.multipliers);
      if (!whole || this.release(multipliers)) continue;
      const { rows } = this.local;
      this.multipliers = multipliers.map((y, i) => (rows[i].equality ? y : Math.max(y, 0)));
      const point = cleaned(program, { x: this.x, multipliers: this.multipliers }, units);
      const gains = !best || point.residual < best.residual / 2;
      // A residual of rounding error gets one more step, for the last digit.
      const polished = best && best.residual <= CHECK.rounding;
      if (point.residual <= KKT_TOLERANCE && gains) best = point;
      if (polished || point.residual <= Number.EPSILON / 4) break;
      if (point.residual > CHECK.rounding && ++round >= FINISH.stages.length && !gains) break;
      if (this.multipliers.some((y, i) => Math.abs(y) > FINISH.horizon * this.dualUnit(i))) break;
    }
    if (!best) return undefined;
    return { status: "optimal", x: best.x, multipliers: best.multipliers, residual: best.residual };
  }

  private dualUnit(i: number): number {
    return this.units.objective / this.units.rows[i];
  }

  private roomBefore(wall: number): number {
    const row = this.local.rows[wall];
    return row.bound - rowTimes(row, this.x);
  }

  /** What a sum of this size and unit may be off by before this round acts on it. */
  private slop(size: number, unit: number): number {
    return (CHECK.rounding / 2) * size + FINISH.patience * this.stage.floor * unit;
  }

  private newtonStep(): Step {
    const { program, units, x, multipliers, local, active, m } = this;
    const { share, floor } = this.stage;
    const { slopes, sizes } = slopesAt(local, multipliers);
    const diagonal = zeros(x.length + m);
    for (let j = 0; j < x.length; j++) {
      const unit = units.variables[j];
      const size = Math.max(sizes[j], (floor * units.objective) / unit);
      diagonal[j] = active[m + j] ? Infinity : (share * size) / (unit + Math.abs(x[j]));
    }
    for (let i = 0; i < m; i++) {
      if (local.values[i] > 2 * this.slop(local.valueSizes[i], units.rows[i])) active[i] = 1;
      // A wall must not give way by more than the room before it.
      const size =
        i < this.firstWall
          ? Math.max(local.valueSizes[i], floor * units.rows[i])
          : Math.max(this.roomBefore(i), CHECK.lastDigits * units.rows[i]);
      const reach = this.dualUnit(i) + Math.abs(multipliers[i]);
      diagonal[x.length + i] = active[i] ? (share * size) / reach : Infinity;
    }
    const hessian = program.hessian(x, multipliers);
    const system = new PreciseKkt(program.pattern, hessian, local.rows, diagonal);
    return system.step(slopes, local.values);
  }

  private obstacles(move: Vector): Obstacle[] {
    const { program, units, x, local, active, m } = this;
    const found: Obstacle[] = [];
    const meet = (id: number, side: number, room: number, change: number, slop: number): void => {
      if (change > 0 && change > room + slop) {
        found.push({ id, side, share: Math.max(room, 0) / change });
      }
    };
    for (let i = 0; i < m; i++) {
      if (active[i]) continue;
      const slop = i < this.firstWall ? this.slop(local.valueSizes[i], units.rows[i]) : 0;
      meet(i, 1, -local.values[i], rowTimes(local.rows[i], move), slop);
    }
    for (let j = 0; j < x.length; j++) {
      const side = Math.sign(move[j]);
      const room = side > 0 ? program.upper[j] - x[j] : x[j] - program.lower[j];
      meet(m + j, side, room, Math.abs(move[j]), 0);
    }
    return found;
  }

  /** Shortens the move for single variables near their poles, and gives the share that other walls allow. */
  private keepFromWalls(move: Vector): number {
    const { program, x, local, m } = this;
    const most = 1 - FINISH.wallShare;
    for (const { variable: j, at, side } of program.walls?.poles ?? []) {
      move[j] = side * Math.min(side * move[j], most * Math.abs(at - x[j]));
    }
    let share = 1;
    for (let i = this.firstWall; i < m; i++) {
      const change = rowTimes(local.rows[i], move);
      if (change > 0) share = Math.min(share, (most * this.roomBefore(i)) / change);
    }
    return share;
  }

  /** Moves up to the first obstacles. Gives whether the step was whole, or nothing if it failed. */
  private advance(move: Vector): boolean | undefined {
    const { program, units, active, m } = this;
    const { lower, upper } = program;
    let length = this.keepFromWalls(move);
    const obstacles = this.obstacles(move);
    for (const { share } of obstacles) length = Math.min(length, share);
    for (let halving = 0; halving < FINISH.halvings; halving++, length /= 2) {
      const x = this.x.map((at, j) => clamp(at + length * move[j], lower[j], upper[j]));
      const met = obstacles.filter(({ share }) => share <= length);
      for (const { id, side } of met) if (id >= m) x[id - m] = (side < 0 ? lower : upper)[id - m];
      if (!x.every((at, j) => Math.abs(at) < FINISH.horizon * units.variables[j])) return undefined;
      const local = program.at(x);
      if (!local) continue;
      for (const { id, side } of met) active[id] = side;
      [this.x, this.local] = [x, local];
      return length === 1 && met.length === 0;
    }
    return undefined;
  }

  /** Frees the constraints that pull the wrong way, and says whether there were any. */
  private release(multipliers: Vector): boolean {
    const { program, units, local, active, m } = this;
    const { slopes, sizes } = slopesAt(local, multipliers);
    const slops = sizes.map((size, j) => this.slop(size, units.objective / units.variables[j]));
    const wrong = active.map((side, id) => {
      const j = id - m;
      if (j >= 0) return side * slopes[j] > slops[j] && program.lower[j] < program.upper[j];
      if (!side || local.rows[id].equality || multipliers[id] >= 0) return false;
      const { index, value } = local.rows[id];
      const slack = -local.values[id] > KKT_TOLERANCE * local.valueSizes[id];
      return slack || index.some((at, k) => Math.abs(multipliers[id] * value[k]) > slops[at]);
    });
    wrong.forEach((isWrong, id) => {
      if (isWrong) active[id] = 0;
      if (isWrong && id < m) this.multipliers[id] = 0;
    });
    return wrong.includes(true);
  }
}

/** A verified optimum, found from `start`. Among ties it is one near the start. */
export function finish(
  program: ConvexProgram,
  start: Point,
  units: Units,
  mostChanges = Infinity,
): Verified | undefined {
  const x = start.x.map((at, j) => clamp(at, program.lower[j], program.upper[j]));
  const local = program.at(x);
  if (!local) return undefined;
  const multipliers = local.rows.map(({ equality }, i) => {
    const given = start.multipliers[i] ?? 0;
    return equality ? given : Math.max(given, 0);
  });
  return new Finisher(program, units, x, multipliers, local).run(mostChanges);
}
