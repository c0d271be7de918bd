/**
 * Seeded random models with inputs. Before units are applied, decisions and coefficients are near
 * one, and small positive decisions are feasible for all values of the unknowns and inputs.
 */
import { minimize } from "./barrier.mjs";
import { times } from "./random-models.mjs";
import { functionOf, negated, slotText, term, textOf } from "./terms.mjs";

const KINDS = ["linear", "quadratic", "smooth"];
const MOST_OBJECTIVES = 4;
/** An input multiplies a coefficient by a number in this range, as a price or an income varies. */
const INPUT_RANGE = [0.5, 2];
/** Nearer to zero than any constraint's boundary can come. */
const INSIDE = 1e-4;
/** As in a CES utility, whose exponent passes through the logarithm's 0. */
const EXPONENT_BOUNDS = [-2, 0.9];

/** Three digits keep a printed model readable. */
const short = (value) => Number(value.toPrecision(3));
const fixed = (value) => ({ value });

/** Draws slots, and lists those of the objectives or of the constraints. */
function slotMaker({ uniform }) {
  const slots = [];
  const draw = (low, high, extra) => {
    slots.push({ value: short(uniform(low, high)), ...extra });
    return slots.at(-1);
  };
  return { slots, draw };
}

/** Each maker gives one objective's terms, to be minimized. `own` are the variables it favours. */
const OBJECTIVES = {
  linear({ n, own, draw }) {
    const gains = times(n, (j) => (own.includes(j) ? draw(1, 2) : draw(-0.3, 0.7)));
    return { maximize: true, terms: negated([term("line", gains)]) };
  },
  quadratic(context) {
    const { n, own, draw, index, random } = context;
    if (index === 1 && random.uniform() < 0.3) return OBJECTIVES.linear(context);
    const ideal = (j) => (own.includes(j) ? draw(-3, -1.5) : draw(-1, 0.5));
    const squares = times(n, (j) =>
      term("square", { [j]: fixed(1) }, { scale: draw(0.5, 2), shift: ideal(j) }),
    );
    const coupling = times(n, () => draw(-0.6, 0.6));
    return { terms: [...squares, term("square", coupling)] };
  },
  smooth({ own, draw, random, exponent }) {
    const shape = random.pick(["power", "log", "exp"]);
    const terms = own.map((j) => {
      const scale = draw(0.5, 2);
      if (shape === "exp") return term("exp", { [j]: draw(-1.5, -0.5) }, { scale });
      const parts = shape === "log" ? { shift: draw(0.1, 1) } : { exponent: exponent() };
      return term(shape, { [j]: fixed(1) }, { sign: -1, scale, ...parts });
    });
    return { maximize: shape !== "exp", terms };
  },
};

function drawObjectives(random, kind, n, count) {
  const { slots, draw } = slotMaker(random);
  let shared;
  const range = random.pick([
    [-1.5, -0.2],
    [0.2, 0.7],
  ]);
  const exponent = () => (shared ??= draw(...range, { bounds: EXPONENT_BOUNDS }));
  const objectives = times(count, (index) => {
    const own = times(n, (j) => j).filter((j) => j % count === index);
    return OBJECTIVES[kind]({ n, own, draw, index, random, exponent });
  });
  return { objectives, slots };
}

/** A budget, and up to two more limits, of which a smooth model's may be round. */
function drawConstraints(random, kind, n) {
  const { slots, draw } = slotMaker(random);
  const limits = times(random.integer(1, 3), (i) => {
    const round = kind === "smooth" && i > 0 && random.uniform() < 0.5;
    const prices = times(n, () => draw(i === 0 || round ? 0.5 : -0.5, 1.5));
    const terms = round
      ? prices.map((scale, j) => term("square", { [j]: fixed(1) }, { scale }))
      : [term("line", prices)];
    return { terms, side: i === 0 || round ? draw(0.7 * n, 1.2 * n) : draw(0.4 * n, 0.8 * n) };
  });
  return { limits, slots };
}

/** Up to `count` of the slots, each at most once. */
function some({ integer }, slots, count) {
  const left = [...slots];
  return times(Math.min(count, left.length), () => left.splice(integer(0, left.length - 1), 1)[0]);
}

/** Bounds keep a coefficient's sign, and so the model convex. The truth is off their middle. */
function hide(random, slot, name) {
  const unit = slot.bounds ? 1 : random.unit(-2, 2);
  const ends = slot.bounds ?? [random.uniform(0.2, 0.8), random.uniform(1.3, 3)];
  const factor = slot.bounds ? 1 : slot.value * unit;
  const [min, max] = ends.map((end) => short(end * factor)).sort((a, b) => a - b);
  slot.unknown = { name, unit, min, max, truth: slot.value * unit };
  return slot.unknown;
}

function placeNames(random, inObjectives, inConstraints) {
  const inputs = [inObjectives, inConstraints]
    .flatMap((slots) => {
      const free = slots.filter(({ bounds }) => !bounds);
      return some(random, free, random.integer(1, 3));
    })
    .map((slot, i) => (slot.input = { name: `p${i}`, unit: random.unit(-2, 3) }));
  const places = random.pick([
    [inObjectives],
    [inConstraints],
    ...times(2, () => [inObjectives, inConstraints]),
  ]);
  const hidden = places.flatMap((slots) => {
    const exponents = slots.filter(({ bounds }) => bounds);
    return [...new Set([...exponents, ...some(random, slots, random.integer(1, 2))])];
  });
  return { inputs, unknowns: hidden.map((slot, i) => hide(random, slot, `u${i}`)) };
}

const byName = (list, make) => Object.fromEntries(list.map((each) => [each.name, make(each)]));

function written({ variables, rest, inputs, unknowns, objectives, limits }) {
  const objective = ({ maximize, terms, unit }) => {
    const text = `${unit}*(${textOf(maximize ? negated(terms) : terms, variables)})`;
    return maximize ? { maximize: text } : text;
  };
  const bounds = ({ max, unit }) => ({ min: 0, ...(max !== undefined && { max: max * unit }) });
  const relation = (i) => (i === 0 && rest ? `+ rest/${rest.unit} =` : "<=");
  return {
    inputs: byName(inputs, ({ unit }) => ({
      min: INPUT_RANGE[0] * unit,
      max: INPUT_RANGE[1] * unit,
    })),
    variables: {
      ...byName(variables, bounds),
      ...(rest && { rest: { min: 0, observed: rest.observed } }),
    },
    unknowns: byName(unknowns, ({ min, max }) => ({ min, max })),
    objectives: byName(objectives, objective),
    constraints: limits.map(
      ({ terms, side }, i) => `${textOf(terms, variables)} ${relation(i)} ${slotText(side)}`,
    ),
  };
}

/** The observed decision of one person. The weights are those of the objectives as written. */
function decide({ variables, rest, objectives, limits }, weights, named) {
  const n = variables.length;
  const shares = objectives.map(({ unit }, l) => weights[l] * unit);
  const total = shares.reduce((a, b) => a + b);
  const weighted = objectives.flatMap(({ terms }, l) =>
    terms.map((each) => ({ ...each, sign: (each.sign * shares[l]) / total })),
  );
  const constraints = [
    ...limits.map(({ terms, side }) => [...terms, term("line", {}, { sign: -1, shift: side })]),
    ...variables.flatMap(({ max }, j) => [
      [term("line", { [j]: fixed(-1) })],
      ...(max === undefined ? [] : [[term("line", { [j]: fixed(1) }, { shift: fixed(-max) })]]),
    ]),
  ].map((terms) => functionOf(terms, n, named));
  const inside = times(n, () => INSIDE);
  const x = minimize({ objective: functionOf(weighted, n, named), constraints }, inside);
  return {
    ...Object.fromEntries(variables.map(({ name, unit }, j) => [name, x[j] * unit])),
    ...(rest?.observed && { rest: -constraints[0](x).value * rest.unit }),
  };
}

/**
 * Any 12 seeds in a row give every kind with every number of objectives. There are at least as many
 * variables as objectives, so that a person's weights cannot absorb all of a row's noise. In some
 * models the budget is an equality, with what is left of it as a variable, `rest`.
 */
export function inputModel(seed, draws) {
  const random = {
    ...draws,
    pick: (list) => list[draws.integer(0, list.length - 1)],
    unit: (low, high) => 10 ** draws.integer(low, high),
  };
  const kind = KINDS[seed % KINDS.length];
  const count = 1 + (Math.floor(seed / KINDS.length) % MOST_OBJECTIVES);
  const n = Math.max(2, count + random.integer(0, 2));
  const [common, worth] = [random.unit(-3, 4), random.unit(-3, 3)];
  const near = (unit) => short(unit * random.pick([0.5, 1, 1, 3]));
  const variables = times(n, (j) => ({
    name: `x${j}`,
    unit: near(common),
    max: random.uniform() < 0.4 ? short(random.uniform(1, 2.5)) : undefined,
  }));
  const rest = random.uniform() < 0.3 && { unit: near(common), observed: random.uniform() < 0.5 };
  const aims = drawObjectives(random, kind, n, count);
  const { limits, slots } = drawConstraints(random, kind, n);
  const objectives = aims.objectives.map((f, l) => ({ ...f, name: `f${l}`, unit: near(worth) }));
  const { inputs, unknowns } = placeNames(random, aims.slots, slots);
  const parts = { variables, rest, inputs, unknowns, objectives, limits };
  return {
    kind,
    model: written(parts),
    truth: byName(unknowns, ({ truth }) => truth),
    units: byName([...variables, { name: "rest", ...rest }], ({ unit }) => unit),
    decide: (weights, named) => decide(parts, weights, named),
  };
}
