import { expect, test } from "vitest";
import { fit, readDecisions } from "../../src";
import { refusal as messageOf, scratch } from "../io/files";
import { personal, sharing } from "./sharing";

const { file } = scratch();

async function refusal(model, text: string, options = {}) {
  const rows = await readDecisions(file("choices.csv", text));
  return messageOf(() => fit(model, rows, options));
}

const table = (line: string) =>
  `id,town,max_self,max_other,self,other\na,x,50,50,30,20\n${line}\nb,y,60,30,40,10\n`;

test.each([
  ["a,x,,50,30,20", /line 3.*max_self.*empty/is],
  ["a,x,lots,50,30,20", /line 3.*max_self.*lots/is],
  ["a,x,50,-7,30,20", /line 3.*max_other.*-7/is],
  [",x,50,50,30,20", /line 3.*id/is],
  ["a,y,50,50,30,20", /line 3.*town/is],
])("the row %s is named by line and column", async (line, message) => {
  expect(await refusal(sharing, table(line), { person: "id", group: "town" })).toMatch(message);
});

test("a missing column is named as an input's", async () => {
  expect(await refusal(sharing, "max_self,self,other\n5,3,2\n")).toMatch(/input "max_other"/);
});

test.each(["exact", "admm", "clustering"])("%s refuses inputs by name", async (method) => {
  expect(await refusal(sharing, table(""), { method })).toMatch(new RegExp(`"${method}".*inputs`));
});

test("a personal unknown needs people", async () => {
  expect(await refusal(personal, table(""))).toMatch(/own rho.*--person/s);
});

const floor = {
  inputs: { a: {}, least: {} },
  variables: { x: { max: 10 } },
  unknowns: { b: { min: 0, max: 5 } },
  objectives: { cost: "a*(x - b)^2" },
  constraints: ["x >= least"],
};

test("a row with no feasible decision is named, with its inputs", async () => {
  const text = "a,least,x\n1,1,2\n1,3,3\n1,11,10\n1,0,2\n";
  expect(await refusal(floor, text)).toMatch(/line 4.*least = 11.*infeasible/is);
});

test("convexity is judged at the inputs that occur", async () => {
  expect(await refusal(floor, "a,least,x\n1,1,2\n-1,3,3\n2,0,2\n")).toMatch(/line 3.*convex/is);
  const rows = [1, 2, 3].map((a) => ({ a, least: 0, x: 2 }));
  expect((await fit(floor, rows)).estimate.b).toBeCloseTo(2, 5);
});
