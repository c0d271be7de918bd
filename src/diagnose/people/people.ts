/** What a fit found for each person. */
import { descendPerson, searchPerson } from "../../estimate/losses/people/person-search";
import { startingPositions } from "../../estimate/losses/people/traits";
import type { FitResult, FittedPeople, PersonalUnknown } from "../../estimate/result";
import { labelled } from "../../model/spec";
import { InputError } from "../../support/errors";
import { mean, normalQuantile, quantile, standardDeviation } from "../../support/statistics";
import {
  type Column,
  findColumn,
  labelsOf,
  type Table,
  toTable,
  withDistinctNames,
} from "../../support/table";
import type { Task } from "../../support/task";
import { checkResult, type Fitted, meanDistanceOf } from "../fitted";
import { WIDE } from "../identify/screen";
import { Inspection } from "./inspect";

/** The likelihood-ratio bound at 95%, in squared standard errors. */
const withinNoise = (): number => normalQuantile(0.975) ** 2;

/** For each person, whether personal unknown `a` can move by half of WIDE and still fit. */
async function leftOpen(fitted: Fitted, a: number, task: Task): Promise<boolean[]> {
  const inspection = new Inspection(fitted, task);
  const { loss } = inspection;
  const p = fitted.model.objectives.length;
  const others = startingPositions(fitted.model.personal.length).slice(0, 1);
  const [starts] = loss.startsAt(fitted.positions, others);
  const marks: boolean[] = [];
  for (let index = 0; index < fitted.rows.peopleCount; index++) {
    const { person, traits, rise } = inspection.open(index);
    const ceiling = (await person.loss(traits, loss.sharpest, Infinity)) + withinNoise() * rise;
    person.held.add(p + a);
    const fitsAt = async (position: number): Promise<boolean> => {
      if (position < 0 || position > 1) return false;
      const moved = traits.with(p + a, position);
      const near = await descendPerson(person, moved, loss.sharpest);
      if (near && near.loss <= ceiling) return true;
      const family = starts.map((start) => [...start.slice(0, p), ...moved.slice(p)]);
      const far = await searchPerson(person, [family], { blur: loss.sharpest, effort: "careful" });
      return far !== undefined && far.loss <= ceiling;
    };
    marks.push(
      (await fitsAt(traits[p + a] - WIDE / 2)) || (await fitsAt(traits[p + a] + WIDE / 2)),
    );
  }
  return marks;
}

export async function peopleOf(fitted: Fitted, ids: Column, task: Task): Promise<FittedPeople> {
  const { model, rows, projection, unit } = fitted;
  const { people } = rows.circumstances;
  const each = (byRow: Float64Array): Float64Array => Float64Array.from(people.pick(byRow));
  const unknowns: PersonalUnknown[] = [];
  for (const [a, byRow] of projection.personal.entries()) {
    const values = each(byRow);
    const [low, median, high] = [0.25, 0.5, 0.75].map((share) => quantile(values, share));
    const open = await leftOpen(fitted, a, task);
    const quartiles = [low, median, high] as const;
    unknowns.push({ values, open, mean: mean(values), sd: standardDeviation(values), quartiles });
  }
  const byPerson = (of: (own: Int32Array) => number): Float64Array =>
    new Float64Array(people.count).map((_, person) => of(people.rowsOf(person)));
  const firstIds = { name: ids.name, numbers: each(ids.numbers) };
  return {
    ids: ids.text ? people.pick(ids.text) : labelsOf(firstIds),
    ofRow: new Float64Array(people.ofRow),
    rows: byPerson((own) => own.length),
    loss: byPerson((own) => meanDistanceOf(fitted, own) * unit ** 2),
    weights: labelled(model.objectiveNames, projection.weights.map(each)),
    unknowns: labelled(
      model.personal.map((k) => model.unknownNames[k]),
      unknowns,
    ),
  };
}

/**
 * A row for each person: their id and group, `weight_<objective>`, each personal unknown by name,
 * `open_<unknown>` (1 if their choices leave it open), and their `rows` and `loss`.
 */
export function peopleTable(result: FitResult): Table {
  checkResult(result);
  const { people, options, data } = result;
  if (!people) {
    throw new InputError(
      'This fit has no people. Name the column that identifies them, with the "person" option or ' +
        "with --person COLUMN. For a table of rows, use score.",
    );
  }
  const firstRows: number[] = [];
  people.ofRow.forEach((person, row) => (firstRows[person] ??= row));
  const labels = [...new Set([options.person, options.group])].flatMap((option) => {
    const column = option === undefined ? undefined : findColumn(data, option);
    if (!column) return [];
    const text = labelsOf(column);
    return toTable(firstRows.map((row) => ({ [column.name]: text[row] }))).columns;
  });
  const personal = Object.entries(people.unknowns).flatMap(([name, own]) =>
    own ? { name, ...own } : [],
  );
  const columns: Column[] = [
    ...labels,
    ...Object.entries(people.weights).map(([name, numbers]) => ({
      name: `weight_${name}`,
      numbers,
    })),
    ...personal.map(({ name, values }) => ({ name, numbers: values })),
    ...personal.map(({ name, open }) => ({
      name: `open_${name}`,
      numbers: Float64Array.from(open, Number),
    })),
    { name: "rows", numbers: people.rows },
    { name: "loss", numbers: people.loss },
  ];
  return {
    kind: "table",
    source: "The people",
    rowCount: people.ids.length,
    columns: withDistinctNames(columns),
  };
}
