/** An objective or a constraint in the model's own units, with the sizes of its terms. */
import type { Expression } from "../../model/expression";
import { type BoundFunction, ModelFunction } from "../../model/function";
import { Tape } from "../../model/tape";
import { type LinearConstraint, sparseRow } from "../../solvers/program";
import { Triplets } from "../../solvers/kkt-pattern";
import { addProduct } from "../../solvers/verified/program";
import { dot, filled, type Vector, zeros } from "../../support/vector";

export interface Tangent {
  readonly row: LinearConstraint;
  readonly value: number;
  readonly size: number;
}

export class OwnFunction {
  readonly degree: number;
  readonly support: readonly number[];
  /** The polynomial part: its Hessian, and its slopes on the support and value at zero. */
  readonly curvature = new Triplets();
  private readonly slopes: Vector;
  private readonly constant: number = 0;
  private readonly bound: BoundFunction;
  private whole: Tape | undefined;

  /** `plain` is the frame that changes nothing. */
  constructor(
    private readonly expression: Expression,
    private readonly theta: Vector,
    plain: { readonly centre: Vector; readonly scale: Vector },
  ) {
    const source = new ModelFunction(expression, plain);
    const place = new Map(source.support.map((j, k) => [j, k]));
    this.bound = source.at(theta);
    this.degree = source.degree;
    this.support = source.support;
    this.slopes = zeros(place.size);
    for (const { factor, terms } of [
      { factor: undefined, terms: source.fixed },
      ...source.groups,
    ]) {
      const multiple = factor?.value(this.inputs(factor, [])) ?? 1;
      for (const { i, j, coefficient } of terms) {
        const size = multiple * coefficient;
        if (j >= 0) this.curvature.add(i, j, i === j ? 2 * size : size);
        else if (i >= 0) this.slopes[place.get(i) ?? 0] += size;
        else this.constant += size;
      }
    }
  }

  static plainFrame(variables: number): { centre: Vector; scale: Vector } {
    return { centre: zeros(variables), scale: filled(variables, 1) };
  }

  /** The linear part, as the constraint that it is at most zero, or zero. */
  linearRow(equality: boolean): LinearConstraint {
    return sparseRow(this.support, this.slopes, -this.constant, equality);
  }

  addLinear(weight: number, gradient: Vector, sizes: Vector): void {
    this.support.forEach((j, k) => {
      gradient[j] += weight * this.slopes[k];
      sizes[j] += Math.abs(weight * this.slopes[k]);
    });
  }

  addGradient(x: Vector, weight: number, gradient: Vector, sizes: Vector): void {
    this.addLinear(weight, gradient, sizes);
    if (this.curvature.value.length > 0) {
      const weighted = x.map((at) => weight * at);
      addProduct(this.curvature, weighted, gradient, sizes);
    }
    for (const tape of this.bound.source.nonlinear) {
      const inputs = this.inputs(tape, x);
      const [signed, absolute] = [tape.jet(inputs, false), tape.magnitudes(inputs, false)];
      tape.variables.forEach((j, a) => {
        gradient[j] += weight * signed.gradient[a];
        sizes[j] += weight * absolute.gradient[a];
      });
    }
  }

  /** The gradient without its sizes. */
  addSlopes(x: Vector, weight: number, gradient: Vector): void {
    this.bound.addGradient(x, weight, gradient);
  }

  addHessian(x: Vector, weight: number, hessian: Triplets): void {
    this.bound.addHessian(x, weight, hessian.add);
  }

  /** Evaluated as written, so that (x - 1e6)^2 near 1e6 loses no digits. */
  tangent(x: Vector): Tangent {
    const tape = (this.whole ??= new Tape(this.expression));
    const inputs = this.inputs(tape, x);
    const { value, gradient } = tape.jet(inputs, false);
    const byVariable = new Map(tape.variables.map((j, a) => [j, gradient[a]]));
    const slopes = this.support.map((j) => byVariable.get(j) ?? 0);
    const at = this.support.map((j) => x[j]);
    const row = sparseRow(this.support, slopes, dot(slopes, at) - value);
    // The rounding bound counts each term once for every operation above it.
    return { row, value, size: tape.magnitudes(inputs, false).value / (this.expression.depth + 1) };
  }

  private inputs({ variables, unknowns }: Tape, x: Vector): Vector {
    return [...variables.map((j) => x[j]), ...unknowns.map((k) => this.theta[k])];
  }
}
