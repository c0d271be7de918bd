/** The shape of a model file. docs/model.schema.json is generated from it. */
import { InputError, listNames, quote, shown } from "../support/errors";
import * as is from "./shape";

const text = (example: string): is.Shape => is.string(`must be text, such as "${example}"`);
// Text that is only a number is a slip, such as "0".
const bound = is.union(
  [is.number, is.matching(/[^\d\s.,eE+-]|^\s*[eE]/)],
  "must be a finite number, or an expression in the constants",
);
const byName = (entry: is.Shape, published?: is.Shape["schema"]): is.Shape =>
  is.record(entry, "must be an object with one entry for each name", published);
const relations = is.optional(is.list(text("x + y <= 1"), "must be a list of texts"));
const formula = text("x^2 + y");

const variable = is.object(
  { min: is.optional(bound), max: is.optional(bound), observed: is.optional(is.boolean) },
  'must be an object with any of "min", "max" and "observed"',
);

const unknown = is.object(
  { min: bound, max: bound, per: is.optional(is.literal("person")) },
  'must be an object with "min" and "max", and perhaps "per"',
);

const input = is.object(
  { min: is.optional(bound), max: is.optional(bound) },
  'must be an object with any of "min" and "max", or {}',
);

const objective = is.union(
  [formula, is.object({ maximize: formula }), is.object({ minimize: formula })],
  'must be an expression to minimize, or { "maximize": "..." }',
);

const members = is.list(is.union([is.string(), is.integer]));
const set = is.union(
  [members, is.object({ from: is.integer, to: is.integer }), is.record(members)],
  'must be a list of texts or whole numbers, { "from": 1, "to": 12 }, or an object of such lists',
);

const node = text("12");
const ends = byName(is.pair(node, "must be a list of two nodes"));
const network = is.object(
  { links: ends, routes: ends, zones: is.optional(is.list(node, "must be a list of nodes")) },
  'must be an object with "links" and "routes", and perhaps "zones"',
);

function byMember(entry: is.Shape): is.Shape {
  return is.union([is.record(entry), is.list(entry)]);
}

function indexed(entry: is.Shape): is.Shape {
  return byMember(is.union([entry, byMember(entry)]));
}

/** Their reader checks these entries member by member, so only the published schema states them. */
function entries({ schema }: is.Shape): is.Shape {
  return is.optional(byName(is.anything, { additionalProperties: schema }));
}

// The counts are for the published schema; the model's reader checks them, with messages of its own.
const modelShape = is.object(
  {
    $schema: is.optional(text("model.schema.json")),
    name: is.optional(text("Portfolio")),
    description: is.optional(text("Return against risk")),
    sets: is.optional(byName(set)),
    constants: entries(is.union([is.number, indexed(is.number)])),
    families: entries(indexed(is.union([is.string(), is.number]))),
    inputs: is.optional(byName(input)),
    variables: byName(variable, { minProperties: 1 }),
    unknowns: is.optional(byName(unknown)),
    objectives: byName(objective, { minProperties: 1 }),
    constraints: relations,
    restrictions: relations,
    network: is.optional(network),
  },
  'must be an object with "variables" and "objectives", and any of "unknowns", "inputs", ' +
    '"constraints", "restrictions", "sets", "constants", "families", "network", "name" and "description"',
);

export function modelJsonSchema(): object {
  const $schema = "http://json-schema.org/draft-07/schema#";
  return { title: "An imop model", $schema, ...modelShape.schema };
}

export function checkShape(model: unknown): void {
  const flaws = modelShape.flaws(model);
  if (flaws.length === 0) return;
  // A misspelt key explains the missing one that comes with it.
  const { path, value, rule, strangers } = flaws.find((flaw) => flaw.strangers) ?? flaws[0];
  const place = path.length > 0 ? `The model's ${path.join(".")}` : "The model";
  const found = strangers
    ? `has the unknown key ${listNames(strangers.map(quote))}`
    : `is ${shown(value)}`;
  throw new InputError(`${place} ${found}. It ${rule}.`);
}
