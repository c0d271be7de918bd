/**
 * The public surface. Everything here is a lasting promise.
 * @module imop
 */
export { generalizationBound, type BoundInput } from "./diagnose/checks/bound";
export { bootstrap, type BootstrapOptions } from "./diagnose/intervals/bootstrap";
export type * from "./diagnose/findings";
export { identify } from "./diagnose/identify/identify";
export { peopleTable } from "./diagnose/people/people";
export { risk, type RiskOptions, score } from "./diagnose/checks/score";
export { type IdentifiabilityOptions, testIdentifiability } from "./diagnose/identify/whole-set";
export * from "./domains";
export type {
  CriterionName,
  FitOptions,
  FitSettings,
  Method,
  NoiseKind,
  NoiseOptions,
  NoiseSizes,
} from "./estimate/options";
export type * from "./estimate/result";
export { compare, type CompareOptions } from "./fit/compare";
export { fit } from "./fit/fit";
export type { InputDistribution } from "./forward/simulation/circumstances";
export type { Noise, WeightDistribution } from "./forward/simulation/distributions";
export {
  frontier,
  type Frontier,
  type FrontierOptions,
  type FrontierPoint,
} from "./forward/sets/frontier";
export type { Population, SimulateOptions } from "./forward/simulation/simulate";
export { solve, type SolveOptions, type SolveResult } from "./forward/solve";
export { weightGrid } from "./forward/weights";
export * from "./io";
export { fromTable, type FromTableOptions } from "./model/algebra/from-table";
export { defineModel } from "./model/define";
export type { Model, Values } from "./model/spec";
export type { BackendOptions } from "./nearest/backends/option";
export { hausdorffSemiDistance, type NearestPoints, nearestPoints } from "./nearest/sets";
export { predict } from "./predict/predict";
export type { Prediction, PredictOptions, Scenario } from "./predict/prediction";
export { simulate, type SimulateFitOptions } from "./predict/simulate";
export type { Reading } from "./support/account";
export { InputError, SolverError } from "./support/errors";
export {
  type Column,
  type Table,
  type TableInput,
  type TableLike,
  toRecords,
  toTable,
} from "./support/table";
export { type BackendName, type Progress, show, type TaskOptions } from "./support/task";
export * from "./report";
export { runStudy } from "./study/run";
export { mergeShards, runShard, type Shard } from "./study/shards";
export type * from "./study/types";
export { loadResult, saveResult } from "./io/saved/result-file";
