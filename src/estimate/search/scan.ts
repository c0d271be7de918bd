/** Looks for other basins along each unknown alone, which is cheaper than descents from random starts. */
import type { ParameterSpace } from "../../model/space";
import { range, type Vector } from "../../support/vector";
import type { Criterion, Evaluation } from "../losses/criterion";

/** The loss must fall by this share, away from the minimum, to show another basin. */
const FALL = 0.005;

/** Of so many stops across each unknown's bounds, those that lie beyond a ridge, the lowest first. */
export async function beyondRidges(
  loss: Criterion,
  space: ParameterSpace,
  from: Evaluation,
  count: number,
): Promise<Vector[]> {
  const found: Evaluation[] = [];
  const stops = range(count).map((i) => (i + 0.5) / count);
  for (const k of range(space.size).filter((each) => space.upper[each] > 0)) {
    const here = from.positions[k];
    for (const side of [
      stops.filter((at) => at > here),
      stops.filter((at) => at < here).reverse(),
    ]) {
      let highest = from.loss;
      let lowest: Evaluation | undefined;
      for (const at of side) {
        const there = await loss.evaluate(space.project(from.positions.with(k, at)));
        if (!there) continue;
        if (there.loss < Math.min((1 - FALL) * highest, lowest?.loss ?? Infinity)) lowest = there;
        highest = Math.max(highest, there.loss);
      }
      if (lowest) found.push(lowest);
    }
  }
  return found.sort((a, b) => a.loss - b.loss).map(({ positions }) => positions);
}
