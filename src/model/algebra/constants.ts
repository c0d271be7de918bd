/** Reads the nested objects and lists of a constant or a family. */
import { InputError, listNames, quote, shown } from "../../support/errors";
import { constant, type Expression } from "../expression";
import { Indices } from "./indices";
import { parseHeading } from "./parse";
import type { Entries, Members, Scope } from "./scope";
import { memberName } from "./syntax";

const MOST_INDICES = 2;

/** The members that one index must have, and where they come from. */
interface Axis {
  readonly members: Members;
  readonly origin: string;
  /** Whether the heading gave them, so that their order is known. */
  readonly isDeclared: boolean;
}

function isNested(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === "object" && value !== null;
}

/** Without sets in the heading, the first entry at each depth shows what the others must hold. */
function impliedAxes(name: string, value: unknown): Axis[] {
  const axes: Axis[] = [];
  for (let level = value; isNested(level) && axes.length < MOST_INDICES;) {
    const path = axes.map(({ members }) => members[0]);
    const members = Object.keys(level);
    axes.push({ members, origin: quote(memberName(name, path)), isDeclared: false });
    level = level[members[0]];
  }
  return axes;
}

/** One value for each member of the axis, in its order. */
function alongAxis(place: string, value: unknown, axis: Axis): readonly unknown[] {
  const { members, origin, isDeclared } = axis;
  if (!isNested(value)) {
    throw new InputError(
      `${place} is ${shown(value)}, but needs an entry for each member of ${origin}. ` +
        `Give one for each of: ${listNames(members.map(quote))}.`,
    );
  }
  if (Array.isArray(value)) {
    if (isDeclared && value.length === members.length) return Array.from(value);
    throw new InputError(
      isDeclared
        ? `${place} has ${value.length} entries, but ${origin} has ${members.length} members. ` +
            "Give one for each member."
        : `${place} is a list, which does not say whose its entries are. Name the sets in the ` +
            'key, as in "price[foods]", or write { "oats": 0.4, ... }.',
    );
  }
  const keys = Object.keys(value);
  const lacking = members.find((member) => !Object.hasOwn(value, member));
  if (lacking !== undefined) {
    throw new InputError(
      `${place} has no entry for ${quote(lacking)}, which ${origin} has. Add one, if only a zero.`,
    );
  }
  if (keys.length === members.length) return members.map((member) => value[member]);
  const known = new Set(members);
  throw new InputError(
    `${place} has an entry for ${quote(keys.filter((key) => !known.has(key))[0])}, which ` +
      `${origin} lacks. Remove it here, or add it there.`,
  );
}

/** Adds a constant to the scope, or a family: its entries may also be names that are declared. */
export function declareEntries(
  scope: Scope,
  kind: "constant" | "family",
  key: string,
  value: unknown,
): void {
  const title = kind === "constant" ? "Constant" : "Family";
  const source = { text: key, place: `${title} ${quote(key)}` };
  const { name, loop } = parseHeading(source);
  scope.claim(name, kind);
  const indices = new Indices(source, scope);
  if (loop.binders.length > MOST_INDICES || loop.conditions.length > 0) {
    indices.fail(
      name.length,
      `a ${kind} has one or two whole sets`,
      "Write it like Q[rows, columns].",
    );
  }
  const declared = loop.binders.map(({ set }) => ({
    members: indices.entry(set, indices.set(set)),
    origin: `the set ${quote(set.name)}`,
    isDeclared: true,
  }));
  const axes = declared.length > 0 ? declared : impliedAxes(name, value);
  const place = (path: Members): string => `${title} ${quote(memberName(name, path))}`;
  const read = (entry: unknown, path: Members): Entries<Expression> => {
    const axis = axes.at(path.length);
    if (axis) {
      const values = alongAxis(place(path), entry, axis);
      return new Map(axis.members.map((member, k) => [member, read(values[k], [...path, member])]));
    }
    if (typeof entry === "number" && Number.isFinite(entry)) return constant(entry);
    const named = kind === "family" && typeof entry === "string" && scope.values.get(entry);
    if (named && named.rank === 0) return named.entries;
    const rule = isNested(entry)
      ? `All entries of a ${kind} have the same number of indices, and at most ${MOST_INDICES}.`
      : `It must be a finite number${kind === "family" ? ", or a declared name with no index" : ""}.`;
    throw new InputError(`${place(path)} is ${shown(entry)}. ${rule}`);
  };
  scope.values.set(name, { rank: axes.length, entries: read(value, []) });
}
