import { join } from "node:path";
import { expect, test } from "vitest";
import { readDecisions } from "../../src/io/decisions";
import { toRecords } from "../../src/support/table";
import { scratch } from "../io/files";
import { commandIn } from "./command";

const { folder, file } = scratch();
const { json, refused } = commandIn(folder);

/** With a weight of w on `near`, the decision is x = w*slope*u, y = w*u. */
const pulled = {
  inputs: { u: { min: 0 } },
  variables: { x: {}, y: {} },
  unknowns: { slope: { min: 0, max: 5 } },
  objectives: { near: "(x - slope*u)^2 + (y - u)^2", small: "x^2 + y^2" },
};
const modelFile = (name: string, change: object = {}) =>
  file(name, JSON.stringify({ ...pulled, ...change }));

function decisionsFile(name: string, people: [id: string, weight: number, slope: number][]) {
  const lines = people.flatMap(([id, w, slope]) =>
    [1, 2, 3, 4].map((u) => [id, u, w * slope * u, w * u].join(",")),
  );
  return file(name, ["who,u,x,y", ...lines].join("\n"));
}

test("solve takes inputs, and one objective needs no weights", async () => {
  const model = modelFile("one.json", { objectives: { near: pulled.objectives.near } });
  const { decision } = await json("solve", model, "--set", "slope=2", "--input", "u=3");
  expect(decision).toEqual({ x: expect.closeTo(6, 8), y: expect.closeTo(3, 8) });
  expect(await refused("solve", model, "--set", "slope=2")).toContain("--input u=VALUE");
});

test("--people writes each person's weights and own unknowns", async () => {
  const model = modelFile("own.json", { unknowns: { slope: { min: 0, max: 5, per: "person" } } });
  const people: [string, number, number][] = [
    ["007", 0.2, 1],
    ["Bo", 0.5, 4],
    ["Cy", 0.9, 2],
  ];
  const flags = ["--person", "who", "--people", "people.csv", "--method", "distance"];
  expect(await json("fit", model, decisionsFile("own.csv", people), ...flags)).toMatchObject({
    criterion: "distance",
    estimate: { slope: expect.closeTo(2, 4) },
    rowCount: 12,
    personCount: 3,
    personalUnknowns: { slope: { mean: expect.closeTo(7 / 3, 4), openCount: 0 } },
    inputs: { u: 2.5 },
  });
  expect(toRecords(await readDecisions(join(folder, "people.csv")))).toMatchObject(
    people.map(([who, weight, slope]) => ({
      who,
      weight_near: expect.closeTo(weight, 4),
      slope: expect.closeTo(slope, 4),
    })),
  );
});

test("identify takes --person", async () => {
  const model = modelFile("own.json", { unknowns: { slope: { min: 0, max: 5, per: "person" } } });
  const decisions = decisionsFile("two.csv", [
    ["Al", 0.3, 1],
    ["Bo", 0.8, 2],
  ]);
  const { estimate } = await json("identify", model, decisions, "--person", "who");
  expect(estimate.slope).toBeCloseTo(1.5, 4);
  expect(await refused("identify", model, decisions)).toContain("--person COLUMN");
});
