/** From files and flags to a fit: the part that `fit` and `identify` share. */
import {
  type FitOptions,
  type FitSettings,
  NOISE_KINDS,
  NOISE_SIZES,
  type NoiseKind,
  type NoiseSizes,
  type WeightColumns,
  type WithCriterion,
} from "../estimate/options";
import type { FitResult } from "../estimate/result";
import { fit } from "../fit/fit";
import { readDecisions } from "../io/decisions";
import { readModel } from "../io/formats/model-file";
import { READ_OPTIONS, type ReadOptions } from "../io/options";
import { objectiveNamesOf } from "../model/outline";
import type { Model } from "../model/spec";
import { InputError, listNames, quote } from "../support/errors";
import { checkChoice } from "../support/options";
import type { Table } from "../support/table";
import type { Terminal } from "./terminal";

export interface FitFlags extends WithCriterion<FitSettings>, ReadOptions {
  readonly knownWeight?: readonly string[];
  readonly minWeight?: readonly string[];
  readonly maxWeight?: readonly string[];
  readonly noise?: NoiseKind;
  readonly noiseSizes?: NoiseSizes;
  readonly backend?: FitOptions["backend"];
  readonly json?: boolean;
}

const SETTINGS = [
  "method",
  "grid",
  "seed",
  "robust",
  "iterations",
  "workers",
  "backend",
  "id",
  "person",
  "group",
  "covariates",
  "noiseScale",
  "emphasis",
  "timeLimit",
  "tolerance",
  "start",
  "rho",
  "groupSize",
  "subproblem",
  "update",
  "admmIterations",
  "restarts",
] as const;

/** Only what was given, so that each default stays in the library. */
export function given<Flags, Key extends keyof Flags>(
  flags: Flags,
  keys: readonly Key[],
): Pick<Flags, Key> {
  const entries = keys.filter((key) => flags[key] !== undefined).map((key) => [key, flags[key]]);
  return Object.fromEntries(entries) as Pick<Flags, Key>;
}

/** Either side may hold an equals sign, so the model's names decide where the pair splits. */
function splitPair(flag: string, pair: string, model: Model): [objective: string, column: string] {
  const names = objectiveNamesOf(model);
  const text = pair.normalize("NFC");
  const [name] = names
    .filter((each) => text.startsWith(`${each}=`))
    .sort((a, b) => b.length - a.length);
  if (name !== undefined) return [name, text.slice(name.length + 1)];
  throw new InputError(
    `${flag} is ${quote(pair)}. Write OBJECTIVE=COLUMN, with one of: ${listNames(names)}.`,
  );
}

function knownWeights(flags: FitFlags, model: Model): Pick<FitSettings, "knownWeights"> {
  const found = new Map<string, WeightColumns>();
  const kinds = [
    ["known", flags.knownWeight],
    ["min", flags.minWeight],
    ["max", flags.maxWeight],
  ] as const;
  for (const [kind, pairs = []] of kinds) {
    for (const pair of pairs) {
      const [name, column] = splitPair(`--${kind}-weight`, pair, model);
      const earlier = found.get(name) ?? {};
      if (typeof earlier === "string" || kind in earlier) {
        throw new InputError(
          `The weight of ${quote(name)} is given twice. Give --known-weight once, or ` +
            "--min-weight and --max-weight once each.",
        );
      }
      found.set(name, kind === "known" ? column : { ...earlier, [kind]: column });
    }
  }
  return found.size > 0 ? { knownWeights: Object.fromEntries(found) } : {};
}

/** Two flags make one option here, so the library's errors would name neither. */
function noiseModel(flags: FitFlags): Pick<FitSettings, "noiseModel"> {
  const { noise: kind, noiseSizes: sizes, method = "auto" } = flags;
  if (kind === undefined && sizes === undefined) return {};
  if (kind !== undefined) checkChoice("--noise", kind, NOISE_KINDS);
  if (sizes !== undefined) checkChoice("--noise-sizes", sizes, NOISE_SIZES);
  if (method !== "auto" && method !== "likelihood") {
    throw new InputError(
      `${kind ? "--noise" : "--noise-sizes"} is for the likelihood, but --method is ${quote(method)}. Leave one out.`,
    );
  }
  return { noiseModel: { ...(kind && { kind }), ...(sizes && { sizes }) } };
}

function settingsOf(flags: FitFlags, model: Model): WithCriterion<FitOptions> {
  return { ...given(flags, SETTINGS), ...knownWeights(flags, model), ...noiseModel(flags) };
}

export function fitTable(
  terminal: Terminal,
  model: Model,
  decisions: Table,
  flags: FitFlags,
): Promise<FitResult> {
  return fit(model, decisions, { ...settingsOf(flags, model), ...terminal.task("Fitting") });
}

export async function fitFiles(
  terminal: Terminal,
  modelPath: string,
  decisionsPath: string,
  flags: FitFlags,
): Promise<FitResult> {
  const model = await readModel(modelPath, terminal.task("Reading"));
  const settings = settingsOf(flags, model);
  const reading = { ...given(flags, READ_OPTIONS), ...terminal.task("Reading") };
  const decisions = await readDecisions(decisionsPath, reading);
  return fit(model, decisions, { ...settings, ...terminal.task("Fitting") });
}
