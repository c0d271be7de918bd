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
import type { Vector } from "../../support/vector";
import type { ParsedConstraint, ParsedObjective } from "../algebra/formulas";
import {
  binary,
  call,
  childrenOf,
  constant,
  coupledPairs,
  type Expression,
  isKink,
  kink,
  mentioned,
  negated,
  type Origin,
  reference,
  sumOf,
  withChildren,
} from "../expression";
import type { Helper } from "./helpers";
import { type Radius, Rounding } from "./rounding";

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

function extent({ margin, least }: Radius): Expression {
  return sumOf([margin, constant(least)]);
}

class Lifter {
  readonly helpers: Helper[] = [];
  readonly rows: ParsedConstraint[] = [];
  readonly lower: Vector;
  /** Kinks that are written alike share a helper. */
  private readonly known = new Map<string, { index: number; standIn: Expression }>();
  private rounding: Rounding | undefined;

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

  /**
   * A rounded norm never reaches zero, so `norm(u) <= 0` would have no solution. A constraint on
   * norms alone that leaves them less than twice their radius is loosened to leave them that much.
   */
  withRoom(constraint: ParsedConstraint): ParsedConstraint {
    const { expression } = constraint;
    let origin: Origin | undefined;
    const atRadii = (count: number, node = expression): Expression => {
      if (node.degree < Infinity) return node;
      if (node.op !== "norm" || node.terms.length === 1) {
        return withChildren(node, (child) => atRadii(count, child));
      }
      origin = node.origin;
      return binary("*", constant(count), extent(this.radius(node.terms, origin)));
    };
    const atKinks = atRadii(0);
    const hasNoValue = atKinks.op === "number" && !Number.isFinite(atKinks.value);
    if (!origin || atKinks.degree > 0 || hasNoValue) return constraint;
    const lack = sumOf([atRadii(2), negated(atKinks), negated(kink("norm", [atKinks], origin))]);
    const room = kink("max", [constant(0), lack], origin);
    return { ...constraint, expression: sumOf([expression, negated(room)]) };
  }

  private radius(terms: readonly Expression[], origin: Origin): Radius {
    const { lower, upper, objectives, constraints } = this.model;
    this.rounding ??= new Rounding(
      [...objectives, ...constraints].map(({ expression }) => expression),
      [...lower, ...upper],
      this.theta,
    );
    return this.rounding.radius(terms, origin);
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
      const radius = this.radius(terms, origin);
      if (owner.role === "constraint") return this.root(smooth, radius, origin, owner.place);
      return this.shared(node, origin, owner, () =>
        this.quotient(smooth, radius, origin, owner.place),
      );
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

  /** A term of its own keeps a difference of variables exact, and the second derivatives sparse. */
  private normTerms(written: readonly Expression[], origin: Origin, place: string): Expression[] {
    return written.map((expression) => {
      if (expression.degree !== 1 || mentioned(expression, "variable").size === 1)
        return expression;
      const u = this.helper({ kind: "term", origin, definition: expression }, -Infinity);
      this.row({ place, expression }, u, true);
      return u;
    });
  }

  private root(
    written: readonly Expression[],
    radius: Radius,
    origin: Origin,
    place: string,
  ): Expression {
    const terms = this.normTerms(written, origin, place);
    const root = call("sqrt", sumOf([...terms, extent(radius)].map(squared)));
    const what = `pairs of variables in a norm of ${place}`;
    checkLimit("coupledPairs", coupledPairs(root), what, "Compare the sum of squares instead.");
    return root;
  }

  private quotient(
    written: readonly Expression[],
    { margin, least }: Radius,
    origin: Origin,
    place: string,
  ): Expression {
    const terms = this.normTerms(written, origin, place);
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
  const own = model.constraints.map((g) => lifter.lifted(lifter.withRoom(g), "constraint"));
  const { lower, helpers, rows } = lifter;
  const what = "constraints, with those that abs, max, min and norm add";
  checkLimit("constraints", own.length + rows.length, what, "Use a smaller model.");
  const upper = model.upper.concat(helpers.map(() => Infinity));
  return { lower, upper, objectives, constraints: [...own, ...rows], helpers };
}
