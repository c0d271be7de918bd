/**
 * Rewrites abs, max, min and norm in terms that are smooth, so that a kink becomes a corner of the
 * constraints, where the solvers find and differentiate an optimum as at any other.
 *
 * max(a, b) becomes t, with t >= a and t >= b. In an objective, the norm |u| becomes
 * (|u|²/t + t)/2, which is least at t = |u| and there equals it; a bound keeps t a hair above zero.
 * Neither changes the model as long as no function falls as t rises, which the convexity check sees
 * to. In a constraint that does not bind, nothing would settle that t, and Newton's steps would
 * stray. So there a norm becomes the root of |u|² and a hair.
 */
import { checkLimit } from "../../support/limits";
import { quantile } from "../../support/statistics";
import type { Vector } from "../../support/vector";
import type { ParsedConstraint, ParsedObjective } from "../algebra/formulas";
import {
  binary,
  call,
  childrenOf,
  constant,
  coupledPairs,
  evaluate,
  type Expression,
  isKink,
  kink,
  mentioned,
  negated,
  type Origin,
  reference,
  replaced,
  sumOf,
  withChildren,
} from "../expression";
import type { Helper } from "./helpers";

/**
 * A norm is exact beyond this share of the model's lengths from its kink, and rounded within.
 * Much less, and a variable's last digits would decide on which side of the kink it lies.
 */
const NORM_RADIUS = 1e-10;

export interface Liftable {
  readonly lower: Vector;
  readonly upper: Vector;
  readonly objectives: readonly ParsedObjective[];
  readonly constraints: readonly ParsedConstraint[];
}

/** The function that is being rewritten, and the kinks found in it. */
interface Owner {
  readonly place: string;
  readonly role: "objective" | "constraint";
  readonly kinks: Map<number, Origin>;
}

function keyOf(node: Expression): string {
  if (node.op === "number") return String(node.value);
  return "index" in node ? node.op + node.index : `${node.op}(${childrenOf(node).map(keyOf)})`;
}

function squared(node: Expression): Expression {
  return binary("^", node, constant(2));
}

/** The value of a linear term where all variables are zero. */
function offsetOf(term: Expression): Expression {
  return replaced(term, "variable", () => constant(0));
}

/** The median of the distances that the model's norms and, failing those, its bounds name. */
function typicalLength({ lower, upper, objectives, constraints }: Liftable, theta: Vector): number {
  const offsets: Vector = [];
  const visit = (node: Expression): void => {
    if (node.degree < Infinity) return;
    for (const term of node.op === "norm" ? node.terms : []) {
      if (term.degree > 1 || mentioned(term, "input").size > 0) continue;
      offsets.push(evaluate(offsetOf(term), [], theta));
    }
    childrenOf(node).forEach(visit);
  };
  for (const { expression } of [...objectives, ...constraints]) visit(expression);
  const sizes = (list: Vector): Vector => list.map(Math.abs).filter((x) => x > 0 && x < Infinity);
  if (sizes(offsets).length > 0) return quantile(sizes(offsets), 0.5);
  // A far bound may stand for none, so bounds only ever shorten the length.
  return sizes([...lower, ...upper]).reduce((least, size) => Math.min(least, size), 1);
}

class Lifter {
  readonly helpers: Helper[] = [];
  readonly rows: ParsedConstraint[] = [];
  readonly lower: Vector;
  /** Kinks that are written alike share a helper. */
  private readonly known = new Map<string, { index: number; standIn: Expression }>();
  private length: number | undefined;

  constructor(
    private readonly model: Liftable,
    private readonly theta: Vector,
  ) {
    this.lower = model.lower.slice();
  }

  lifted<Part extends { place: string; expression: Expression }>(
    part: Part,
    role: Owner["role"],
  ): Part {
    const owner = { place: part.place, role, kinks: new Map<number, Origin>() };
    const expression = this.rewritten(part.expression, owner);
    return expression === part.expression ? part : { ...part, expression, kinks: owner.kinks };
  }

  private rewritten(node: Expression, owner: Owner): Expression {
    if (node.degree < Infinity) return node;
    if (node.op === "^" && node.left.op === "norm" && keyOf(node.right) === "2") {
      return this.rewritten(sumOf(node.left.terms.map(squared)), owner);
    }
    if (!isKink(node)) return withChildren(node, (child) => this.rewritten(child, owner));
    const { terms, origin } = node;
    if (node.op === "norm" && terms.length > 1) {
      const smooth = terms.map((term) => this.rewritten(term, owner));
      if (owner.role === "constraint") return this.root(smooth, origin, owner.place);
      return this.shared(node, origin, owner, () => this.quotient(smooth, origin, owner.place));
    }
    return this.shared(node, origin, owner, () =>
      this.largest(node.op, terms, origin, owner.place),
    );
  }

  /** `make` adds the kink's own helper last. */
  private shared(
    node: Expression,
    origin: Origin,
    owner: Owner,
    make: () => Expression,
  ): Expression {
    const key = keyOf(node);
    const entry = this.known.get(key) ?? { standIn: make(), index: this.lower.length - 1 };
    this.known.set(key, entry);
    if (!owner.kinks.has(entry.index)) owner.kinks.set(entry.index, origin);
    return entry.standIn;
  }

  private largest(
    op: "max" | "norm",
    terms: readonly Expression[],
    origin: Origin,
    place: string,
  ): Expression {
    const sides = (op === "max" ? terms : [terms[0], negated(terms[0])]).map((expression) =>
      this.lifted({ place, expression }, "constraint"),
    );
    const values = sides.map(({ expression }) => expression);
    const least = values.reduce(
      (most, side) => (side.op === "number" ? Math.max(most, side.value) : most),
      -Infinity,
    );
    const t = this.helper(
      { kind: "largest", origin, definition: kink("max", values, origin) },
      least,
    );
    for (const side of sides) if (side.expression.op !== "number") this.row(side, t, false);
    return t;
  }

  /** A norm's terms, and the two parts of the radius within which it is rounded. */
  private normParts(
    written: readonly Expression[],
    origin: Origin,
    place: string,
  ): { terms: Expression[]; margin: Expression; least: number } {
    // A term of its own keeps a difference of variables exact, and the second derivatives sparse.
    const terms = written.map((expression) => {
      if (expression.degree !== 1 || mentioned(expression, "variable").size === 1)
        return expression;
      const u = this.helper({ kind: "term", origin, definition: expression }, -Infinity);
      this.row({ place, expression }, u, true);
      return u;
    });
    const offsets = written.filter(({ degree }) => degree === 1).map(offsetOf);
    const margin = binary("*", constant(NORM_RADIUS), kink("norm", offsets, origin));
    const least = NORM_RADIUS * (this.length ??= typicalLength(this.model, this.theta));
    return { terms, margin, least };
  }

  private root(written: readonly Expression[], origin: Origin, place: string): Expression {
    const { terms, margin, least } = this.normParts(written, origin, place);
    const root = call("sqrt", sumOf([...terms, sumOf([margin, constant(least)])].map(squared)));
    const what = `pairs of variables in a norm of ${place}`;
    checkLimit("coupledPairs", coupledPairs(root), what, "Compare the sum of squares instead.");
    return root;
  }

  private quotient(written: readonly Expression[], origin: Origin, place: string): Expression {
    const { terms, margin, least } = this.normParts(written, origin, place);
    const best = sumOf([kink("norm", terms, origin), negated(margin)]);
    const definition = kink("max", [best, constant(least)], origin);
    const length = sumOf([this.helper({ kind: "length", origin, definition }, least), margin]);
    const parts = terms.map((term) => binary("/", squared(term), length));
    return binary("*", constant(0.5), sumOf([...parts, length]));
  }

  private helper(helper: Helper, least: number): Expression {
    this.helpers.push(helper);
    const what = "variables, with those that abs, max, min and norm add";
    checkLimit("variables", this.lower.push(least), what, "Use a smaller model.");
    return reference("variable", this.lower.length - 1);
  }

  private row(
    side: Pick<ParsedConstraint, "place" | "expression" | "kinks">,
    helper: Expression,
    equality: boolean,
  ): void {
    const expression = sumOf([side.expression, negated(helper)]);
    this.rows.push({ ...side, name: side.place, expression, equality, isHelper: true });
  }
}

/** Helpers and their rows come last. `theta` holds typical values of the unknowns. */
export function withoutKinks(model: Liftable, theta: Vector): Liftable & { helpers: Helper[] } {
  const lifter = new Lifter(model, theta);
  const objectives = model.objectives.map((f) => lifter.lifted(f, "objective"));
  const own = model.constraints.map((g) => lifter.lifted(g, "constraint"));
  const { lower, helpers, rows } = lifter;
  const what = "constraints, with those that abs, max, min and norm add";
  checkLimit("constraints", own.length + rows.length, what, "Use a smaller model.");
  const upper = model.upper.concat(helpers.map(() => Infinity));
  return { lower, upper, objectives, constraints: [...own, ...rows], helpers };
}
