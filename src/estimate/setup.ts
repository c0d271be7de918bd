/** Joins a model to a table: matches the columns, and chooses standard units from the data. */
import { problemWithoutData } from "../forward/frame";
import { Problem } from "../forward/problem";
import { checkRowLimits, isRowWise } from "../forward/row-solver";
import { ModelColumns } from "../model/columns";
import { inputColumns } from "../model/inputs";
import { atInputs, type ParsedModel, withPersonalHeld } from "../model/parsed";
import { checkConvexityOver } from "../model/row-convexity";
import { InputError, listNames, quote } from "../support/errors";
import { checkLimit } from "../support/limits";
import { checkKeys, checkNumber } from "../support/options";
import { checkOneGroupEach, People, readPeople } from "../support/people";
import { evenIndices, mean, quantile } from "../support/statistics";
import { type Column, numbersOf, placeOfRow, requireColumn, type Table } from "../support/table";
import { Task } from "../support/task";
import { maxAbs, sum, type Vector } from "../support/vector";
import { checkNotDecided, covariateColumns } from "./data/covariates";
import { readKnownWeights } from "./data/known-weights";
import { type Circumstances, Panel, type PanelSource } from "./data/panel";
import type { FitSettings } from "./options";
import type { Response } from "./response";
import { OwnProblems } from "./responses/own-problems";
import { sharedSet } from "./responses/shared-set";

export interface Setup {
  /** The model as it was written, and with the window on its unknowns in which the work goes on. */
  readonly whole: ParsedModel;
  readonly model: ParsedModel;
  /** Where rows have inputs, it is the problem of somebody who faces `inputs`, their medians. */
  readonly inputs: Vector;
  readonly problem: Problem;
  readonly response: Response;
  readonly rows: Panel;
  /** The length, in the units of the loss, of one standard unit. */
  readonly unit: number;
  /** The columns in use. */
  readonly data: Table;
}

function observedColumns(model: ParsedModel, table: Table): Column[] {
  if (model.observed.length === 0) {
    throw new InputError('Every variable is marked "observed": false. At least one needs data.');
  }
  if (table.rowCount === 0) {
    throw new InputError(
      `${table.source} is empty: it has no rows. Give one row for each decision.`,
    );
  }
  checkLimit("rows", table.rowCount, `rows in ${table.source}`, "Fit a sample of them.");
  const remedy = 'Rename the column, or mark the variable "observed": false.';
  const columns = new ModelColumns(model, table);
  const claimed = new Map<Column, string>();
  return model.observed.map((j) => {
    const name = model.variableNames[j];
    const column = columns.require(name, "variable", remedy);
    const rival = claimed.get(column);
    if (rival !== undefined) {
      throw new InputError(
        `${table.source} has one column, ${quote(column.name)}, for both ${quote(rival)} and ` +
          `${quote(name)}. Give each variable a column with its exact name.`,
      );
    }
    claimed.set(column, name);
    return { name, numbers: numbersOf(column) };
  });
}

function noiseScales(model: ParsedModel, { noiseScale }: FitSettings): Vector {
  const names = model.observed.map((j) => model.variableNames[j]);
  checkKeys("the observed variables, in noiseScale", noiseScale ?? {}, names);
  return names.map((name) => {
    const given = noiseScale && Object.hasOwn(noiseScale, name) ? noiseScale[name] : 1;
    return checkNumber(`The noiseScale of ${name}`, given, { above: 0 });
  });
}

function sampleOf({ name, numbers }: Column, source: string): number[] {
  const present = (values: number[]): number[] => values.filter((value) => !Number.isNaN(value));
  const sample = present(evenIndices(numbers.length, 2000).map((row) => numbers[row]));
  const any = sample.length > 0 ? sample[0] : numbers.find((value) => !Number.isNaN(value));
  if (any !== undefined) return sample.length > 0 ? sample : [any];
  throw new InputError(
    `${source}: every cell of the column ${quote(name)} is empty. Fill it in, or mark the ` +
      'variable "observed": false.',
  );
}

/**
 * How many times each row counts, unless all count once. A lone row with fewer entries than there are
 * objectives fits exactly anywhere within the set's extent. Its noise shows only beyond that extent
 * and would push the set outwards, so it does not count unless nearly all rows are like it.
 */
function massesOf(
  columns: readonly Float64Array[],
  leastEntries: number,
  limits: PanelSource["limits"],
  emphasis: number,
): Float64Array | undefined {
  const isEmphasized = limits !== undefined && emphasis > 1;
  if (!isEmphasized && !columns.some((column) => column.includes(NaN))) return undefined;
  const entries = new Uint16Array(columns[0].length);
  for (const column of columns) {
    for (let row = 0; row < column.length; row++) if (!Number.isNaN(column[row])) entries[row]++;
  }
  let short = 0;
  for (let row = 0; row < entries.length; row++) if (entries[row] < leastEntries) short++;
  const least = short > 0 && short < 0.9 * entries.length ? leastEntries : 1;
  if (entries.every((count) => count >= least) && !isEmphasized) return undefined;
  return Float64Array.from(entries, (count, row) =>
    limits?.[row] && count > 0 ? emphasis : Number(count >= least),
  );
}

function labelColumn(
  table: Table,
  settings: FitSettings,
  option: "id" | "person" | "group",
): Column | undefined {
  const name = settings[option];
  if (name === undefined) return undefined;
  return requireColumn(table, name, `the ${option}`, `Correct the ${option} option.`);
}

/** Nothing if everybody faces the same trade-off and decides once. */
function readCircumstances(
  model: ParsedModel,
  table: Table,
  settings: FitSettings,
): Circumstances | undefined {
  const person = labelColumn(table, settings, "person");
  if (!person && !isRowWise(model)) return undefined;
  const place = (row: number): string => placeOfRow(table, row);
  const people = person ? readPeople(person, place) : People.single(table.rowCount);
  const group = labelColumn(table, settings, "group");
  if (group) checkOneGroupEach(table, group, people);
  const inputs = inputColumns(model, table).map(({ numbers }) => numbers);
  return { inputs, people, place };
}

/** The rows of a table in a problem's units, with what the options say of them. */
export function readRows(
  { model, problem }: Pick<Setup, "model" | "problem">,
  table: Table,
  settings: FitSettings,
): Pick<Setup, "rows" | "data"> {
  const { frame } = problem;
  const columns = observedColumns(model, table);
  const known = settings.knownWeights && readKnownWeights(problem, table, settings.knownWeights);
  const values = columns.map(({ numbers }) => numbers);
  const circumstances = readCircumstances(model, table, settings);
  const leastEntries = settings.person === undefined ? model.objectives.length : 1;
  const rows = new Panel({
    columns: values,
    centre: model.observed.map((j) => frame.centre[j]),
    scale: model.observed.map((j) => frame.scale[j]),
    limits: known?.limits,
    masses: massesOf(values, leastEntries, known?.limits, settings.emphasis ?? 1),
    circumstances,
  });
  const labels = (["id", "person", "group"] as const).flatMap(
    (option) => labelColumn(table, settings, option) ?? [],
  );
  const covariates = covariateColumns(table, settings.covariates);
  checkNotDecided(covariates, columns);
  const used = [...columns, ...inputColumns(model, table)];
  const extra = [...new Set([...labels, ...(known?.columns ?? []), ...covariates])].filter(
    ({ name }) => !used.some((column) => column.name === name),
  );
  return { rows, data: { ...table, columns: [...used, ...extra] } };
}

export function prepare(model: ParsedModel, table: Table, settings: FitSettings): Setup {
  const samples = observedColumns(model, table).map((column) => sampleOf(column, table.source));
  const noise = noiseScales(model, settings);
  if (isRowWise(model) || settings.person !== undefined) checkRowLimits(model);
  const inputs = inputColumns(model, table).map(({ numbers }) => quantile(numbers, 0.5));
  const typicalModel = withPersonalHeld(atInputs(model, inputs));
  const typical = (values: number[]): number =>
    settings.robust ? quantile(values, 0.5) : mean(values);
  const middles = samples.map(typical);
  const spread = Math.sqrt(
    sum(samples.map((values, c) => typical(values.map((y) => ((y - middles[c]) / noise[c]) ** 2)))),
  );
  const typicalNoise = Math.exp(mean(noise.map(Math.log)));
  const still = spread * typicalNoise <= 1e-12 * maxAbs(middles);
  // Identical rows give no unit, and rows say nothing of unobserved variables. The model does.
  const pilot =
    still || model.observed.length < model.lower.length
      ? problemWithoutData(typicalModel).frame
      : undefined;
  const floor = (0.1 * (pilot?.scale[0] ?? 0)) / typicalNoise;
  const unit = still ? floor : Math.max(spread, Math.min(floor, 100 * spread));
  const centre = pilot?.centre.slice() ?? middles;
  const scale = model.lower.map(() => unit * typicalNoise);
  model.observed.forEach((j, c) => ([centre[j], scale[j]] = [middles[c], unit * noise[c]]));
  const problem = new Problem(typicalModel, { centre, scale });
  const { rows, data } = readRows({ model, problem }, table, settings);
  const response = rows.source.circumstances
    ? new OwnProblems(model, problem, rows)
    : sharedSet(problem, rows);
  return { whole: model, model, inputs, problem, response, rows, unit, data };
}

export async function checkRowConvexity(
  { model, rows }: Pick<Setup, "model" | "rows">,
  task: Task,
): Promise<void> {
  const { circumstances } = rows.source;
  if (circumstances)
    await checkConvexityOver(model, circumstances.inputs, circumstances.place, task);
}

/** Refuses what needs all rows to lie on one efficient set. `user` reads like 'The method "admm"'. */
export function checkSharedSet({ model, rows }: Setup, user: string, remedy: string): void {
  if (!rows.source.circumstances) return;
  const lone = model.objectives.length === 1 ? "a model with one objective" : "the person option";
  const obstacle = model.inputNames.length > 0 ? `the inputs ${listNames(model.inputNames)}` : lone;
  throw new InputError(
    `${user} needs everybody to face the same trade-off and decide once, so it cannot take ` +
      `${obstacle}. ${remedy}`,
  );
}
