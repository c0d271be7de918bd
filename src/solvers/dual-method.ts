/**
 * The dual active-set method of Goldfarb and Idnani (1983), for a positive definite Hessian.
 *
 * With H = LLᵀ and N the active normals, `basis` holds the columns of J = L⁻ᵀQ and `triangle` those
 * of R, where L⁻¹N = Q[R; 0]. The first columns of J span the normals, the rest their null space.
 */
import { addTo, dot, maxAbs, scaled, type Vector, zeros } from "../support/vector";
import type { Ldl } from "./dense";
import { type ActiveSet, type Failure, type Polyhedron, rowTimes } from "./program";

/** A constraint, numbered as in an active set, and the side from which it binds. */
interface Constraint {
  readonly id: number;
  readonly side: number;
}

interface Binding extends Constraint {
  multiplier: number;
}

function inverseFactor({ lower, size, inverse }: Ldl): Vector[] {
  const columns: Vector[] = [];
  for (let i = 0; i < size; i++) {
    const column = zeros(size);
    column[i] = 1;
    for (let j = 0; j < i; j++) {
      if (lower[i * size + j] !== 0) addTo(column, -lower[i * size + j], columns[j]);
    }
    columns.push(column);
  }
  return columns.map((column, i) => scaled(column, Math.sqrt(inverse[i])));
}

function rotate(a: Vector, b: Vector, cosine: number, sine: number): void {
  for (let k = 0; k < a.length; k++) {
    const first = a[k];
    a[k] = cosine * first + sine * b[k];
    b[k] = cosine * b[k] - sine * first;
  }
}

class DualMethod {
  private readonly basis: Vector[];
  private readonly triangle: Vector[] = [];
  private readonly binding: Binding[] = [];
  private readonly active: number[];
  private readonly x: Vector;
  /** Rounding error grows with the distance from the unconstrained minimum. */
  private readonly roundoff: number;

  constructor(
    private readonly set: Polyhedron,
    factor: Ldl,
    linear: Vector,
  ) {
    this.basis = inverseFactor(factor);
    this.x = factor.solve(scaled(linear, -1));
    this.active = new Array<number>(set.rows.length + linear.length).fill(0);
    this.roundoff = 1e-14 * maxAbs(this.x);
  }

  run(): { x: Vector; active: ActiveSet } | Failure {
    // Equalities go first, met or not: inequalities that implied one would make the active set
    // dependent. One that fails here follows from the others, and the search below judges it.
    for (let id = 0; id < this.set.rows.length; id++) {
      if (this.isEquality(id)) this.enforce({ id, side: this.excess(id, 1) < 0 ? -1 : 1 });
    }
    for (let round = 0; round < 50 + 10 * this.active.length; round++) {
      const violated = this.mostViolated();
      if (!violated) {
        const { rows } = this.set;
        const active = this.active.map((side, id) =>
          id >= rows.length ? side : side !== 0 || rows[id].equality ? 1 : 0,
        );
        return { x: this.x, active };
      }
      const failure = this.enforce(violated);
      if (failure) return failure;
    }
    return { status: "failed" };
  }

  /** The constraint's unit outward normal times a vector. */
  private along({ id, side }: Constraint, vector: Vector): number {
    const { rows } = this.set;
    if (id >= rows.length) return side * vector[id - rows.length];
    return (side * rowTimes(rows[id], vector)) / rows[id].norm;
  }

  private excess(id: number, side: number): number {
    const { rows, lower, upper } = this.set;
    const j = id - rows.length;
    if (j < 0) return (side * (rowTimes(rows[id], this.x) - rows[id].bound)) / rows[id].norm;
    return side > 0 ? this.x[j] - upper[j] : lower[j] - this.x[j];
  }

  private isEquality(id: number): boolean {
    return id < this.set.rows.length && this.set.rows[id].equality;
  }

  private mostViolated(): Constraint | undefined {
    let worst = 1e-11 * (1 + maxAbs(this.x)) + this.roundoff;
    let found: Constraint | undefined;
    for (let id = 0; id < this.active.length; id++) {
      if (this.active[id] !== 0) continue;
      const lowest = id >= this.set.rows.length || this.isEquality(id) ? -1 : 1;
      for (let side = 1; side >= lowest; side -= 2) {
        const excess = this.excess(id, side);
        if (excess <= worst) continue;
        worst = excess;
        found = { id, side };
      }
    }
    return found;
  }

  /** Moves until the constraint holds, releasing those whose multipliers reach zero on the way. */
  private enforce(constraint: Constraint): Failure | undefined {
    const { basis, binding, triangle } = this;
    let multiplier = 0;
    for (;;) {
      const count = binding.length;
      const d = basis.map((column) => this.along(constraint, column));
      const shift = d.slice(0, count);
      for (let k = count - 1; k >= 0; k--) {
        shift[k] /= triangle[k][k];
        for (let i = 0; i < k; i++) shift[i] -= triangle[k][i] * shift[k];
      }
      let room = 0;
      for (let k = count; k < d.length; k++) room += d[k] * d[k];
      const dependent = room <= 1e-22 * dot(d, d);
      let length = dependent ? Infinity : this.excess(constraint.id, constraint.side) / room;
      let blocking = -1;
      for (let k = 0; k < count; k++) {
        if (shift[k] <= 1e-12 || this.isEquality(binding[k].id)) continue;
        if (binding[k].multiplier / shift[k] >= length) continue;
        length = binding[k].multiplier / shift[k];
        blocking = k;
      }
      if (!Number.isFinite(length)) {
        const culprits = binding.filter((_, k) => Math.abs(shift[k]) > 1e-9);
        return { status: "infeasible", conflict: [...culprits, constraint].map(({ id }) => id) };
      }
      for (let k = count; !dependent && k < d.length; k++) addTo(this.x, -length * d[k], basis[k]);
      for (let k = 0; k < count; k++) binding[k].multiplier -= length * shift[k];
      multiplier += length;
      if (blocking < 0) {
        this.add({ id: constraint.id, side: constraint.side, multiplier }, d);
        return undefined;
      }
      this.release(blocking);
    }
  }

  private add(constraint: Binding, d: Vector): void {
    const count = this.binding.length;
    for (let k = d.length - 1; k > count; k--) {
      if (d[k] === 0) continue;
      const length = Math.sqrt(d[k - 1] * d[k - 1] + d[k] * d[k]);
      if (length === 0) continue;
      rotate(this.basis[k - 1], this.basis[k], d[k - 1] / length, d[k] / length);
      d[k - 1] = length;
    }
    this.triangle.push(d.slice(0, count + 1));
    this.binding.push(constraint);
    this.active[constraint.id] = constraint.side;
  }

  private release(position: number): void {
    const { triangle, basis } = this;
    this.active[this.binding[position].id] = 0;
    this.binding.splice(position, 1);
    triangle.splice(position, 1);
    for (let k = position; k < triangle.length; k++) {
      const length = Math.sqrt(triangle[k][k] ** 2 + triangle[k][k + 1] ** 2);
      const cosine = triangle[k][k] / length;
      const sine = triangle[k][k + 1] / length;
      for (let c = k; c < triangle.length; c++) {
        const first = triangle[c][k];
        triangle[c][k] = cosine * first + sine * triangle[c][k + 1];
        triangle[c][k + 1] = cosine * triangle[c][k + 1] - sine * first;
      }
      triangle[k].pop();
      rotate(basis[k], basis[k + 1], cosine, sine);
    }
  }
}

/** Minimizes x·Hx / 2 + linear·x over the set, given the factorization of H. */
export function solveDefinite(
  set: Polyhedron,
  factor: Ldl,
  linear: Vector,
): { x: Vector; active: ActiveSet } | Failure {
  return new DualMethod(set, factor, linear).run();
}
