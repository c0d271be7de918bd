/** What 0.1.0 takes, copied from its declarations. */
export interface BoundInput {
  readonly loss: number;
  readonly rows: number;
  readonly grid: number;
  readonly decisionRadius: number;
  readonly observationRadius: number;
  readonly delta?: number;
}
export interface BootstrapOptions extends TaskOptions {
  readonly replicates?: number;
  readonly level?: number;
  readonly seed?: number;
  readonly workers?: number;
}
export interface RiskOptions<U extends string = string> extends TaskOptions {
  readonly unknowns?: Values<U>;
  readonly grid?: number;
}
export interface IdentifiabilityOptions<U extends string = string> extends TaskOptions {
  readonly unknowns: Values<U>;
  readonly points?: number;
  readonly seed?: number;
}
export interface FitOptions<
  V extends string = string,
  U extends string = string,
  O extends string = string,
>
  extends FitSettings<V, U, O>, TaskOptions {}
export interface FitSettings<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> extends DataOptions<V, O> {
  readonly method?: Method;
  readonly seed?: number;
  readonly robust?: boolean;
  readonly grid?: number;
  readonly iterations?: number;
  readonly start?: "kkt" | "zero" | Values<U>;
  readonly rho?: number;
  readonly tolerance?: number;
  readonly groupSize?: number;
  readonly subproblem?: "descent" | "exact";
  readonly update?: "descent" | "admm" | "exact";
  readonly admmIterations?: number;
  readonly restarts?: number;
  readonly timeLimit?: number;
  readonly workers?: number;
}
export type Method = "auto" | "clustering" | "admm" | "exact";
export type Noise =
  | { readonly kind: "normal"; readonly sd: number }
  | { readonly kind: "truncated-normal"; readonly sd: number; readonly limit: number }
  | { readonly kind: "uniform"; readonly limit: number }
  | { readonly kind: "rounding"; readonly step: number };
export type WeightDistribution =
  | { readonly kind: "uniform"; readonly min?: number; readonly max?: number }
  | { readonly kind: "normal"; readonly mean: number | readonly number[]; readonly sd: number }
  | {
      readonly kind: "mixture";
      readonly parts: readonly WeightDistribution[];
      readonly shares?: readonly number[];
    }
  | { readonly kind: "list"; readonly weights: readonly (readonly number[])[] };
export interface FrontierOptions<U extends string = string> extends TaskOptions {
  readonly unknowns?: Values<U>;
  readonly grid?: number;
}
export interface Population<U extends string = string> {
  readonly unknowns?: Values<U>;
  readonly weights?: WeightDistribution | { readonly kind: "faces" };
  readonly noise?: Noise;
  readonly includeWeights?: boolean;
}
export interface SimulateOptions<U extends string = string> extends Population<U>, TaskOptions {
  readonly rows: number;
  readonly seed?: number;
}
export interface SolveOptions<U extends string = string, O extends string = string> {
  readonly weights: readonly number[] | Values<O>;
  readonly unknowns?: Values<U>;
}
export interface Model<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> {
  readonly $schema?: string;
  readonly name?: string;
  readonly description?: string;
  readonly variables: Readonly<Record<V, VariableSpec>>;
  readonly unknowns?: Readonly<Record<U, UnknownSpec>>;
  readonly objectives: Readonly<Record<O, ObjectiveSpec>>;
  readonly constraints?: readonly string[];
  readonly restrictions?: readonly string[];
}
export type Values<Name extends string = string> = Readonly<Record<Name, number>>;
export interface Column {
  readonly name: string;
  readonly numbers: Float64Array;
  readonly text?: readonly string[];
  readonly problem?: string;
}
export interface Table {
  readonly kind: "table";
  readonly source: string;
  readonly rowCount: number;
  readonly columns: readonly Column[];
}
export type TableInput = Table | readonly Readonly<Record<string, Cell>>[];
export interface Progress {
  readonly stage: string;
  readonly fraction: number;
}
export interface TaskOptions {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}
export interface PortfolioInput extends MomentsInput {
  readonly covariance?: TableInput | LabelledCovariance;
  readonly holdings?: TableInput;
  readonly normalize?: boolean;
  readonly knownReturns: Readonly<Record<string, number>> | readonly string[];
  readonly returnBounds?: UnknownSpec;
  readonly caps?: number | Readonly<Record<string, number>>;
  readonly repair?: boolean;
}
export interface MomentsInput {
  readonly prices?: TableInput;
  readonly returns?: TableInput;
  readonly tickers?: readonly string[];
  readonly periodsPerYear?: number;
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  readonly gaps?: "common" | "pairwise";
}
export interface TrafficInput extends TaskOptions {
  readonly network: Network | TableInput;
  readonly demands: readonly Demand[] | TableInput;
  readonly counts?: TableInput;
  readonly objectives?: readonly TrafficObjective[];
  readonly seed?: number;
}
export interface Demand {
  readonly origin: number | string;
  readonly destination: number | string;
  readonly demand: number | UnknownSpec;
}
export interface Link {
  readonly from: number | string;
  readonly to: number | string;
  readonly freeFlowTime: number;
  readonly capacity: number;
  readonly b?: number;
  readonly power?: number;
  readonly emission?: number;
  readonly id?: number | string;
}
export interface Network {
  readonly links: readonly Link[];
  readonly firstThruNode?: number;
}
export interface ReadOptions extends TextOptions {
  readonly delimiter?: string;
  readonly decimal?: "." | ",";
  readonly sheet?: string | number;
  readonly headerRow?: number;
  readonly columns?: readonly string[];
}
export interface TextOptions extends TaskOptions {
  readonly encoding?: string;
}
export interface PlotOptions {
  readonly title: string;
  readonly description?: string;
  readonly x: string;
  readonly y: string;
  readonly logX?: boolean;
  readonly logY?: boolean;
  readonly equalAxes?: boolean;
  readonly series: readonly PlotSeries[];
  readonly labels?: readonly { readonly x: number; readonly y: number; readonly text: string }[];
}
export interface PlotSeries {
  readonly name: string;
  readonly mark: "line" | "points" | "area" | "bars";
  readonly points: readonly (readonly number[])[];
  readonly dashed?: boolean;
  readonly faint?: boolean;
}
export interface CellSettings extends FitSettings {
  readonly rows?: number;
  readonly noise?: Population["noise"];
}
export interface Study {
  readonly name: string;
  readonly model: Model;
  readonly population: Population;
  readonly settings?: CellSettings;
  readonly vary: { readonly [Name in keyof CellSettings]?: readonly CellSettings[Name][] };
  readonly repetitions: number;
  readonly seed?: number;
  readonly heldOutRows?: number;
  readonly keepTraces?: boolean;
}
export interface PaperProblem {
  readonly section: string;
  readonly model: Model;
  readonly population: Population & Required<Pick<Population, "unknowns">>;
}
export interface PublishedTable {
  readonly title: string;
  readonly rows: readonly number[];
  readonly grid: readonly number[];
  readonly values: readonly (readonly (number | null)[])[];
  readonly resolution: number;
}
export interface Claim {
  readonly claim: string;
  readonly paper: string;
  readonly ours: string;
  readonly holds: boolean;
  readonly otherwise?: string;
}
export interface DataOptions<V extends string = string, O extends string = string> {
  readonly id?: string;
  readonly group?: string;
  readonly noiseScale?: Partial<Values<V>>;
  readonly knownWeights?: Readonly<Partial<Record<O, WeightColumns>>>;
  readonly emphasis?: number;
}
export interface VariableSpec {
  readonly min?: number;
  readonly max?: number;
  readonly observed?: boolean;
}
export interface UnknownSpec {
  readonly min: number;
  readonly max: number;
}
export type ObjectiveSpec = string | { readonly maximize: string } | { readonly minimize: string };
export type Cell = number | string | boolean | null | undefined;
export interface StudyOptions extends TaskOptions {
  readonly workers?: number;
  readonly cache?: string;
}
export interface ShardOptions extends StudyOptions {
  readonly shard: number;
  readonly shards: number;
}
export interface LabelledCovariance {
  readonly tickers: readonly string[];
  readonly covariance: Square;
  readonly mean?: readonly number[];
}
export type TrafficObjective = "time" | "emissions" | "beckmann";
export type WeightColumns = string | { readonly min?: string; readonly max?: string };
export type Square = readonly (readonly number[])[];
