import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import {
  charts,
  defineModel,
  fit,
  type FitResult,
  predict,
  saveResult,
  simulate,
  toRecords,
  writeReport,
} from "../../src";
import { present } from "../../src/report/present";
import { Random } from "../../src/support/random";
import { commandIn } from "../cli/command";
import { scratch } from "../io/files";

const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const sd = (values: number[], centre = mean(values)) =>
  Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
const evenly = (count: number, low: number, high: number) =>
  Array.from({ length: count }, (_, i) => low + ((high - low) * (i + 0.5)) / count);
const column = (table: any, name: string) => toRecords(table).map((row) => Number(row[name]));
const none = { replicates: 0 };
const few = { replicates: 10, workers: 1 };

const { folder } = scratch();
const { json, refused } = commandIn(folder);

/** With the weight w on the first objective, x = w * goal[x] and y = (1 - w) * b, up to the cap. */
const segment = defineModel({
  sets: { axes: ["x", "y"] },
  constants: { goal: { x: 3, y: 0 }, cap: 10 },
  variables: { x: { max: "cap" }, y: {} },
  unknowns: { b: { min: 1, max: 8 } },
  objectives: { f1: "(x - goal[x])^2 + (y - goal[y])^2", f2: "x^2 + (y - b)^2" },
});
const weights = evenly(41, 0.2, 0.8);
const onSegment = (cap = Infinity) =>
  weights.map((w) => ({ x: Math.min(3 * w, cap), y: 4 * (1 - w) }));

describe("people who share a problem", () => {
  let result: FitResult;
  beforeAll(async () => void (result = await fit(segment, onSegment())));

  it("follow the closed form under other constants and unknowns", async () => {
    const scenario = { constants: { goal: { x: 6 } }, unknowns: { b: { times: 0.5, plus: 1 } } };
    const { baseline, change, objectives, ...own } = await predict(result, {
      ...scenario,
      ...none,
    });
    expect(own.scenario).toEqual(["goal[x] = 6", "b × 0.5 + 1"]);
    expect(baseline.mean.x).toBeCloseTo(1.5, 2);
    expect(own.mean.x).toBeCloseTo(3, 2);
    expect(own.sd.x).toBeCloseTo(6 * sd(weights), 2);
    expect(change.mean.y).toBeCloseTo(1.5 - 2, 2);
    expect(objectives.mean.f2).toBeCloseTo(45 * mean(weights.map((w) => w * w)), 1);
    expect(own.warnings).toEqual([]);
  });

  it("are held back by a constraint or a bound, at the price that the closed form gives", async () => {
    const held = weights.filter((w) => 3 * w > 1.75);
    const middle = held[held.length >> 1];
    for (const [name, scenario] of [
      ["most", { constraints: ["most: x <= 1.75"] }],
      ["x <= 1.75", { constants: { cap: 1.75 } }],
    ] as const) {
      const { binding, baseline, mean: means } = await predict(result, { ...scenario, ...none });
      expect(means.x).toBeCloseTo(mean(onSegment(1.75).map(({ x }) => x)), 2);
      expect(baseline.binding).toEqual([]);
      expect(binding.map((each) => each.name)).toEqual([name]);
      expect(binding[0].share).toBeCloseTo(held.length / weights.length, 2);
      expect(binding[0].worth.f1).toBeCloseTo((2 * (3 * middle - 1.75)) / middle, 1);
    }
  });

  it("have no means if nobody has a feasible decision", async () => {
    const stuck = await predict(result, { constraints: ["least: x >= 11"], ...few });
    expect(stuck.infeasible).toMatchObject({ share: 1, interval: [1, 1] });
    expect(stuck.infeasible.reason).toMatch(/Constraint "least", the bounds of "x"/);
    expect(stuck.mean.x).toBeNaN();
    expect(present(stuck)![0]).toMatchObject({ text: expect.stringContaining("No decision is") });
  });

  it.each([
    [{ constants: { "goal[z]": 1 } }, /"goal\[z\]" is not among .* goal\[x\], goal\[y\]/],
    [{ unknowns: { b: "2" } }, /The change of b is "2"/],
    [{ inputs: { wage: 1 } }, /"wage" is not among the model's inputs. It has none/],
    [{ inputs: [{ wage: 1 }] }, /The model has no inputs/],
    [{ constraints: "x <= 1" }, /must be a list/],
    [{ constraints: ["x^2 >= 1"] }, /convex/],
    [{ model: { ...segment, unknowns: { b: { min: 1, max: 2 }, c: { min: 0, max: 1 } } } }, /b, c/],
    [{ model: { ...segment, objectives: { f1: "x", f2: "y*b" } } }, /unbounded/],
    [{ person: 3 }, /does not name its people/],
    [{ replicates: 3 }, /at least 10/],
    [{ set: {} }, /"set" is not among the options/],
  ])("refuse %j", async (options, message) => {
    await expect(predict(result, { ...none, ...(options as object) })).rejects.toThrow(message);
  });

  it("can be cancelled", async () => {
    await expect(predict(result, { signal: AbortSignal.abort() })).rejects.toThrow(/abort/);
  });

  it("are shown in a cell, a chart and a report", async () => {
    const prediction = await predict(result, { constraints: ["most: x <= 1.75"], ...few });
    const [words, chart] = present(prediction) as any[];
    expect(words.text).toMatch(/^Predicted decisions, with most: x <= 1.75/);
    expect(words.text).toMatch(/^most +0% +36.6%/m);
    expect(chart.chart.description).toContain("x, y");
    expect(charts.prediction(prediction, { objectives: ["f2"] }).description).toContain("of f2,");
    const path = join(folder, "report.html");
    await writeReport(path, result, { predictions: [prediction] });
    expect(readFileSync(path, "utf8")).toContain("Predicted decisions, with most: x &lt;= 1.75.");
    const foreign = { ...prediction, estimate: { b: 1 } };
    await expect(writeReport(path, result, { predictions: [foreign] })).rejects.toThrow(/another/);
  });

  it("are predicted by the command, from a saved result", async () => {
    const path = join(folder, "fit.json");
    await saveResult(path, result);
    const flags = ["--set", "b=2", "--scale", "goal[x]=2", "--replicates", "0"];
    const answer = await json("predict", path, ...flags);
    expect(answer.mean.x).toBeCloseTo(3, 2);
    expect(answer.sd.y).toBeCloseTo(2 * sd(weights), 2);
    expect(await refused("predict", path, "--set", "c=2")).toContain("b, goal, cap");
  });
});

describe("intervals", () => {
  it("are the textbook's for a mean, though each refit draws only some of the people", async () => {
    const random = new Random(0);
    const drawn = Array.from({ length: 8000 }, () => random.uniform(0.2, 0.8));
    const known = { ...segment, unknowns: { b: { min: 4, max: 4 } } };
    const result = await fit(
      known,
      drawn.map((w) => ({ x: 3 * w, y: 4 * (1 - w) })),
    );
    const [low, high] = (await predict(result, { replicates: 20, workers: 1 })).intervals!.mean.x;
    // Twenty replicates give a width to a sixth. Without the scaling it would be twice as large.
    const ratio = (high - low) / (2 * 2.09 * ((3 * sd(drawn)) / Math.sqrt(drawn.length)));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.45);
  });

  it("span all that people at a corner might do, once the corner is moved away", async () => {
    const model = {
      constants: { cap: 6 },
      variables: { hours: { min: 0, max: "cap" as any }, rest: {} },
      objectives: { pay: { maximize: "hours" }, fatigue: "hours^2/2" },
      constraints: ["day: hours + rest = 24"],
    };
    const hours = evenly(40, 2, 10).map((wish) => Math.min(wish, 6));
    const result = await fit(
      model,
      hours.map((own) => ({ hours: own, rest: 24 - own })),
    );
    const [raised, lowered] = [
      await predict(result, { constants: { cap: 12 }, ...few }),
      await predict(result, { constants: { cap: 5 }, ...few }),
    ];
    // Half of them may stay at 6, or go on to 12.
    const [low, high] = raised.change.intervals!.mean.hours;
    expect(low).toBeLessThanOrEqual(0.01);
    expect(high).toBeGreaterThanOrEqual(2.99);
    expect(raised.warnings).toEqual([
      expect.stringMatching(/weights for 5\d% of the people.*hours/),
    ]);
    expect(lowered.mean.hours).toBeCloseTo(mean(hours.map((own) => Math.min(own, 5))), 2);
    expect(lowered.warnings).toEqual([]);
  });

  it("span the weights that more objectives than variables leave open", async () => {
    const model = {
      constants: { middle: 1 },
      variables: { x: {} },
      objectives: { low: "x^2", usual: "(x - middle)^2", high: "(x - 2)^2" },
    };
    const seen = evenly(20, 0.5, 0.9);
    const result = await fit(
      model,
      seen.map((x) => ({ x })),
    );
    const { change, warnings } = await predict(result, { constants: { middle: 2 }, ...few });
    // The change is the weight on "usual", which may be anything from 0 to x.
    expect(change.intervals!.mean.x[0]).toBeLessThan(0.01);
    expect(change.intervals!.mean.x[1]).toBeGreaterThan(mean(seen) - 0.01);
    expect(warnings).toEqual([expect.stringContaining("do not determine the weights")]);
  });

  it("span an undetermined unknown's range where it matters, and only there", async () => {
    const model = {
      ...segment,
      unknowns: { b: { min: 4, max: 4 }, room: { min: 1, max: 9 } },
      constraints: ["x <= room"],
    };
    const result = await fit(model, onSegment());
    const [far, near] = [
      await predict(result, { constants: { "goal[x]": 9 }, ...few }),
      await predict(result, { constants: { "goal[x]": 2 }, ...few }),
    ];
    // The room is at least the largest x that was seen, 2.38.
    const [low, high] = far.intervals!.mean.x;
    expect(low).toBeLessThan(mean(weights.map((w) => Math.min(9 * w, 2.4))));
    expect(high).toBeGreaterThan(4.5);
    expect(far.warnings).toContainEqual(expect.stringMatching(/do not determine room.* for x/));
    expect(near.warnings).toEqual([]);
    expect(near.intervals!.mean.x[1] - near.intervals!.mean.x[0]).toBeLessThan(0.5);
  });
});

it("takes the noise out of the spread of people who each decided once, with their own input", async () => {
  const model = {
    inputs: { u: {} },
    variables: { x: {}, y: {} },
    objectives: { near: "(x - 2*u)^2 + (y - u)^2", small: "x^2 + y^2" },
  };
  const random = new Random(0);
  const own = evenly(400, 0.35, 0.65);
  const rows = own.map((w) => {
    const u = random.uniform(0.8, 1.2);
    return { u, x: random.normal(2 * w * u, 0.2), y: random.normal(w * u, 0.2) };
  });
  const prediction = await predict(await fit(model, rows), { inputs: { u: 1 }, ...none });
  // The standard error is 0.014. The weights of the nearest points would add 0.08.
  expect(Math.abs(prediction.sd.x - 2 * sd(own))).toBeLessThan(0.04);
});

describe("a linear model", () => {
  it("keeps people where they were between two tied plans", async () => {
    const model = {
      constants: { wood: 8 },
      variables: { x: { min: 0 }, y: { min: 0 } },
      objectives: { chairs: { maximize: "x" }, tables: { maximize: "y" } },
      constraints: ["x + 2*y <= wood", "3*x + y <= 9"],
    };
    // The edge runs from (0, 4) to (2, 3). With 10 of wood, it runs from (0, 5) to (1.6, 4.2).
    const shares = evenly(20, 0.1, 0.5);
    const result = await fit(
      model,
      shares.map((share) => ({ x: 2 * share, y: 4 - share })),
    );
    const { baseline, ...own } = await predict(result, { constants: { wood: 10 }, ...none });
    expect(baseline.mean.x).toBeCloseTo(2 * mean(shares), 2);
    expect(baseline.sd.x).toBeCloseTo(2 * sd(shares), 1);
    expect(own.mean.y).toBeCloseTo(5 - 0.8 * mean(shares), 2);
  });
});

describe("people with inputs of their own", () => {
  /** Food gets its weight's share of the income. Richer people care less for it. */
  const model = defineModel({
    inputs: { income: { min: 0 }, price: { min: 0.1 } },
    variables: { food: { min: 0 }, rest: { min: 0 } },
    objectives: { eating: { maximize: "log(food)" }, other: { maximize: "log(rest)" } },
    constraints: ["budget: price*food + rest <= income"],
  });
  const people = evenly(12, 0.6, 0.2).map((w, i) => ({ id: `p${i}`, w, income: 10 * (i + 1) }));
  const rows = people.flatMap(({ id, w, income }) =>
    [1, 2, 4].map((price) => ({
      id,
      income,
      price,
      food: (w * income) / price,
      rest: (1 - w) * income,
    })),
  );
  let result: FitResult;
  beforeAll(async () => void (result = await fit(model, rows, { person: "id" })));

  it("keep their other inputs, and the link between those and their weights", async () => {
    const {
      mean: means,
      sd: sds,
      binding,
    } = await predict(result, { inputs: { price: 5 }, ...none });
    const food = people.map(({ w, income }) => (w * income) / 5);
    expect(means.food).toBeCloseTo(mean(food), 4);
    expect(sds.food).toBeCloseTo(sd(food), 4);
    // The multiplier is 1/income.
    const worths = people.map(({ w, income }) => 1 / (w * income)).sort((a, b) => a - b);
    expect(binding).toMatchObject([{ name: "budget", share: 1 }]);
    expect(binding[0].worth.eating).toBeGreaterThan(worths[5] - 1e-6);
    expect(binding[0].worth.eating).toBeLessThan(worths[6] + 1e-6);
  });

  it("are named if they have no feasible decision", async () => {
    const { infeasible, warnings, ...own } = await predict(result, {
      constraints: ["need: food >= 7"],
      ...few,
    });
    // The need costs 7, 14 or 28.
    expect(infeasible.people).toEqual(["p0", "p1"]);
    expect(infeasible.share).toBeCloseTo(3 / 36, 10);
    expect(column(own.rows, "feasible")).toEqual(
      rows.map((row) => Number(7 * row.price < row.income)),
    );
    expect(warnings).toEqual([
      expect.stringMatching(/8% of the people \(p0, p1\).*"budget".*"need"/),
    ]);
  });

  it("face every row of a table, or their own if it names them", async () => {
    const inputs = [1, 2].map((price) => ({ income: 100, price }));
    expect((await predict(result, { inputs, ...none })).mean.food).toBeCloseTo(0.4 * 75, 4);
    const named = await predict(result, { inputs: [{ id: "p3", ...inputs[1] }], ...none });
    expect(toRecords(named.rows)).toMatchObject([
      { id: "p3", food: expect.closeTo(50 * people[3].w, 4) },
    ]);
    expect(named.baseline.mean.rest).toBeCloseTo(40 * (1 - people[3].w), 4);
    const stranger = predict(result, { inputs: [{ id: "q", ...inputs[0] }] });
    await expect(stranger).rejects.toThrow(/row 1, column "id": "q" is not among/);
  });

  it("are refused inputs out of bounds, and warned of those far from the data", async () => {
    await expect(predict(result, { inputs: { price: { plus: -1 } } })).rejects.toThrow(
      /row 1, once changed.*below its min/,
    );
    const { warnings } = await predict(result, { inputs: { price: 20 }, ...none });
    expect(warnings).toEqual([
      expect.stringContaining("price reaches 20, and was seen from 1 to 4"),
    ]);
  });

  it("are predicted one at a time, with the error of that one's own regression", async () => {
    const random = new Random(0);
    const noisy = rows.map((row) => ({
      ...row,
      food: random.normal(row.food, 0.3),
      rest: random.normal(row.rest, 0.3),
    }));
    const own = await fit(model, noisy, { person: "id" });
    const inputs = { price: 1, income: 100 };
    const prediction = await predict(own, { person: "p5", inputs, replicates: 20, workers: 1 });
    const error = (100 * 0.3) / (60 * Math.sqrt(1 + 1 / 4 + 1 / 16 + 3));
    const [low, high] = prediction.intervals!.mean.food;
    expect(Math.abs(prediction.mean.food - 100 * people[5].w)).toBeLessThan(3 * error);
    expect(Math.abs(Math.log((high - low) / (4.2 * error)))).toBeLessThan(Math.log(1.8));
    await expect(predict(own, { person: "q" })).rejects.toThrow(/"q" is not in the column "id"/);

    const simulated = await simulate(own, {
      rows: 900,
      inputs: { price: 1 },
      includeWeights: true,
    });
    const misses = toRecords(simulated).map(
      (row: any) => row.food - row.weight_eating * row.income,
    );
    expect(new Set(column(simulated, "id")).size).toBe(300);
    expect(Math.abs(mean(column(simulated, "income")) - 65)).toBeLessThan(3 * 2);
    expect(Math.abs(Math.log(sd(misses) / 0.3))).toBeLessThan(0.3);
  });
});
