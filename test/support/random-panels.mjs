/** Simulated people who face random models with inputs. No decision comes from the library. */
import { inputModel } from "./input-models.mjs";
import { generator, times } from "./random-models.mjs";

/** People are added until there are this many rows: enough for the unknowns, and quick to fit. */
const LEAST_ROWS = 120;
/** In each panel, a person has from one row up to one of these. */
const MOST_ROWS_EACH = [1, 3, 8, 20];
/** The noise's standard deviation, in each variable's own unit. */
const NOISES = [0.02, 0.05, 0.1];

export const squaredDistance = (decision, row) =>
  Object.entries(decision).reduce((total, [name, x]) => total + (row[name] - x) ** 2, 0);

/** Evenly on the simplex. */
function drawWeights({ uniform }, count) {
  const gaps = times(count, () => -Math.log(1 - uniform()));
  const total = gaps.reduce((a, b) => a + b);
  return gaps.map((gap) => gap / total);
}

function shuffled({ uniform }, list) {
  const keyed = list.map((item) => ({ item, key: uniform() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

const mapEntries = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value, name)]));

/**
 * - `model`, `kind` and `truth`, the unknowns' values.
 * - `rows`: shuffled records of `id`, the inputs and the noisy decision.
 * - `person`: "id", or undefined where everybody has one row.
 * - `weights`: each id's true weights. `exact`: each row's decision without noise.
 * - `noiseLoss`: the mean squared distance from `rows` to `exact`.
 * - `decide(weights, { ...unknowns, ...inputs })`: the independent solver.
 */
export function randomPanel(seed) {
  const random = generator(seed);
  const { units, ...problem } = inputModel(seed, random);
  const { model, truth, decide } = problem;
  const [most, noise] = [MOST_ROWS_EACH, NOISES].map(
    (all) => all[random.integer(0, all.length - 1)],
  );
  const [weights, made] = [{}, []];
  while (made.length < LEAST_ROWS) {
    const id = `person ${Object.keys(weights).length + 1}`;
    weights[id] = drawWeights(random, Object.keys(model.objectives).length);
    for (let left = random.integer(1, most); left > 0; left--) {
      const inputs = mapEntries(model.inputs, ({ min, max }) => random.uniform(min, max));
      const exact = decide(weights[id], { ...truth, ...inputs });
      const noisy = mapEntries(exact, (x, name) => x + noise * units[name] * random.normal());
      made.push({ exact, row: { id, ...inputs, ...noisy } });
    }
  }
  const mixed = shuffled(random, made);
  const total = mixed.reduce((sum, { exact, row }) => sum + squaredDistance(exact, row), 0);
  return {
    ...problem,
    rows: mixed.map(({ row }) => row),
    person: most > 1 ? "id" : undefined,
    weights,
    exact: mixed.map(({ exact }) => exact),
    noiseLoss: total / mixed.length,
  };
}
