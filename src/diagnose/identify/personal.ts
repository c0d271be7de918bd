/** The range of a personal unknown's median, which is what a fit's `estimate` holds. */
import type { FittedPeople } from "../../estimate/result";
import { normalQuantile } from "../../support/statistics";
import type { Fitted } from "../fitted";
import type { Profile } from "./profile";
import { WIDE } from "./screen";

/**
 * The interval between two order statistics that holds the median at 95%. A person whose choices leave
 * the unknown open could lie on either side, so each end is found with all of them on its side.
 */
function medianRange(fitted: Fitted, k: number, open: readonly boolean[]): Profile {
  const { model, rows, projection } = fitted;
  const { min, width } = model.space;
  const values = rows.circumstances.people.pick(projection.personal[model.personal.indexOf(k)]);
  const count = values.length;
  const outside = Math.floor((count - normalQuantile(0.975) * Math.sqrt(count)) / 2);
  const [low, high] = [0, 1].map((side) => {
    const positions = Float64Array.from(values, (value, person) =>
      open[person] ? side : (value - min[k]) / width[k],
    ).sort();
    return outside < 1 ? side : positions[side === 0 ? outside - 1 : count - outside];
  });
  const sides = [low <= 0 && high > WIDE, high >= 1 && low < 1 - WIDE];
  const closed = high - low > WIDE ? "wide" : "narrow";
  const verdict = sides[0] ? (sides[1] ? "open" : "open below") : sides[1] ? "open above" : closed;
  return { points: [], low, high, verdict, ends: [] };
}

/** The profiles, with those of the personal unknowns replaced by their medians' ranges. */
export function withMedianRanges<Shared>(
  fitted: Fitted,
  people: FittedPeople | undefined,
  profiles: readonly Shared[],
): (Shared | Profile)[] {
  const { personal, unknownNames } = fitted.model;
  return profiles.map((profile, k) =>
    personal.includes(k)
      ? medianRange(fitted, k, people?.unknowns[unknownNames[k]]?.open ?? [])
      : profile,
  );
}
