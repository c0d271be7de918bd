/** A small program's KKT conditions, as nodes of its circuit. */
import { range, type Vector } from "../../../support/vector";
import { KKT_TOLERANCE } from "../../program";
import { SMALL } from "../settings";
import type { Circuit, Node } from "./circuit";

type Nodes = readonly Node[];

/** A wall is the edge of a function's domain, such as x - g > 0 for log(x - g). It is linear. */
export type RowKind = "equality" | "linear" | "curved" | "wall";

export interface ProgramShape {
  readonly lower: Vector;
  readonly upper: Vector;
  /** The variables that some function needs to be above zero. */
  readonly positive: readonly number[];
  /** Each row is a constraint `value <= 0`, or `value = 0`. The walls come last. */
  readonly rows: readonly RowKind[];
}

/** A convex program's derivatives at `x`. Outside the domain, some entry is not finite. */
export interface ProgramGraph {
  readonly circuit: Circuit;
  readonly shape: ProgramShape;
  readonly x: Nodes;
  readonly multipliers: Nodes;
  /** The objective's gradient, and the sum of the sizes of what each entry is added up from. */
  readonly gradient: Nodes;
  readonly gradientSize: Nodes;
  /** The Lagrangian's. */
  readonly hessian: readonly Nodes[];
  readonly values: Nodes;
  readonly jacobian: readonly Nodes[];
}

/** The cells that the solver fills. They are described in `LocalModel`. */
export type Dials = Record<
  "usual" | "stiffness" | "target" | "lower" | "upper" | "clearance",
  Nodes
>;

export class Conditions {
  /** Each variable's usual size plus its present one. */
  readonly sizes: Nodes;
  /** These five are described in `LocalModel`. */
  readonly gradient: Nodes;
  readonly gradientSize: Nodes;
  readonly diagonal: Nodes;
  readonly values: Nodes;
  readonly slop: Nodes;
  /** Finite if all functions have finite derivatives. */
  readonly total: Node;
  /** The Lagrangian's gradient, and the sum of the sizes of what each entry is added up from. */
  readonly slopes: Nodes;
  readonly slopeSizes: Nodes;
  /** Whether each variable lies on a bound that its slope presses it against. */
  readonly pressed: Nodes;
  /** Whether several rows add to each variable's slope, so that their terms can cancel each other. */
  private readonly isContested: readonly boolean[];

  constructor(
    readonly graph: ProgramGraph,
    private readonly dials: Dials,
  ) {
    const { circuit: c, shape, x, multipliers, jacobian, hessian } = graph;
    const { usual, stiffness, target, clearance } = dials;
    this.sizes = x.map((at, j) => c.sum([usual[j], c.abs(at)]));
    const added = x.map((at, j) => c.product(stiffness[j], c.minus(at, target[j])));
    this.gradient = added.map((term, j) => c.sum([graph.gradient[j], term]));
    this.gradientSize = added.map((term, j) => c.sum([graph.gradientSize[j], c.abs(term)]));
    this.diagonal = stiffness.map((own, j) => c.sum([own, this.ridge(j, SMALL.ridge)]));
    const reach = jacobian.map((row) => this.reach(row));
    this.values = graph.values.map((value, i) =>
      shape.rows[i] === "wall" ? c.sum([value, c.product(clearance[0], reach[i])]) : value,
    );
    this.slop = reach.map((own) => c.product(c.constant(SMALL.feasibility), own));
    const curvatures = hessian.map((row, j) => row[j]);
    this.total = c.sum([...this.gradientSize, ...curvatures, ...this.values, ...reach]);
    const terms = x.map((_, j) => jacobian.map((row, i) => c.product(multipliers[i], row[j])));
    this.slopes = terms.map((own, j) => c.sum([this.gradient[j], ...own]));
    this.slopeSizes = terms.map((own, j) =>
      c.sum([this.gradientSize[j], ...own.map((term) => c.abs(term))]),
    );
    this.isContested = terms.map((own) => own.filter((term) => term !== c.zero).length > 1);
    this.pressed = this.slopes.map((slope, j) =>
      c.choose(c.apply("above", slope, c.zero), this.atLower(j), this.atUpper(j)),
    );
  }

  /** The curvature at which moving variable j by its size changes its slope by this share. */
  ridge(j: number, share: number): Node {
    const c = this.graph.circuit;
    const rate = c.product(this.gradientSize[j], c.apply("inverse", this.sizes[j]));
    return c.product(c.constant(share), rate);
  }

  /**
   * The largest relative violation of a condition, and infinite if a constraint is missed. Each
   * variable's slope is judged against its own terms, so that neither units nor a tiny weight can
   * hide it behind another's.
   */
  residual(): Node {
    const { graph, sizes, slop, dials } = this;
    const { circuit: c, shape, x, multipliers, hessian } = graph;
    const times = (factor: number, node: Node): Node => c.product(c.constant(factor), node);
    const misses = this.values.map((value, i) => {
      const isTight = shape.rows[i] === "equality" ? c.one : multipliers[i];
      const miss = c.choose(isTight, c.abs(value), value);
      const relative = times(SMALL.feasibility, c.apply("share", miss, slop[i]));
      return c.choose(c.apply("above", miss, slop[i]), c.constant(Infinity), relative);
    });
    const steepest = c.largest(
      x.map((at, j) => {
        const isOnBound = c.sum([this.atLower(j), this.atUpper(j)]);
        return c.choose(isOnBound, c.zero, c.product(this.gradientSize[j], c.abs(at)));
      }),
    );
    const slopes = range(x.length).map((j) => {
      const curvature = c.sum([c.product(dials.stiffness[j], sizes[j]), this.reach(hessian[j])]);
      const { miss, terms } = this.balance(j);
      const size = c.sum([
        terms,
        times(SMALL.jitter / KKT_TOLERANCE, curvature),
        times(SMALL.rounding / KKT_TOLERANCE, c.product(steepest, c.apply("inverse", sizes[j]))),
      ]);
      return c.choose(this.pressed[j], c.zero, c.apply("share", miss, size));
    });
    return c.largest([...misses, ...slopes]);
  }

  /**
   * What is left of variable j's slope, and the terms that it is judged against. Rows that depend on
   * each other can take huge multipliers that cancel. Those must excuse no slope, nor round one away.
   */
  private balance(j: number): Record<"miss" | "terms", Node> {
    const c = this.graph.circuit;
    const [miss, terms] = [c.abs(this.slopes[j]), this.slopeSizes[j]];
    if (!this.isContested[j]) return { miss, terms };
    const stake = c.dot(this.gradientSize, this.sizes);
    const rate = c.product(stake, c.apply("inverse", this.sizes[j]));
    return {
      miss: c.sum([miss, c.product(c.constant(SMALL.rounding), terms)]),
      terms: c.apply("min", terms, c.product(c.constant(SMALL.leverage), rate)),
    };
  }

  /** How much a linear function can change as each variable moves by its size. */
  private reach(row: Nodes): Node {
    const c = this.graph.circuit;
    const lengths = row.map((entry) => c.abs(entry));
    return c.dot(lengths, this.sizes);
  }

  private atLower(j: number): Node {
    const { circuit: c, shape, x } = this.graph;
    const isBounded = shape.lower[j] > -Infinity || shape.positive.includes(j);
    return isBounded ? c.apply("atLeast", this.dials.lower[j], x[j]) : c.zero;
  }

  private atUpper(j: number): Node {
    const { circuit: c, shape, x } = this.graph;
    return shape.upper[j] < Infinity ? c.apply("atLeast", x[j], this.dials.upper[j]) : c.zero;
  }
}
