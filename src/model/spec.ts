export interface VariableSpec {
  readonly min?: number;
  readonly max?: number;
  /** False for a variable with no column in the data, such as a route flow. */
  readonly observed?: boolean;
}

export interface UnknownSpec {
  readonly min: number;
  readonly max: number;
  /** Gives each person a value of their own. */
  readonly per?: "person";
}

/** A known number that differs by row, such as a price. Rows outside its bounds are refused. */
export interface InputSpec {
  readonly min?: number;
  readonly max?: number;
}

/** An expression to minimize, or one to maximize. */
export type ObjectiveSpec = string | { readonly maximize: string } | { readonly minimize: string };

/** Any text, or a whole number. */
export type Member = string | number;

/** A list of members, the whole numbers of a range, or a list for each member of another set. */
export type SetSpec =
  | readonly Member[]
  | { readonly from: number; readonly to: number }
  | Readonly<Record<string, readonly Member[]>>;

/** By member; or in the set's order, if the key names the set. */
type ByMember<T> = Readonly<Record<string, T>> | readonly T[];

/** A number, with up to two indices. */
export type ConstantSpec = number | ByMember<number> | ByMember<ByMember<number>>;

/** Declared names and numbers, gathered under one or two indices. */
export type FamilySpec = ByMember<string | number> | ByMember<ByMember<string | number>>;

/** The two nodes between which each variable is the flow. */
type Ends = Readonly<Record<string, readonly [from: string, to: string]>>;

/** The road network of a model that has only some of its routes. */
export interface NetworkSpec {
  readonly links: Ends;
  readonly routes: Ends;
  /** Nodes that routes do not pass through. */
  readonly zones?: readonly string[];
}

/**
 * The problem that everybody solves, as plain JSON. The type parameters are the names of its
 * variables, unknowns and objectives.
 */
export interface Model<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> {
  readonly $schema?: string;
  /** A title for reports. */
  readonly name?: string;
  readonly description?: string;
  readonly sets?: Readonly<Record<string, SetSpec>>;
  readonly constants?: Readonly<Record<string, ConstantSpec>>;
  readonly families?: Readonly<Record<string, FamilySpec>>;
  /** Each has a column in the data, and may stand wherever a number may. */
  readonly inputs?: Readonly<Record<string, InputSpec>>;
  readonly variables: Readonly<Record<V, VariableSpec>>;
  readonly unknowns?: Readonly<Record<U, UnknownSpec>>;
  readonly objectives: Readonly<Record<O, ObjectiveSpec>>;
  readonly constraints?: readonly string[];
  /** Linear constraints on the unknowns alone, such as a normalization. */
  readonly restrictions?: readonly string[];
  /** Answers are checked against shortest paths on it. It changes none of them. */
  readonly network?: NetworkSpec;
}

/** A number, or an expression in the constants. */
export type Bound = number | string;

type WithBounds<Spec> = {
  readonly [Key in keyof Spec]: Key extends "min" | "max" ? Bound : Spec[Key];
};

/**
 * A model whose bounds may be text, as `defineModel` takes it. That text stays in the `Model`, so
 * code that needs the bounds as numbers reads them from the model's outline.
 */
export interface WrittenModel<
  V extends string = string,
  U extends string = string,
  O extends string = string,
> extends Omit<Model<V, U, O>, "inputs" | "variables" | "unknowns"> {
  readonly inputs?: Readonly<Record<string, WithBounds<InputSpec>>>;
  readonly variables: Readonly<Record<V, WithBounds<VariableSpec>>>;
  readonly unknowns?: Readonly<Record<U, WithBounds<UnknownSpec>>>;
}

/** The names in results of what a key declares: `x[foods]` gives `x[oats]` and the like. */
export type MemberNames<Key extends string> = Key extends `${infer Stem}[${string}]`
  ? `${Stem}[${string}]`
  : Key;

/** Names that come from the model alone, so that a typo in an option is an error. */
export type Given<Name extends string> = [Name][Name extends unknown ? 0 : never];

/** One number for each name. */
export type Values<Name extends string = string> = Readonly<Record<Name, number>>;

export function labelled<Name extends string, T>(
  names: readonly Name[],
  values: ArrayLike<T>,
): Record<Name, T> {
  return Object.fromEntries(names.map((name, i) => [name, values[i]])) as Record<Name, T>;
}

/** Whether a value has the outline of a model. `defineModel` does the real check. */
export function looksLikeModel(value: unknown): value is Model {
  const model = value as Partial<Model> | null | undefined;
  const isRecord = (part: unknown): boolean =>
    typeof part === "object" && part !== null && !Array.isArray(part);
  return isRecord(model?.variables) && isRecord(model?.objectives);
}
