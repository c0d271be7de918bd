import { expect, test } from "vitest";
import { prepare } from "../../src/estimate/setup";
import { parseModel } from "../../src/model/define";
import { toTable } from "../../src/support/table";
import { runTask } from "../../src/support/task";
import { randomPanel } from "../support/random-panels.mjs";

// Quadratic and smooth models of one to three objectives. A linear one's loss has jumps.
test.each([1, 2, 4, 5, 7, 8])(
  "the slope of model %i's loss, people following, equals a finite difference",
  async (seed) => {
    const { model, truth, rows, person } = randomPanel(seed);
    const parsed = parseModel(model);
    const setup = prepare(parsed, toTable(rows), { person });
    const positions = parsed.space.positions(Object.values(truth)).map((at) => at + 0.1);
    await runTask("Checking", {}, async (task) => {
      const loss = setup.response.distance(setup.rows, { tolerance: 0, cutoff: Infinity }, task);
      await loss.fitRows(positions, () => undefined);
      const here = (await loss.evaluate(positions))!;
      const { downhill } = here.normal();
      const step = 1e-3;
      for (const [k, at] of positions.entries()) {
        const above = await loss.evaluate(positions.with(k, at + step));
        const below = await loss.evaluate(positions.with(k, at - step));
        const slope = (above!.loss - below!.loss) / (2 * step);
        // Where the weights absorb an unknown, the difference holds only the people's tolerance.
        const size = Math.max(here.loss, ...downhill.map(Math.abs));
        expect(Math.abs(-2 * downhill[k] - slope)).toBeLessThan(0.05 * size);
      }
    });
  },
);
