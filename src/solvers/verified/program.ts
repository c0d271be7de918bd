/** Convex programs in their own units, with the size of every sum that a check needs. */
import { addTo, type Vector, zeros } from "../../support/vector";
import type { LinearConstraint, Polyhedron } from "../program";
import { KktPattern, type Triplets } from "../kkt-pattern";

/** A program at one point. A size is the sum of the magnitudes of a sum's terms. */
export interface Local {
  readonly gradient: Vector;
  readonly gradientSizes: Vector;
  /** The constraints' tangents, and their values, which are at most zero where they hold. */
  readonly rows: readonly LinearConstraint[];
  readonly values: Vector;
  readonly valueSizes: Vector;
}

/** A wall of one variable, which must stay below (1) or above (-1) a value. A bound keeps it so. */
export interface Pole {
  readonly variable: number;
  readonly at: number;
  readonly side: number;
}

/** The edges of the functions' domains, which a step approaches but never jumps to. */
export interface Walls {
  readonly poles: readonly Pole[];
  /** The rows from this one on are walls. */
  readonly firstRow: number;
}

export interface ConvexProgram {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly pattern: KktPattern;
  /** Only a program that is more than quadratic has these. */
  readonly walls?: Walls;
  /** Nothing outside the domain. */
  at(x: Vector): Local | undefined;
  /** The Lagrangian's. */
  hessian(x: Vector, multipliers: Vector): Triplets;
}

export interface Point {
  readonly x: Vector;
  readonly multipliers: Vector;
}

export interface Verified extends Point {
  readonly status: "optimal";
  /** The largest residual of a KKT condition, as a share of its own terms. */
  readonly residual: number;
}

/** Minimize x·Hx / 2 + linear·x over a polyhedron. */
export interface QpData extends Polyhedron {
  readonly hessian: Triplets;
  readonly linear: Vector;
  /** Where `linear` is a sum, the sizes of its entries. */
  readonly linearSizes?: Vector;
}

export interface SparseQp extends QpData {
  readonly pattern: KktPattern;
}

export function withPattern(qp: QpData): SparseQp {
  const supports = qp.rows.map((row) => row.index);
  return { ...qp, pattern: new KktPattern(qp.lower.length, qp.hessian, supports) };
}

/** Adds Hx to `product`, and the sizes of its entries to `sizes`. */
export function addProduct(hessian: Triplets, x: Vector, product: Vector, sizes: Vector): void {
  const { i, j, value } = hessian;
  for (let k = 0; k < value.length; k++) {
    const term = value[k] * x[j[k]];
    product[i[k]] += term;
    sizes[i[k]] += Math.abs(term);
    if (i[k] === j[k]) continue;
    const mirrored = value[k] * x[i[k]];
    product[j[k]] += mirrored;
    sizes[j[k]] += Math.abs(mirrored);
  }
}

/** The sum of the magnitudes of the terms of a·x. */
export function rowSize({ index, value }: LinearConstraint, x: Vector): number {
  let total = 0;
  for (let k = 0; k < index.length; k++) total += Math.abs(value[k] * x[index[k]]);
  return total;
}

export function rowsAt(
  rows: readonly LinearConstraint[],
  x: Vector,
): Pick<Local, "rows" | "values" | "valueSizes"> {
  const [values, valueSizes] = [zeros(rows.length), zeros(rows.length)];
  for (let i = 0; i < rows.length; i++) {
    const { index, value, bound } = rows[i];
    let total = -bound;
    let size = Math.abs(bound);
    for (let k = 0; k < index.length; k++) {
      const term = value[k] * x[index[k]];
      total += term;
      size += Math.abs(term);
    }
    values[i] = total;
    valueSizes[i] = size;
  }
  return { rows, values, valueSizes };
}

export function quadraticAt(qp: SparseQp, x: Vector): Local {
  const gradient = zeros(x.length);
  const gradientSizes = qp.linearSizes?.slice() ?? qp.linear.map(Math.abs);
  addProduct(qp.hessian, x, gradient, gradientSizes);
  addTo(gradient, 1, qp.linear);
  const { rows, values, valueSizes } = rowsAt(qp.rows, x);
  return { gradient, gradientSizes, rows, values, valueSizes };
}

export function asProgram(qp: SparseQp): ConvexProgram {
  const { lower, upper, pattern } = qp;
  return { lower, upper, pattern, at: (x) => quadraticAt(qp, x), hessian: () => qp.hessian };
}
