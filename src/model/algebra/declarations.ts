/** A model's variables, unknowns, inputs and objectives, one for each member. */
import { brief, InputError, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { reference, type Role } from "../expression";
import type {
  Bound,
  InputSpec,
  ObjectiveSpec,
  UnknownSpec,
  VariableSpec,
  WrittenModel,
} from "../spec";
import { declareEntries } from "./constants";
import { parseExpression, parseHeading } from "./parse";
import { indexed, type Members, Scope } from "./scope";
import { readSet } from "./sets";
import { SizeCheck } from "./size";
import { type Heading, memberName, ONCE, type Source, type Syntax } from "./syntax";
import { Writer } from "./writer";

/** One member of a declaration, or a declaration that has no index. */
export interface Declared<Spec> {
  /** As in results: `x[oats]`. */
  readonly name: string;
  readonly stem: string;
  readonly members: Members;
  readonly spec: Spec;
}

export interface Declarations {
  readonly scope: Scope;
  readonly size: SizeCheck;
  readonly variables: readonly Declared<VariableSpec>[];
  readonly unknowns: readonly Declared<UnknownSpec>[];
  readonly inputs: readonly Declared<InputSpec>[];
  readonly objectives: readonly Declared<ObjectiveSpec>[];
}

type Bounded = { readonly min?: Bound; readonly max?: Bound };
type Numeric<Spec> = { [Key in keyof Spec]: Key extends keyof Bounded ? number : Spec[Key] };

const PARTS = {
  variable: { title: "Variable", limit: "variables", remedy: "Use a smaller model." },
  unknown: { title: "Unknown", limit: "unknowns", remedy: "Give some of them known values." },
  input: { title: "Input", limit: "inputs", remedy: "Use a smaller model." },
  objective: { title: "Objective", limit: "objectives", remedy: "Merge some of them." },
} as const;

interface Entry<Spec> extends Heading {
  readonly source: Source;
  readonly spec: Spec;
}

/** An objective's name may be any text, so brackets are indices only in a model that has sets. */
export function objectiveHeading(key: string, scope: Scope): Heading & { source: Source } {
  const source = { text: key, place: `Objective ${quote(key)}` };
  const isIndexed = scope.sets.size > 0 && /^[^[]*[^\s[]\[/.test(key);
  return { source, ...(isIndexed ? parseHeading(source) : { name: key, loop: ONCE }) };
}

class Reader {
  readonly scope = new Scope();
  readonly size = new SizeCheck(this.scope);

  bounded<Spec extends Bounded>(
    role: Role,
    part: Readonly<Record<string, Spec>> = {},
  ): Declared<Numeric<Spec>>[] {
    const { title } = PARTS[role];
    const entries = Object.entries(part).map(([key, spec]) => {
      const source = { text: key, place: `${title} ${quote(key)}` };
      return { source, spec, ...parseHeading(source) };
    });
    this.checkCount(role, entries);
    let count = 0;
    const all = entries.flatMap((entry) => {
      this.scope.claim(entry.name, role);
      const [min, max] = [this.bounds(entry, "min"), this.bounds(entry, "max")];
      const own = this.members(entry).map((each, k) => ({
        ...each,
        spec: { ...entry.spec, ...(min && { min: min[k] }), ...(max && { max: max[k] }) },
      }));
      const list = own.map(({ members }) => [members, reference(role, count++)] as const);
      this.scope.values.set(entry.name, indexed(entry.loop.binders.length, list));
      return own as Declared<Numeric<Spec>>[];
    });
    for (const { name, spec } of all) {
      const { min = -Infinity, max = Infinity } = spec as InputSpec;
      if (min <= max) continue;
      throw new InputError(
        `${title} ${quote(name)} has crossed bounds: min ${brief(min)} is above max ` +
          `${brief(max)}. Swap or correct them.`,
      );
    }
    return distinct(all);
  }

  objectives(part: WrittenModel["objectives"]): Declared<ObjectiveSpec>[] {
    const entries = Object.entries(part).map(([key, spec]) => {
      // JavaScript sorts keys that are whole numbers, which would reorder the weights.
      if (!/^(\d*|__proto__)$/.test(key)) return { spec, ...objectiveHeading(key, this.scope) };
      throw new InputError(`${quote(key)} cannot name an objective. Use a word, such as "cost".`);
    });
    this.checkCount("objective", entries);
    return distinct(entries.flatMap((entry) => this.members(entry)));
  }

  private checkCount(part: keyof typeof PARTS, entries: readonly Entry<unknown>[]): void {
    const { limit, remedy } = PARTS[part];
    let count = 0;
    for (const { source, loop } of entries) count += this.size.count(source, loop);
    checkLimit(limit, count, limit, remedy);
  }

  private members<Spec>({ source, name: stem, loop, spec }: Entry<Spec>): Declared<Spec>[] {
    return new Writer(source, this.scope).over(loop, (members) => ({
      name: memberName(stem, members),
      stem,
      members: [...members],
      spec,
    }));
  }

  /** A bound that is written as text, for each member. */
  private bounds(
    { source, loop, spec }: Entry<Bounded>,
    side: keyof Bounded,
  ): number[] | undefined {
    const text = spec[side];
    if (typeof text !== "string") return undefined;
    const own = { text, place: `The ${side} of ${quote(source.text)}` };
    const syntax = parseExpression(own);
    this.size.add(own, loop, [syntax]);
    const takesMembers =
      syntax.kind === "reference" &&
      syntax.subscripts.length === 0 &&
      this.scope.values.get(syntax.name)?.rank === loop.binders.length;
    const writer = new Writer(own, this.scope);
    return writer.over(loop, (members) => {
      const subscripts = members.map((member) => ({ at: syntax.at, text: member }));
      const bound: Syntax = takesMembers ? { ...syntax, subscripts } : syntax;
      return writer.number(bound, "the bound", ", or write it as a constraint");
    });
  }
}

/** Members with commas can give two entries one name. */
function distinct<Each extends { readonly name: string }>(list: Each[]): Each[] {
  const seen = new Set<string>();
  for (const { name } of list) {
    if (seen.has(name)) throw new InputError(`${quote(name)} is declared twice. Rename one.`);
    seen.add(name);
  }
  return list;
}

/** The model's shape must have been checked. */
export function declarationsOf(model: WrittenModel): Declarations {
  const reader = new Reader();
  const { scope, size } = reader;
  for (const [name, spec] of Object.entries(model.sets ?? {})) {
    scope.claim(name, "set");
    scope.sets.set(name, readSet(name, spec));
  }
  for (const entry of Object.entries(model.constants ?? {})) {
    declareEntries(scope, "constant", ...entry);
  }
  const variables = reader.bounded("variable", model.variables);
  const unknowns = reader.bounded("unknown", model.unknowns);
  const inputs = reader.bounded("input", model.inputs);
  for (const entry of Object.entries(model.families ?? {}))
    declareEntries(scope, "family", ...entry);
  const objectives = reader.objectives(model.objectives);
  if (variables.length === 0) throw new InputError('The model has no "variables". Declare one.');
  if (objectives.length === 0) throw new InputError('The model has no "objectives". Declare one.');
  return { scope, size, variables, unknowns, inputs, objectives };
}
