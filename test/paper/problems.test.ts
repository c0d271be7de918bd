/** The problems as typed in, against solutions that were computed without this library. */
import { readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import { expect, it } from "vitest";
import { defineModel, solve } from "../../src";
import { parseModel } from "../../src/model/define";
import { labelled } from "../../src/model/spec";
import { blueChips, type PaperProblem, problems } from "../../src/paper";
import { evenly, pointsOf, sample } from "../estimate/reference";
import { expectClose } from "../model/support";

async function expectDecision(
  { model, population }: PaperProblem,
  w: number,
  expected: number[],
  digits: number,
) {
  const { decision } = await solve(model, { weights: [w, 1 - w], unknowns: population.unknowns });
  const values = Object.values(decision);
  expected.forEach((value, j) => expect(values[j]).toBeCloseTo(value, digits));
}

it.each([problems.rightHandSide, problems.objectiveTerms])(
  "section $section has its closed form",
  async (problem) => {
    for (const w of evenly(13)) {
      const x2 = Math.min(Math.max((5 - 6 * w) / (1 + w), 0), 3);
      await expectDecision(problem, w, [Math.max(0, (6 - 9 * w) / (2 - w)), x2], 4);
    }
  },
);

it("section 6.3 has its portfolio at equal weights", async () => {
  await expectDecision(problems.portfolio, 0.5, [0.0934, 0.152, 0, 0, 0.3271, 0.4275, 0, 0], 4);
});

it("section 6.4 has its flows at equal weights", async () => {
  await expectDecision(
    problems.network,
    0.5,
    [1842.95, 2247.24, 657.05, 1909.81, 1252.76, 657.05, 1252.76],
    2,
  );
});

it("section 6.1's decisions lie on its two efficient faces", async () => {
  const data = await sample(problems.linearObjectives, 100, { noise: undefined });
  const faces = pointsOf(data, ["x1", "x2", "x3"]).map(([x1, x2, x3]) =>
    [x1 + x2 + x3 - 5, x1 + x2 + 3 * x3 - 9].findIndex((slack) => Math.abs(slack) < 1e-6),
  );
  expect(new Set(faces)).toEqual(new Set([0, 1]));
});

it.each([
  ["6.3-portfolio", problems.portfolio, 10],
  ["6.4-traffic", problems.network, 25],
])("the notebook %s writes its problem in a few lines of algebra", (name, problem, most) => {
  const { cells } = JSON.parse(readFileSync(`notebooks/paper/${name}.ipynb`, "utf8"));
  const code = cells.map(({ source }: any) => source.join("")).join("\n");
  const [written] = /^(const links.*\n)?const model = defineModel[^]*?^\}\);/m.exec(code)!;
  expect(written.split("\n").length).toBeLessThanOrEqual(most);
  const model = runInNewContext(`${written} model`, { defineModel, ...blueChips });
  const values = Object.values(problem.population.unknowns);
  const unknowns = labelled(parseModel(model).unknownNames, values);
  for (const w of evenly(5)) {
    const { decision } = solve(model, { weights: [w, 1 - w], unknowns });
    const twin = solve(problem.model, {
      weights: [w, 1 - w],
      unknowns: problem.population.unknowns,
    });
    expectClose(Object.values(decision), Object.values(twin.decision), 1e-12);
  }
});
