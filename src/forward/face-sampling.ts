/** Uniform points on the efficient faces of a linear model, by rejection from boxes around them. */
import { type Polyhedron, addRow, rowTimes } from "../solvers/program";
import { solveQp } from "../solvers/qp";
import { InputError } from "../support/errors";
import type { Random } from "../support/random";
import { addTo, dot, norm, range, scaled, type Vector, zeros } from "../support/vector";
import { efficientFaces, type Face, faceSet, feasibleSet } from "./faces";
import type { Instance } from "./instance";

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

function boxAround(face: Face, whole: Polyhedron): Box | undefined {
  const set = faceSet(whole, face.tight);
  const n = set.lower.length;
  const units = range(n).map((j) => zeros(n).with(j, 1));
  const normals = units.filter((_, j) => set.lower[j] === set.upper[j]);
  for (const row of set.rows.filter(({ equality }) => equality)) {
    addRow(normals[normals.push(zeros(n)) - 1], 1, row);
  }
  const extreme = (linear: Vector): Vector[] => {
    const outcome = solveQp({ ...set, hessian: zeros(n * n), linear });
    return outcome.status === "optimal" ? [outcome.x] : [];
  };
  const directions = extension(extension([], normals), units);
  const vertices = [zeros(n), ...directions.flatMap((d) => [d, scaled(d, -1)])].flatMap(extreme);
  if (vertices.length === 0) return undefined;
  const axes = directions.map((direction) => {
    const offsets = vertices.map((x) => dot(direction, x) - dot(direction, vertices[0]));
    return { direction, low: Math.min(...offsets), high: Math.max(...offsets) };
  });
  return { face, set, vertices, axes: axes.filter(({ low, high }) => high - low > 1e-7) };
}

function draw(boxes: readonly Box[], random: Random): FacePoint {
  const volumes = boxes.map(({ axes }) => axes.reduce((v, { low, high }) => v * (high - low), 1));
  for (let attempt = 0; attempt < 1e5; attempt++) {
    const { face, set, vertices, axes } = boxes[random.weighted(volumes)];
    const x = vertices[0].slice();
    for (const { direction, low, high } of axes) addTo(x, random.uniform(low, high), direction);
    const inside =
      x.every((z, j) => z >= set.lower[j] - 1e-7 && z <= set.upper[j] + 1e-7) &&
      set.rows.every((row) => rowTimes(row, x) <= row.bound + 1e-7);
    if (inside) return { x, weights: face.weights };
  }
  throw new InputError("The efficient faces are too thin to sample. Draw weights instead.");
}

export class FaceSampler {
  private readonly boxes: readonly Box[];

  constructor(instance: Instance) {
    const whole = feasibleSet(instance);
    this.boxes = (efficientFaces(instance) ?? []).flatMap((face) => boxAround(face, whole) ?? []);
  }

  /** Uniform by area, so on the faces of the highest dimension. */
  uniform(random: Random): FacePoint {
    const dimension = Math.max(...this.boxes.map(({ axes }) => axes.length));
    const largest = this.boxes.filter(({ axes }) => axes.length === dimension);
    return draw(largest, random);
  }

  /** About `count` points that show every maximal face, whatever its dimension. */
  cover(count: number, random: Random): FacePoint[] {
    return this.boxes.flatMap((box) => [
      ...box.vertices.map((x) => ({ x, weights: box.face.weights })),
      ...range(Math.ceil(count / this.boxes.length)).map(() => draw([box], random)),
    ]);
  }
}
