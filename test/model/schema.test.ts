import { readFileSync } from "node:fs";
import Ajv from "ajv";
import { format, resolveConfig } from "prettier";
import { expect, test } from "vitest";
import { defineModel } from "../../src/model/define";
import { modelJsonSchema } from "../../src/model/schema";
import { problems } from "../../src/paper/problems";
import { limits } from "../../src/support/limits";
import { refusal, withObjective } from "./support";

const FILE = "docs/model.schema.json";
const read = (path: string) => readFileSync(path, "utf8");
const conforms = (model: unknown) =>
  new Ajv({ strict: true, allowUnionTypes: true }).validate(JSON.parse(read(FILE)), model);

test("the published schema is current (vitest -u rewrites it)", async () => {
  const options = { ...(await resolveConfig(FILE)), filepath: FILE };
  const text = await format(JSON.stringify(modelJsonSchema(), null, 2), options);
  await expect(text).toMatchFileSnapshot(`../../${FILE}`);
});

test.each([
  ...Object.entries(problems).map(([name, { model }]) => [name, model]),
  ["two-goals.json", JSON.parse(read("notebooks/data/two-goals.json"))],
  [
    "a titled model",
    withObjective({ minimize: "x" }, { $schema: FILE, name: "A", description: "B" }),
  ],
])("the schema and defineModel both accept %s", (_, model) => {
  expect(conforms(model)).toBe(true);
  expect(defineModel(model)).toEqual(model);
});

test.each([
  { variables: undefined },
  { variables: {} },
  { variables: { x: { min: "0" } } },
  { variables: { x: { lower: 0 } } },
  { variables: { x: { observed: "no" } } },
  { unknowns: { a: { min: 0 } } },
  { objectives: ["x", "y"] },
  { objectives: {} },
  { objectives: { f: "x", g: 1 } },
  { objectives: { f: "x", g: { maximize: "x", minimize: "y" } } },
  { constraints: "x <= 1" },
  { constraint: [] },
])("the schema and defineModel both reject %j", (rest) => {
  const model = withObjective("x", rest);
  expect(conforms(model)).toBe(false);
  expect(refusal(() => defineModel(model))).toMatch(/model/);
});

test.each(Object.entries(limits))("the manual states the limit on %s", (_, limit) => {
  const table = read("docs/models.md").split("## Limits")[1];
  expect(table).toContain(`| ${limit.toLocaleString("en-US")} `);
});

test("a stray key in one of several forms is named, with the forms", () => {
  expect(refusal(() => defineModel(withObjective({ maximize: "x", weight: 2 } as any)))).toMatch(
    /has the unknown key "weight"\. It must be an expression to minimize, or /,
  );
});
