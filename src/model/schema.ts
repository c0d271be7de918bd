/** The shape of a model file. docs/model.schema.json is generated from it. */
import * as z from "zod/mini";
import { InputError, listNames, quote, shown } from "../support/errors";

const text = (example: string): z.ZodMiniString => z.string(`must be text, such as "${example}"`);
// Text that is only a number is a slip, such as "0".
const boundRule = "must be a finite number, or an expression in the constants";
const bound = z.union(
  [z.number(), z.string().check(z.regex(/[^\d\s.,eE+-]|^\s*[eE]/, boundRule))],
  boundRule,
);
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

const members = z.array(z.union([z.string(), z.int()]));
const set = z.union(
  [members, z.strictObject({ from: z.int(), to: z.int() }), z.record(z.string(), members)],
  'must be a list of texts or whole numbers, { "from": 1, "to": 12 }, or an object of such lists',
);

const node = text("12");
const ends = z.record(z.string(), z.tuple([node, node], "must be a list of two nodes"), record);
const network = z.strictObject(
  { links: ends, routes: ends, zones: z.optional(z.array(node, "must be a list of nodes")) },
  'must be an object with "links" and "routes", and perhaps "zones"',
);

function byMember(entry: z.ZodMiniType): z.ZodMiniType {
  return z.union([z.record(z.string(), entry), z.array(entry)]);
}

function indexed(entry: z.ZodMiniType): z.ZodMiniType {
  return byMember(z.union([entry, byMember(entry)]));
}

// The counts are for the published schema; the model's reader checks them, with messages of its own.
const modelSchema = z.strictObject(
  {
    $schema: z.optional(text("model.schema.json")),
    name: z.optional(text("Portfolio")),
    description: z.optional(text("Return against risk")),
    sets: z.optional(z.record(z.string(), set, record)),
    constants: z.optional(z.record(z.string(), z.unknown(), record)),
    families: z.optional(z.record(z.string(), z.unknown(), record)),
    inputs: z.optional(z.record(z.string(), input, record)),
    variables: z.record(z.string(), variable, record).check(z.meta({ minProperties: 1 })),
    unknowns: z.optional(z.record(z.string(), unknown, record)),
    objectives: z.record(z.string(), objective, record).check(z.meta({ minProperties: 1 })),
    constraints: relations,
    restrictions: relations,
    network: z.optional(network),
  },
  'must be an object with "variables" and "objectives", and any of "unknowns", "inputs", ' +
    '"constraints", "restrictions", "sets", "constants", "families", "network", "name" and "description"',
);

/** It adds the entries of constants and families, which their reader checks member by member. */
export function modelJsonSchema(): object {
  const published = z.extend(modelSchema, {
    constants: z.optional(z.record(z.string(), z.union([z.number(), indexed(z.number())]))),
    families: z.optional(z.record(z.string(), indexed(z.union([z.string(), z.number()])))),
  });
  return { title: "An imop model", ...z.toJSONSchema(published, { target: "draft-7" }) };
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
      : `is ${shown(issue.input)}`;
  throw new InputError(`${place} ${found}. It ${issue.message}.`);
}
