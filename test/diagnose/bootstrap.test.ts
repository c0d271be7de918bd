import { expect, it } from "vitest";
import { bootstrap, fit, identify, type Model, simulate, toRecords } from "../../src";
import { problems } from "../../src/paper";
import { segment } from "../estimate/models";
import { mean, sample } from "../estimate/reference";

const { rightHandSide } = problems;
const width = ([low, high]: readonly number[]) => high - low;
const rightHandSideFit = async () => fit(rightHandSide.model, await sample(rightHandSide, 100));

it("depends on the seed, and not on the workers", async () => {
  const result = await rightHandSideFit();
  const serial = await bootstrap(result, { replicates: 15, seed: 1, workers: 1 });
  expect(await bootstrap(result, { replicates: 15, seed: 1, workers: 2 })).toEqual(serial);
  const other = await bootstrap(result, { replicates: 15, seed: 2, workers: 1 });
  expect(other.unknowns.b2).not.toEqual(serial.unknowns.b2);
});

it("never gives an undetermined unknown a narrow interval", async () => {
  const { unknowns, widened, warnings } = await bootstrap(await rightHandSideFit(), {
    replicates: 20,
    workers: 1,
  });
  expect(widened).toEqual(["b1"]);
  expect(unknowns.b1[0]).toBe(-8);
  expect(unknowns.b1[1]).toBeGreaterThan(-6);
  expect(width(unknowns.b2)).toBeLessThan(0.2);
  expect(warnings.join()).toContain("uncertainty of b1");
});

it("agrees with the textbook interval where known weights make the fit a regression", async () => {
  const noise = { kind: "normal", sd: 0.1 } as const;
  const data = await simulate(segment, {
    unknowns: { a: 2, b: 3 },
    rows: 80,
    noise,
    includeWeights: true,
  });
  const result = await fit(segment, data, { knownWeights: { f1: "weight_f1" } });
  const rows = toRecords(data).map((row) => ({ w: Number(row.weight_f1), x: Number(row.x1) }));
  // White's standard error, which is what resampling rows estimates.
  const meat = mean(rows.map(({ w, x }) => (w * (x - w * result.estimate.a)) ** 2));
  const error = Math.sqrt(meat / 80) / mean(rows.map(({ w }) => w * w));
  const { unknowns, widened } = await bootstrap(result, {
    replicates: 150,
    level: 0.8,
    workers: 1,
  });
  expect(widened).toEqual([]);
  expect(Math.abs(width(unknowns.a) / (2 * 1.2816 * error) - 1)).toBeLessThan(0.25);
});

it("is not sure of itself when every row is the same", async () => {
  const result = await fit(segment, Array(20).fill({ x1: 1, x2: 1.5 }));
  const { unknowns } = await bootstrap(result, { replicates: 10, workers: 1 });
  expect(width(unknowns.a)).toBeGreaterThan(3);
});

it("gives a linear model's intervals their width, though its costs cannot be refitted", async () => {
  const model: Model = {
    variables: { x1: { min: 0 }, x2: { min: 0 } },
    unknowns: { wood: { min: 4, max: 14 }, hours: { min: 4, max: 14 }, c: { min: 0, max: 0.2 } },
    objectives: { f1: { maximize: "x1 + c*x2" }, f2: { maximize: "x2" } },
    constraints: ["x1 + 2*x2 <= wood", "3*x1 + x2 <= hours"],
  };
  const data = await simulate(model, {
    unknowns: { wood: 8, hours: 9, c: 0.1 },
    weights: { kind: "faces" },
    noise: { kind: "normal", sd: 0.05 },
    rows: 60,
  });
  const result = await fit(model, data);
  const { unknowns } = await bootstrap(result, { replicates: 10, workers: 1 });
  const { ranges } = await identify(result);
  // Ranges hold for all unknowns together, so they are the wider.
  for (const name of ["wood", "hours", "c"]) {
    expect(width(unknowns[name]), name).toBeGreaterThan(0.25 * width(ranges[name]));
  }
});

it("stops when aborted, and names a bad option", async () => {
  const result = await rightHandSideFit();
  const [controller, reason] = [new AbortController(), new Error("stop")];
  const options = {
    workers: 1,
    signal: controller.signal,
    onProgress: () => controller.abort(reason),
  };
  await expect(bootstrap(result, options)).rejects.toBe(reason);
  await expect(bootstrap(result, { level: 95 })).rejects.toThrow(/level is 95/);
  await expect(bootstrap(result, { replicates: 3 })).rejects.toThrow(/replicates is 3/);
  await expect(bootstrap(result, { samples: 50 } as never)).rejects.toThrow(
    /"samples" is not among/,
  );
});
