/**
 * The efficient set of a linear model is a union of faces. The optimal value is concave and
 * piecewise linear in the weights, and the weights at its corners expose the maximal faces. Those
 * corners are found by outer approximation (the dual of Benson's algorithm).
 */
import {
  type ActiveSet,
  type Hint,
  type LinearConstraint,
  type Optimum,
  type Polyhedron,
  rowTimes,
} from "../../solvers/program";
import { solveQp } from "../../solvers/qp";
import { solveAsSparse } from "../../solvers/sparse-route";
import { between, dot, maxAbs, range, type Vector, zeros } from "../../support/vector";
import type { Instance } from "../instance";
import { floored, lattice } from "../weights";

export interface Face {
  /** The constraints that hold with equality on the whole face. */
  readonly tight: ActiveSet;
  readonly key: string;
  /** Weights for which the whole face is optimal. */
  readonly weights: Vector;
  /** One of its points. */
  readonly x: Vector;
}

/** Far outside any data. It turns an unbounded weighted problem into a distant face. */
const HORIZON = 1e4;
const FACE_WEIGHT_FLOOR = 1e-4;
const MOST_CUTS = 5_000;

export function feasibleSet(instance: Instance, horizon = HORIZON): Polyhedron {
  const { lower, upper } = instance.problem;
  return {
    rows: instance.rows(),
    lower: lower.map((bound, j) => Math.max(bound, Math.min(upper[j], 0) - horizon)),
    upper: upper.map((bound, j) => Math.min(bound, Math.max(lower[j], 0) + horizon)),
  };
}

export function faceSet({ rows, lower, upper }: Polyhedron, tight: ActiveSet): Polyhedron {
  const m = rows.length;
  return {
    rows: rows.map((row, i) => (tight[i] ? { ...row, equality: true } : row)),
    lower: lower.map((bound, j) => (tight[m + j] > 0 ? upper[j] : bound)),
    upper: upper.map((bound, j) => (tight[m + j] < 0 ? lower[j] : bound)),
  };
}

export function isSubface(small: ActiveSet, large: ActiveSet): boolean {
  return large.every((side, id) => side === 0 || side === small[id]);
}

/** Whether a point lies where the horizon, and not the model, has stopped it. */
export function onHorizon(instance: Instance, x: Vector): boolean {
  const { lower, upper } = instance.problem;
  const inner = feasibleSet(instance, HORIZON / 2);
  return x.some(
    (at, j) =>
      (at < inner.lower[j] && lower[j] < inner.lower[j] - HORIZON / 2) ||
      (at > inner.upper[j] && upper[j] > inner.upper[j] + HORIZON / 2),
  );
}

/** A bounded linear program. Where the fast solver loses its way at a degenerate vertex, another goes on. */
export function solveLinear(set: Polyhedron, linear: Vector, hint?: Hint): Optimum | undefined {
  const program = { ...set, linear, hessian: zeros(linear.length ** 2) };
  const first = solveQp(program, hint);
  const settled = first.status === "optimal" || (first.status === "infeasible" && !hint);
  const outcome = settled ? first : solveAsSparse(program);
  return outcome.status === "optimal" ? outcome : undefined;
}

function solveBounded(instance: Instance, weights: Vector, hint?: Hint): Optimum | undefined {
  return solveLinear(feasibleSet(instance), instance.program(weights).linear, hint);
}

/** By complementary slackness, the optimal face is where every positive multiplier's row is tight. */
function exposedFace({ x, active, multipliers, reducedCosts }: Optimum, weights: Vector): Face {
  const m = multipliers.length;
  const tight = active.map((side, id) =>
    Math.abs(id < m ? multipliers[id] : reducedCosts[id - m]) > 1e-8 ? side : 0,
  );
  return { tight, key: tight.join(), weights, x };
}

export function optimalFace(instance: Instance, weights: Vector): Face | undefined {
  const optimum = solveBounded(instance, weights);
  return optimum && exposedFace(optimum, weights);
}

/** A vertex of the approximation: weights, then a value. `on` lists the cuts through it. */
interface Corner {
  readonly point: Vector;
  readonly on: ReadonlySet<number>;
  settled: boolean;
  face?: Face;
}

/** One step of the double description method: keeps the side where `excess` is not positive. */
function cut(corners: readonly Corner[], id: number, excess: (point: Vector) => number): Corner[] {
  const tolerance = 1e-9;
  const values = corners.map(({ point }) => excess(point));
  const kept = corners.flatMap((corner, a) => {
    if (values[a] > tolerance) return [];
    return values[a] < -tolerance ? corner : { ...corner, on: new Set(corner.on).add(id) };
  });
  corners.forEach((outside, b) => {
    if (values[b] <= tolerance) return;
    corners.forEach((inside, a) => {
      if (values[a] >= -tolerance) return;
      const shared = [...inside.on].filter((each) => outside.on.has(each));
      if (shared.length < inside.point.length - 2) return;
      if (corners.some(({ on }, c) => c !== a && c !== b && shared.every((k) => on.has(k)))) return;
      const point = between(outside.point, inside.point, values[b] / (values[b] - values[a]));
      kept.push({ point, on: new Set([...shared, id]), settled: shared.includes(-1) });
    });
  });
  return kept;
}

interface Survey {
  readonly corners: readonly Corner[];
  /** What the weights inside each piece of the optimal value expose: a vertex, barring ties. */
  readonly vertices: readonly Face[];
}

function survey(instance: Instance, limits: readonly LinearConstraint[]): Survey | undefined {
  const p = instance.objectives.length;
  const valuesAt = (x: Vector): Vector =>
    range(p).map((l) => dot(instance.objectiveGradient(l, x), x));
  const ends = lattice(p, 1).map((weights) => floored(weights, FACE_WEIGHT_FLOOR));
  let hint = solveBounded(instance, ends[0]);
  if (!hint) return undefined;
  const first = valuesAt(hint.x);
  const vertices = [exposedFace(hint, ends[0])];
  // A prism over the simplex: sides 0 to p - 1, the lid p, and the floor -1 far below any value.
  let corners = ends.flatMap((weights, l): Corner[] => {
    const sides = range(p).filter((side) => side !== l);
    return [
      { point: [...weights, dot(weights, first)], on: new Set([...sides, p]), settled: false },
      { point: [...weights, -1e3 * HORIZON], on: new Set([...sides, -1]), settled: true },
    ];
  });
  let id = p + 1;
  for (const row of limits)
    corners = cut(corners, id++, (point) => rowTimes(row, point) - row.bound);
  for (let open; id < MOST_CUTS && (open = corners.find(({ settled }) => !settled));) {
    const weights = open.point.slice(0, p);
    const optimum: Optimum | undefined = solveBounded(instance, weights, hint);
    if (!optimum) return undefined;
    hint = optimum;
    const values = valuesAt(optimum.x);
    if (dot(weights, values) < open.point[p] - 1e-8 * (1 + maxAbs(values))) {
      corners = cut(corners, id++, (point) => point[p] - dot(values, point));
      vertices.push(exposedFace(optimum, weights));
    } else Object.assign(open, { settled: true, face: exposedFace(optimum, weights) });
  }
  return { corners, vertices };
}

/** The decisions of all weights but those that tie. Nothing if infeasible. */
export function efficientVertices(instance: Instance): readonly Face[] | undefined {
  return survey(instance, [])?.vertices;
}

function maximalFaces({ corners }: Survey): Face[] {
  const faces = [
    ...new Map(corners.flatMap(({ face }) => (face ? [[face.key, face]] : []))).values(),
  ];
  return faces.filter((a) => !faces.some((b) => a !== b && isSubface(a.tight, b.tight)));
}

/** The maximal efficient faces, over the weights that meet `limits`. Nothing if infeasible. */
export function efficientFaces(
  instance: Instance,
  limits: readonly LinearConstraint[] = [],
): Face[] | undefined {
  const found = survey(instance, limits);
  return found && maximalFaces(found);
}

export interface Outline {
  readonly faces: readonly Face[];
  readonly vertices: readonly Face[];
  /** Whether the survey ran to its end. */
  readonly complete: boolean;
}

/** The maximal faces and the vertices together. */
export function efficientOutline(instance: Instance): Outline {
  const found = survey(instance, []);
  if (!found) return { faces: [], vertices: [], complete: false };
  const complete = found.corners.every(({ settled }) => settled);
  return { faces: maximalFaces(found), vertices: found.vertices, complete };
}
