/** The inputs that people face. */
import type { Fitted } from "../../diagnose/fitted";
import type { Circumstances } from "../../estimate/data/panel";
import type { FitResult } from "../../estimate/result";
import { inputTable } from "../../forward/simulation/circumstances";
import { checkInputBounds, inputColumns } from "../../model/inputs";
import type { ParsedModel } from "../../model/parsed";
import { brief, InputError, quote, several } from "../../support/errors";
import { findColumn, labelsOf, placeOfRow, type Table } from "../../support/table";
import { range } from "../../support/vector";
import type { Changes, Scenario } from "../prediction";
import { edited, readChanges } from "./changes";

/** Rows of inputs, and which of them each of the fit's people faces. */
export interface Situations extends Pick<Circumstances, "inputs" | "place"> {
  rowsOf(person: number | undefined): ArrayLike<number>;
}

const WITHOUT_INPUTS: Situations = { inputs: [], place: () => "", rowsOf: () => [0] };

export function situationsIn(circumstances: Circumstances | undefined): Situations {
  if (!circumstances || circumstances.inputs.length === 0) return WITHOUT_INPUTS;
  const { inputs, place, people } = circumstances;
  return { inputs, place, rowsOf: (person = 0) => people.rowsOf(person) };
}

function fromTable(table: Table, model: ParsedModel, { options, people }: FitResult): Situations {
  if (model.inputNames.length === 0) {
    throw new InputError(
      `The model has no inputs, so ${table.source.replace(/^The/, "the")} can change nothing. ` +
        "Change its constants or unknowns.",
    );
  }
  const inputs = inputColumns(model, table).map(({ numbers }) => numbers);
  const place = (row: number): string => placeOfRow(table, row);
  const column = options.person === undefined ? undefined : findColumn(table, options.person);
  const all = range(table.rowCount);
  if (!column || !people) return { inputs, place, rowsOf: () => all };
  const rows = new Map(people.ids.map((id): [string, number[]] => [id, []]));
  labelsOf(column).forEach((id, row) => {
    if (rows.get(id)?.push(row)) return;
    throw new InputError(
      `${place(row)}, column ${quote(column.name)}: ${quote(id)} is not among the fit's people. ` +
        "Correct it, or leave the column out so that everybody faces every row.",
    );
  });
  return { inputs, place, rowsOf: (person = 0) => rows.get(people.ids[person]) ?? [] };
}

export function scenarioSituations(
  result: FitResult,
  fitted: Fitted,
  model: ParsedModel,
  given: Scenario["inputs"],
): { situations: Situations; descriptions: readonly string[] } {
  const table = inputTable({ inputs: given as Table });
  if (table) {
    const descriptions = [`${several(table.rowCount, "row")} of other inputs`];
    return { situations: fromTable(table, model, result), descriptions };
  }
  const own = situationsIn(fitted.rows.source.circumstances);
  const { byName, descriptions } = readChanges("inputs", given as Changes, model.inputNames);
  const inputs = own.inputs.map((column, i) => {
    const edit = byName.get(model.inputNames[i]);
    if (!edit) return column;
    const values = column.map((value) => edited(value, edit));
    const place = (row: number): string =>
      edit.times === 0 ? "In the scenario" : `${own.place(row)}, once changed`;
    values.forEach((value, row) => checkInputBounds(model, i, value, () => place(row)));
    return values;
  });
  return { situations: { ...own, inputs }, descriptions };
}

function extentOf(values: Float64Array): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** In words, the inputs that go further beyond the fitted rows than those spread among themselves. */
export function farInputs(names: readonly string[], seen: Situations, asked: Situations): string[] {
  return names.flatMap((name, i) => {
    const [[low, high], [least, most]] = [seen, asked].map(({ inputs }) => extentOf(inputs[i]));
    const furthest = low - least > most - high ? least : most;
    if (Math.max(low - least, most - high) <= high - low) return [];
    return `${name} reaches ${brief(furthest)}, and was seen from ${brief(low)} to ${brief(high)}`;
  });
}
