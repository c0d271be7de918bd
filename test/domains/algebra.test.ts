import { expect, test } from "vitest";
import { buildPortfolio, buildTraffic, solve } from "../../src";
import { expectClose } from "../model/support";

function expectTwins({ model, algebra }: any, weights: number[], unknowns: Record<string, number>) {
  const [found, wanted] = [algebra, model].map((each) => solve(each, { weights, unknowns }));
  expect(Object.keys(found.decision)).toEqual(Object.keys(wanted.decision));
  expectClose(Object.values(found.decision), Object.values(wanted.decision), 1e-12);
  expectClose(Object.values(found.objectives), Object.values(wanted.objectives), 1e-12);
}

test("a portfolio's model stands alone, even if tickers take the words of its algebra", () => {
  const covariance = [
    [1, 0.5, 0],
    [0.5, 2, -0.25],
    [0, -0.25, 3],
  ];
  const built = buildPortfolio({
    covariance: { tickers: ["Q", "x", "i"], covariance },
    knownReturns: { Q: 0.1, i: -0.2 },
  });
  expect(built.model).toEqual({
    name: "Portfolio",
    variables: { Q: { min: 0 }, x: { min: 0 }, i: { min: 0 } },
    unknowns: { r_x: { min: -0.5, max: 1 } },
    objectives: {
      return: { maximize: "0.1*Q + r_x*x - 0.2*i" },
      risk: "1*Q^2 + 1*Q*x + 2*x^2 - 0.5*x*i + 3*i^2",
    },
    constraints: ["Q + x + i = 1"],
  });
  expectTwins(built, [1, 1], { r_x: 0.3 });
});

test("a network's algebra decides as its model does, and a constant changes a capacity", async () => {
  const road = (from: string, to: string, capacity: number, power = 4) =>
    ({ from, to, freeFlowTime: 2, capacity, b: 0.15, power, emission: 1 }) as const;
  const network = (capacity: number) =>
    buildTraffic({
      network: [road("a", "b", capacity), road("a", "c", 20), road("c", "b", 30, 0)],
      demands: [{ origin: "a", destination: "b", demand: { min: 10, max: 90 } }],
      objectives: ["time", "beckmann", "emissions"],
    });
  const built = await network(10);
  expectTwins(built, [1, 1, 0.1], { d_a_b: 50 });
  const constants: any = structuredClone(built.algebra.constants);
  constants.capacity.v_a_b = 25;
  const widened = { ...(await network(25)), algebra: { ...built.algebra, constants } };
  expectTwins(widened, [1, 1, 0.1], { d_a_b: 50 });
});
