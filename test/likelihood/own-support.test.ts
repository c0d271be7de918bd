/** The support where each person has many rows with their own prices. All rows are simulated. */
import { expect, test } from "vitest";
import { fit } from "../../src";
import { reopen } from "../../src/diagnose/fitted";
import { likelihoodOf } from "../../src/diagnose/likelihood";
import { resamplerAt } from "../../src/estimate/likelihood/resample";
import { runTask } from "../../src/support/task";
import { split } from "../people/sharing";
import { sharing, splits } from "../support/populations.mjs";
import { generator, times } from "../support/random-models.mjs";

const options = { person: "id", method: "likelihood" };

test("people redrawn on the estimate's support have the maximum that a fit of them has", async () => {
  const [people, each] = [30, 24];
  const { rows } = splits({ people, each, rho: 0.75, noise: 0.1 });
  const result = await fit(sharing, rows, options);
  const fitted = reopen(result);
  const { integer } = generator(0);
  await runTask("Redrawing", {}, async (task) => {
    const { likelihood, state } = likelihoodOf(fitted, times(rows.length, Number), task);
    const resampler = await resamplerAt(likelihood, state, task);
    const [moves, misses] = [[], []];
    for (let replicate = 0; replicate < 4; replicate++) {
      const places = times(people, () => integer(0, people - 1));
      const drawn = places.flatMap((place, id) =>
        rows.slice(place * each, (place + 1) * each).map((row) => ({ ...row, id })),
      );
      const [rho] = fitted.model.space.values((await resampler(places)).positions);
      const { estimate } = await fit(sharing, drawn, options);
      moves.push(estimate.rho - result.estimate.rho);
      misses.push(estimate.rho - rho);
    }
    expect(Math.hypot(...misses)).toBeLessThan(Math.hypot(...moves) / 3);
  });
});

test("everybody has an atom about half a spacing away, on their own rows", async () => {
  const [each, noise] = [50, 0.1];
  const { rows, weights } = splits({ people: 24, each, rho: 0.9, noise });
  const { preferences, estimate } = await fit(sharing, rows, options);
  weights.forEach(([weight], person) => {
    const sharesAt = (mine) =>
      rows
        .slice(person * each, (person + 1) * each)
        .map((row) => split(mine, estimate.rho, row).self / row.max_self);
    const own = sharesAt(weight);
    const distances = preferences.support.map((atom) =>
      Math.hypot(...sharesAt(atom.weights[0]).map((share, r) => share - own[r])),
    );
    expect(Math.min(...distances) / noise).toBeLessThan(0.7);
  });
});
