/** Checks on the values of a model's inputs. */
import { brief, InputError, listNames, quote } from "../support/errors";
import { checkKeys, checkNumber, checkRecord } from "../support/options";
import { type Column, numbersOf, placeOfRow, type Table } from "../support/table";
import type { Vector } from "../support/vector";
import { ModelColumns } from "./columns";
import { checkConvexity } from "./convexity";
import { atInputs, type ParsedModel } from "./parsed";
import type { Values } from "./spec";

/** Refuses a value outside its input's bounds. `place` reads like `data.csv, line 3, column "p"`. */
export function checkInputBounds(
  model: ParsedModel,
  i: number,
  value: number,
  place: () => string,
): void {
  const [min, max] = [model.inputBounds.min[i], model.inputBounds.max[i]];
  if (value >= min && value <= max) return;
  const limit = value < min ? `below its min, ${min}` : `above its max, ${max}`;
  throw new InputError(
    `${place()}: the input ${model.inputNames[i]} is ${value}, which is ${limit}. ` +
      "Correct the value, or widen the input's bounds in the model.",
  );
}

/** A value for every input, in the model's order. */
export function inputValues(model: ParsedModel, values: Values = {}): Vector {
  const { inputNames } = model;
  checkRecord("inputs", values, "{ price: 2 }");
  checkKeys("the model's inputs", values, inputNames);
  const missing = inputNames.filter((name) => !Object.hasOwn(values, name));
  if (missing.length > 0) {
    throw new InputError(
      `No value for the input ${listNames(missing)}. Give one for each, with the "inputs" option ` +
        `or with --input ${missing[0]}=VALUE.`,
    );
  }
  return inputNames.map((name, i) => {
    const value = checkNumber(`Input ${name}`, values[name]);
    checkInputBounds(model, i, value, () => "In the inputs given");
    return value;
  });
}

/** What follows an error about the model at one row's inputs. */
export const ROW_REMEDY = "If the row is mistaken, correct or remove it.";

/** The inputs' columns of a table, each whole and within its bounds. */
export function inputColumns(model: ParsedModel, table: Table): Column[] {
  if (model.inputNames.length === 0) return [];
  const columns = new ModelColumns(model, table);
  return model.inputNames.map((name, i) => {
    const remedy = "Rename the column, or write a number in the input's place.";
    const column = columns.require(name, "input", remedy);
    const problem = column.problem?.replace(/, or leave it empty.*/, ", or remove the row.");
    const numbers = numbersOf({ ...column, problem });
    let row = 0;
    const place = (): string => `${placeOfRow(table, row)}, column ${quote(column.name)}`;
    for (; row < numbers.length; row++) {
      if (Number.isNaN(numbers[row])) {
        throw new InputError(
          `${place()} is empty, but an input must be known in every row. Fill it in, or remove the row.`,
        );
      }
      checkInputBounds(model, i, numbers[row], place);
    }
    return { name, numbers };
  });
}

/** Reads like "price = 2, budget = 10". */
export function describeInputs(
  { inputNames }: ParsedModel,
  values: ArrayLike<number>,
  chosen: Iterable<number> = inputNames.keys(),
): string {
  return listNames(Array.from(chosen, (i) => `${inputNames[i]} = ${brief(values[i])}`));
}

/** The model at these inputs, if it has finite coefficients and is convex there. */
export function checkedAtInputs(model: ParsedModel, values: Vector, place?: string): ParsedModel {
  const filledIn = atInputs(model, values);
  if (filledIn === model) return model;
  try {
    checkConvexity(filledIn);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${place ? `${place}, with` : "With"} ${describeInputs(model, values)}: ${error.message}` +
        (place ? ` ${ROW_REMEDY}` : ""),
    );
  }
  return filledIn;
}
