/** Control, structures and health. Decisions are closed forms, or the barrier method's. */
import { times } from "../random-models.mjs";
import {
  anyValue,
  atTruth,
  blend,
  each,
  leastSquares,
  linear,
  positive,
  sumOver,
} from "./parts.mjs";

/** A tank's excess level in metres, and a pump's litres a second, by Riccati's recursion. */
export function lqControl({ uniform }) {
  const [levels, flows] = ["level", "flow"].map((name) => times(4, (t) => `${name}${t + 1}`));
  const [kept, gain] = [uniform(0.85, 1.05), uniform(0.004, 0.008)];
  const squares = (names) => sumOver(names, (name) => `${name}^2`);
  return {
    variables: each([...levels, ...flows], {}),
    unknowns: { kept: anyValue(kept, 0.5, 1.5), gain: anyValue(gain, 0.001, 0.02) },
    objectives: { error: squares(levels), pumping: squares(flows) },
    constraints: levels.map(
      (level, t) => `${level} = kept*${levels[t - 1] ?? 2} - gain*${flows[t]}`,
    ),
    weights: [[1e3, 1e5], 1],
    mixedUnits: true,
    decide([error, pumping]) {
      const feedback = [];
      for (let t = 3, toGo = error; t >= 0; t--) {
        feedback[t] = (kept * gain * toGo) / (pumping + gain ** 2 * toGo);
        toGo = error + kept * toGo * (kept - gain * feedback[t]);
      }
      const path = [2];
      for (const share of feedback) path.push(path.at(-1) * (kept - gain * share));
      return [...path.slice(1), ...feedback.map((share, t) => share * path[t])];
    },
  };
}

/** A determinate truss's sections in square metres: kilograms against metres of sag. */
export function truss({ uniform }) {
  const bars = ["chord", "strut", "tie"];
  const unknowns = {
    force: positive(uniform(1.2e5, 1.8e5), 2e4, 5e5),
    strength: positive(uniform(1.4e8, 1.8e8), 5e7, 5e8),
  };
  const [forces, lengths, levers] = [
    [2e5, "force", 6e4],
    [4, 5, 3],
    [1.3, 1.7, 0.2],
  ];
  return {
    variables: each(bars, { min: 1e-5, max: 0.02 }),
    unknowns,
    objectives: {
      mass: sumOver(bars, (bar, j) => `7850*${lengths[j]}*${bar}`),
      sag: sumOver(bars, (bar, j) => `${forces[j]}*${levers[j]}*${lengths[j]}/2.1e11/${bar}`),
    },
    constraints: bars.map((bar, j) => `strength*${bar} >= ${forces[j]}`),
    weights: [1, [5e3, 1e5]],
    decide: ([mass, sag]) =>
      atTruth(forces, unknowns).map((force, j) =>
        Math.max(
          Math.sqrt((sag * force * levers[j]) / (2.1e11 * 7850 * mass)),
          force / unknowns.strength.truth,
        ),
      ),
  };
}

/** Four beams' intensities: the tumour's prescribed grays against the doses to two organs. */
export function radiotherapy({ uniform }) {
  const beams = ["front", "left", "back", "right"];
  const unknowns = {
    prescribed: positive(uniform(60, 70), 40, 90),
    cord_limit: positive(uniform(17, 20), 5, 45),
  };
  const cord = [0.2, 0.1, 0.7, 0.15];
  const voxels = [
    [
      [0.9, 0.7, 0.5, 0.4],
      [0.6, 0.9, 0.6, 0.5],
      [0.5, 0.5, 0.9, 0.7],
      [0.6, 0.4, 0.6, 0.9],
    ],
    [
      [0.1, 0.6, 0.1, 0.2],
      [0.1, 0.2, 0.05, 0.6],
    ],
    [
      [0.7, 0.2, 0.1, 0.05],
      [0.5, 0.05, 0.15, 0.2],
    ],
  ];
  const targets = ["prescribed", 0, 0];
  return {
    variables: each(beams, { min: 0 }),
    unknowns,
    objectives: each(["tumour", "lung", "heart"], (l) =>
      sumOver(voxels[l], (a) => `(${linear(a, beams)} - ${targets[l]})^2`),
    ),
    constraints: [`${linear(cord, beams)} <= cord_limit`],
    weights: [1, [0.05, 2], [0.05, 2]],
    slow: true,
    decide(w) {
      // The barrier method's tolerances suit numbers near one, so it works in prescribed doses.
      const dose = unknowns.prescribed.truth;
      const squares = voxels.flatMap((organ, l) =>
        organ.map((a) => ({ weight: w[l], a, target: l === 0 ? 1 : 0 })),
      );
      const limits = [{ a: cord, bound: unknowns.cord_limit.truth / dose }];
      return leastSquares({ squares, limits }, [0.1, 0.1, 0.1, 0.1]).map((share) => share * dose);
    },
  };
}

/** Portions of six foods: cost, carbon and habit, with enough energy and protein. */
export function diet({ uniform }) {
  const foods = ["oats", "milk", "egg", "beef", "lentils", "apple"];
  const unknowns = {
    protein: positive(uniform(95, 110), 40, 180),
    usual_beef: anyValue(uniform(1.2, 1.8), 0, 4),
  };
  const burdens = [
    [0.3, 0.5, 0.7, 2.6, 0.4, 0.6],
    [0.2, 0.7, 0.6, 6, 0.1, 0.1],
  ];
  const habit = [1.5, 2, 1, "usual_beef", 0.5, 2];
  const [calories, proteins] = [
    [380, 150, 155, 250, 230, 95],
    [13, 8, 13, 26, 18, 0.5],
  ];
  return {
    variables: each(foods, { min: 0 }),
    unknowns,
    objectives: {
      ...each(["cost", "carbon"], (l) => linear(burdens[l], foods)),
      habit: sumOver(foods, (food, j) => `(${food} - ${habit[j]})^2`),
    },
    constraints: [`${linear(calories, foods)} >= 1800`, `${linear(proteins, foods)} >= protein`],
    weights: [[0.1, 3], [0.03, 1], 1],
    slow: true,
    decide(w) {
      const squares = atTruth(habit, unknowns).map((target, j) => ({
        weight: w[2],
        a: foods.map((_, i) => Number(i === j)),
        target,
      }));
      const enough = (content, need) => ({ a: content.map((amount) => -amount / need), bound: -1 });
      const limits = [enough(calories, 1800), enough(proteins, unknowns.protein.truth)];
      return leastSquares(
        { squares, costs: blend(w, burdens), limits },
        foods.map(() => 2),
      );
    },
  };
}
