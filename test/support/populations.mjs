/** Small models with closed forms, and simulated rows with every kind of noise. None uses the library. */
import { generator, times } from "./random-models.mjs";

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const CORRELATION = 0.4;

/** The README's two goals. The efficient set bends twice, and b1 is open below. */
export const twoGoals = {
  model: {
    variables: { x1: { min: 0 }, x2: { min: 0 } },
    unknowns: { b1: { min: -8, max: -1 }, b2: { min: -8, max: -1 } },
    objectives: {
      f1: "0.5*x1^2 + x2^2 + 3*x1 + x2",
      f2: "x1^2 + 0.5*x2^2 - 6*x1 - 5*x2",
    },
    constraints: ["-3*x1 + x2 >= b1", "-x2 >= b2"],
  },
  truth: { b2: -3 },
  extent: 3,
  decide: ([w]) => ({
    x1: Math.max((6 - 9 * w) / (2 - w), 0),
    x2: clamp((5 - 6 * w) / (1 + w), 0, 3),
  }),
};

/** A smooth arc from the origin to the unknown point. */
export const arc = {
  model: {
    variables: { x: {}, y: {} },
    unknowns: { px: { min: 1, max: 20 }, py: { min: 1, max: 20 } },
    objectives: { a: "4*x^2 + y^2", c: "(x - px)^2 + 4*(y - py)^2" },
  },
  truth: { px: 6, py: 5 },
  extent: 6,
  decide: ([a, c]) => ({ x: (6 * c) / (4 * a + c), y: (20 * c) / (a + 4 * c) }),
};

/** Three goals in four variables. The efficient set is a curved triangle. */
export const threeGoals = {
  model: {
    variables: { w: {}, x: {}, y: {}, z: {} },
    unknowns: { goal: { min: 0, max: 12 } },
    objectives: {
      f1: "(w - 4)^2 + x^2 + y^2 + 2*(z - goal)^2",
      f2: "w^2 + 2*(x - 3)^2 + y^2 + z^2",
      f3: "2*w^2 + x^2 + (y - 4)^2 + z^2",
    },
  },
  truth: { goal: 3 },
  extent: 4,
  decide: ([a, b, c]) => ({
    w: (4 * a) / (1 + c),
    x: (6 * b) / (1 + b),
    y: 4 * c,
    z: (6 * a) / (1 + a),
  }),
};

/**
 * Each takes a value, the noise as a share, the set's extent, a generator, the variable's place, and a
 * function for a standard normal draw that the row's variables share.
 */
export const NOISES = {
  additive: (x, share, extent, { normal }) => x + share * extent * normal(),
  unequal: (x, share, extent, { normal }, j) => x + ((share * extent) / (1 + 2 * j)) * normal(),
  multiplicative: (x, share, _, { normal }) => x * (1 + share * normal()),
  "log-normal": (x, share, _, { normal }) => x * Math.exp(share * normal()),
  rounded: (x, share, extent, { normal }) => Math.round(x + share * extent * normal()),
  "cut off": (x, share, extent, { normal }) => Math.max(x + share * extent * normal(), 0),
  correlated: (x, share, extent, { normal }, _, common) =>
    x +
    share * extent * (Math.sqrt(CORRELATION) * common() + Math.sqrt(1 - CORRELATION) * normal()),
  "heavy-tailed": (x, share, extent, { normal, uniform }) =>
    x + share * extent * normal() * (uniform() < 0.1 ? 3 : 0.5),
};

export const evenly = ({ uniform }) => [uniform()].flatMap((w) => [w, 1 - w]);
export const threeTypes = ({ integer }) =>
  [[0.1, 0.4, 0.7][integer(0, 2)]].flatMap((w) => [w, 1 - w]);

/** Weights from the logarithms of their ratios to the last. */
export function fromRatios(ratios) {
  const raw = [...ratios, 0].map(Math.exp);
  return raw.map((weight) => weight / raw.reduce((a, b) => a + b));
}

/** `draw` gives a person's weights, or `{ weights, ...columns }`. Rows keep them in `weights`. */
export function peopleOf(
  family,
  { rows, noise, kind = "additive", draw = evenly, empty = 0, seed = 0 },
) {
  const random = generator(seed);
  const people = times(rows, () => {
    const drawn = draw(random);
    return Array.isArray(drawn) ? { weights: drawn } : drawn;
  });
  const table = people.map(({ weights, ...columns }) => {
    let shared;
    const common = () => (shared ??= random.normal());
    const cells = Object.entries(family.decide(weights)).map(([name, x], j) => [
      name,
      empty > 0 && random.uniform() < empty
        ? null
        : NOISES[kind](x, noise, family.extent, random, j, common),
    ]);
    return { ...Object.fromEntries(cells), ...columns };
  });
  return { rows: table, weights: people.map(({ weights }) => weights) };
}

export const sharing = {
  inputs: { max_self: { min: 0 }, max_other: { min: 0 } },
  variables: { self: { min: 0 }, other: { min: 0 } },
  unknowns: { rho: { min: -2, max: 0.95 } },
  objectives: { mine: { maximize: "self^rho/rho" }, theirs: { maximize: "other^rho/rho" } },
  constraints: ["self/max_self + other/max_other <= 1"],
};

/**
 * People who split money, with log-ratios of weights that are normal. The noise is in the budget's
 * shares and keeps the budget, or with `free` in each payoff. Either way it is cut off at zero.
 */
export function splits({ people, each, rho, noise, free = false, lean = () => 1.2, seed = 0 }) {
  const { uniform, normal } = generator(seed);
  const weights = [];
  const rows = times(people, (id) => {
    const age = uniform(20, 70);
    const ratio = lean(age) + 0.7 * normal();
    weights.push(fromRatios([ratio]));
    return times(each, () => {
      const [max_self, max_other] = [uniform(20, 100), uniform(20, 100)];
      const share = 1 / (1 + Math.exp(-(ratio + rho * Math.log(max_self / max_other)) / (1 - rho)));
      const seen = clamp(share + noise * normal(), 0, 1);
      const payoff = (part, most) => Math.max(part * most + 60 * noise * normal(), 0);
      const [self, other] = free
        ? [payoff(share, max_self), payoff(1 - share, max_other)]
        : [seen * max_self, (1 - seen) * max_other];
      return { id, age, max_self, max_other, self, other };
    });
  });
  return { rows: rows.flat(), weights };
}
