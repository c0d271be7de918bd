/** A prediction's intervals: sampling error, plus the play of all that the data leave open. */
import type { Fitted } from "../../diagnose/fitted";
import type { FitResult } from "../../estimate/result";
import { standardDeviation, studentQuantile } from "../../support/statistics";
import type { Task } from "../../support/task";
import { sum } from "../../support/vector";
import type { Crowd } from "../crowd/crowd";
import { casesIn, combined, type Figures, figuresOf } from "../outcome/figures";
import type { Settings } from "../scenario/setting";
import { EFFORT } from "../settings";
import type { Alternatives } from "./alternatives";
import { type Ties, tiesOf } from "./ties";
import { Unsolved } from "./unsolved";

/** The share of a distribution below the upper end of a 95% interval. */
const UPPER_SHARE = 0.975;

export interface Doubts {
  /** Half of each interval, from sampling error alone. */
  readonly sampling: Figures;
  /** How the figures move at each end of an undetermined unknown's range. */
  readonly undetermined: readonly { readonly unknown: number; readonly move: Figures }[];
  readonly ties: Ties;
  /** Why some alternatives have no figures. */
  readonly unsolved: readonly string[];
}

export interface Question {
  readonly result: FitResult;
  readonly fitted: Fitted;
  readonly settings: Settings;
  readonly crowd: Crowd;
  /** How many people the crowd was found from. */
  readonly people: number;
}

export async function doubtsOf(
  { result, fitted, settings, crowd, people }: Question,
  answer: Figures,
  { refits, drawn, independent, ends, centre }: Alternatives,
  task: Task,
): Promise<Doubts> {
  const unsolved = new Unsolved();
  const figuresFor = (other: Crowd): Promise<Figures[]> =>
    unsolved.tolerating(async () =>
      figuresOf(settings, await casesIn(settings, other, EFFORT.solves.alternative, task.quiet())),
    );
  const draws: Figures[] = [];
  for (const [i, refit] of refits.entries()) {
    task.report("solving for each refit", (0.7 * i) / refits.length);
    draws.push(...(await figuresFor(refit.crowd)));
  }
  const sampling = combined([answer, ...draws], ([, ...all]) => {
    const values = all.filter(Number.isFinite);
    const freedom = Math.max(Math.min(values.length, independent) - 1, 1);
    const error = standardDeviation(values) * Math.sqrt(drawn / people);
    return studentQuantile(UPPER_SHARE, freedom) * error;
  });
  const [middle = answer] = ends.length > 0 ? await figuresFor(centre) : [];
  const undetermined = [];
  for (const end of ends) {
    for (const there of await figuresFor(end.crowd))
      undetermined.push({
        unknown: end.unknown,
        move: combined([there, middle], ([a, b]) => a - b),
      });
  }
  const scene = { settings, crowd, unsolved };
  const ties = await tiesOf(fitted, result.preferences, scene, task.part(0.7, 1));
  return { sampling, undetermined, ties, unsolved: unsolved.reasons };
}

/** The figures at the lower and the upper ends of their intervals. */
export function endsAround(
  answer: Figures,
  { sampling, undetermined, ties }: Doubts,
): [Figures, Figures] {
  const moves = undetermined.map(({ move }) => move);
  const endAt = (side: number, tied: Figures): Figures =>
    combined([answer, sampling, tied, ...moves], ([value, half, tie, ...others]) => {
      const furthest = Math.max(0, ...others.map((move) => side * move || 0));
      return value + side * sum([half, side * tie || 0, furthest]);
    });
  return [endAt(-1, ties.moves[0]), endAt(1, ties.moves[1])];
}
