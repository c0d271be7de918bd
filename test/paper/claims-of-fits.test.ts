/** The verdicts that rest on single fits: each holds for the library's, and not for a wrong one. */
import { beforeAll, describe, expect, it } from "vitest";
import { fit, type FitResult, type IdentifiabilityTest, type Values } from "../../src";
import { examples, judge, problems } from "../../src/paper";
import { sample } from "../estimate/reference";
import { moved, verdictOn, verdicts } from "./estimators";

const testWith = (more: Partial<IdentifiabilityTest>): IdentifiabilityTest => ({
  kind: "identifiability-test",
  zTest: 0,
  witness: {},
  witnessError: 0,
  ...more,
});

it("section 1 needs objectives that make the edges efficient, and not everything", async () => {
  const { model, decisions } = examples.triangle;
  const [mean, nearest] = [0.375, 0.5].map((x) => ({ x1: x, x2: x }));
  const judged = async (estimate: Values) =>
    verdicts(await judge.singleObjective({ mean, nearest, estimate }));
  const { estimate } = await fit(model, decisions);
  expect(await judged(estimate)).toEqual(["illustrated", "illustrated", "reproduced"]);
  expect((await judged({ c11: -1, c12: 0, c21: 0, c22: -1 }))[2]).toBe("differs");
  expect((await judged({ c11: 1, c12: -1, c21: -1, c22: 1 }))[2]).toBe("differs");
  const swapped = await judge.singleObjective({ mean: nearest, nearest: mean, estimate });
  expect(verdicts(swapped).slice(0, 2)).toEqual(["differs", "differs"]);
});

it("section 4.2 needs a proof, and a test that can find a witness", () => {
  const proof = testWith({ certificate: { proved: true, upperBound: 1e-4 } });
  const [witness, nothing] = [testWith({ zTest: 11 }), testWith({})];
  const claims = (allFour: IdentifiabilityTest, onlyX2: IdentifiabilityTest, with18 = 0) =>
    judge.sameEfficientSet({ with18, with19: 0.025, allFour, onlyX2 });
  expect(verdicts(claims(witness, proof))).toEqual(["differs", "reproduced"]);
  expect(verdicts(claims(witness, nothing))[1]).toBe("undecided");
  expect(verdicts(claims(witness, witness))[1]).toBe("differs");
  expect(verdicts(claims(nothing, proof))[1]).toBe("differs");
  expect(claims(witness, proof)[0].otherwise).toContain("misprint");
  expect(claims(witness, proof, 0.1)[0].otherwise).toBeUndefined();
});

describe("section 6.1", () => {
  const { model, population } = problems.linearObjectives;
  const truth = population.unknowns;
  /** Three equal objectives make one face efficient. */
  const oneFace = Object.fromEntries(Object.keys(truth).map((name) => [name, -1 / 3]));
  let right: FitResult;
  beforeAll(
    async () => void (right = await fit(model, await sample(problems.linearObjectives, 200))),
  );

  const exactWith = (
    start: Values,
    end: Values,
    status: FitResult["status"] = "time-limit",
  ): FitResult => ({
    ...right,
    status,
    estimate: end,
    trace: [start, end].map((values, i) => ({
      stage: "exact",
      iteration: i + 1,
      loss: values === start ? 2 : 1,
      estimate: Object.values(values),
    })),
  });
  const claims = (change: Partial<Parameters<typeof judge.linearObjectives>[0]>) =>
    judge.linearObjectives({
      exact: exactWith(oneFace, truth),
      defaults: [right],
      test: testWith({ zTest: 4.4, witness: truth }),
      remedies: [
        { remedy: "one", identifiable: false, estimate: oneFace },
        { remedy: "all", identifiable: true, estimate: truth },
      ],
      ...change,
    });

  it("holds for right estimates and for no wrong one", async () => {
    expect(verdicts(await claims({}))).toEqual(Array(4).fill("reproduced"));
    const wrong = await claims({
      exact: exactWith(truth, oneFace),
      defaults: [right, { ...right, estimate: oneFace }],
      test: testWith({ zTest: 4.4, witness: oneFace }),
      remedies: [{ remedy: "all", identifiable: true, estimate: oneFace }],
    });
    expect(verdicts(wrong)).toEqual(Array(4).fill("differs"));
  });

  it("does not credit the MILP with what the heuristic found", async () => {
    const [unproved] = await claims({ exact: exactWith(truth, truth) });
    expect(verdicts([unproved])).toEqual(["undecided"]);
    expect(unproved.ours).toMatch(/heuristic: both faces.*MILP: nothing better/);
    expect(verdicts(await claims({ exact: exactWith(truth, truth, "optimal") }))[0]).toBe(
      "reproduced",
    );
    expect((await claims({}))[0].ours).toMatch(/heuristic: not both faces.*MILP: both faces/);
  });

  it("finds the heuristic's result, with no bound yet, at the start of a real trace", async () => {
    const { rightHandSide } = problems;
    const options = { method: "exact", grid: 3 } as const;
    const { trace } = await fit(rightHandSide.model, await sample(rightHandSide, 5), options);
    expect(trace[0].lowerBound).toBe(0);
    expect(trace[1].lowerBound).toBeGreaterThan(0);
  });
});

it("section 6.4 needs every estimate to be as near as the paper's best", async () => {
  const { network } = problems;
  const { estimate } = await fit(network.model, await sample(network, 10), {
    method: "clustering",
    grid: 6,
  });
  const wrong = moved(estimate, { d13: 300 });
  const judged = (estimates: Values[], byDefault: Values) =>
    judge.network({ estimates, byDefault });
  expect(verdicts(judged([estimate, estimate], estimate))).toEqual(["reproduced", "differs"]);
  expect(verdicts(judged([wrong, estimate], estimate))).toEqual(["differs", "reproduced"]);
  expect(verdictOn(judged([estimate], wrong), "Table 8")).toBe("differs");
});
