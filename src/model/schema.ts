/** The shape of a model file. docs/model.schema.json is generated from it. */
import * as z from "zod/mini";
import { InputError, listNames, quote } from "../support/errors";

const text = (example: string): z.ZodMiniString => z.string(`must be text, such as "${example}"`);
const bound = z.number("must be a finite number");
const record = "must be an object with one entry for each name";
const relations = z.optional(z.array(text("x + y <= 1"), "must be a list of texts"));
const formula = text("x^2 + y");

const variable = z.strictObject(
  {
    min: z.optional(bound),
    max: z.optional(bound),
    observed: z.optional(z.boolean("must be true or false")),
  },
  'must be an object with any of "min", "max" and "observed"',
);

const unknown = z.strictObject(
  { min: bound, max: bound, per: z.optional(z.literal("person", 'must be "person"')) },
  'must be an object with "min" and "max", and perhaps "per"',
);

const input = z.strictObject(
  { min: z.optional(bound), max: z.optional(bound) },
  'must be an object with any of "min" and "max", or {}',
);

const objective = z.union(
  [formula, z.strictObject({ maximize: formula }), z.strictObject({ minimize: formula })],
  'must be an expression to minimize, or { "maximize": "..." }',
);

// The counts are for the published schema; parsed.ts checks them, with messages of its own.
const modelSchema = z.strictObject(
  {
    $schema: z.optional(text("model.schema.json")),
    name: z.optional(text("Portfolio")),
    description: z.optional(text("Return against risk")),
    inputs: z.optional(z.record(z.string(), input, record)),
    variables: z.record(z.string(), variable, record).check(z.meta({ minProperties: 1 })),
    unknowns: z.optional(z.record(z.string(), unknown, record)),
    objectives: z.record(z.string(), objective, record).check(z.meta({ minProperties: 1 })),
    constraints: relations,
    restrictions: relations,
  },
  'must be an object with "variables" and "objectives", and any of "unknowns", "inputs", ' +
    '"constraints", "restrictions", "name" and "description"',
);

export function modelJsonSchema(): object {
  return { title: "An imop model", ...z.toJSONSchema(modelSchema, { target: "draft-7" }) };
}

function shown(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "number") return String(value);
  try {
    return JSON.stringify(value) ?? `a ${typeof value}`;
  } catch {
    return "not plain JSON";
  }
}

export function checkShape(model: unknown): void {
  const issues = modelSchema.safeParse(model, { reportInput: true }).error?.issues;
  if (!issues) return;
  // A misspelt key explains the missing one that comes with it.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const place = issue.path.length > 0 ? `The model's ${issue.path.join(".")}` : "The model";
  const found =
    issue.code === "unrecognized_keys"
      ? `has the unknown key ${listNames(issue.keys.map(quote))}`
      : `is ${shown(issue.input).slice(0, 60)}`;
  throw new InputError(`${place} ${found}. It ${issue.message}.`);
}
