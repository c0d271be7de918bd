import { describe, expect, test } from "vitest";
import { toTable } from "../../src";
import { bestMasses } from "../../src/estimate/likelihood/masses";
import { noiseOf } from "../../src/estimate/likelihood/noise/forms";
import { gaugesOf } from "../../src/estimate/likelihood/noise/gauges";
import { Readings } from "../../src/estimate/likelihood/noise/readings";
import { logBetween } from "../../src/estimate/likelihood/noise/tails";
import { prepare } from "../../src/estimate/setup";
import { parseModel } from "../../src/model/define";
import { normalShare } from "../../src/support/statistics";
import { Task } from "../../src/support/task";
import { generator, times } from "../support/random-models.mjs";

const model = parseModel({
  variables: { x: { min: 0 }, y: { min: 0 } },
  objectives: { f: "(x - 9)^2 + y^2", g: "x^2 + (y - 9)^2" },
  constraints: ["x + 2*y <= 8"],
});

function readingsOf(points, noise = 0.5) {
  const setup = prepare(model, toTable(points.map(([x, y]) => ({ x, y }))), {});
  return new Readings(setup, gaugesOf(setup, noise / setup.unit));
}

const { uniform, normal } = generator(0);
const scattered = times(30, () => [uniform(1, 5), uniform(1, 5)]);
const onBudget = (x) => [x, (8 - x) / 2];
const TABLES = {
  plain: [...scattered, [2, null]],
  "cut off": [...scattered, [0, 2], [0, 0]],
  rounded: scattered.map((point) => point.map(Math.round)),
  confined: [...times(30, () => uniform(0, 8)), 0, 8].map(onBudget),
};

test("cut-off values, rounding and a kept equality are read from the rows", () => {
  const found = Object.values(TABLES).map((points) => {
    const { variables, equality } = readingsOf(points).gauges;
    return [variables[0].floor > -Infinity, variables[0].step, equality];
  });
  expect(found).toEqual([
    [false, 0, undefined],
    [true, 0, undefined],
    [false, 1, undefined],
    [true, 0, 0],
  ]);
});

describe.each([
  ["plain", "additive", "each"],
  ["plain", "multiplicative", "each"],
  ["plain", "log-normal", "one"],
  ["cut off", "additive", "one"],
  ["cut off", "multiplicative", "each"],
  ["rounded", "additive", "each"],
  ["rounded", "multiplicative", "one"],
  ["rounded", "log-normal", "each"],
  ["confined", "additive", "one"],
  ["confined", "multiplicative", "one"],
])("%s rows with %s noise", (table, kind, sizes) => {
  test("have the slopes that finite differences give", () => {
    const readings = readingsOf(TABLES[table]);
    const noise = noiseOf({ kind, sizes }, readings, [0.6, 0.4]);
    const logAt = (row, at) =>
      noise
        .resized(at.slice(2))
        .around(Float64Array.from(at.slice(0, 2)))
        .log(row, 0);
    const at = [2.5, 2.75, ...noise.logSizes];
    for (let row = 0; row < readings.rows.count; row++) {
      const [byEntry, bySize] = [new Float64Array(2), noise.logSizes.map(() => 0)];
      noise.around(Float64Array.from(at.slice(0, 2))).pull(row, 0, 1, byEntry, bySize);
      [...byEntry, ...bySize].forEach((slope, k) => {
        const [up, down] = [1e-6, -1e-6].map((step) => logAt(row, at.with(k, at[k] + step)));
        expect(slope).toBeCloseTo((up - down) / 2e-6, 4);
      });
    }
  });
});

describe("the probabilities of all rows add up to one", () => {
  const totalOf = (points, form, sds, x, measureOf) => {
    const density = noiseOf(form, readingsOf(points), sds).around(Float64Array.from(x));
    return points.reduce(
      (total, point, row) => total + measureOf(point) * Math.exp(density.log(row, 0)),
      0,
    );
  };
  const step = 0.04;
  const axis = times(200, (i) => (i + 0.5) * step);
  const pairs = (values) => values.flatMap((x) => values.map((y) => [x, y]));

  test.each(["additive", "multiplicative", "log-normal"])("for %s noise", (kind) => {
    const values = kind === "log-normal" ? axis : [0, ...axis];
    const measureOf = (point) => step ** point.filter(Boolean).length;
    expect(
      totalOf(pairs(values), { kind, sizes: "each" }, [0.5, 0.4], [0.5, 1], measureOf),
    ).toBeCloseTo(1, 2);
  });

  test("for rounded rows", () => {
    const points = pairs(times(9, (i) => i));
    expect(
      totalOf(points, { kind: "additive", sizes: "one" }, [0.7, 0.7], [0.4, 3.3], () => 1),
    ).toBeCloseTo(1, 6);
  });

  test.each([
    ["additive", 2],
    ["multiplicative", 0.4],
  ])("for %s noise on a budget line", (kind, sd) => {
    const measureOf = ([x, y]) => (x === 0 || y === 0 ? 1 : step * Math.hypot(1, 0.5));
    const points = [0, ...axis, 8].map(onBudget);
    expect(totalOf(points, { kind, sizes: "one" }, [sd, sd], onBudget(6.5), measureOf)).toBeCloseTo(
      1,
      3,
    );
  });
});

// Few people take each product link by link, and many form the matrix.
test.each([20, 150])("Newton's masses are those at which EM ends (%i people)", async (people) => {
  const atomCount = 12;
  const values = times(people, () => (uniform() < 0.3 ? 2 : 7) + normal());
  const densities = Float64Array.from(
    values.flatMap((y) => times(atomCount, (k) => Math.exp(-((y - k) ** 2) / 2))),
  );
  const links = {
    atomCount,
    starts: Int32Array.from(times(people + 1, (i) => i * atomCount)),
    atoms: new Int32Array(people * atomCount).map((_, e) => e % atomCount),
  };
  const flat = new Float64Array(atomCount).fill(1 / atomCount);
  let expected = [...flat];
  for (let step = 0; step < 2000; step++) {
    const counts = expected.map(() => 0.2);
    for (let i = 0; i < people; i++) {
      const joint = expected.map((mass, k) => mass * densities[i * atomCount + k]);
      const total = joint.reduce((a, b) => a + b);
      joint.forEach((part, k) => (counts[k] += part / total));
    }
    expected = counts.map((count) => count / (people + 0.2 * atomCount));
  }
  const found = await bestMasses(
    links,
    densities,
    { counts: flat.map(() => 0.2), start: flat },
    new Task(),
  );
  expect(found.converged).toBe(true);
  expected.forEach((mass, k) => expect(found.masses[k]).toBeCloseTo(mass, 3));
});

test("the table of normal tails agrees with the function between its knots", () => {
  for (let z = -19.99; z < 12; z += 0.013) {
    expect(logBetween(-Infinity, z)).toBeCloseTo(Math.log(normalShare(z)), 8);
    expect(logBetween(-z, Infinity)).toBeCloseTo(Math.log(normalShare(z)), 8);
  }
});
