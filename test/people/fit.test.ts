import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  bootstrap,
  fit,
  identify,
  loadResult,
  peopleTable,
  risk,
  runStudy,
  saveResult,
  score,
  toRecords,
} from "../../src";
import { scratch } from "../io/files";
import { generator, times } from "../support/random-models.mjs";
import { bestLoss, choices, lossAt, personal, sharing } from "./sharing";

const { folder } = scratch();
// One person has half of all rows, so a mean over rows would differ from one over people.
const people = times(20, (i) => ({
  weight: 0.3 + 0.03 * i,
  rho: 0.4,
  rows: i === 19 ? 100 : 2 + (i % 7),
  town: i < 8 ? "north" : "south",
}));
const rows = choices(people, 1);
const rowsOf = (id, among = rows) => among.filter((row) => row.id === id);
const average = (values) => values.reduce((a, b) => a + b) / values.length;
const result = await fit(sharing, rows, { person: "id", group: "town", method: "distance" });
const { ids, weights } = result.people!;

describe("a weight for each person", () => {
  test("reaches the least loss that brute force finds", () => {
    const lossOf = (rho) => ids.reduce((total, id) => total + bestLoss(rowsOf(id), rho), 0);
    const { rho } = result.estimate;
    expect(result).toMatchObject({ status: "converged", criterion: "distance", warnings: [] });
    expect((result.loss * rows.length) / lossOf(rho)).toBeCloseTo(1, 4);
    expect(Math.min(lossOf(rho - 0.003), lossOf(rho + 0.003))).toBeGreaterThan(lossOf(rho));
    expect(rho).toBeCloseTo(0.4, 1);
  });

  test("does not depend on the order of the rows", async () => {
    const again = await fit(sharing, rows.toReversed(), { person: "id" });
    expect(again.estimate.rho).toBeCloseTo(result.estimate.rho, 3);
  });

  test("counts people, not rows, in the preferences and the groups", () => {
    const truth = people.map(({ weight }) => weight);
    expect(result.preferences.mean.mine).toBeCloseTo(average(truth), 2);
    const [north, south] = result.preferences.groups!;
    expect([north.people, south.people]).toEqual([8, 12]);
    expect(south.mean.mine).toBeCloseTo(average(truth.slice(8)), 1.8);
  });

  test("is listed in a table", () => {
    const last = toRecords(peopleTable(result)).at(-1)!;
    expect(last).toMatchObject({ id: "p19", town: "south", rows: 100 });
    expect(last.weight_mine).toBeCloseTo(people[19].weight, 2);
  });

  test("stays when the person's new rows are scored, while a stranger's is fitted", async () => {
    const { rho } = result.estimate;
    const fresh = rowsOf("p0", choices([{ weight: 0.8, rho, rows: 6 }], 1, 1));
    expect(6 * (await score(result, fresh)).loss).toBeCloseTo(
      lossAt(fresh, weights.mine[0], rho),
      3,
    );
    const stranger = fresh.map((row) => ({ ...row, id: "new" }));
    expect(6 * (await score(result, stranger)).loss).toBeCloseTo(bestLoss(fresh, rho), 2);
  });

  test("survives saving, with everything that needs it", async () => {
    const file = join(folder, "result.json");
    await saveResult(file, result);
    const loaded = await loadResult(file);
    expect(loaded).toEqual(result);
    const { ranges, identifiable } = await identify(loaded);
    expect(identifiable).toBe(true);
    expect(ranges.rho[0]).toBeLessThan(0.4);
    expect(ranges.rho[1]).toBeGreaterThan(0.4);
  });

  test("is found in a narrow passage between two corners", async () => {
    const loud = choices(
      times(12, (i) => ({ weight: 0.1 + 0.07 * i, rho: 0.9, rows: 4 })),
      12,
    );
    const least = times(12, (i) => bestLoss(rowsOf(`p${i}`, loud), 0.9));
    const found = await risk(sharing, loud, { unknowns: { rho: 0.9 }, person: "id" });
    expect((4 * found) / average(least)).toBeCloseTo(1, 3);
  });

  test("is held where it is known", async () => {
    const known = rows.map((row) => ({
      ...row,
      w: row.id === "p3" && row.round === 1 ? 0.9 : NaN,
    }));
    const held = await fit(sharing, known, { person: "id", knownWeights: { mine: "w" } });
    expect(held.people!.weights.mine[3]).toBeCloseTo(0.9, 9);
  });

  test("withstands a typing error in a robust fit", async () => {
    const dirty = rows.with(30, { ...rows[30], self: 4000 });
    const robust = await fit(sharing, dirty, { person: "id", robust: true });
    expect(robust.rows.outliers).toEqual([30]);
    expect(robust.estimate.rho).toBeCloseTo(result.estimate.rho, 2);
  });
});

test("a personal unknown is recovered, and marked for one who keeps everything", async () => {
  const rhos = [-0.8, -0.2, 0.1, 0.4, 0.7];
  const everyone = [
    ...rhos.map((rho) => ({ weight: 0.6, rho, rows: 20 })),
    { weight: 1 - 1e-12, rho: 0.5, rows: 20 },
  ];
  const own = await fit(personal, choices(everyone, 0.2), { person: "id" });
  const { values, open, quartiles } = own.people!.unknowns.rho!;
  rhos.forEach((rho, i) => expect(values[i]).toBeCloseTo(rho, 1));
  expect(open).toEqual([false, false, false, false, false, true]);
  expect(own.estimate.rho).toBe(quartiles[1]);
  expect(own.warnings.join()).toMatch(/1 of 6 people leave their own rho open/);
});

describe("one objective", () => {
  // The decision is slope * price, so the fit is a regression through the origin.
  const model = {
    inputs: { price: {} },
    variables: { supply: {} },
    unknowns: { slope: { min: 0.1, max: 10 } },
    objectives: { profit: { maximize: "price*supply - supply^2/(2*slope)" } },
  };
  const { uniform, normal } = generator(0);
  const firms = times(40, (id) => {
    const own = 2 + 0.3 * normal();
    return times(10, () => {
      const price = uniform(1, 3);
      return { id, price, supply: own * price + 0.1 * normal() };
    });
  });
  const all = firms.flat();
  const total = (some, term) => some.reduce((sum, row) => sum + term(row), 0);
  const squares = total(all, ({ price }) => price ** 2);
  const slope = total(all, ({ price, supply }) => price * supply) / squares;
  const pull = ({ price, supply }) => price * (supply - slope * price);

  test.each([
    ["id", Math.hypot(...firms.map((own) => total(own, pull))) / squares],
    [undefined, Math.hypot(...all.map(pull)) / squares],
  ])("with person %s has the sandwich's interval", async (person, error) => {
    const found = await fit(model, all, { person });
    expect(found.estimate.slope).toBeCloseTo(slope, 2);
    const [low, high] = (await bootstrap(found, { replicates: 100, workers: 1 })).unknowns.slope;
    expect((high - low) / (3.92 * error)).toBeGreaterThan(0.8);
    expect((high - low) / (3.92 * error)).toBeLessThan(1.3);
  });
});

test("a study simulates and fits people", async () => {
  const { cells } = await runStudy(
    {
      name: "Rows a person",
      model: sharing,
      population: {
        unknowns: { rho: 0.5 },
        inputs: { max_self: { min: 10, max: 100 }, max_other: 50 },
        rowsPerPerson: 10,
        noise: { kind: "normal", sd: 0.5 },
      },
      vary: { rows: [100] },
      repetitions: 1,
      heldOutRows: 100,
    },
    { workers: 1 },
  );
  const { error, risk, trueRisk } = cells[0].mean;
  expect(error).toBeLessThan(0.02);
  expect(trueRisk).toBeCloseTo(2 * 0.5 ** 2, 0.5);
  expect(risk / trueRisk).toBeLessThan(1.1);
});
