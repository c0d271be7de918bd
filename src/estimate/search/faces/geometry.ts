/** The faces of the feasible set that lie near a row. */
import { feasibleSet } from "../../../forward/sets/faces";
import type { Instance } from "../../../forward/instance";
import { type Polyhedron, rowTimes } from "../../../solvers/program";
import { minBy, range, type Vector } from "../../../support/vector";
import { FaceProjector, type Foot } from "../../losses/face-loss";

const ON_FACE = 1e-7;

/** Each constraint's slack at x, and the side it would bind from, numbered as in an active set. */
function slacksAt(
  { rows, lower, upper }: Polyhedron,
  x: Vector,
): { slack: number; side: number }[] {
  return [
    ...rows.map((row) => ({ slack: (row.bound - rowTimes(row, x)) / row.norm, side: 1 })),
    ...x.map((z, j) =>
      z - lower[j] < upper[j] - z
        ? { slack: z - lower[j], side: -1 }
        : { slack: upper[j] - z, side: 1 },
    ),
  ];
}

export function tightAt(set: Polyhedron, x: Vector): number[] {
  return slacksAt(set, x).map(({ slack, side }) => (slack < ON_FACE ? side : 0));
}

/** From the row's projection on the feasible set, down through ever smaller faces, nearest first. */
export function* facesBelow(
  instance: Instance,
  y: Vector,
): Generator<Foot & { readonly tight: readonly number[] }> {
  const set = feasibleSet(instance);
  let tight: number[] = slacksAt(set, set.lower).map(() => 0);
  for (let foot; (foot = new FaceProjector(instance, tight).project(y));) {
    yield { ...foot, tight };
    const slacks = slacksAt(set, foot.optimum.x);
    const open = range(tight.length).filter((id) => tight[id] === 0 && slacks[id].slack < Infinity);
    if (open.length === 0) return;
    const next = minBy(open, (id) => slacks[id].slack);
    tight = tight.with(next, slacks[next].side);
  }
}
