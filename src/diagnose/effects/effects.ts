/** How covariates shift the weights. See docs/likelihood.md. */
import { isDescribed, type Regressor } from "../../estimate/data/covariates";
import { drawRows } from "../../estimate/likelihood/start";
import { choosers, freeUnknowns } from "../../estimate/likelihood/support/chooser";
import type { Effect, Interval, Preferences } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { InputError } from "../../support/errors";
import { People } from "../../support/people";
import { Random } from "../../support/random";
import {
  evenIndices,
  mean,
  quantile,
  standardDeviation,
  studentQuantile,
} from "../../support/statistics";
import type { Task } from "../../support/task";
import { range, type Vector, zeros } from "../../support/vector";
import type { Fitted } from "../fitted";
import { noisySample } from "../likelihood";
import { upperShare } from "../noise";
import { Drawer, Normal, standardNormal, type Subject } from "./draws";
import { type Line, meanOn, type Observation, regress, slopesOf } from "./regression";

const EFFECTS = {
  /** The most rows that are used. Each costs some thirty solves. */
  mostRows: 20_000,
  /** The draws are first adapted to the population in so many passes over so many people. */
  pilots: { passes: 2, people: 300 },
  /** The first variance of the log-ratios lies in this range, whatever nearest points show. */
  firstVariance: { least: 0.25, most: 9 },
  /** Decisions that jump give no curvature to draw by, and need so many times the draws. */
  jumpEffort: 4,
} as const;

interface Described extends Subject {
  readonly design: Vector;
  readonly isKnown: boolean;
}

function firstLine(people: readonly Described[]): Line {
  const { least, most } = EFFECTS.firstVariance;
  const columns = people[0].ratios.map((_, l) => people.map(({ ratios }) => ratios[l]));
  const widths = columns.map((column) => quantile(column, 0.75) - quantile(column, 0.25));
  const centre = columns.map((column) => quantile(column, 0.5));
  return {
    slopes: people[0].design.map((_, j) => (j === 0 ? centre : zeros(centre.length))),
    spread: standardNormal(
      zeros(centre.length),
      Math.min(Math.max(mean(widths) ** 2, least), most),
    ),
  };
}

/** `intervals` are the unknowns', whose doubt adds to that of the effects. */
export async function effectsOf(
  fitted: Fitted,
  regressors: readonly Regressor[],
  intervals: readonly Interval[],
  task: Task,
): Promise<NonNullable<Preferences["effects"]>> {
  const { model, rows, positions, problem } = fitted;
  const d = model.objectives.length - 1;
  const personOf = (row: number): number => rows.source.circumstances?.people.ofRow[row] ?? row;
  const indices = drawRows(fitted, EFFECTS.mostRows).filter((row) =>
    isDescribed(regressors, personOf(row)),
  );
  const { sample, noise } = noisySample(fitted, indices);
  const own = sample.rows.source.circumstances?.people ?? People.single(indices.length);
  if (own.count <= regressors.length + 1) {
    throw new InputError(
      `${own.count} people have all the covariates, which is too few for ${regressors.length} effects ` +
        "on each weight. Give fewer covariates.",
    );
  }
  const firstRows = own.pick(indices);
  const columns = regressors.map(({ values }) => firstRows.map((row) => values[personOf(row)]));
  const [centres, sds] = [
    columns.map(mean),
    columns.map((column) => standardDeviation(column) || 1),
  ];
  const people = sample.seeds().map(({ traits }, i): Described => ({
    rows: own.rowsOf(i),
    ratios: range(d).map((l) => traits[l] - traits[d]),
    personal: traits.slice(d + 1),
    design: [1, ...columns.map((column, j) => (column[i] - centres[j]) / sds[j])],
    isKnown: rows.limits(firstRows[i])?.fixed !== undefined,
  }));
  const chooser = choosers(fitted, sample.rows)(positions);
  const effort = problem.kind === "linear" ? EFFECTS.jumpEffort : 1;
  const drawer = new Drawer(chooser, noise, new Random(0, "effects"), effort);
  const observe = async (some: readonly Described[], line: Line): Promise<Observation[]> => {
    const seen: Observation[] = [];
    for (const [i, person] of some.entries()) {
      const { design, ratios, isKnown } = person;
      const draws = isKnown
        ? { points: [ratios], logs: [0], drift: [] }
        : drawer.drawsOf(person, new Normal(meanOn(line, design), line.spread.precision));
      if (!draws) throw fitted.response.whyUnsolvable(rows, positions);
      seen.push({ ...draws, design });
      if (!task.due) continue;
      task.report("estimating effects", i / people.length);
      await task.pause();
    }
    return seen;
  };
  const pilots = evenIndices(people.length, EFFECTS.pilots.people).map((i) => people[i]);
  let line = firstLine(people);
  for (let pass = 0; pass < EFFECTS.pilots.passes; pass++)
    line = await regress(await observe(pilots, line), line, task);
  const seen = await observe(people, line);
  const slopes = slopesOf(seen, await regress(seen, line, task));
  const student = studentQuantile(upperShare(1), people.length - regressors.length - 1);
  const doubts = freeUnknowns(fitted).map(
    (k) => (intervals[k][1] - intervals[k][0]) / 2 / model.space.width[k],
  );
  const effects = regressors.map(({ baseline }, j) => {
    const each = slopes[j + 1].map(({ estimate, variance, drift }): Effect => {
      const margin = Math.hypot(
        student * Math.sqrt(variance),
        ...drift.map((move, a) => move * doubts[a]),
      );
      return {
        estimate: estimate / sds[j],
        interval: [(estimate - margin) / sds[j], (estimate + margin) / sds[j]],
        ...(baseline !== undefined && { baseline }),
      };
    });
    return labelled(model.objectiveNames.slice(0, d), each);
  });
  return labelled(
    regressors.map(({ name }) => name),
    effects,
  );
}
