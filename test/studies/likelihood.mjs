/** Whether default fits converge to the truth, and their intervals cover it. All rows are simulated. */
import imop from "../../dist/src/index.js";
import { beside } from "../bench/measure.mjs";
import { count, figure, percent, table } from "../bench/print.mjs";
import * as made from "../support/populations.mjs";
import { atMost, overSeeds, within } from "./support.mjs";
import {
  covering,
  holds,
  isCalledWrong,
  lastNearest,
  mean,
  rootMeanSquare,
  SIZES,
  tally,
  verdictsOf,
} from "./verdicts.mjs";

const { bootstrap, fit, readDecisions, readModel, score, toRecords } = imop;

const BIASED = [
  ["`two-goals` b2, 10%", made.twoGoals, "b2", { noise: 0.1 }],
  ["The same, 30%", made.twoGoals, "b2", { noise: 0.3 }],
  [
    "The same, three types of people, 3%",
    made.twoGoals,
    "b2",
    { noise: 0.03, draw: made.threeTypes },
  ],
  ["`arc` py, 10%", made.arc, "py", { noise: 0.1 }],
  ["`arc` px, 10% multiplicative", made.arc, "px", { noise: 0.1, kind: "multiplicative" }],
];

/** Sets that bend and end, where nearest points are biased. Larger data sets get fewer seeds. */
export async function bias({ seeds = 20, sizes = SIZES }) {
  const [lines, targets, hits] = [[], [], []];
  for (const [label, family, name, drawing] of BIASED) {
    const { min, max } = family.model.unknowns[name];
    const errors = [];
    for (const rows of sizes) {
      const all = await overSeeds(rows > 5000 ? Math.ceil(seeds / 4) : seeds, async (seed) => {
        const result = await fit(
          family.model,
          made.peopleOf(family, { ...drawing, rows, seed }).rows,
        );
        return verdictsOf(result, { [name]: family.truth[name] })[0];
      });
      const [own, nearest] = ["error", "nearestError"].map((key) =>
        all.map((one) => one[key] * (max - min)),
      );
      const figures = [mean(nearest), mean(own), rootMeanSquare(nearest), rootMeanSquare(own)];
      lines.push([
        label,
        count(rows),
        ...figures.map((value) => figure(value, 2)),
        tally(all.map(({ covers }) => covers)),
      ]);
      errors.push(rootMeanSquare(own));
      hits.push(...all.map(({ covers }) => covers));
      if (label === BIASED[0][0] && rows === 20_000)
        targets.push(atMost(`${label}, 20,000 rows: size of the bias`, Math.abs(mean(own)), 0.01));
    }
    const falls = errors.every((error, i) => i === 0 || error < errors[i - 1]);
    targets.push([
      `${label}: the error falls`,
      errors.map((error) => figure(error, 2)).join(", "),
      "at each size",
      falls,
    ]);
  }
  table(
    [
      "Unknown, noise",
      "Rows",
      "Distance: bias",
      "Default: bias",
      "Distance: error",
      "Default: error",
      "Covered",
    ],
    lines,
  );
  return [...targets, covering("Intervals that hold the truth", hits)];
}

const caseNamed = async (name) =>
  fit(
    await readModel(beside(`../cases/fit/${name}.json`)),
    await readDecisions(beside(`../cases/fit/${name}.csv`)),
  );

/** Each form of noise on a set that bends, and two cases that a plain fit gets wrong in silence. */
export async function noiseForms({ seeds = 10, sizes: [rows] = [2000] }) {
  const lines = [];
  const hits = [];
  const cases = [
    ...Object.keys(made.NOISES).map((kind) => [
      kind,
      kind,
      kind === "cut off" ? made.twoGoals : made.arc,
    ]),
    ["multiplicative, with exact zeros", "multiplicative", made.twoGoals],
  ];
  for (const [label, kind, family] of cases) {
    const results = await overSeeds(seeds, (seed) =>
      fit(family.model, made.peopleOf(family, { rows, noise: 0.1, kind, seed }).rows),
    );
    const forms = results.map(({ noise }) =>
      noise ? `${noise.kind}, ${noise.sizes}` : "distance",
    );
    const own = results.flatMap((result) =>
      verdictsOf(result, family.truth).map(({ covers }) => covers),
    );
    const chosen = [...new Set(forms)].map(
      (form) => `${form}: ${forms.filter((each) => each === form).length}`,
    );
    lines.push([label, chosen.join("; "), tally(results.map(isCalledWrong)), tally(own)]);
    hits.push(...own);
  }
  table(["True noise", "Chosen", "Warned", "Covered"], lines);
  const [mixed, missing] = [await caseNamed("mixed-units"), await caseNamed("missing-constraint")];
  return [
    covering("Intervals that hold the truth", hits),
    within("`mixed-units`: wage", mixed.estimate.wage, 20, 0.6),
    within("`mixed-units`: y", mixed.estimate.y, 200, 6),
    [
      "`missing-constraint`",
      isCalledWrong(missing) ? "warned" : "not warned",
      "warned",
      isCalledWrong(missing),
    ],
  ];
}

/** Three rows a person, about a third of them on a bound. */
export async function corners({ seeds = 10, sizes: [rows] = [3000], note }) {
  const rho = 0.7;
  const targets = [];
  for (const free of [false, true]) {
    const all = await overSeeds(seeds, async (seed) => {
      const drawn = made.splits({ people: rows / 3, each: 3, rho, noise: 0.1, free, seed }).rows;
      const result = await fit(made.sharing, drawn, { person: "id" });
      const cut = mean(drawn.map(({ self, other }) => Number(self === 0 || other === 0)));
      return {
        cut,
        nearest: lastNearest(result)[0],
        own: result.estimate.rho,
        covers: holds(result.intervals.rho, rho),
      };
    });
    const [cut, nearest, own] = ["cut", "nearest", "own"].map((key) =>
      mean(all.map((one) => one[key])),
    );
    const label = free ? "Noise in each payoff" : "Noise in the budget's shares";
    note(
      `${label}: ${percent(cut)} of the rows are cut off. Nearest points give ${figure(nearest)}, and the default ${figure(own)}. Covered: ${tally(all.map(({ covers }) => covers))}.`,
    );
    targets.push(atMost(`${label}: size of the curvature's bias`, Math.abs(own - rho), 0.015));
  }
  return targets;
}

const AGE_EFFECTS = [0.02, -0.01];
const REGION_EFFECTS = [-0.4, 0.3];

/** Log-ratios that depend on age and region, with a uniform remainder and not a normal one. */
const described = (count) => (random) => {
  const [age, region] = [random.uniform(20, 70), random.uniform() < 0.4 ? "south" : "north"];
  const ratioOf = (l) =>
    AGE_EFFECTS[l] * (age - 45) +
    REGION_EFFECTS[l] * (region === "south") +
    random.uniform(-1.2, 1.2);
  return {
    weights: made.fromRatios(Array.from({ length: count }, (_, l) => ratioOf(l))),
    age,
    region,
  };
};

function momentsOf(weights) {
  const first = weights.map(([weight]) => weight);
  const centre = mean(first);
  return { mean: centre, sd: rootMeanSquare(first.map((weight) => weight - centre)) };
}

/** Intervals for what is said of people: covariates' effects, each one's weights, and the weights' moments. */
export async function peopleIntervals({ seeds = 20, sizes: [rows] = [600], replicates = 39 }) {
  const settings = [
    ["Two objectives", made.arc, { draw: described(1) }],
    ["Three objectives", made.threeGoals, { draw: described(2) }],
    [
      "Three objectives, a fifth of the cells empty",
      made.threeGoals,
      { draw: described(2), empty: 0.2 },
    ],
  ];
  const all = { effects: [], moments: [] };
  const targets = [];
  for (const [label, family, drawing] of settings) {
    const truth = momentsOf(
      made.peopleOf(family, { ...drawing, rows: 200_000, noise: 0, seed: 1e6 }).weights,
    );
    const names = Object.keys(family.model.objectives);
    const persons = [];
    for (let seed = 0; seed < seeds; seed++) {
      const drawn = made.peopleOf(family, { ...drawing, rows, noise: 0.08, seed });
      const result = await fit(family.model, drawn.rows, { covariates: ["age", "region"] });
      const { age, "region=south": south } = result.preferences.effects;
      names
        .slice(0, -1)
        .forEach((name, l) =>
          all.effects.push(
            holds(age[name].interval, AGE_EFFECTS[l]),
            holds(south[name].interval, REGION_EFFECTS[l]),
          ),
        );
      toRecords((await score(result)).rows).forEach((row, i) =>
        names.forEach((name, l) =>
          persons.push(
            Math.abs(row[`posterior_mean_${name}`] - drawn.weights[i][l]) <=
              1.96 * row[`posterior_sd_${name}`],
          ),
        ),
      );
      const { preferences } = await bootstrap(result, { replicates, workers: 1 });
      all.moments.push(
        ...["mean", "sd"].map((moment) => holds(preferences[moment][names[0]], truth[moment])),
      );
    }
    targets.push(covering(`${label}: weights within 1.96 posterior sds`, persons));
  }
  return [
    ...targets,
    covering("Covariates' effects", all.effects),
    covering("The weights' mean and sd, by `bootstrap`", all.moments),
  ];
}
