import { expect, test } from "vitest";
import { risk, solve } from "../../dist/src/index.js";
import { REWRITES } from "../support/zoo/rewrites.mjs";
import { familyNames, mapValues, zooCase } from "../support/zoo/zoo.mjs";

/** The largest difference between a second solver's decisions and ours, in sds of the noise. */
function disagreement({ model, truth, choices, noise }: any): number {
  const gaps = choices.flatMap(({ weights, inputs, decision }: any) => {
    const solved = solve(model, { weights, unknowns: truth, ...(model.inputs && { inputs }) });
    return Object.keys(noise).map(
      (name, j) => Math.abs(solved.decision[name] - decision[j]) / noise[name],
    );
  });
  return Math.max(...gaps);
}

test.each(familyNames)("the noise-free decisions of %s are optimal", async (family) => {
  const drawn = zooCase(family, { rows: 20 });
  if (!drawn.tied) return expect(disagreement(drawn)).toBeLessThan(1e-3);
  const names = Object.keys(drawn.noise);
  const rows = drawn.choices.map(({ decision }: any) =>
    Object.fromEntries(names.map((name, j) => [name, decision[j]])),
  );
  expect(await risk(drawn.model, rows, { unknowns: drawn.truth })).toBeLessThan(
    1e-6 * drawn.noiseLoss,
  );
});

test.each(Object.keys(REWRITES))("a model keeps its decisions with %s", (rewrite) => {
  const drawn = zooCase("dispatch", { rows: 5 });
  const { model = drawn.model, units = {}, lossUnit = 1 } = REWRITES[rewrite](drawn);
  const factor = Number(/objective times (.*)/.exec(rewrite)?.[1] ?? 1);
  const unit = Math.sqrt(lossUnit);
  const rewritten = {
    model,
    truth: mapValues(drawn.truth, (value: number, name: string) => value * (units[name] ?? 1)),
    noise: mapValues(drawn.noise, (sd: number) => sd * unit),
    choices: drawn.choices.map(({ weights, decision }: any) => ({
      weights: weights.with(0, weights[0] / factor),
      decision: decision.map((value: number) => value * unit),
    })),
  };
  expect(disagreement(rewritten)).toBeLessThan(1e-3);
});
