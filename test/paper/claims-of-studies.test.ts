/** The verdicts that rest on studies: each holds for the library's estimators, and not for a faulty one. */
import { beforeAll, describe, expect, it, vi } from "vitest";
import { fit, type StudyResult } from "../../src";
import { bestDescent } from "../../src/estimate/methods/grid/descents";
import { judge, problems, published } from "../../src/paper";
import { tableClaim } from "../../src/paper/claims/tables";
import { SolverError } from "../../src/support/errors";
import { sample } from "../estimate/reference";
import { biased, type Fault, studied, verdictOn, verdicts } from "./estimators";

vi.mock("../../src/fit/fit", { spy: true });
vi.mock("../../src/estimate/methods/grid/descents", { spy: true });

type Studied = Awaited<ReturnType<typeof studied>>;

describe("sections 3 and 6.2.2", () => {
  const design = {
    settings: { method: "clustering", rows: 250 },
    vary: { grid: [6, 21] },
    repetitions: 4,
    heldOutRows: 2000,
    keepTraces: true,
  } as const;
  const claims = (study: StudyResult) =>
    judge.objectiveTerms({ clustering: study, descent: study, auto: study, shown: study.cells[1] });
  const theory = (sampled: StudyResult, nested = [2, 1], bound = 2) =>
    verdicts(
      judge.consistency({
        sampled,
        nested: nested.map((risk) => ({ risk })),
        bounds: [{ risk: 1, bound }],
      }),
    );
  let study: Studied;
  beforeAll(async () => void (study = await studied(problems.objectiveTerms, design)));

  it("hold with clustering's default update", () => {
    expect(verdicts(claims(study.right))).toEqual([...Array(6).fill("reproduced"), "illustrated"]);
    expect(theory(study.right)).toEqual(["illustrated", "reproduced", "illustrated"]);
  });

  it("do not with a biased estimator", async () => {
    const wrong = await study.wrong(biased({ c21: 1 }));
    expect(verdicts(claims(wrong)).slice(1, 4)).toEqual(["differs", "differs", "differs"]);
    expect(theory(wrong, [1, 2], 0.5)).toEqual(["differs", "differs", "differs"]);
  });

  it("count the updates that were dropped, though the kept loss never rises", async () => {
    const real = await vi.importActual<{ bestDescent: typeof bestDescent }>(
      "../../src/estimate/methods/grid/descents",
    );
    vi.mocked(bestDescent).mockImplementation(async (grid, centroids, from, rivals, task) => {
      const end = await real.bestDescent(grid, centroids, from, [], task);
      return rivals.length > 0 ? end : { ...end!, positions: grid.problem.space.centre };
    });
    const { right: wrong } = await studied(problems.objectiveTerms, { ...design, repetitions: 1 });
    vi.mocked(bestDescent).mockReset();
    const [first, second] = wrong.cells[0].runs[0].trace!;
    expect(second.loss).toBe(first.loss);
    expect(second.droppedLoss).toBeGreaterThan(first.loss);
    expect(claims(wrong).at(-2)?.ours).toBe("2 of 2 did");
    expect(verdicts(claims(wrong)).slice(4)).toEqual(["undecided", "differs", "differs"]);
  });

  it("notice assignments that go on changing, and rows with other noise", async () => {
    const restless: Fault = (result) => ({
      ...result,
      trace: result.trace.map((step) => ({ ...step, reassigned: 50 })),
    });
    expect(verdictOn(claims(await study.wrong(restless)), "Figure 6a")).toBe("differs");
    const settings = { rows: 50, noise: { kind: "uniform", limit: 0.3 } } as const;
    const { right } = await studied(problems.objectiveTerms, {
      ...design,
      settings,
      vary: {},
      repetitions: 1,
    });
    const found = { clustering: right, descent: right, auto: right, shown: right.cells[0] };
    expect(verdictOn(judge.objectiveTerms(found), "true parameter")).toBe("differs");
  });
});

describe("section 6.2.1", () => {
  const design = {
    settings: { method: "admm", grid: 6, iterations: 10, tolerance: 0.5 },
    vary: { rows: [10, 20] },
    repetitions: 3,
  } as const;
  let study: Studied;
  beforeAll(async () => void (study = await studied(problems.rightHandSide, design)));

  /** The same fits with made-up times, as proofs or as runs that were cut. */
  const timed = (seconds: number[], status = "optimal", of = study.right): StudyResult => ({
    ...of,
    cells: of.cells.map((cell, c) => ({
      ...cell,
      mean: { ...cell.mean, seconds: seconds[c] },
      runs: cell.runs.map((run) => ({ ...run, status })),
    })),
  });
  const claims = (change: Partial<Parameters<typeof judge.rightHandSide>[0]>) =>
    judge.rightHandSide({
      admm: timed([1, 2]),
      parallel: timed([1, 1]),
      auto: study.right,
      traced: study.right,
      race: { admm: timed([1, 2]), exact: timed([1, 9]) },
      ranges: { identifiable: true, verdicts: { b1: "narrow", b2: "narrow" } },
      ...change,
    });

  it("holds for ADMM, and not for a biased or an unfinished one", async () => {
    expect(verdicts(claims({}))).toEqual(Array(6).fill("reproduced"));
    const wrong = await study.wrong((result) => ({
      ...biased({ b2: -3 })(result),
      status: "iteration-limit",
    }));
    const ranges = { identifiable: false, verdicts: {} };
    const found = claims({
      admm: timed([1, 2], "converged", wrong),
      auto: wrong,
      traced: wrong,
      ranges,
    });
    expect(verdicts(found)).toEqual([
      "differs",
      "differs",
      "differs",
      "reproduced",
      "differs",
      "differs",
    ]);
  });

  it("lets neither a time limit nor a useless answer win the race", async () => {
    const race = (admm: StudyResult, exact: StudyResult) =>
      verdictOn(claims({ race: { admm, exact } }), "outlasts");
    expect(race(timed([1, 2]), timed([1, 9], "time-limit"))).toBe("undecided");
    expect(race(timed([1, 2]), timed([5, 6]))).toBe("differs");
    const useless = await study.wrong((result) => ({ ...result, loss: 2 * result.loss }));
    expect(race(timed([1, 2], "converged", useless), timed([1, 9]))).toBe("differs");
  });

  it("is not fooled by the wide errors of a few wild runs, or by failed ones", async () => {
    const table = async (fault: Fault) => {
      let run = 0;
      const ours = await study.wrong((result) => (run++ % 3 === 0 ? fault(result) : result));
      return tableClaim("Table 2", published.table2, "error", ours);
    };
    expect(await table(biased({ b1: 50 }))).toMatchObject({
      holds: false,
      ours: expect.stringContaining("0 worse"),
    });
    const failing = () => {
      throw new SolverError("It gave up.");
    };
    expect(await table(failing)).toMatchObject({ holds: false, ours: "2 of 6 runs failed" });
    expect(tableClaim("Table 5", published.table5, "risk", study.right).undecided).toBe(true);
  });
});

it("section 6.3 judges few rows apart from many, and the weights by the paper's intervals", async () => {
  const { portfolio } = problems;
  const study = await studied(portfolio, { vary: { rows: [100, 2500] }, repetitions: 1 });
  const one = await fit(portfolio.model, await sample(portfolio, 100));
  const claims = (auto: StudyResult, mean: number, sd: number) => {
    const nearest = { ...one.preferences.nearest, mean: { return: mean }, sd: { return: sd } };
    const fitted = { ...one, preferences: { ...one.preferences, nearest } };
    const ranges = {
      identifiable: false,
      verdicts: { r4: "flat" },
      ranges: { r4: [0, 1] },
    } as const;
    return judge.portfolio({
      clustering: auto,
      descent: auto,
      auto,
      one: fitted,
      oneByDefault: fitted,
      ranges,
    });
  };
  const { unknowns } = portfolio.population;
  const failsOnFew: Fault = (result) =>
    result.data.rowCount > 100 ? result : biased({ r4: 0.2 })(result);
  const perfect = await study.wrong((result) => ({ ...result, estimate: unknowns }));
  expect(verdicts(claims(perfect, 0.5, 0.1))).toEqual([...Array(6).fill("reproduced"), "differs"]);
  const few = claims(await study.wrong(failsOnFew), 0.5, 0.1);
  expect([verdictOn(few, "N = 100"), verdictOn(few, "larger N")]).toEqual([
    "differs",
    "reproduced",
  ]);
  const wrong = await study.wrong(biased({ r4: 0.2 }));
  expect(verdicts(claims(wrong, 0.492, 0.1))).toEqual(Array(7).fill("differs"));
  expect(verdictOn(claims(perfect, 0.5, 0.105), "weights' mean")).toBe("differs");
});
