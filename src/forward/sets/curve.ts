/** The efficient set of two objectives as a polyline, with a node on either side of each bend. */
import type { Task } from "../../support/task";
import {
  between,
  dot,
  filled,
  norm,
  normalized,
  plus,
  scaled,
  squaredDistance,
  type Vector,
} from "../../support/vector";
import type { Instance } from "../instance";
import { sameActiveSet, type Solution } from "../solution";
import { WEIGHT_FLOOR } from "../weights";

export interface CurveOptions {
  /** How far a chord may stray from the curve. */
  readonly tolerance: number;
  /** How far a point may lie from the one that its interpolated weight gives. */
  readonly weightTolerance?: number;
  /** Beyond this distance from the frame's centre there are no data, and the tolerance grows. */
  readonly radius?: number;
  /** Told the first weight, up to which the curve is finished. */
  readonly onWeight?: (weight: number) => void;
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
  }

  /** The first weight's rise from here to another node, taken from the weight that has the digits. */
  spanTo({ solution: { weights: to } }: CurveNode): number {
    const from = this.solution.weights;
    return from[0] < from[1] ? to[0] - from[0] : from[1] - to[1];
  }

  shifted(rise: number): Vector {
    const [first, second] = this.solution.weights;
    return [first + rise, second - rise];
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
/** The least share of a weight by which two nodes differ. */
const RESOLUTION = 1e-9;
/** A tangent that promises so many times the chord shows a curve that follows the weight's logarithm. */
const LOGARITHMIC = 8;
/** The shares of the say that an end is tried at: retreating if it fails, and going on while it moves. */
const END_SHARES = { retreats: [1e-4, 1e-2], onwards: [1e-9, 1e-15, 1e-27, 1e-51, 1e-99] };

/** A quarter of the chord times the sine of its angle with the tangent bounds a parabola's bulge. */
function bulge(chord: Vector, tangent: Vector): number {
  const speed = dot(tangent, tangent);
  if (speed < 1e-20) return 0;
  return Math.sqrt(Math.max(dot(chord, chord) - dot(chord, tangent) ** 2 / speed, 0)) / 4;
}

/** Halfway between two nodes, by the logarithm of the weights' ratio if the curve follows that. */
function halfway(a: CurveNode, b: CurveNode, logarithmic: boolean): Vector {
  const [from, to] = [a.solution.weights, b.solution.weights];
  if (!logarithmic) return between(from, to, 0.5);
  return normalized(from.map((weight, l) => Math.sqrt(weight) * Math.sqrt(to[l])));
}

/** The weights at which to add a node between two others, if their chord is not good enough. */
function splitWeights(
  a: CurveNode,
  b: CurveNode,
  bends: boolean,
  options: CurveOptions,
): Vector | undefined {
  const span = a.spanTo(b);
  const [least, most] = [a, b].map(({ solution }) => solution.weights);
  if (span < RESOLUTION * Math.min(most[0], least[1])) return undefined;
  const chord = plus(b.point, -1, a.point);
  const length = norm(chord);
  const beyond = Math.min(norm(a.point), norm(b.point)) - length - (options.radius ?? Infinity);
  const slack = 0.02 * Math.max(beyond, 0);
  const tolerance = options.tolerance + slack;
  const speed = Math.max(norm(a.tangent), norm(b.tangent));
  const ratio = (most[0] / least[0]) * (least[1] / most[1]);
  const logarithmic = ratio > LOGARITHMIC && speed * span > LOGARITHMIC * length;
  const middle = halfway(a, b, logarithmic);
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
  if (!(step < 0.995 * span) || (logarithmic && step < span / ratio ** 0.5)) return middle;
  return forward <= backward ? a.shifted(step) : b.shifted(-step);
}

/**
 * The nodes at which weight l vanishes, outwards. Where the end itself has no solution, there is only
 * the nearest that does.
 */
function endNodes(
  instance: Instance,
  l: number,
  hint: Solution,
  { tolerance, radius = Infinity }: CurveOptions,
): CurveNode[] {
  const nodeAt = (share: number, from: Solution): CurveNode | undefined => {
    const weights = instance.balanced(filled(2, 1 - share).with(l, share));
    const solution = instance.trySolve(weights, from.optimum);
    return solution && new CurveNode(instance, solution);
  };
  let end = nodeAt(WEIGHT_FLOOR, hint);
  if (!end) {
    for (const share of END_SHARES.retreats) end ??= nodeAt(share, hint);
    return end ? [end] : [];
  }
  const nodes = [end];
  for (const share of END_SHARES.onwards) {
    const [first, second] = end.solution.weights;
    if (!(norm(end.tangent) * first * second > tolerance && norm(end.point) < radius)) break;
    end = nodeAt(share, end.solution);
    if (!end) break;
    nodes.push(end);
  }
  return nodes;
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
    const solution = instance.solve(instance.balanced([weight, 1 - weight]), first.at(-1)?.optimum);
    if (solution.status === "infeasible") return undefined;
    if (solution.status === "optimal") first.push(solution);
    if (task.due) await task.pause();
  }
  if (first.length === 0) return undefined;
  const pending = [
    ...endNodes(instance, 0, first[0], options).reverse(),
    ...first.map((solution) => new CurveNode(instance, solution)),
    ...endNodes(instance, 1, first[first.length - 1], options),
  ].reverse();
  const nodes = pending.splice(-1);
  while (pending.length > 0) {
    const [a, b] = [nodes[nodes.length - 1], pending[pending.length - 1]];
    const bends =
      instance.problem.effort.findsBends && !sameActiveSet(a.solution.active, b.solution.active);
    const weights = nodes.length < MOST_NODES ? splitWeights(a, b, bends, options) : undefined;
    const nearer = weights && weights[0] - a.solution.weights[0] > a.spanTo(b) / 2 ? b : a;
    const inner = weights && instance.trySolve(weights, nearer.solution.optimum);
    if (inner) pending.push(new CurveNode(instance, inner));
    else {
      if (bends) markBend(a, b);
      nodes.push(b);
      pending.pop();
      options.onWeight?.(b.solution.weights[0]);
    }
    if (task.due) await task.pause();
  }
  return nodes;
}

function markBend(a: CurveNode, b: CurveNode): void {
  const reach = 2 * a.spanTo(b);
  const [ahead, behind] = [a.wall(1), b.wall(-1)];
  if (ahead.distance <= reach) a.bend = ahead.id;
  if (behind.distance <= reach) b.bend = behind.id;
}
