/** Models whose weights can be made very unequal, without changing their decisions. */
import { type Model, simulate } from "../../src";

export function timesObjective(model: Model, name: string, factor: number): Model {
  return {
    ...model,
    objectives: { ...model.objectives, [name]: `${factor}*(${model.objectives[name]})` },
  };
}

const model: Model = {
  variables: { x: {}, y: {}, z: {}, t: {} },
  unknowns: { goal: { min: 5, max: 20 } },
  objectives: {
    a: "(x - 110)^2 + y^2 + z^2 + t^2",
    b: "(x - 100)^2 + (y - goal)^2 + z^2 + t^2",
    c: "(x - 100)^2 + y^2 + (z - 10)^2 + t^2",
  },
};

/** The median person's weights are 0.3, 0.3 and 0.4. */
export const threeGoals = {
  model,
  rows: (rows: number) =>
    simulate(model, {
      rows,
      unknowns: { goal: 10 },
      weights: { kind: "normal", mean: 0.3, sd: 0.08 },
      noise: { kind: "normal", sd: 0.5 },
    }),
};
