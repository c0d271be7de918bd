/** Uniform points on the efficient faces of a linear model, by rejection from boxes around them. */
import { type Polyhedron, addRow, denseRow, rowTimes } from "../../solvers/program";
import { InputError } from "../../support/errors";
import type { Random } from "../../support/random";
import {
  addTo,
  dot,
  maxAbs,
  norm,
  normalized,
  range,
  scaled,
  type Vector,
  zeros,
} from "../../support/vector";
import { efficientOutline, type Face, faceSet, feasibleSet, onHorizon, solveLinear } from "./faces";
import type { Instance } from "../instance";

/** Draws from a box before its face counts as too thin. A picture needs no uniform points. */
const ATTEMPTS = { uniform: 1e5, cover: 300 };
/** Points this near, in standard units, are one. */
const SAME_POINT = 1e-6;
/** A trimmed face ends at this multiple of the farthest vertex. */
const WINDOW = 2;

export interface FacePoint {
  readonly x: Vector;
  readonly weights: Vector;
}

interface Box {
  readonly face: Face;
  readonly set: Polyhedron;
  readonly vertices: readonly Vector[];
  readonly axes: readonly { direction: Vector; low: number; high: number }[];
}

/** Gram-Schmidt: the unit vectors that `candidates` add to the span of `basis`. */
function extension(basis: readonly Vector[], candidates: readonly Vector[]): Vector[] {
  const all = [...basis];
  for (const candidate of candidates) {
    const rest = candidate.slice();
    for (const unit of all) addTo(rest, -dot(unit, rest), unit);
    if (norm(rest) > 1e-7) all.push(scaled(rest, 1 / norm(rest)));
  }
  return all.slice(basis.length);
}

/** Gives the set's vertices by their costs. Most variables of a face are fixed, and are left out. */
function extremes({ rows, lower, upper }: Polyhedron): (linear: Vector) => Vector[] {
  const free = range(lower.length).filter((j) => lower[j] < upper[j]);
  const fixed = lower.map((bound, j) => (bound < upper[j] ? 0 : bound));
  const part = (vector: Vector): Vector => free.map((j) => vector[j]);
  const reduced = rows.flatMap((row) => {
    const whole = zeros(lower.length);
    addRow(whole, 1, row);
    const rest = denseRow(part(whole), row.bound - rowTimes(row, fixed), row.equality);
    return rest.index.length > 0 ? rest : [];
  });
  return (linear) => {
    const set = { rows: reduced, lower: part(lower), upper: part(upper) };
    const optimum = solveLinear(set, part(linear));
    if (!optimum) return [];
    const x = fixed.slice();
    free.forEach((j, k) => (x[j] = optimum.x[k]));
    return [x];
  };
}

function boxAround(face: Face, whole: Polyhedron): Box | undefined {
  const set = faceSet(whole, face.tight);
  const n = set.lower.length;
  const isFree = (j: number): boolean => set.lower[j] < set.upper[j];
  const units = range(n).flatMap((j) => (isFree(j) ? [zeros(n).with(j, 1)] : []));
  const normals = set.rows
    .filter(({ equality }) => equality)
    .map((row) => {
      const normal = zeros(n);
      addRow(normal, 1, row);
      return normal.map((entry, j) => (isFree(j) ? entry : 0));
    });
  const directions = extension(extension([], normals), units);
  const costs = [zeros(n), ...directions.flatMap((d) => [d, scaled(d, -1)])];
  const vertices = costs.flatMap(extremes(set));
  if (vertices.length === 0) return undefined;
  const axes = directions.map((direction) => {
    const offsets = vertices.map((x) => dot(direction, x) - dot(direction, vertices[0]));
    return { direction, low: Math.min(...offsets), high: Math.max(...offsets) };
  });
  return { face, set, vertices, axes: axes.filter(({ low, high }) => high - low > 1e-7) };
}

function draw(boxes: readonly Box[], random: Random, attempts: number): FacePoint | undefined {
  const volumes = boxes.map(({ axes }) => axes.reduce((v, { low, high }) => v * (high - low), 1));
  for (let attempt = 0; attempt < attempts; attempt++) {
    const { face, set, vertices, axes } = boxes[random.weighted(volumes)];
    const x = vertices[0].slice();
    for (const { direction, low, high } of axes) addTo(x, random.uniform(low, high), direction);
    const inside =
      x.every((z, j) => z >= set.lower[j] - 1e-7 && z <= set.upper[j] + 1e-7) &&
      set.rows.every((row) => rowTimes(row, x) <= row.bound + 1e-7);
    if (inside) return { x, weights: face.weights };
  }
  return undefined;
}

/** A point of the face, though not a uniform one. */
function amongVertices({ face, vertices }: Box, random: Random): FacePoint {
  const x = zeros(vertices[0].length);
  const shares = normalized(vertices.map(() => random.uniform() ** 4));
  vertices.forEach((vertex, k) => addTo(x, shares[k], vertex));
  return { x, weights: face.weights };
}

function distinct(points: readonly FacePoint[]): FacePoint[] {
  const key = ({ x }: FacePoint): string => x.map((at) => Math.round(at / SAME_POINT)).join();
  return [...new Map(points.toReversed().map((point) => [key(point), point])).values()].reverse();
}

export class FaceSampler {
  /** Weights whose optimum, if they have one, lies beyond the horizon. */
  readonly beyond: readonly Vector[];
  /** Whether every face was found. */
  readonly complete: boolean;
  /** Whether some face goes on beyond the part that is sampled. */
  readonly endless: boolean;
  private readonly boxes: readonly Box[];
  private readonly vertices: readonly FacePoint[];

  /** If `trimmed`, a face without end is followed only a little beyond the farthest vertex. */
  constructor(instance: Instance, trimmed = false) {
    const { faces, vertices, complete } = efficientOutline(instance);
    const { lower, upper } = instance.problem;
    const m = instance.rows().length;
    const whole = feasibleSet(instance);
    const isBeyond = ({ tight }: Face): boolean =>
      lower.some((low, j) =>
        tight[m + j] < 0 ? whole.lower[j] > low : tight[m + j] > 0 && whole.upper[j] < upper[j],
      );
    const within = ({ x }: FacePoint): boolean => !onHorizon(instance, x);
    const near = faces.filter((face) => !isBeyond(face));
    const boxes = near.flatMap((face) => boxAround(face, whole) ?? []);
    const corners = boxes.flatMap((box) => box.vertices.map((x) => ({ ...box.face, x })));
    const extent = maxAbs([...vertices, ...corners].filter(within).map(({ x }) => maxAbs(x)));
    const window = feasibleSet(instance, WINDOW * Math.max(extent, 1));
    const isEndless = (box: Box): boolean => box.vertices.some((x) => onHorizon(instance, x));
    this.beyond = faces.filter(isBeyond).map(({ weights }) => weights);
    this.complete = complete && boxes.length === near.length;
    this.endless = boxes.some(isEndless);
    this.vertices = vertices.filter(within);
    this.boxes = boxes.map(
      (box) => (trimmed && isEndless(box) && boxAround(box.face, window)) || box,
    );
  }

  /** Uniform by area, so on the faces of the highest dimension. */
  uniform(random: Random): FacePoint {
    const dimension = Math.max(...this.boxes.map(({ axes }) => axes.length));
    const largest = this.boxes.filter(({ axes }) => axes.length === dimension);
    const point = largest.length > 0 && draw(largest, random, ATTEMPTS.uniform);
    if (point) return point;
    throw new InputError("The efficient faces are too thin to sample. Draw weights instead.");
  }

  /** About `count` points, half of them at most vertices, and at least one on every maximal face. */
  cover(count: number, random: Random): FacePoint[] {
    const { boxes } = this;
    const corners = boxes.flatMap(({ face, vertices }) =>
      vertices.map((x) => ({ x, weights: face.weights })),
    );
    const vertices = distinct([...this.vertices, ...corners]).slice(0, Math.ceil(count / 2));
    const each = Math.max(1, Math.round((count - vertices.length) / boxes.length));
    const inside = boxes.flatMap((box) =>
      range(each).map(() => draw([box], random, ATTEMPTS.cover) ?? amongVertices(box, random)),
    );
    return distinct([...vertices, ...inside]);
  }
}
