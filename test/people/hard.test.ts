/** Rows that a fit with inputs can lose, or be held by. All are simulated from closed forms. */
import { expect, test } from "vitest";
import { fit, identify } from "../../src";
import { generator, times } from "../support/random-models.mjs";
import { zooCase } from "../support/zoo/zoo.mjs";

const demand = {
  inputs: { price: { min: 0 }, income: { min: 0 } },
  variables: { food: { min: 0 }, rent: { min: 0 }, fun: { min: 0 } },
  unknowns: { need: { min: 0, max: 10 } },
  objectives: {
    eat: { maximize: "log(food - need)" },
    live: { maximize: "log(rent)" },
    play: { maximize: "log(fun)" },
  },
  constraints: ["price*food + rent + fun <= income"],
};

function households() {
  const { uniform, normal } = generator(0);
  return times(20, (id) => {
    const parts = times(3, () => uniform(0.05, 1));
    const [eat, live, play] = parts.map((part) => part / (parts[0] + parts[1] + parts[2]));
    return times(5, () => {
      const [price, income] = [uniform(0.5, 2), uniform(30, 90)];
      const rest = income - 5 * price;
      const [food, rent, fun] = [5 + (eat * rest) / price, live * rest, play * rest].map(
        (x) => x + 0.2 * normal(),
      );
      return { id, price, income, food, rent, fun };
    });
  }).flat();
}

const rows = households();

test("a robust fit sets aside the planted rows, and nobody's clean ones", async () => {
  const planted = [3, 41, 77];
  const dirty = rows.map((row, i) =>
    planted.includes(i) ? { ...row, rent: 10 * row.income } : row,
  );
  const result = await fit(demand, dirty, { person: "id", robust: true });
  expect(result.rows.outliers).toEqual(planted);
  expect(Math.max(...result.people!.loss)).toBeLessThan(1);
});

test("a row whose feasibility holds the estimate is named", async () => {
  const result = await fit(demand, rows.with(6, { ...rows[6], price: 1, income: 3 }), {
    person: "id",
  });
  expect(result.estimate.need).toBeCloseTo(3, 1);
  expect(result.status).toBe("stalled");
  expect(result.warnings[0]).toMatch(/just beyond the estimate.*row 7.*income = 3.*remove it/s);
});

test("rows with nothing observed change neither loss nor noise", async () => {
  const empty = rows.map((row) => ({ ...row, food: NaN, rent: NaN, fun: NaN }));
  const [plain, padded] = [
    await fit(demand, rows, { person: "id" }),
    await fit(demand, [...rows, ...empty], { person: "id" }),
  ];
  expect(padded.loss / plain.loss).toBeCloseTo(1, 3);
  expect(padded.preferences.noise / plain.preferences.noise).toBeCloseTo(1, 3);
  expect(padded.warnings.join()).toMatch(/100 of 200 rows have no observed value/);
});

test("an unknown that every lone row's weights absorb is not called determined", async () => {
  const labour = {
    inputs: { wage: { min: 0 } },
    variables: { h: { min: 0, max: 60 }, c: { min: 0 } },
    unknowns: { need: { min: 0, max: 150 } },
    objectives: { goods: { maximize: "log(c - need)" }, rest: { maximize: "log(100 - h)" } },
    constraints: ["c <= wage*h + 200"],
  };
  const { uniform, normal } = generator(0);
  const workers = times(300, () => {
    const [wage, weight] = [uniform(8, 30), uniform(0.02, 0.7)];
    const h = Math.min(Math.max(100 * weight - ((1 - weight) * (200 - 120)) / wage, 0), 60);
    return { wage, h: h + normal(), c: wage * h + 200 + 20 * normal() };
  });
  const { ranges } = await identify(
    await fit(labour, workers, { noiseScale: { h: 1, c: 20 }, method: "distance" }),
  );
  expect(ranges.need).toEqual([0, 150]);
});

test("a linear model's intervals allow for the noise that its ties take up", async () => {
  const work = {
    inputs: { p: { min: 0 }, r: { min: 0 }, size: { min: 0 } },
    variables: { x: { min: 0 }, y: { min: 0 } },
    unknowns: { u: { min: 0.1, max: 5 }, v: { min: 0.1, max: 5 } },
    objectives: { pay: { maximize: "p*x + r*y" }, effort: "x + y" },
    constraints: ["x <= u*size", "y <= v*size"],
  };
  const { uniform, normal } = generator(0);
  const days = times(1000, (id) => {
    const least = uniform(0.3, 3);
    return times(2, () => {
      const [p, r, size] = [uniform(0.3, 3), uniform(0.3, 3), uniform(2, 6)];
      const [x, y] = [p > least ? 1.2 * size : 0, r > least ? 0.7 * size : 0];
      return { id, p, r, size, x: x + 0.3 * normal(), y: y + 0.3 * normal() };
    });
  }).flat();
  const { estimate, intervals } = await fit(work, days, { person: "id" });
  for (const [name, truth] of Object.entries({ u: 1.2, v: 0.7 })) {
    const [low, high] = intervals[name];
    expect(low).toBeLessThan(truth);
    expect(high).toBeGreaterThan(truth);
    expect(estimate[name] - low).toBeGreaterThan(2 * (high - estimate[name]));
  }
});

test("a failed step that leads uphill from both ends is not taken for a kink", async () => {
  // In these rows one person's descent makes such a step.
  const drawing = { seed: 3, sample: 918, rows: 200, noise: 0.3 };
  const { model, rows, options, truth } = zooCase("hourlyDispatch", drawing);
  const { intervals } = await fit(model, rows, { ...options, method: "distance" });
  expect(intervals.gas_price[0]).toBeLessThan(truth.gas_price);
  expect(intervals.gas_price[1]).toBeGreaterThan(truth.gas_price);
});
