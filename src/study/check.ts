/** Finds what is wrong with a study before any of its time is spent. */
import { settingsIn, withDefaults } from "../estimate/options";
import {
  inputTable,
  simulatedInputs,
  simulatedPeople,
  unknownSampler,
} from "../forward/simulation/circumstances";
import { noiseAdder, weightSampler } from "../forward/simulation/distributions";
import { POPULATION_KEYS } from "../forward/simulation/simulate";
import { parseModel, unknownValues } from "../model/define";
import { checkBackend } from "../nearest/backends/option";
import { InputError, quote } from "../support/errors";
import { isFrame } from "../support/frames";
import { checkLimit } from "../support/limits";
import { checkKeys, checkNumber, checkSeed } from "../support/options";
import { Random } from "../support/random";
import { isTable } from "../support/table";
import { canonical } from "./fingerprint";
import type { CellSettings, Study } from "./types";

const MOST_RUNS = 1_000_000;
const KEYS = [
  "name",
  "model",
  "population",
  "settings",
  "vary",
  "repetitions",
  "seed",
  "heldOutRows",
  "keepTraces",
];

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function refuse(place: string, value: unknown, wanted: string): never {
  const found = value === undefined ? "missing" : String(JSON.stringify(value)).slice(0, 60);
  throw new InputError(`${place} is ${found}. It must be ${wanted}.`);
}

/** The same error, saying first where it arose. */
export function placed(place: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${place}: ${error.message}`) : error;
}

function within(place: string, check: () => void): void {
  try {
    check();
  } catch (error) {
    throw placed(place, error);
  }
}

function checkRows(name: string, rows: unknown): void {
  checkLimit("rows", checkNumber(name, rows, { integer: true, min: 1 }), name, "Simulate fewer.");
}

function checkPopulation({ model, population }: Study): void {
  if (!isRecord(model)) refuse("The study's model", model, "a model, written out as an object");
  const parsed = parseModel(model);
  if (!isRecord(population as unknown)) {
    refuse("The study's population", population, 'an object such as { "unknowns": { "b": 1 } }');
  }
  checkKeys("the settings of a population", population, POPULATION_KEYS);
  within("The study's population", () => {
    const { unknowns = {}, weights, noise } = population;
    if (!isRecord(unknowns)) refuse("unknowns", unknowns, "an object with each true value");
    unknownSampler(parsed, unknownValues(parsed, unknowns), population, new Random(0));
    if (isTable(population.inputs) || isFrame(population.inputs))
      refuse("inputs", "a table", "plain JSON: use toRecords");
    const rows = inputTable(population)?.rowCount ?? 1;
    simulatedInputs(parsed, population, rows, 0);
    simulatedPeople(population, rows);
    if (weights !== undefined && weights?.kind !== "faces") {
      weightSampler(parsed, weights, new Random(0));
    }
    noiseAdder(noise, new Random(0));
  });
}

function checkGrid({ settings = {}, vary, repetitions }: Study): void {
  if (!isRecord(settings)) {
    refuse("The study's settings", settings, 'an object such as { "rows": 100 }');
  }
  if (!isRecord(vary as unknown)) {
    refuse("The study's vary", vary, 'an object of lists, such as { "rows": [50, 100] }, or {}');
  }
  let runs = checkNumber("repetitions", repetitions, { integer: true, min: 1 });
  for (const [name, values] of Object.entries(vary)) {
    if (!Array.isArray(values) || values.length === 0) {
      refuse(`The study's vary.${name}`, values, "a list of one value or more");
    }
    if (settings[name] !== undefined) {
      throw new InputError(`${quote(name)} is in both settings and vary. Remove one of them.`);
    }
    if (new Set(values.map(canonical)).size < values.length) {
      refuse(`The study's vary.${name}`, values, "a list without repeats");
    }
    runs *= values.length;
  }
  if (runs > MOST_RUNS) {
    const [found, most] = [runs, MOST_RUNS].map((count) => count.toLocaleString("en-US"));
    throw new InputError(
      `The study has ${found} runs, and the limit is ${most}. Vary less, or repeat less often.`,
    );
  }
  if (settings.rows === undefined && vary.rows === undefined) {
    throw new InputError('The study gives no "rows" to simulate. Add it to settings or to vary.');
  }
}

/** Everything but the cells' own settings, which `checkCell` takes one cell at a time. */
export function checkStudy(study: Study): void {
  if (!isRecord(study as unknown)) {
    refuse("The study", study, "an object with name, model, population, vary and repetitions");
  }
  checkKeys("the parts of a study", study, KEYS);
  if (typeof study.name !== "string") refuse("The study's name", study.name, "text");
  checkPopulation(study);
  checkGrid(study);
  checkSeed(study.seed);
  if (study.heldOutRows !== undefined) checkRows("heldOutRows", study.heldOutRows);
  if (typeof (study.keepTraces ?? false) !== "boolean") {
    refuse("The study's keepTraces", study.keepTraces, "true or false");
  }
}

export function checkCell(place: string, { rows, noise, ...settings }: CellSettings): void {
  within(place, () => {
    checkRows("rows", rows);
    noiseAdder(noise, new Random(0));
    checkBackend(settings);
    const { grid } = withDefaults(settingsIn(settings));
    checkNumber("grid", grid, { integer: true, min: 2 });
  });
}
