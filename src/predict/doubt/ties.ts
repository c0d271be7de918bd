/** How far the figures can move if people are swapped for their twins. */
import type { Fitted } from "../../diagnose/fitted";
import type { Interval } from "../../estimate/result";
import type { Preferences } from "../../estimate/result";
import type { Task } from "../../support/task";
import { clamp, range, sum } from "../../support/vector";
import { Comparer } from "../crowd/comparer";
import { type Crowd, type Member, thinned } from "../crowd/crowd";
import { casesOfMember, rowsEach } from "../outcome/cases";
import { type Figures, figuresOf, quantityNames } from "../outcome/figures";
import type { Settings, Traits } from "../scenario/setting";
import { EFFORT, TWINS } from "../settings";
import { TwinFinder } from "./twins";
import type { Unsolved } from "./unsolved";

/** The mean that gives the least variance is found by so many rounds of moving everybody towards it. */
const ROUNDS = 20;

/** One kind of person's own figures, and then those of each twin. */
interface Family {
  readonly mass: number;
  readonly figures: readonly Figures[];
}

/** One figure of a family: its own value, and the least and greatest among its twins. */
interface Play {
  readonly mass: number;
  readonly own: number;
  readonly span: Interval;
}

export interface Ties {
  /** Each figure's greatest fall and rise. */
  readonly moves: readonly [Figures, Figures];
  /** The share of the people who have twins. */
  readonly share: number;
}

function playsOf(families: readonly Family[], pick: (figures: Figures) => number): Play[] {
  return families.flatMap(({ mass, figures }) => {
    const [own, ...others] = figures.map(pick);
    const values = [own, ...others.filter(Number.isFinite)];
    return Number.isFinite(own)
      ? { mass, own, span: [Math.min(...values), Math.max(...values)] }
      : [];
  });
}

function average(plays: readonly Play[], value: (play: Play) => number): number {
  return sum(plays.map((play) => play.mass * value(play))) / sum(plays.map(({ mass }) => mass));
}

function moveOfMean(plays: readonly Play[], end: number): number {
  return average(plays, ({ own, span }) => span[end] - own);
}

/** `within` is the variance among one person's own situations, which twins are taken to share. */
function moveOfSd(plays: readonly Play[], within: number, end: number): number {
  const sdAt = (place: (play: Play) => number): number => {
    const centre = average(plays, place);
    return Math.sqrt(within + average(plays, (play) => (place(play) - centre) ** 2));
  };
  const own = sdAt((play) => play.own);
  let centre = average(plays, (play) => play.own);
  if (end === 1) {
    const furthest = ({ span: [low, high] }: Play): number =>
      low + high < 2 * centre ? low : high;
    const extremes = [0, 1].map((side) => sdAt(({ span }) => span[side]));
    return Math.max(own, sdAt(furthest), ...extremes) - own;
  }
  const nearest = ({ span }: Play): number => clamp(centre, ...span);
  for (let round = 0; round < ROUNDS; round++) centre = average(plays, nearest);
  return Math.min(sdAt(nearest) - own, 0);
}

function movesOf(families: readonly Family[], size: number, end: number): Figures {
  const plays = (pick: (figures: Figures) => number): Play[] => playsOf(families, pick);
  const side = (name: keyof Settings): Figures["baseline"] => {
    const means = range(size).map((j) => plays((figures) => figures[name].mean[j]));
    const within = (j: number): number =>
      average(
        plays((figures) => figures[name].sd[j] ** 2),
        ({ own }) => own,
      );
    return {
      mean: means.map((each) => moveOfMean(each, end)),
      sd: means.map((each, j) => moveOfSd(each, within(j), end)),
      infeasible: [
        moveOfMean(
          plays((figures) => figures[name].infeasible[0]),
          end,
        ),
      ],
    };
  };
  return {
    baseline: side("baseline"),
    scenario: side("scenario"),
    change: range(size).map((j) =>
      moveOfMean(
        plays(({ change }) => change[j]),
        end,
      ),
    ),
  };
}

export async function tiesOf(
  fitted: Fitted,
  { informative, noise }: Preferences,
  { settings, crowd, unsolved }: { settings: Settings; crowd: Crowd; unsolved: Unsolved },
  task: Task,
): Promise<Ties> {
  const finder = new TwinFinder(fitted, new Comparer(fitted, settings.baseline), {
    near: (TWINS.near * noise) / fitted.unit,
    still: informative ? TWINS.still : Infinity,
  });
  const pure = crowd.flatMap((member) =>
    member.parts.map(({ weights, share }) => ({ ...member, weights, mass: member.mass * share })),
  );
  const sample = thinned(pure, EFFORT.twinned);
  const [before, after] = [settings.baseline, settings.scenario].map((setting) =>
    rowsEach(setting, sample, EFFORT.solves.alternative),
  );
  const families: Family[] = [];
  for (const [turn, own] of sample.entries()) {
    const figuresWith = ({ weights, theta }: Traits): Figures => {
      const member: Member = { ...own, theta, parts: [{ weights, share: 1 }] };
      return figuresOf(settings, {
        baseline: casesOfMember(settings.baseline, member, before, turn),
        scenario: casesOfMember(settings.scenario, member, after, turn),
      });
    };
    const figures = [];
    for (const traits of [own, ...finder.twinsOf(own, own.person)])
      figures.push(...(await unsolved.tolerating(() => figuresWith(traits))));
    families.push({ mass: own.mass, figures });
    task.report("looking for twins", turn / sample.length);
    await task.pause();
  }
  const size = quantityNames(fitted.model).length;
  const tied = families.filter(({ figures }) => figures.length > 1);
  return {
    moves: [movesOf(families, size, 0), movesOf(families, size, 1)],
    share: sum(tied.map(({ mass }) => mass)) / sum(families.map(({ mass }) => mass)),
  };
}
