import { defineModel } from "../../src";
import { generator, times } from "../support/random-models.mjs";

export const sharing = defineModel({
  inputs: { max_self: { min: 0 }, max_other: { min: 0 } },
  variables: { self: { min: 0 }, other: { min: 0 } },
  unknowns: { rho: { min: -2, max: 0.95 } },
  objectives: { mine: { maximize: "self^rho/rho" }, theirs: { maximize: "other^rho/rho" } },
  constraints: ["self/max_self + other/max_other <= 1"],
});

export const personal = defineModel({
  ...sharing,
  unknowns: { rho: { min: -2, max: 0.95, per: "person" } },
});

/** The closed form of a CES demand. */
export function split(weight, rho, { max_self, max_other }) {
  const lean = (Math.log(weight / (1 - weight)) + rho * Math.log(max_self / max_other)) / (1 - rho);
  const share = 1 / (1 + Math.exp(-lean));
  return { self: max_self * share, other: max_other * (1 - share) };
}

/** Simulated choices of people given as { weight, rho, rows }, taking turns. */
export function choices(people, noise, seed = 0) {
  const { uniform, normal } = generator(seed);
  return people
    .flatMap(({ weight, rho, rows, ...rest }, person) =>
      times(rows, (round) => {
        const budget = { max_self: uniform(10, 100), max_other: uniform(10, 100) };
        const { self, other } = split(weight, rho, budget);
        const noisy = { self: self + noise * normal(), other: other + noise * normal() };
        return { id: `p${person}`, round, ...rest, ...budget, ...noisy };
      }),
    )
    .sort((a, b) => a.round - b.round);
}

export function lossAt(rows, weight, rho) {
  return rows.reduce((total, row) => {
    const { self, other } = split(weight, rho, row);
    return total + (row.self - self) ** 2 + (row.other - other) ** 2;
  }, 0);
}

/** The least sum of squares of one person's rows, by brute force. */
export function bestLoss(rows, rho) {
  let centre = 0;
  let least = Infinity;
  for (const step of [0.05, 1e-4]) {
    const from = centre;
    for (let i = -500; i <= 500; i++) {
      const loss = lossAt(rows, 1 / (1 + Math.exp(-from - i * step)), rho);
      if (loss < least) [least, centre] = [loss, from + i * step];
    }
  }
  return least;
}
