/** Everybody's traits at some values of the shared unknowns, and where to expect them at others. */
import { clamp, dot, plus, type Vector, zeros } from "../../../support/vector";
import type { Person } from "./person";
import { PERSON } from "./settings";

interface Snapshot {
  readonly positions: Vector;
  readonly slopes: Vector;
  readonly traits: Float64Array;
}

export interface Census extends Snapshot {
  readonly blur: number;
  readonly loss: number;
  /** Where known: each person's part of the loss, and whether their traits moved any decision. */
  readonly losses?: Float64Array;
  readonly responsive?: Uint8Array;
  readonly stiffnesses?: Float64Array;
  readonly rivals?: ReadonlyMap<number, Vector>;
  /** Where everybody last started afresh, and the loss there. */
  readonly scanned: {
    readonly positions: Vector;
    readonly loss: number;
    readonly careful: boolean;
  };
  /** The one that people came from. */
  readonly before?: Snapshot;
}

/** As the unknowns make an objective steeper, the weight that explains a person shrinks. */
export function rebalanced(person: Person, traits: Vector, { slopes }: Snapshot): Vector {
  const now = person.known ? [] : person.scene.slopes;
  return traits.map((at, a) => (a < now.length ? (at * slopes[a]) / now[a] : at));
}

function traitsIn(person: Person, index: number, snapshot: Snapshot): Vector {
  const own = zeros(snapshot.slopes.length + person.scene.rowModel.model.personal.length);
  for (let a = 0; a < own.length; a++) own[a] = snapshot.traits[index * own.length + a];
  return rebalanced(person, own, snapshot);
}

/** Traits go on changing as they did on the way to the census, so far as the unknowns do. */
export function expectedTraits(
  person: Person,
  index: number,
  from: Census,
  positions: Vector,
): Vector {
  const now = traitsIn(person, index, from);
  if (!from.before || person.known || person.scene.rowModel.flat) return now;
  const came = plus(from.positions, -1, from.before.positions);
  const share = dot(plus(positions, -1, from.positions), came) / dot(came, came);
  const then = traitsIn(person, index, from.before);
  if (!(Math.abs(share) > 0) || !person.alike(now, then)) return now;
  const further = clamp(share, -PERSON.furthestTrend, PERSON.furthestTrend);
  const p = from.slopes.length;
  return now.map((at, a) =>
    a < p ? at * (at / then[a]) ** further : at + further * (at - then[a]),
  );
}
