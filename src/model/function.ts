/** An objective or a constraint, with exact derivatives in the standardized variables z. */
import { type LinearConstraint, sparseRow } from "../solvers/program";
import { dot, scaled, type Vector, zeros } from "../support/vector";
import { expand, type Frame } from "./expand";
import type { Expression } from "./expression";
import { type Jet, Tape } from "./tape";

/** Receives entries of a symmetric matrix; each off-diagonal pair comes once. */
export type AddEntry = (i: number, j: number, value: number) => void;

interface Term {
  readonly i: number;
  readonly j: number;
  readonly coefficient: number;
}

/** Terms that one expression in the unknowns multiplies. */
interface Group {
  readonly factor: Tape;
  readonly terms: Term[];
}

function addTermGradients(terms: readonly Term[], z: Vector, weight: number, out: Vector): void {
  for (let k = 0; k < terms.length; k++) {
    const { i, j, coefficient } = terms[k];
    if (j >= 0) {
      out[i] += weight * coefficient * z[j];
      out[j] += weight * coefficient * z[i];
    } else if (i >= 0) out[i] += weight * coefficient;
  }
}

function valueOfTerms(terms: readonly Term[], z: Vector): number {
  let total = 0;
  for (const { i, j, coefficient } of terms) {
    total += coefficient * (i < 0 ? 1 : z[i]) * (j < 0 ? 1 : z[j]);
  }
  return total;
}

export class ModelFunction {
  readonly fixed: Term[] = [];
  readonly groups: readonly Group[];
  readonly nonlinear: readonly Tape[];
  /** The variables that it depends on. */
  readonly support: readonly number[];
  /** 1 if linear in the variables, 2 if quadratic, otherwise Infinity. */
  readonly degree: number;
  readonly hasUnknowns: boolean;

  constructor(
    expression: Expression,
    readonly frame: Frame,
  ) {
    const { monomials, nonlinear } = expand(expression, frame);
    const groups = new Map<Expression, Group>();
    for (const { i, j, coefficient, factor } of monomials) {
      if (factor && !groups.has(factor))
        groups.set(factor, { factor: new Tape(factor), terms: [] });
      ((factor && groups.get(factor)?.terms) ?? this.fixed).push({ i, j, coefficient });
    }
    this.groups = [...groups.values()];
    this.nonlinear = nonlinear.map((term) => new Tape(term));
    const support = new Set(this.nonlinear.flatMap((tape) => tape.variables));
    for (const { i, j } of monomials) support.add(i).add(j);
    this.support = [...support].filter((index) => index >= 0).sort((a, b) => a - b);
    this.degree = nonlinear.length > 0 ? Infinity : monomials.some(({ j }) => j >= 0) ? 2 : 1;
    this.hasUnknowns = groups.size > 0 || this.nonlinear.some((tape) => tape.unknowns.length > 0);
  }

  /** The function at these values of the unknowns, times `multiplier`. */
  at(theta: Vector, multiplier = 1): BoundFunction {
    return new BoundFunction(this, theta, multiplier);
  }
}

export class BoundFunction {
  private readonly factors: readonly Jet[];

  constructor(
    readonly source: ModelFunction,
    private readonly theta: Vector,
    private readonly multiplier: number,
  ) {
    this.factors = source.groups.map(({ factor }) => factor.jet(this.inputs(factor, []), false));
  }

  value(z: Vector): number {
    const { fixed, groups, nonlinear } = this.source;
    let total = valueOfTerms(fixed, z);
    groups.forEach(({ terms }, g) => (total += this.factors[g].value * valueOfTerms(terms, z)));
    for (const tape of nonlinear) total += tape.value(this.inputs(tape, z));
    return this.multiplier * total;
  }

  addGradient(z: Vector, weight: number, out: Vector): void {
    const { fixed, groups, nonlinear, frame } = this.source;
    const factor = weight * this.multiplier;
    addTermGradients(fixed, z, factor, out);
    for (let g = 0; g < groups.length; g++) {
      addTermGradients(groups[g].terms, z, factor * this.factors[g].value, out);
    }
    for (const tape of nonlinear) {
      const { gradient } = tape.jet(this.inputs(tape, z), false);
      tape.variables.forEach((j, a) => (out[j] += factor * gradient[a] * frame.scale[j]));
    }
  }

  gradient(z: Vector): Vector {
    const gradient = zeros(z.length);
    this.addGradient(z, 1, gradient);
    return gradient;
  }

  /** Emits the same entries wherever it is called, zeros included. */
  addHessian(z: Vector, weight: number, add: AddEntry): void {
    const { fixed, groups, nonlinear, frame } = this.source;
    const factor = weight * this.multiplier;
    const addTerms = (terms: readonly Term[], size: number): void => {
      for (const { i, j, coefficient } of terms) {
        if (j >= 0) add(i, j, (i === j ? 2 : 1) * size * coefficient);
      }
    };
    addTerms(fixed, factor);
    groups.forEach(({ terms }, g) => addTerms(terms, factor * this.factors[g].value));
    for (const tape of nonlinear) {
      const { hessian, gradient } = tape.jet(this.inputs(tape, z), true);
      tape.variables.forEach((i, a) => {
        for (let b = 0; b <= a; b++) {
          const j = tape.variables[b];
          add(i, j, factor * hessian[a * gradient.length + b] * frame.scale[i] * frame.scale[j]);
        }
      });
    }
  }

  /** The sizes of what the value and the Hessian's diagonal are added up from. */
  magnitudes(z: Vector): { value: number; curvatures: Vector } {
    const { fixed, groups, nonlinear, frame } = this.source;
    const curvatures = zeros(z.length);
    let value = 0;
    const addTerms = (terms: readonly Term[], factor: number): void => {
      for (const term of terms) {
        const { i, j, coefficient } = term;
        value += Math.abs(factor * valueOfTerms([term], z));
        if (j >= 0 && i === j) curvatures[j] += Math.abs(2 * factor * coefficient);
      }
    };
    addTerms(fixed, 1);
    for (const { factor, terms } of groups) {
      addTerms(terms, factor.magnitudes(this.inputs(factor, z), false).value);
    }
    for (const tape of nonlinear) {
      const jet = tape.magnitudes(this.inputs(tape, z), true);
      value += jet.value;
      tape.variables.forEach((j, a) => {
        curvatures[j] += jet.hessian[a * (jet.gradient.length + 1)] * frame.scale[j] ** 2;
      });
    }
    const size = Math.abs(this.multiplier);
    return { value: size * value, curvatures: scaled(curvatures, size) };
  }

  denseHessian(z: Vector): Vector {
    const n = z.length;
    const hessian = zeros(n * n);
    this.addHessian(z, 1, (i, j, value) => {
      hessian[i * n + j] += value;
      if (i !== j) hessian[j * n + i] += value;
    });
    return hessian;
  }

  /** The gradient on the support alone. `scratch` is zeros, and stays so. */
  slopes(z: Vector, scratch: Vector): Vector {
    const { support } = this.source;
    this.addGradient(z, 1, scratch);
    const slopes = support.map((j) => scratch[j]);
    for (const j of support) scratch[j] = 0;
    return slopes;
  }

  /** The constraint `function <= 0` (or `= 0`), linearized at z. */
  tangent(z: Vector, equality: boolean, scratch: Vector): LinearConstraint {
    const { support } = this.source;
    const value = this.slopes(z, scratch);
    const at = support.map((j) => z[j]);
    return sparseRow(support, value, dot(value, at) - this.value(z), equality);
  }

  /** Adds weight * d(gradient)/d(unknown k) to out[k]. */
  addMixed(z: Vector, weight: number, out: readonly Vector[]): void {
    const { groups, nonlinear, frame } = this.source;
    const size = weight * this.multiplier;
    for (let g = 0; g < groups.length; g++) {
      const { factor, terms } = groups[g];
      for (let a = 0; a < factor.unknowns.length; a++) {
        addTermGradients(terms, z, size * this.factors[g].gradient[a], out[factor.unknowns[a]]);
      }
    }
    for (const tape of nonlinear) {
      if (tape.unknowns.length === 0) continue;
      const { hessian, gradient } = tape.jet(this.inputs(tape, z), true);
      tape.unknowns.forEach((k, a) => {
        const row = (tape.variables.length + a) * gradient.length;
        tape.variables.forEach((j, b) => (out[k][j] += size * hessian[row + b] * frame.scale[j]));
      });
    }
  }

  /** The derivative of the value in each unknown. */
  unknownGradient(z: Vector): Vector {
    const out = zeros(this.theta.length);
    this.source.groups.forEach(({ factor, terms }, g) => {
      const size = this.multiplier * valueOfTerms(terms, z);
      factor.unknowns.forEach((k, a) => (out[k] += size * this.factors[g].gradient[a]));
    });
    for (const tape of this.source.nonlinear) {
      const gradient = tape.jet(this.inputs(tape, z), false).gradient.slice(tape.variables.length);
      tape.unknowns.forEach((k, a) => (out[k] += this.multiplier * gradient[a]));
    }
    return out;
  }

  private inputs({ variables, unknowns }: Tape, z: Vector): Vector {
    const { centre, scale } = this.source.frame;
    const inputs = zeros(variables.length + unknowns.length);
    for (let a = 0; a < variables.length; a++) {
      const j = variables[a];
      const x = centre[j] + scale[j] * z[j];
      // A bound of zero must not come back as -1e-13, which has no root.
      inputs[a] = x < 0 && x >= -2 * Number.EPSILON * centre[j] ? 0 : x;
    }
    unknowns.forEach((k, a) => (inputs[variables.length + a] = this.theta[k]));
    return inputs;
  }
}
