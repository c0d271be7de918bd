/**
 * Model families from other fields, with simulated decisions that owe nothing to the library.
 *
 * A family takes a random generator, and returns a model's parts with:
 *
 * - `unknowns`, each with its `truth` and bounds;
 * - `inputs`, if any, each with the range that it is drawn from;
 * - `weights`: for each objective a number, or a range in which its logarithm is uniform;
 * - `decide(weights, inputs)`, which gives the optimal decision in the order of the variables;
 * - `mixedUnits`, if each variable has a unit, and so a noise, of its own;
 * - `rowsPerPerson`, if people decide more than once;
 * - `slow`, if `decide` calls a solver. People then come in a limited number of types;
 * - `edges`, if people mix two tied decisions in place of drawing weights.
 */
import { generator, times } from "../random-models.mjs";
import * as design from "./design.mjs";
import * as energy from "./energy.mjs";
import * as households from "./households.mjs";
import * as linear from "./linear.mjs";
import * as operations from "./operations.mjs";
import { blend, each, sum } from "./parts.mjs";

const FAMILIES = { ...households, ...operations, ...energy, ...design, ...linear };
export const familyNames = Object.keys(FAMILIES);

/** The noise's standard deviation by default, as a share of the decisions' extent. */
const NOISE_SHARE = 0.03;
/** So many calls of a solver take under a second, and leave gaps no wider than the noise. */
const TYPES = 200;
/** Keeps the streams of one seed's samples apart from those of other seeds. */
const SAMPLE_STRIDE = 1_000_003;

export const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, change(value, name)]));

function drawWeights(ranges, { uniform }) {
  const raw = ranges.map((range) =>
    Array.isArray(range) ? range[0] * (range[1] / range[0]) ** uniform() : range,
  );
  return raw.map((weight) => weight / sum(raw));
}

/** Each row's `weights`, `inputs` and noise-free `decision`. */
function drawChoices(family, count, random) {
  const { edges, slow, rowsPerPerson = 1 } = family;
  const choices = [];
  const choose = (row) => {
    if (slow && !edges && row >= TYPES) return choices[row % TYPES];
    if (edges) {
      const [{ weights, from, to }, share] = [
        edges[random.integer(0, edges.length - 1)],
        random.uniform(),
      ];
      return { weights, inputs: {}, decision: blend([1 - share, share], [from, to]) };
    }
    const weights =
      row % rowsPerPerson > 0 ? choices[row - 1].weights : drawWeights(family.weights, random);
    const inputs = mapValues(family.inputs ?? {}, (range) => random.uniform(...range));
    return { weights, inputs, decision: family.decide(weights, inputs) };
  };
  for (let row = 0; row < count; row++) choices.push(choose(row));
  return choices;
}

function modelOf(name, { inputs, variables, unknowns, objectives, constraints = [] }) {
  return {
    name,
    ...(inputs && { inputs: mapValues(inputs, ([min, max]) => ({ min, max })) }),
    variables,
    unknowns: mapValues(unknowns, ({ min, max }) => ({ min, max })),
    objectives,
    constraints,
  };
}

/**
 * One data set of a family. The `seed` sets the truth and the rows; another `sample` gives new rows
 * of the same truth. `options` are for `fit`, and `noiseLoss` is in the units of its loss. `domains`
 * holds each unknown's `floor` and `ceiling`, if it has them.
 */
export function zooCase(
  name,
  { seed = 0, rows: count = 200, sample = 0, noise = NOISE_SHARE } = {},
) {
  const family = FAMILIES[name](generator(seed));
  const { mixedUnits, rowsPerPerson, unknowns } = family;
  const random = generator(seed + (sample + 1) * SAMPLE_STRIDE);
  const names = Object.keys(family.variables);
  const choices = drawChoices(family, count, random);
  const extents = names.map((_, j) => {
    const values = choices.map(({ decision }) => decision[j]).sort((a, b) => a - b);
    return values.at(-1) - values[0];
  });
  const sds = extents.map((extent) => noise * (mixedUnits ? extent : Math.max(...extents)));
  const errors = times(count, () => sds.map((sd) => sd * random.normal()));
  const squares = errors.map((error) =>
    sum(error.map((e, j) => (mixedUnits ? e / sds[j] : e) ** 2)),
  );
  return {
    model: modelOf(name, family),
    truth: mapValues(unknowns, ({ truth }) => truth),
    domains: mapValues(unknowns, ({ floor, ceiling }) => ({ floor, ceiling })),
    rows: choices.map(({ decision, inputs }, row) => ({
      ...each(names, (j) => decision[j] + errors[row][j]),
      ...inputs,
      ...(rowsPerPerson && { person: Math.floor(row / rowsPerPerson) }),
    })),
    options: {
      ...(mixedUnits && { noiseScale: each(names, (j) => sds[j]) }),
      ...(rowsPerPerson && { person: "person" }),
    },
    noise: each(names, (j) => sds[j]),
    noiseLoss: sum(squares) / count,
    choices,
    tied: family.edges !== undefined,
  };
}

/**
 * Noise-free decisions of new people with this seed's truth, after some unknowns were multiplied by
 * their `factors` and some `inputs` set. It takes a family that reads those unknowns as it decides.
 */
export function truePopulation(name, { seed = 0, people, factors = {}, inputs = {} }) {
  const family = FAMILIES[name](generator(seed));
  for (const [unknown, factor] of Object.entries(factors)) family.unknowns[unknown].truth *= factor;
  const fixed = mapValues(inputs, (value) => [value, value]);
  const changed = { ...family, rowsPerPerson: 1, inputs: { ...family.inputs, ...fixed } };
  return drawChoices(changed, people, generator(seed + SAMPLE_STRIDE - 1)).map(
    ({ decision }) => decision,
  );
}
