/** What holds for every method. */
import { describe, expect, it } from "vitest";
import { fit, type FitOptions, InputError, type Progress } from "../../src";
import { problems } from "../../src/paper";
import { known, segment } from "../estimate/models";
import { decisionAt, evenly, mean, pointsOf, sample, squaredDistance } from "../estimate/reference";

const { rightHandSide } = problems;
const { model } = rightHandSide;

function numbersIn(value: unknown): number[] {
  if (typeof value === "number") return [value];
  return typeof value === "object" && value ? Object.values(value).flatMap(numbersIn) : [];
}

describe.each<FitOptions>([
  { method: "auto" },
  { method: "clustering", grid: 3 },
  { method: "admm", grid: 3, iterations: 30 },
  { method: "exact", grid: 3, timeLimit: 170 },
])("$method", (options) => {
  it("learns preferences alone when nothing is unknown", async () => {
    const records = [0, 0.5, 0.5].map((w) => decisionAt(w)).map(([x1, x2]) => ({ x1, x2 }));
    const result = await fit(known, records, options);
    expect(result.estimate).toEqual({});
    expect(result.status).toBe(options.method === "exact" ? "optimal" : "converged");
    expect(result.loss).toBeLessThan(1e-9);
    [0, 0.5, 0.5].forEach((w, row) => expect(result.rows.weights.f1[row]).toBeCloseTo(w, 4));
    expect(result.preferences.mean.f1).toBeCloseTo(1 / 3, 2);
  });

  it.each([1, 6])("fits %i of one row, and says that little is determined", async (count) => {
    const result = await fit(segment, Array(count).fill({ x1: 1, x2: 1.5 }), options);
    expect(result.loss).toBeLessThan(1e-5);
    expect(1 / result.estimate.a + 1.5 / result.estimate.b).toBeCloseTo(1, 2);
    expect(result.undetermined).toEqual(["a", "b"]);
    expect(numbersIn(result).filter((value) => !Number.isFinite(value))).toEqual([]);
  });

  it("repeats itself for a seed, and reports rows that add up to its loss", async () => {
    const data = await sample(rightHandSide, options.method === "exact" ? 4 : 60);
    const fractions: number[] = [];
    const onProgress = ({ fraction }: Progress) => fractions.push(fraction);
    const result = await fit(model, data, { ...options, seed: 7, onProgress });
    expect(await fit(model, data, { ...options, seed: 7 })).toEqual(result);
    const { weights, denoised, squaredDistance: distances } = result.rows;
    pointsOf(data).forEach((y, row) => {
      const x = [denoised.x1[row], denoised.x2[row]];
      expect(squaredDistance(x, decisionAt(weights.f1[row], result.estimate))).toBeLessThan(1e-5);
      expect(distances[row]).toBeCloseTo(squaredDistance(x, y), 8);
    });
    expect(result.loss).toBeCloseTo(mean(distances), 10);
    expect(fractions.length).toBeGreaterThan(0);
    expect([0, ...fractions, 1]).toEqual([0, ...fractions, 1].toSorted((a, b) => a - b));
  });

  it("does not start under a signal that is aborted", async () => {
    const reason = new Error("stop");
    const signal = AbortSignal.abort(reason);
    await expect(fit(model, [{ x1: 1, x2: 1 }], { ...options, signal })).rejects.toBe(reason);
  });
});

it.each<FitOptions>([
  { method: "auto" },
  { method: "clustering" },
  { method: "clustering", update: "admm" },
  { method: "admm", tolerance: 0, iterations: 1e6 },
  { method: "admm", tolerance: 0, iterations: 1e6, workers: 2 },
  { method: "exact", timeLimit: 1e4 },
])("stops in the middle of %j", async (options) => {
  const data = await sample(rightHandSide, 100);
  const [controller, reason] = [new AbortController(), new Error("stop")];
  const onProgress = () => controller.abort(reason);
  await expect(
    fit(model, data, { ...options, signal: controller.signal, onProgress }),
  ).rejects.toBe(reason);
});

it("rejects even if the abort comes with the last report of progress", async () => {
  const [controller, reason] = [new AbortController(), new Error("stop")];
  const onProgress = ({ stage }) => stage === "checking" && controller.abort(reason);
  const stopped = fit(rightHandSide.model, await sample(rightHandSide, 5), {
    signal: controller.signal,
    onProgress,
  });
  await expect(stopped).rejects.toBe(reason);
});

it.each<[object, RegExp]>([
  [{ method: "newton" }, /method is "newton".*auto, clustering, admm/],
  [{ method: null }, /method is null/],
  [{ sed: 1 }, /"sed" is not among/],
  [{ rho: 1 }, /"rho" is not among the options of the method "auto"/],
  [{ method: "exact", robust: true }, /"robust" is not among the options of the method "exact"/],
  [{ seed: -1 }, /seed is -1/],
  [{ grid: 1 }, /grid is 1.*at least 2/],
  [{ grid: "6" }, /grid is "6"/],
  [{ iterations: 2.5 }, /iterations is 2.5.*whole number/],
  [{ workers: 0 }, /workers is 0/],
  [{ robust: "yes" }, /robust is "?yes/],
  [{ emphasis: 0.5 }, /emphasis is 0.5/],
  [{ id: "name" }, /no column for the id "name"/],
  [{ id: 0 }, /id is 0.*name of a column/],
  [{ group: ["x1"] }, /group is .*name of a column/],
  [{ noiseScale: 0.1 }, /noiseScale is 0.1/],
  [{ noiseScale: { x1: 0 } }, /noiseScale of x1 is 0/],
  [{ noiseScale: { x3: 1 } }, /"x3" is not among.*noiseScale/],
  [{ method: "admm", rho: 0 }, /rho is 0.*above 0/],
  [{ method: "admm", groupSize: 0 }, /groupSize is 0/],
  [{ method: "admm", tolerance: NaN }, /tolerance is NaN/],
  [{ method: "admm", subproblem: "admm" }, /subproblem is "admm"/],
  [{ method: "admm", start: "random" }, /start is "random"/],
  [{ method: "admm", start: null }, /start is null/],
  [{ method: "admm", start: [-6, -3] }, /start is .*b1|start is a list/],
  [{ method: "admm", start: { b1: -6 } }, /start.b2 is undefined/],
  [{ method: "admm", start: { b1: -6, b2: -3, b3: 0 } }, /"b3" is not among.*start/],
  [{ method: "clustering", update: "milp" }, /update is "milp"/],
  [{ method: "clustering", restarts: 0 }, /restarts is 0/],
  [{ method: "exact", timeLimit: 0 }, /timeLimit is 0/],
])("names the fault in %j", async (options, message) => {
  const failure = fit(
    model,
    evenly(3).map((x) => ({ x1: x, x2: x })),
    options,
  );
  await expect(failure).rejects.toThrow(InputError);
  await expect(failure).rejects.toThrow(message);
});

it.each(["clustering", "admm", "exact"] as const)("%s refuses empty cells", async (method) => {
  const records = [
    { x1: 1, x2: 1 },
    { x1: 2, x2: null },
  ];
  await expect(fit(model, records, { method })).rejects.toThrow(/empty cells.*Use "auto"/);
});
