/** Looks for the size of unknowns whose bounds span many decades. */
import type { ParameterSpace } from "../../model/space";
import type { Vector } from "../../support/vector";
import type { Criterion } from "../losses/criterion";

/** The shares of their furthest values at which such unknowns are tried. */
export const SCALES = [1e-2, 1e-4, 1e-6, 1e-8, 1e-10];
/** A change of the loss by less than this share is none. */
const LEVEL = 0.02;
/** So many halvings find the edge of a plateau to within a tenth of its value. */
const HALVINGS = 6;

/**
 * Shrinks the chosen unknowns towards zero for as long as that does no harm, and gives the best
 * positions on the way, if any are better than `from`. Between a plateau and harm there may be a dip.
 */
export async function bestScale(
  loss: Criterion,
  space: ParameterSpace,
  from: Vector,
  chosen: readonly number[],
): Promise<Vector | undefined> {
  const at = (share: number): Vector => space.shrunk(from, share, chosen);
  const lossAt = async (positions: Vector): Promise<number> =>
    (await loss.evaluate(positions))?.loss ?? Infinity;
  const moves = (share: number): boolean => chosen.some((k) => at(share)[k] !== from[k]);
  if (!moves(SCALES[0])) return undefined;
  let least = await lossAt(from);
  let best: Vector | undefined;
  let [level, harmful] = [1, NaN];
  const harms = async (share: number): Promise<boolean> => {
    const there = await lossAt(at(share));
    if (there < (1 - LEVEL) * least) [best, least] = [at(share), there];
    const isWorse = there > (1 + LEVEL) * least;
    if (isWorse) harmful = share;
    else level = share;
    return isWorse;
  };
  for (const share of SCALES.filter(moves)) if (await harms(share)) break;
  const hasPlateau = !Number.isNaN(harmful) && (level < 1 || chosen.length === 1);
  for (let count = 0; hasPlateau && !best && count < HALVINGS; count++)
    await harms(Math.sqrt(level * harmful));
  return best;
}
