/** Columns that describe people, as the regressors of their weights. */
import { Ldl, gram } from "../../solvers/dense";
import { InputError, quote } from "../../support/errors";
import { NAMELESS, type People } from "../../support/people";
import { mean } from "../../support/statistics";
import {
  type Column,
  labelsOf,
  looseName,
  placeOfRow,
  requireColumn,
  type Table,
} from "../../support/table";
import type { Vector } from "../../support/vector";

/** More categories than this are ids, or numbers with a typing error among them. */
const MOST_CATEGORIES = 50;
/** A column in which this share of the filled cells are numbers was meant to hold numbers. */
const MOSTLY_NUMBERS = 0.8;

export interface Regressor {
  /** The column's, or for a category "column=category". */
  readonly name: string;
  /** One for each person. NaN where the cell is empty. */
  readonly values: Vector;
  /** The category that this one is compared with. */
  readonly baseline?: string;
}

export function covariateColumns(table: Table, names: readonly string[] = []): Column[] {
  return names.map((name) => requireColumn(table, name, "the covariate", "Correct covariates."));
}

/** A decision follows from the weights, so it would seem to explain them whatever the truth. */
export function checkNotDecided(covariates: readonly Column[], decided: readonly Column[]): void {
  const column = covariates.find(({ name }) => decided.some((each) => each.name === name));
  if (!column) return;
  throw new InputError(
    `The covariate ${quote(column.name)} is one of the model's variables. A decision follows from the ` +
      "weights, so it cannot explain them. Name columns that describe people, such as their age.",
  );
}

function checkOneEach(table: Table, column: Column, people: People): void {
  const labels = labelsOf(column);
  const first = (row: number): number => people.firstRow(people.ofRow[row]);
  const differs = (label: string, row: number): boolean =>
    label !== labels[first(row)] && column.numbers[row] !== column.numbers[first(row)];
  const row = labels.findIndex(differs);
  if (row < 0) return;
  throw new InputError(
    `${placeOfRow(table, row)}, column ${quote(column.name)} is ${quote(labels[row])}, but the same ` +
      `person has ${quote(labels[first(row)])} at ${placeOfRow(table, first(row))}. A covariate has one ` +
      "value for each person. Make what differs by row an input of the model.",
  );
}

/** Each category but the first in alphabetical order, which is their baseline. */
function regressorsOf(table: Table, column: Column, people: People): Regressor[] {
  checkOneEach(table, column, people);
  const { name, numbers, problem } = column;
  if (!problem) return [{ name, values: people.pick(numbers) }];
  const labels = people
    .pick(labelsOf(column))
    .map((label) => (NAMELESS.test(label) ? "" : label.trim()));
  const filled = labels.filter(Boolean);
  if (people.pick(numbers).filter(Number.isFinite).length > MOSTLY_NUMBERS * filled.length)
    throw new InputError(problem);
  const categories = [...new Set(filled)].sort();
  if (categories.length > MOST_CATEGORIES || categories.length < 2) {
    throw new InputError(
      `The covariate ${quote(name)} in ${table.source} has ${categories.length} different texts, but ` +
        `it needs from 2 to ${MOST_CATEGORIES}. Merge some categories, or leave it out.`,
    );
  }
  const twin = categories.find(
    (one, i) => categories.findIndex((other) => looseName(other) === looseName(one)) < i,
  );
  if (twin !== undefined) {
    const spellings = categories.filter((other) => looseName(other) === looseName(twin)).map(quote);
    throw new InputError(
      `The covariate ${quote(name)} in ${table.source} has ${spellings.join(" and ")}, which differ only in ` +
        "case or spacing. Spell them alike, or give them different names.",
    );
  }
  return categories.slice(1).map((category) => ({
    name: `${name}=${category}`,
    values: labels.map((label) => (label === "" ? NaN : Number(label === category))),
    baseline: categories[0],
  }));
}

export function isDescribed(regressors: readonly Regressor[], person: number): boolean {
  return regressors.every(({ values }) => !Number.isNaN(values[person]));
}

export function readCovariates(
  table: Table,
  names: readonly string[],
  people: People,
): Regressor[] {
  const regressors = covariateColumns(table, names).flatMap((column) =>
    regressorsOf(table, column, people),
  );
  const centred = regressors.map(({ values }) => {
    const known = values.filter((_, person) => isDescribed(regressors, person));
    const centre = mean(known);
    const varies = known.some((value) => value !== known[0]);
    return known.map((value) => (varies ? value - centre : 0));
  });
  const repeated = new Ldl(gram(centred), centred.length, 1e-9).inverse.indexOf(0);
  if (repeated < 0) return regressors;
  throw new InputError(
    `The covariate ${quote(regressors[repeated].name)} in ${table.source} is the same for everybody, or ` +
      "follows from those before it, so its own effect cannot be told. Leave it out.",
  );
}
