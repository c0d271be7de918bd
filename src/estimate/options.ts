import type { Values } from "../model/spec";
import type { BackendOptions } from "../nearest/backends/option";
import { InputError } from "../support/errors";
import {
  checkChoice,
  checkColumnName,
  checkFlag,
  checkKeys,
  checkNumber,
  checkRecord,
  checkSeed,
} from "../support/options";

export type Method = "auto" | "clustering" | "admm" | "exact";

/**
 * - "distance" is the paper's loss: the mean squared distance to the nearest efficient decision.
 * - "likelihood" integrates each person's weights out, which removes the bias of nearest points.
 */
export type CriterionName = "distance" | "likelihood";

/** A row is its decision x plus an error e, or x times 1 + e, or x times exp(e). */
export type NoiseKind = "additive" | "multiplicative" | "log-normal";
/** Whether the errors have one standard deviation, or each variable has its own. */
export type NoiseSizes = "one" | "each";

/** What is known of the noise. Whatever is left out is chosen from the data. */
export interface NoiseOptions {
  readonly kind?: NoiseKind;
  readonly sizes?: NoiseSizes;
  /** False ignores that values pile up on a bound, are rounded, or keep an equality. */
  readonly cutOff?: boolean;
  readonly rounded?: boolean;
  readonly confined?: boolean;
}

/** Settings in which the method may also be named by its criterion. */
export type WithCriterion<Options extends { readonly method?: Method }> = Omit<
  Options,
  "method"
> & {
  readonly method?: Method | CriterionName;
};

/** The column that holds a known weight, or the columns that hold its limits. */
export type WeightColumns = string | { readonly min?: string; readonly max?: string };

/** How to read a table of decisions. */
export interface DataOptions<V extends string = string, O extends string = string> {
  /** A column that names each row. It is carried through to the result. */
  readonly id?: string;
  /** A column that says whose decision each row is. A person's rows share their weights. */
  readonly person?: string;
  /** A column by whose values the preferences are compared. */
  readonly group?: string;
  /** Each variable's typical error, for mixed units. Distances are measured in these. */
  readonly noiseScale?: Partial<Values<V>>;
  /** Columns with what is known of each row's weights. An empty cell means that nothing is. */
  readonly knownWeights?: Readonly<Partial<Record<O, WeightColumns>>>;
  /** How many times a row with known weights counts: the paper's lambda. Default 1. */
  readonly emphasis?: number;
}

/** Everything that determines a fit besides the model and the data. It is plain JSON. */
export interface FitSettings<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> extends DataOptions<V, O> {
  /** Default "auto". The others are the paper's, and work on a grid of weights. */
  readonly method?: Method;
  /** auto: what it minimizes. By default it chooses. `method: "distance"` is short for this. */
  readonly criterion?: CriterionName;
  /** auto: fixes the form of the noise. */
  readonly noiseModel?: NoiseOptions;
  /** auto: columns, of numbers or of categories, whose effects on the weights are wanted. */
  readonly covariates?: readonly string[];
  /** Default 0. */
  readonly seed?: number;
  /** auto: sets outlying rows aside, and lists them. */
  readonly robust?: boolean;
  /** The number of grid weights, default 21. Under auto it sets only the preferences' grid. */
  readonly grid?: number;
  /** The most iterations of the method's main loop. Default 100, or 5 for clustering. */
  readonly iterations?: number;
  /** admm, clustering: where to start. "kkt" is the paper's Remark 5.2, and the default. */
  readonly start?: "kkt" | "zero" | Values<U>;
  /** ADMM's penalty, default 0.5. */
  readonly rho?: number;
  /** ADMM stops when both residuals are below this, default 0.001. exact: the relative gap. */
  readonly tolerance?: number;
  /** admm: rows in each group, default 2. */
  readonly groupSize?: number;
  /** How ADMM solves each group's problem. Default "descent", where there is a gradient. */
  readonly subproblem?: "descent" | "exact";
  /** clustering: how the update step is solved. Default "descent", where there is a gradient. */
  readonly update?: "descent" | "admm" | "exact";
  /** clustering: the most ADMM iterations in one update, default 50. */
  readonly admmIterations?: number;
  /** clustering: runs of k-means++, of which the best is kept. Default 10. */
  readonly restarts?: number;
  /** Seconds for each exact solve, default 60. */
  readonly timeLimit?: number;
  /** ADMM: threads that share the groups, default 1. The result does not depend on it. */
  readonly workers?: number;
}

export interface FitOptions<
  V extends string = string,
  U extends string = string,
  O extends string = string,
>
  extends FitSettings<V, U, O>, BackendOptions {}

const DEFAULTS = {
  method: "auto" as Method,
  seed: 0,
  robust: false,
  grid: 21,
  iterations: 100,
  start: "kkt" as NonNullable<FitSettings["start"]>,
  rho: 0.5,
  tolerance: 1e-3,
  groupSize: 2,
  admmIterations: 50,
  restarts: 10,
  timeLimit: 60,
  workers: 1,
};

export type Settings = FitSettings & typeof DEFAULTS;

const CRITERIA: readonly CriterionName[] = ["distance", "likelihood"];
export const NOISE_KINDS: readonly NoiseKind[] = ["additive", "multiplicative", "log-normal"];
export const NOISE_SIZES: readonly NoiseSizes[] = ["one", "each"];
const SHARED = [
  "method",
  "seed",
  "grid",
  "workers",
  "id",
  "person",
  "group",
  "noiseScale",
  "knownWeights",
  "emphasis",
];
const ADMM = ["iterations", "start", "rho", "tolerance", "subproblem", "timeLimit"];
const OWN: Record<Method, readonly string[]> = {
  auto: ["criterion", "noiseModel", "covariates", "robust", "iterations"],
  clustering: [...ADMM, "update", "admmIterations", "restarts"],
  admm: [...ADMM, "groupSize"],
  exact: ["tolerance", "timeLimit"],
};

const RUNNING = ["signal", "onProgress", "backend"];

/** The options that were given, without those that concern the running and not the answer. */
export function settingsIn(options: WithCriterion<FitOptions>): FitSettings {
  checkRecord("options", options, '{ method: "auto" }');
  const entries = Object.entries(options).filter(
    ([key, value]) => value !== undefined && !RUNNING.includes(key),
  );
  const given: FitSettings = Object.fromEntries(entries);
  const criterion = CRITERIA.find((name) => name === options.method);
  return criterion ? { ...given, method: "auto", criterion } : given;
}

function checkNoise(noise: NoiseOptions = {}): void {
  checkRecord("noiseModel", noise, '{ kind: "multiplicative", sizes: "each" }');
  const flags = ["cutOff", "rounded", "confined"] as const;
  checkKeys("the settings of noiseModel", noise, ["kind", "sizes", ...flags]);
  checkChoice("noiseModel.kind", noise.kind ?? NOISE_KINDS[0], NOISE_KINDS);
  checkChoice("noiseModel.sizes", noise.sizes ?? NOISE_SIZES[0], NOISE_SIZES);
  for (const flag of flags) checkFlag(`noiseModel.${flag}`, noise[flag]);
}

function checkCovariates(covariates: readonly string[] = []): void {
  if (!Array.isArray(covariates))
    throw new InputError('covariates must be a list of columns, such as ["age", "income"].');
  covariates.forEach((name, i) => checkColumnName(`covariates[${i}]`, name ?? null));
}

export function withDefaults(given: FitSettings): Settings {
  const { method = DEFAULTS.method } = given;
  checkChoice("method", method, [...Object.keys(OWN), ...CRITERIA]);
  checkKeys(`the options of the method "${method}"`, given, [...SHARED, ...OWN[method]]);
  const settings = { ...DEFAULTS, ...(method === "clustering" && { iterations: 5 }), ...given };
  checkSeed(settings.seed);
  for (const name of [
    "iterations",
    "groupSize",
    "admmIterations",
    "restarts",
    "workers",
  ] as const) {
    checkNumber(name, settings[name], { integer: true, min: 1 });
  }
  for (const name of ["rho", "timeLimit"] as const) checkNumber(name, settings[name], { above: 0 });
  checkNumber("tolerance", settings.tolerance, { min: 0 });
  checkNumber("emphasis", settings.emphasis ?? 1, { min: 1 });
  checkChoice("subproblem", settings.subproblem ?? "descent", ["descent", "exact"]);
  checkChoice("update", settings.update ?? "descent", ["descent", "admm", "exact"]);
  if (typeof settings.start === "string") checkChoice("start", settings.start, ["kkt", "zero"]);
  else checkRecord("start", settings.start, "{ unknown: value }");
  for (const name of ["id", "person", "group"] as const) checkColumnName(name, settings[name]);
  checkChoice("criterion", settings.criterion ?? CRITERIA[0], CRITERIA);
  checkNoise(settings.noiseModel);
  if (settings.noiseModel && settings.criterion === "distance")
    throw new InputError(
      'noiseModel is for the likelihood, but the method is "distance". Leave one out.',
    );
  checkCovariates(settings.covariates);
  checkRecord("noiseScale", settings.noiseScale, "{ variable: scale }");
  checkRecord("knownWeights", settings.knownWeights, '{ objective: "column" }');
  checkFlag("robust", settings.robust);
  return settings;
}
