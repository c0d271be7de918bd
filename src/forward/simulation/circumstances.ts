/** Who the simulated people are, and what each of their rows faces. */
import { checkInputBounds, inputColumns } from "../../model/inputs";
import type { ParsedModel } from "../../model/parsed";
import { InputError, listNames, quote } from "../../support/errors";
import { isFrame } from "../../support/frames";
import { checkColumnName, checkKeys, checkNumber, checkRecord } from "../../support/options";
import { Random } from "../../support/random";
import {
  type Column,
  isTable,
  requireColumn,
  type Table,
  type TableInput,
  toTable,
} from "../../support/table";
import type { Vector } from "../../support/vector";
import { until } from "./distributions";

/** One value for all rows, a uniform draw, or a draw from a list. */
export type InputDistribution =
  number | { readonly min: number; readonly max: number } | readonly number[];

export interface PopulationCircumstances<U extends string = string> {
  /** A table whose rows are used in turn, or a distribution for each input. */
  readonly inputs?: TableInput | Readonly<Record<string, InputDistribution>>;
  /** So many rows in a row share their weights. They get a column, "person" by default. */
  readonly rowsPerPerson?: number;
  /** That column's name. Without `rowsPerPerson`, it is the column of `inputs` that names the people. */
  readonly person?: string;
  /** The standard deviation among people of each personal unknown, which is normal within its bounds. */
  readonly spread?: Readonly<Partial<Record<U, number>>>;
}

export const CIRCUMSTANCES = ["inputs", "rowsPerPerson", "person", "spread"];

/** The name of the column of people that `simulate` writes, if it writes one. */
export function personColumn({
  person,
  rowsPerPerson,
}: PopulationCircumstances): string | undefined {
  checkColumnName("person", person);
  return person ?? (rowsPerPerson === undefined ? undefined : "person");
}

export function inputTable({ inputs }: PopulationCircumstances): Table | undefined {
  if (!isTable(inputs) && !isFrame(inputs) && !Array.isArray(inputs)) return undefined;
  const table = toTable(inputs as TableInput, "The table of inputs");
  if (table.rowCount > 0) return table;
  throw new InputError(`${table.source} has no rows. Give one for each situation.`);
}

function inputSampler(model: ParsedModel, i: number, given: unknown, random: Random): () => number {
  const name = `inputs.${model.inputNames[i]}`;
  const checked = (place: string, value: unknown): number => {
    checkInputBounds(model, i, checkNumber(place, value), () => place);
    return value as number;
  };
  if (Array.isArray(given) && given.length > 0) {
    const values = given.map((value, at) => checked(`${name}[${at}]`, value));
    return () => random.pick(values);
  }
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    const value = checked(name, given);
    return () => value;
  }
  checkKeys(`the settings of ${name}`, given, ["min", "max"]);
  const { min, max } = given as Record<string, unknown>;
  const low = checked(`${name}.min`, min);
  const high = checkNumber(`${name}.max`, checked(`${name}.max`, max), { min: low });
  return () => random.uniform(low, high);
}

export function simulatedInputs(
  model: ParsedModel,
  population: PopulationCircumstances,
  rows: number,
  seed: number,
): Column[] {
  const table = inputTable(population);
  const column = (name: string, value: (row: number) => number): Column => ({
    name,
    numbers: new Float64Array(rows).map((_, row) => value(row)),
  });
  if (table) {
    return inputColumns(model, table).map(({ name, numbers }) =>
      column(name, (row) => numbers[row % table.rowCount]),
    );
  }
  const given = (population.inputs ?? {}) as Readonly<Record<string, InputDistribution>>;
  checkKeys("the model's inputs", given, model.inputNames);
  const missing = model.inputNames.filter((name) => !Object.hasOwn(given, name));
  if (missing.length > 0) {
    throw new InputError(
      `No values for the input ${listNames(missing)}. Give "inputs" a table, or for each input a ` +
        `number, a list or a range: { ${missing[0]}: { min: 1, max: 2 } }.`,
    );
  }
  return model.inputNames.map((name, i) =>
    column(name, inputSampler(model, i, given[name], new Random(seed, "inputs", name))),
  );
}

/** The column that says whose each row is. Nothing if each row is a person. */
export function simulatedPeople(
  population: PopulationCircumstances,
  rows: number,
): Column | undefined {
  const name = personColumn(population);
  if (name === undefined) return undefined;
  if (population.rowsPerPerson !== undefined) {
    const each = checkNumber("rowsPerPerson", population.rowsPerPerson, { integer: true, min: 1 });
    return { name, numbers: new Float64Array(rows).map((_, row) => 1 + Math.floor(row / each)) };
  }
  const table = inputTable(population);
  if (table?.rowCount !== rows) {
    throw new InputError(
      `person is ${quote(name)}, but nothing says whose each row is. Give rowsPerPerson, or a table ` +
        "of inputs with that column and one row for each row to simulate.",
    );
  }
  return requireColumn(table, name, "the person", "Correct the person option.");
}

/** Draws one person's values of all unknowns. */
export function unknownSampler(
  model: ParsedModel,
  theta: Vector,
  { spread = {} }: PopulationCircumstances,
  random: Random,
): () => Vector {
  const { personal, unknownNames, space } = model;
  checkRecord("spread", spread, "{ unknown: standard deviation }");
  checkKeys(
    "the unknowns that differ by person",
    spread,
    personal.map((k) => unknownNames[k]),
  );
  const sds = unknownNames.map((name) =>
    Object.hasOwn(spread, name) ? checkNumber(`spread.${name}`, spread[name], { min: 0 }) : 0,
  );
  const draw = (centre: number, k: number): number =>
    until(
      () => random.normal(centre, sds[k]),
      (value) => value >= space.min[k] && value <= space.max[k],
      unknownNames[k],
    );
  return () => theta.map((centre, k) => (sds[k] > 0 ? draw(centre, k) : centre));
}
