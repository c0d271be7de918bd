/** The efficient set of two objectives as a polyline, with a node on either side of each bend. */
import type { Task } from "../support/task";
import { dot, norm, plus, scaled, squaredDistance, type Vector } from "../support/vector";
import type { Instance } from "./instance";
import { sameActiveSet, type Solution } from "./solution";
import { WEIGHT_FLOOR } from "./weights";

export interface CurveOptions {
  /** How far a chord may stray from the curve. */
  readonly tolerance: number;
  /** How far a point may lie from the one that its interpolated weight gives. */
  readonly weightTolerance?: number;
  /** Beyond this distance from the frame's centre there are no data, and the tolerance grows. */
  readonly radius?: number;
}

/** The first margin to reach zero on one side of a node, and the change of weight until it does. */
interface Wall {
  readonly id: number;
  readonly distance: number;
}

export class CurveNode {
  /** The observed part of the solution, and its derivative in the first weight. */
  readonly point: Vector;
  readonly tangent: Vector;
  readonly weight: number;
  /** The margin whose zero is the bend beside this node, if there is one. */
  bend: number | undefined;
  private readonly along;
  private slopeCache: Vector | undefined;

  constructor(
    private readonly instance: Instance,
    readonly solution: Solution,
  ) {
    this.along = solution.alongCurve();
    this.point = instance.problem.observedPart(solution.x);
    this.tangent = instance.problem.observedPart(this.along.x);
    this.weight = solution.weights[0];
  }

  private get slopes(): Vector {
    return (this.slopeCache ??= this.solution.marginSlopes(this.along));
  }

  wall(direction: number): Wall {
    const margins = this.solution.margins();
    let wall = { id: -1, distance: Infinity };
    for (let id = 0; id < margins.length; id++) {
      const closing = -direction * this.slopes[id];
      const distance = Math.max(margins[id], 0) / closing;
      if (closing > 1e-9 && distance < wall.distance) wall = { id, distance };
    }
    return wall;
  }

  /** The point's derivative in each unknown. A node at a bend moves with the bend. */
  byUnknown(): Vector[] {
    const { solution, bend } = this;
    return solution.unknownSensitivities().map((sensitivity) => {
      const change = this.instance.problem.observedPart(sensitivity.x);
      if (bend === undefined) return change;
      const shift = -solution.marginSlope(sensitivity, bend) / this.slopes[bend];
      return plus(change, shift, this.tangent);
    });
  }
}

const FIRST_SEGMENTS = 8;
const MOST_NODES = 20_000;

/** A quarter of the chord times the sine of its angle with the tangent bounds a parabola's bulge. */
function bulge(chord: Vector, tangent: Vector): number {
  const speed = dot(tangent, tangent);
  if (speed < 1e-20) return 0;
  return Math.sqrt(Math.max(dot(chord, chord) - dot(chord, tangent) ** 2 / speed, 0)) / 4;
}

/** The weight at which to add a node between two others, if their chord is not good enough. */
function splitWeight(
  a: CurveNode,
  b: CurveNode,
  bends: boolean,
  options: CurveOptions,
): number | undefined {
  const span = b.weight - a.weight;
  if (span < 1e-9) return undefined;
  const chord = plus(b.point, -1, a.point);
  const length = norm(chord);
  const beyond = Math.min(norm(a.point), norm(b.point)) - length - (options.radius ?? Infinity);
  const slack = 0.02 * Math.max(beyond, 0);
  const tolerance = options.tolerance + slack;
  const middle = a.weight + span / 2;
  const speed = Math.max(norm(a.tangent), norm(b.tangent));
  if (!bends) {
    const strays = (node: CurveNode): boolean =>
      bulge(chord, node.tangent) > tolerance ||
      Math.sqrt(squaredDistance(scaled(node.tangent, span), chord)) / 4 >
        Math.min(options.weightTolerance ?? Infinity, Math.max(length, tolerance)) + slack;
    return strays(a) || strays(b) ? middle : undefined;
  }
  if (Math.max(length, speed * span) <= tolerance) return undefined;
  // A Newton step to the bend from the nearer side, and a little further so as to bracket it.
  const [forward, backward] = [a.wall(1).distance, b.wall(-1).distance];
  const step = Math.min(forward, backward) + Math.min(tolerance / (3 * speed), span / 200);
  if (!(step < 0.995 * span)) return middle;
  return forward <= backward ? a.weight + step : b.weight - step;
}

/** An end of the curve. Where the end itself has no solution, the nearest weight that does. */
function endNode(instance: Instance, side: number, hint: Solution): Solution | undefined {
  for (const floor of [WEIGHT_FLOOR, 1e-4, 1e-2]) {
    const weights = side < 0 ? [floor, 1 - floor] : [1 - floor, floor];
    const solution = instance.trySolve(weights, hint.optimum);
    if (solution) return solution;
  }
  return undefined;
}

/** Nodes in order of the first weight, or nothing if no weight has a solution. */
export async function traceCurve(
  instance: Instance,
  options: CurveOptions,
  task: Task,
): Promise<CurveNode[] | undefined> {
  const first: Solution[] = [];
  for (let k = 1; k < FIRST_SEGMENTS; k++) {
    const weight = k / FIRST_SEGMENTS;
    const solution = instance.solve([weight, 1 - weight], first.at(-1)?.optimum);
    if (solution.status === "infeasible") return undefined;
    if (solution.status === "optimal") first.push(solution);
    if (task.due) await task.pause();
  }
  if (first.length === 0) return undefined;
  const ends = [endNode(instance, -1, first[0]), endNode(instance, 1, first[first.length - 1])];
  const pending = [ends[0], ...first, ends[1]]
    .flatMap((solution) => (solution ? new CurveNode(instance, solution) : []))
    .reverse();
  const nodes = pending.splice(-1);
  while (pending.length > 0) {
    const [a, b] = [nodes[nodes.length - 1], pending[pending.length - 1]];
    const bends =
      instance.problem.effort.findsBends && !sameActiveSet(a.solution.active, b.solution.active);
    const weight = nodes.length < MOST_NODES ? splitWeight(a, b, bends, options) : undefined;
    const nearer = weight !== undefined && weight - a.weight > b.weight - weight ? b : a;
    const inner = weight && instance.trySolve([weight, 1 - weight], nearer.solution.optimum);
    if (inner) pending.push(new CurveNode(instance, inner));
    else {
      if (bends) markBend(a, b);
      nodes.push(b);
      pending.pop();
    }
    if (task.due) await task.pause();
  }
  return nodes;
}

function markBend(a: CurveNode, b: CurveNode): void {
  const reach = 2 * (b.weight - a.weight);
  const [ahead, behind] = [a.wall(1), b.wall(-1)];
  if (ahead.distance <= reach) a.bend = ahead.id;
  if (behind.distance <= reach) b.bend = behind.id;
}
