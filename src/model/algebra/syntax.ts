/** A model's text as a tree, before its names mean anything. `at` is a position in the text. */
import { InputError, quote } from "../../support/errors";

export const NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u;

/** What stands between brackets and commas: an index such as `t-1`, or a member. */
export interface Subscript {
  readonly at: number;
  readonly text: string;
  /** Absent if the text cannot be an index, as when it is quoted. */
  readonly index?: { readonly name: string; readonly shift: number };
}

export interface Reference {
  readonly kind: "reference";
  readonly at: number;
  readonly name: string;
  readonly subscripts: readonly Subscript[];
}

/** `f in foods`. A declaration may leave the index out. */
export interface Binder {
  readonly at: number;
  readonly index?: string;
  readonly set: Reference;
}

export interface Condition {
  readonly left: Syntax;
  readonly operator: string;
  readonly right: Syntax;
}

/** `i in assets, j in assets if i != j` */
export interface Loop {
  readonly binders: readonly Binder[];
  readonly conditions: readonly Condition[];
}

export const ONCE: Loop = { binders: [], conditions: [] };

export interface Call {
  readonly kind: "call";
  readonly at: number;
  readonly name: string;
  /** The operands are repeated for each of its turns. */
  readonly loop: Loop;
  readonly operands: readonly Syntax[];
}

export type Syntax =
  | Reference
  | Call
  | { readonly kind: "number"; readonly at: number; readonly value: number }
  | { readonly kind: "member"; readonly at: number; readonly text: string }
  | {
      /** `operators[k]` stands before `operands[k]`. */
      readonly kind: "sum" | "product" | "power";
      readonly at: number;
      readonly operators: readonly string[];
      readonly operands: readonly Syntax[];
    };

/** A name with its indices, as in `x[foods]` or `cap[f in foods]`. */
export interface Heading {
  readonly name: string;
  readonly loop: Loop;
}

/** Two or three sides, and the comparisons between them. */
export interface Comparison extends Heading {
  readonly sides: readonly Syntax[];
  readonly operators: readonly string[];
}

/** A text of a model. `place` opens every message, and reads like `Objective "cost"`. */
export interface Source {
  readonly text: string;
  readonly place: string;
}

/** How many characters a message shows on each side of a fault. */
const CONTEXT = 25;

export function faultAt({ text, place }: Source, at: number, cause: string, remedy: string): Error {
  const from = Math.max(0, at - CONTEXT);
  const excerpt = quote((from > 0 ? "..." : "") + text.slice(from, at + CONTEXT));
  return new InputError(`${place}, at character ${at + 1} of ${excerpt}: ${cause}. ${remedy}`);
}

/** What results and messages call one member of an indexed name. */
export function memberName(name: string, members: readonly string[]): string {
  return members.length === 0 ? name : `${name}[${members.join(",")}]`;
}
