/**
 * Shapes of plain data. Each checks a value and writes its own JSON Schema, so the two cannot drift
 * apart. Every command reads a model, and zod/mini takes 50 ms longer to load than this file. The whole
 * fit of the sharing data is to take at most three times SciPy's 0.4 s, and has none of that to spare.
 */

export interface Flaw {
  readonly path: readonly (string | number)[];
  readonly value: unknown;
  /** Reads like "must be a list of texts". */
  readonly rule: string;
  /** The keys that an object may not have, if those are the flaw. */
  readonly strangers?: readonly string[];
}

export interface Shape {
  readonly schema: Readonly<Record<string, unknown>>;
  readonly isOptional?: boolean;
  flaws(value: unknown): Flaw[];
}

/** The rule of a shape that is only an alternative of a union, whose own rule is shown instead. */
const UNSPOKEN = "must have another form";

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A Map or a Date has no entries to check, and would pass for an empty record. */
function isRecord(value: unknown): value is Record<string, unknown> {
  const prototype: unknown = isObject(value) && Object.getPrototypeOf(value);
  return prototype === null || (prototype !== false && Object.getPrototypeOf(prototype) === null);
}

function within(key: string | number, shape: Shape, value: unknown): Flaw[] {
  return shape.flaws(value).map((flaw) => ({ ...flaw, path: [key, ...flaw.path] }));
}

function shapeOf<T>(
  schema: Shape["schema"],
  rule: string,
  is: (value: unknown) => value is T,
  inner: (value: T) => Flaw[] = () => [],
): Shape {
  return { schema, flaws: (value) => (is(value) ? inner(value) : [{ path: [], value, rule }]) };
}

function scalar(schema: Shape["schema"], is: (value: unknown) => boolean, rule = UNSPOKEN): Shape {
  return shapeOf(schema, rule, (value): value is unknown => is(value));
}

export const anything = scalar({}, () => true);
export const number = scalar({ type: "number" }, Number.isFinite);
export const integer = scalar(
  { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER },
  Number.isSafeInteger,
);

export function string(rule?: string): Shape {
  return scalar({ type: "string" }, (value) => typeof value === "string", rule);
}

export function matching(pattern: RegExp): Shape {
  const matches = (value: unknown): boolean => typeof value === "string" && pattern.test(value);
  return scalar({ type: "string", pattern: pattern.source }, matches);
}

export function literal(text: string): Shape {
  return scalar({ type: "string", const: text }, (value) => value === text, `must be "${text}"`);
}

export const boolean = scalar(
  { type: "boolean" },
  (value) => typeof value === "boolean",
  "must be true or false",
);

export function optional({ schema, flaws }: Shape): Shape {
  return { schema, isOptional: true, flaws: (value) => (value === undefined ? [] : flaws(value)) };
}

export function list(item: Shape, rule = UNSPOKEN): Shape {
  return shapeOf({ type: "array", items: item.schema }, rule, Array.isArray, (items: unknown[]) =>
    [...items].flatMap((value, i) => within(i, item, value)),
  );
}

export function pair(item: Shape, rule: string): Shape {
  const items = [item.schema, item.schema];
  const schema = { type: "array", items, additionalItems: false, minItems: 2, maxItems: 2 };
  const isPair = (value: unknown): value is unknown[] => Array.isArray(value) && value.length === 2;
  return shapeOf(schema, rule, isPair, list(item).flaws);
}

/** An object with any keys. `published` adds to its schema what is checked elsewhere. */
export function record(entry: Shape, rule = UNSPOKEN, published: Shape["schema"] = {}): Shape {
  const keys = { type: "object", propertyNames: { type: "string" } };
  const schema = { ...keys, additionalProperties: entry.schema, ...published };
  return shapeOf(schema, rule, isRecord, (value) =>
    Object.keys(value).flatMap((key) => within(key, entry, value[key])),
  );
}

/** An object with no other keys than these. */
export function object(fields: Readonly<Record<string, Shape>>, rule = UNSPOKEN): Shape {
  const keys = Object.keys(fields);
  const required = keys.filter((key) => !fields[key].isOptional);
  const schema = {
    type: "object",
    properties: Object.fromEntries(keys.map((key) => [key, fields[key].schema])),
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
  return shapeOf(schema, rule, isObject, (value) => {
    const flaws = keys.flatMap((key) => within(key, fields[key], value[key]));
    const strangers = Object.keys(value).filter((key) => !keys.includes(key));
    return strangers.length > 0 ? [...flaws, { path: [], value, rule, strangers }] : flaws;
  });
}

export function union(options: readonly Shape[], rule = UNSPOKEN): Shape {
  const flaws = (value: unknown): Flaw[] => {
    const near: Flaw[] = [];
    for (const option of options) {
      const own = option.flaws(value);
      if (own.length === 0) return own;
      if (own.every(({ strangers }) => strangers)) near.push(own[0]);
    }
    // If one alternative fails by its extra keys alone, those are what to name.
    return [{ path: [], value, ...(near.length === 1 && near[0]), rule }];
  };
  return { schema: { anyOf: options.map(({ schema }) => schema) }, flaws };
}
