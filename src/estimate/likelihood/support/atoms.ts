/** An atom is one set of traits. Its place is its decision, measured in standard deviations of the noise. */
import { gram, Ldl, withRidge } from "../../../solvers/dense";
import type { People } from "../../../support/people";
import { evenIndices, quantile } from "../../../support/statistics";
import { addTo, clamp, dot, range, scaled, type Vector, zeros } from "../../../support/vector";
import { type Direction, principalDirections } from "../../search/curvature";
import type { Noise } from "../noise/noise";
import { LIKELIHOOD } from "../settings";
import { type Chooser, movedTraits, type Slopes } from "./chooser";

const { probes: PROBES, stillness, longestStep } = LIKELIHOOD.support;
/** The support is as fine as somebody needs who has more rows than this share of the people. */
const SHARPER_THAN = 0.9;

export interface Atom {
  readonly traits: Vector;
  readonly place: Vector;
  /** How the place moves with each trait, and the directions in which the traits move it most. */
  readonly tangents: readonly Vector[];
  readonly directions: readonly Direction[];
  /**
   * For each free unknown, the change of traits that keeps the place as near as it can be. Atoms
   * that follow the unknowns so stay with their people, and only the set's shape tells of the unknowns.
   */
  readonly follow: readonly Vector[];
  /** Its decision in the first of the rows that place it, and the slopes there. */
  readonly decision: Vector;
  readonly slopes: Slopes;
}

/** An atom's traits once it has followed a move of the free unknowns. The first p are weights. */
export function traitsAfter({ traits, follow }: Atom, move: Vector, p: number): Vector {
  const step = zeros(traits.length);
  follow.forEach((answer, a) => addTo(step, move[a], answer));
  const limited = step.map((entry) => clamp(entry, -2 * longestStep, 2 * longestStep));
  return movedTraits(traits, limited, p);
}

const copy = (vector: Vector): Vector => vector.slice();

/** Places traits by their decisions in a few rows, which stand for any one person's. */
export class Surveyor {
  /** By how much a person's rows together are sharper than one of them. */
  readonly sharpness: number;
  private readonly probes: readonly number[];
  private readonly factor: number;

  constructor(
    readonly chooser: Chooser,
    private readonly noise: Noise,
    people: People,
  ) {
    const { rows } = noise.readings;
    const differ = (rows.source.circumstances?.inputs.length ?? 0) > 0;
    const counts = range(people.count).map((person) => people.rowsOf(person).length);
    const own = quantile(counts, SHARPER_THAN);
    const probes = differ ? clamp(Math.round(own), PROBES.least, PROBES.most) : 1;
    const all = evenIndices(rows.count, PROBES.least * probes);
    const whole = all.filter((row) => !rows.point(row).some(Number.isNaN));
    const usable = whole.length > 0 ? whole : all;
    this.probes = evenIndices(usable.length, probes).map((i) => usable[i]);
    this.sharpness = Math.sqrt(own);
    this.factor = Math.sqrt(own / this.probes.length);
  }

  /** The place of a decision that is the same in all rows. */
  placeOfDecision(x: Vector): Vector {
    return x.map((at, c) => this.factor * this.noise.whitened(this.probes[0], c, at));
  }

  placeOf(traits: Vector): Vector | undefined {
    return this.walk(traits, () => undefined);
  }

  atomAt(traits: Vector): Atom | undefined {
    const tangents: Vector[] = traits.map(() => []);
    const shifts: Vector[] = [];
    let first: Pick<Atom, "decision" | "slopes"> | undefined;
    const place = this.walk(traits, (row, x) => {
      const { byTrait, byUnknown } = this.chooser.slopes();
      first ??= {
        decision: x.slice(),
        slopes: { byTrait: byTrait.map(copy), byUnknown: byUnknown.map(copy) },
      };
      x.forEach((at, c) => {
        const scale = this.factor / this.noise.spread(row, c, at);
        byTrait.forEach((column, a) => tangents[a].push(scale * column[c]));
        byUnknown.forEach((column, k) => (shifts[k] ??= []).push(scale * column[c]));
      });
    });
    if (!place || !first) return undefined;
    const [matrix, size] = [gram(tangents), traits.length];
    const directions = principalDirections(matrix, size);
    const factor = new Ldl(withRidge(matrix, size, stillness ** 2), size);
    const answerTo = (shift: Vector): Vector =>
      scaled(factor.solve(tangents.map((tangent) => dot(tangent, shift))), -1);
    return { ...first, traits, place, tangents, directions, follow: shifts.map(answerTo) };
  }

  private walk(traits: Vector, visit: (row: number, x: Vector) => void): Vector | undefined {
    const place: Vector = [];
    for (const row of this.probes) {
      const x = this.chooser.decide(traits, row);
      if (!x) return undefined;
      x.forEach((at, c) => place.push(this.factor * this.noise.whitened(row, c, at)));
      visit(row, x);
    }
    return place;
  }
}
