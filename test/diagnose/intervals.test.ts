import { describe, expect, it } from "vitest";
import { fit } from "../../src";
import { admitFirst } from "../../src/estimate/search/faces/snap";
import { prepare } from "../../src/estimate/setup";
import { parseModel } from "../../src/model/define";
import { toTable } from "../../src/support/table";
import { runTask } from "../../src/support/task";
import { generator, times } from "../support/random-models.mjs";
import { zooCase } from "../support/zoo/zoo.mjs";

/** Its edges fall by 3, 1 and 1/3. So the last of these vertices is efficient for slopes from 1/3 to 1. */
const polygon = {
  variables: { x: { min: 0, max: 8 }, y: { min: 0, max: 8 } },
  unknowns: { cost: { min: 0.05, max: 4 } },
  constraints: ["3*x + y >= 6", "x + y >= 4", "x + 3*y >= 6"],
};
const vertices = [
  { x: 0, y: 6 },
  { x: 1, y: 3 },
  { x: 3, y: 1 },
];

describe("a linear model's unknown cost", () => {
  it("has an interval that ends where a chosen vertex stops being efficient", async () => {
    const { normal } = generator(0);
    const rows = times(200, (row) => {
      const { x, y } = vertices[row % 3];
      return { x: x + 0.1 * normal(), y: y + 0.1 * normal() };
    });
    const model = { ...polygon, objectives: { first: "x", second: "cost*x + y" } };
    const { intervals, undetermined } = await fit(model, rows);
    expect(undetermined).toEqual(["cost"]);
    expect(intervals.cost[0]).toBeCloseTo(0.05, 6);
    expect(intervals.cost[1]).toBeCloseTo(1, 1);
  });

  it("keeps the first of two faces that disagree, and settles on nothing between them", async () => {
    const objectives = { first: "(cost + 0.1)*x + y", second: "cost*x + y" };
    const { problem, rows } = prepare(
      parseModel({ ...polygon, objectives }),
      toTable(vertices),
      {},
    );
    const costFor = async (order: number[]): Promise<number> => {
      const faces = order.map((row) => ({ x: rows.point(row), mass: 1 }));
      const positions = await runTask("Admitting", {}, (task) =>
        admitFirst(problem, problem.space, faces, [0.5], task),
      );
      return problem.model.space.values(positions ?? [NaN])[0];
    };
    expect(await costFor([2, 0])).toBeLessThanOrEqual(1);
    expect(await costFor([0, 2])).toBeGreaterThanOrEqual(2.9);
  });
});

describe("a set that can fill the space and hide the noise", () => {
  it("leaves its undetermined unknowns their whole bounds", async () => {
    const { model, rows } = zooCase("depotLocation", { rows: 40, noise: 0.3 });
    const { intervals } = await fit(model, rows);
    expect(intervals).toEqual({ town_east: [500_000, 560_000], boundary: [5_400_000, 5_430_000] });
  });
});
