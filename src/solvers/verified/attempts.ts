/** The ways to a quadratic program's optimum, cheapest first. Each backs up the ones before. */
import { approximate } from "./mehrotra";
import { finish } from "./finish";
import { asProgram, type Point, type SparseQp, type Verified } from "./program";
import { STRATEGY } from "./settings";
import { originOf, type Units } from "./units";

/** Gives each attempt's verified optimum, or nothing where it found none. */
export function* attempts(
  qp: SparseQp,
  unitsToTry: readonly Units[],
  guess?: Point,
): Generator<Verified | undefined> {
  const program = asProgram(qp);
  const origin: Point = { x: originOf(qp), multipliers: [] };
  const small = qp.pattern.size <= STRATEGY.mostPivoted;
  if (guess) yield finish(program, guess, unitsToTry[0]);
  const postponed: (readonly [Point, Units])[] = [];
  for (const units of unitsToTry) {
    if (small) yield finish(program, origin, units);
    for (const precise of [false, true]) {
      const point = approximate(qp, units, precise);
      const near = small || point.error <= STRATEGY.near;
      if (!near && precise) postponed.push([point, units]);
      yield near ? finish(program, point, units) : undefined;
    }
  }
  for (const [point, units] of postponed) yield finish(program, point, units);
  if (!small) yield finish(program, origin, unitsToTry[0]);
}
