/** What 0.1.0 returns, copied from its declarations. */
import type { FitSettings, Method, Model, Study, Table, Values } from "./given.mjs";

export interface Frontier<V extends string = string, O extends string = string> {
  readonly kind: "frontier";
  readonly points: readonly FrontierPoint<V, O>[];
}
export interface FrontierPoint<V extends string = string, O extends string = string> {
  readonly weights: Values<O>;
  readonly decision: Values<V>;
  readonly objectives: Values<O>;
}
export interface SolveResult<V extends string = string, O extends string = string> {
  readonly kind: "solution";
  readonly status: "optimal";
  readonly weights: Values<O>;
  readonly decision: Values<V>;
  readonly objectives: Values<O>;
  readonly kktResidual: number;
}
export interface Shard {
  readonly kind: "shard";
  readonly name: string;
  readonly fingerprint: string;
  readonly version: string;
  readonly shard: number;
  readonly shards: number;
  readonly runs: readonly Run[];
}
export type Verdict = "narrow" | "wide" | "flat" | "open below" | "open above" | "open" | "fixed";
export interface ProfilePoint {
  readonly value: number;
  readonly loss: number;
}
export interface IdentifiabilityTest<U extends string = string> {
  readonly kind: "identifiability-test";
  readonly zTest: number;
  readonly witness: Values<U>;
  readonly witnessError: number;
}
export interface Identification<U extends string = string> extends Omit<
  IdentifiabilityTest<U>,
  "kind"
> {
  readonly kind: "identification";
  readonly identifiable: boolean;
  readonly estimate: Values<U>;
  readonly ranges: Readonly<Record<U, readonly [low: number, high: number]>>;
  readonly verdicts: Readonly<Record<U, Verdict>>;
  readonly profiles: Readonly<Record<U, readonly ProfilePoint[]>>;
  readonly threshold: number;
  readonly jointlyFlat: readonly (readonly U[])[];
  readonly findings: readonly string[];
}
export type Interval = readonly [low: number, high: number];
export interface BootstrapResult<U extends string = string, O extends string = string> {
  readonly kind: "bootstrap";
  readonly level: number;
  readonly replicates: number;
  readonly estimate: Values<U>;
  readonly unknowns: Readonly<Record<U, Interval>>;
  readonly preferences: {
    readonly mean: Readonly<Record<O, Interval>>;
    readonly sd: Readonly<Record<O, Interval>>;
  };
  readonly widened: readonly U[];
  readonly warnings: readonly string[];
}
export interface Score {
  readonly kind: "score";
  readonly loss: number;
  readonly rows: Table;
}
export interface Portfolio {
  readonly model: Model<string, string, "return" | "risk">;
  readonly decisions: Table;
  readonly assets: readonly PortfolioAsset[];
  readonly warnings: readonly string[];
}
export interface ReturnMoments {
  readonly tickers: readonly string[];
  readonly mean: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly periodsPerYear: number;
  readonly periods: number;
}
export interface ImpliedReturns {
  readonly returns: Readonly<Record<string, number>>;
  readonly riskAversion: Readonly<Record<"p05" | "p25" | "median" | "p75" | "p95", number>>;
}
export interface Traffic {
  readonly model: Model;
  readonly decisions: Table;
  readonly links: readonly {
    readonly from: string;
    readonly to: string;
    readonly variable: string;
  }[];
  readonly pairs: readonly {
    readonly origin: string;
    readonly destination: string;
    readonly demand: number | string;
    readonly routes: readonly { readonly variable: string; readonly links: readonly number[] }[];
  }[];
  readonly allRoutes: boolean;
}
export type Status = "optimal" | "converged" | "iteration-limit" | "time-limit" | "stalled";
export interface TraceStep {
  readonly stage: string;
  readonly iteration: number;
  readonly loss: number;
  readonly estimate: readonly number[];
  readonly primalResidual?: number;
  readonly dualResidual?: number;
  readonly reassigned?: number;
  readonly lowerBound?: number;
}
export interface Certificate {
  readonly lowerBound: number;
  readonly gap: number;
  readonly bigM: "derived" | "checked";
}
export interface SupportPoint {
  readonly weights: readonly number[];
  readonly decision: readonly number[];
  readonly mass: number;
  readonly nearest: number;
  readonly sameDecision?: number;
}
export interface Moments<O extends string = string> {
  readonly mean: Values<O>;
  readonly sd: Values<O>;
}
export interface GroupPreferences<O extends string = string> extends Moments<O> {
  readonly group: string;
  readonly rows: number;
  readonly standardError: Values<O>;
}
export interface Preferences<O extends string = string> extends Moments<O> {
  readonly informative: boolean;
  readonly method: "mixture" | "nearest";
  readonly noise: number;
  readonly support: readonly SupportPoint[];
  readonly nearest: Moments<O>;
  readonly groups?: readonly GroupPreferences<O>[];
}
export interface FittedRows<V extends string = string, O extends string = string> {
  readonly weights: Readonly<Record<O, Float64Array>>;
  readonly denoised: Readonly<Record<V, Float64Array>>;
  readonly squaredDistance: Float64Array;
  readonly outliers: readonly number[];
  readonly outlierDistance?: number;
}
export interface Checks {
  readonly singleObjectiveLoss: number;
  readonly gain: number;
  readonly systematicShare: number;
}
export interface FitResult<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> {
  readonly kind: "fit";
  readonly method: Method;
  readonly status: Status;
  readonly estimate: Values<U>;
  readonly loss: number;
  readonly undetermined: readonly U[];
  readonly preferences: Preferences<O>;
  readonly rows: FittedRows<V, O>;
  readonly efficientSet: Frontier<string, O>;
  readonly checks: Checks;
  readonly certificate?: Certificate;
  readonly trace: readonly TraceStep[];
  readonly warnings: readonly string[];
  readonly model: Model<V, U, O>;
  readonly data: Table;
  readonly options: FitSettings;
}
export interface Chart {
  readonly $schema: string;
  readonly description: string;
  readonly [property: string]: unknown;
}
export interface Run {
  readonly status: string;
  readonly failure?: string;
  readonly estimate: readonly number[];
  readonly metrics: Readonly<Record<string, number>>;
  readonly trace?: readonly TraceStep[];
}
export interface StudyCell {
  readonly settings: Readonly<Record<string, unknown>>;
  readonly runs: readonly Run[];
  readonly mean: Readonly<Record<string, number>>;
  readonly standardError: Readonly<Record<string, number>>;
}
export interface StudyResult {
  readonly kind: "study";
  readonly study: Study;
  readonly cells: readonly StudyCell[];
}
export interface PortfolioAsset {
  readonly ticker: string;
  readonly variable: string;
  readonly return: number | string;
}
export interface TntpNetwork {
  readonly links: readonly TntpLink[];
  readonly firstThruNode: number;
}
export interface TntpTrip {
  readonly origin: number;
  readonly destination: number;
  readonly demand: number;
}
export interface TntpLink {
  readonly from: number;
  readonly to: number;
  readonly capacity: number;
  readonly length: number;
  readonly freeFlowTime: number;
  readonly b: number;
  readonly power: number;
}
