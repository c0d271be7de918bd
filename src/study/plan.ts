/** A study as a list of runs, each of which can be made anywhere and in any order. */
import { type FitSettings, settingsIn, withDefaults } from "../estimate/options";
import type { Population } from "../forward/simulation/simulate";
import { quote } from "../support/errors";
import { deriveSeed } from "../support/random";
import { range } from "../support/vector";
import { checkCell, checkStudy } from "./check";
import { canonical, fingerprint, libraryVersion } from "./fingerprint";
import type { CellSettings, Study } from "./types";

/** Everything that determines a run. The other cells and the number of repetitions do not. */
export interface Trial {
  /** Stands for the model in keys, so that a large one is hashed only once. */
  readonly modelKey: string;
  readonly population: Population;
  readonly rows: number;
  readonly dataSeed: number;
  readonly settings: FitSettings;
  readonly heldOut?: { readonly rows: number; readonly seed: number };
  readonly keepTrace: boolean;
}

export interface PlannedRun {
  /** Counts through the cells, and through the repetitions within each. */
  readonly index: number;
  /** For messages. */
  readonly place: string;
  readonly trial: Trial;
}

export interface Plan {
  readonly study: Study;
  /** The varied settings' values in each cell. */
  readonly cells: readonly CellSettings[];
  readonly runs: readonly PlannedRun[];
}

function combinations(vary: Study["vary"]): CellSettings[] {
  return Object.entries(vary).reduce<CellSettings[]>(
    (cells, [name, values]) =>
      cells.flatMap((cell) => values.map((value: unknown) => ({ ...cell, [name]: value }))),
    [{}],
  );
}

function placeOf(study: Study, cell: CellSettings): string {
  const values = Object.entries(cell).map(([name, value]) => `${name} = ${canonical(value)}`);
  return `The study ${quote(study.name)}${values.length > 0 ? ` at ${values.join(", ")}` : ""}`;
}

function trialsOf(study: Study, modelKey: string, cell: CellSettings, place: string): Trial[] {
  const given = Object.entries({ ...study.settings, ...cell });
  const all: CellSettings = Object.fromEntries(given.filter(([, value]) => value !== undefined));
  checkCell(place, all);
  const { rows = 0, noise = study.population.noise, ...settings } = all;
  const { seed = 0, heldOutRows, keepTraces = false } = study;
  const population = { ...study.population, noise };
  const noiseLabel = canonical(noise);
  const heldOut =
    heldOutRows === undefined
      ? undefined
      : { rows: heldOutRows, seed: deriveSeed(seed, "held out", noiseLabel) };
  return range(study.repetitions).map((repetition) => ({
    modelKey,
    population,
    rows,
    // No option of the fit enters, so methods and grids are compared on the same data.
    dataSeed: deriveSeed(seed, "data", repetition, rows, noiseLabel),
    settings: { seed: deriveSeed(seed, "fit", repetition), ...settings },
    heldOut,
    keepTrace: keepTraces,
  }));
}

/** `version` is that of the imop which makes the runs, or made them. It enters only their keys. */
export function planStudy(study: Study, version = libraryVersion()): Plan {
  checkStudy(study);
  const modelKey = fingerprint([version, JSON.stringify(study.model)]);
  const cells = combinations(study.vary);
  const runs = cells.flatMap((cell, c) => {
    const place = placeOf(study, cell);
    return trialsOf(study, modelKey, cell, place).map((trial, repetition) => ({
      index: c * study.repetitions + repetition,
      place,
      trial,
    }));
  });
  return { study, cells, runs };
}

/**
 * A guess at a run's time, good enough to order runs and to move a progress bar evenly. Shards list
 * their runs in this order, so a released method's cost must stay as it is for old shards to merge.
 */
export function costOf({ rows, settings, heldOut }: Trial): number {
  const { method, grid, update } = withDefaults(settingsIn(settings));
  const shared = 1000 + rows + (heldOut?.rows ?? 0);
  if (method === "exact" || update === "exact") return shared + 1000 * rows * grid;
  if (method === "admm") return shared + 100 * rows * grid;
  if (method === "clustering") return shared + grid * (rows + (update === "admm" ? 10_000 : 100));
  return shared;
}

/** Started in this order, the last runs are short, so no worker waits long for another. */
export function longestFirst(runs: readonly PlannedRun[]): PlannedRun[] {
  return runs
    .map((run) => ({ run, cost: costOf(run.trial) }))
    .sort((a, b) => b.cost - a.cost || a.run.index - b.run.index)
    .map(({ run }) => run);
}
