/** Results put together by hand, so that what a chart must show is known without an estimator. */
import type { Identification } from "../../src/diagnose/findings";
import type { FitResult, Moments, SupportPoint } from "../../src/estimate/result";
import { frontier } from "../../src/forward/sets/frontier";
import { labelled, type Model } from "../../src/model/spec";
import { problems } from "../../src/paper/problems";
import type { StudyResult } from "../../src/study/types";
import { Random } from "../../src/support/random";
import { mean, standardDeviation } from "../../src/support/statistics";
import { normalized, range, squaredDistance } from "../../src/support/vector";

export const twoGoals: Model = problems.rightHandSide.model;
export const truth = { b1: -6, b2: -3 };

/** Each objective pulls towards a target of its own, and the first target's x1 is unknown. */
export function targets(variables: number, objectives: number | string[]): Model {
  const random = new Random(1, "targets");
  const names = range(variables).map((j) => `x${j + 1}`);
  const goals = Array.isArray(objectives) ? objectives : range(objectives).map((l) => `f${l + 1}`);
  const term = (name: string, j: number, l: number) => {
    const target = j + l === 0 ? "a" : random.uniform(0, 4).toFixed(1);
    return `${random.uniform(0.4, 3).toFixed(1)}*(${name} - ${target})^2`;
  };
  return {
    variables: Object.fromEntries(names.map((name) => [name, {}])),
    unknowns: { a: { min: -3, max: 3 } },
    objectives: Object.fromEntries(
      goals.map((goal, l) => [goal, names.map((name, j) => term(name, j, l)).join(" + ")]),
    ),
  };
}

/** Rows scattered about a grid's decisions, with every `outlierEvery`th far off. */
export async function madeUpFit(
  model: Model,
  unknowns: Record<string, number>,
  rowCount: number,
  outlierEvery = Infinity,
): Promise<FitResult> {
  const [variables, objectives] = [Object.keys(model.variables), Object.keys(model.objectives)];
  const random = new Random(2, "rows");
  const { points } = await frontier(model, { unknowns, grid: objectives.length > 2 ? 210 : 41 });
  const weights = points.map((point) => Object.values(point.weights));
  const decisions = points.map((point) => Object.values(point.decision));
  const bell = (sd: number) =>
    normalized(weights.map(([first]) => Math.exp(-(((first - 0.45) / sd) ** 2) / 2)));
  const [mass, nearest] = [bell(0.16), bell(0.2)];
  const chosen = range(rowCount).map(() => random.weighted(nearest));
  const outliers = range(rowCount).filter((row) => (row + 1) % outlierEvery === 0);
  const perRow = (value: (k: number, row: number) => number) => Float64Array.from(chosen, value);
  const blur = (row: number) => random.normal(0, (row + 1) % outlierEvery === 0 ? 2 : 0.1);
  const data = variables.map((_, j) => perRow((k, row) => decisions[k][j] + blur(row)));
  const rowWeights = objectives.map((_, l) => perRow((k) => weights[k][l]));
  const distances = perRow((k, row) =>
    data.reduce((total, column, j) => total + (column[row] - decisions[k][j]) ** 2, 0),
  );
  const support = weights.map((each, k): SupportPoint => {
    const twins = range(weights.length).filter(
      (i) => squaredDistance(decisions[i], decisions[k]) < 1e-14,
    );
    const tie = twins.length > 1 && { sameDecision: twins[0] };
    return { weights: each, decision: decisions[k], mass: mass[k], nearest: nearest[k], ...tie };
  });
  const moments: Moments = {
    mean: labelled(objectives, rowWeights.map(mean)),
    sd: labelled(objectives, rowWeights.map(standardDeviation)),
  };
  return {
    kind: "fit",
    method: "auto",
    status: "converged",
    estimate: unknowns,
    loss: mean(distances),
    undetermined: [],
    preferences: {
      ...moments,
      informative: true,
      method: "mixture",
      noise: 0.1,
      support,
      nearest: moments,
    },
    rows: {
      weights: labelled(objectives, rowWeights),
      denoised: labelled(
        variables,
        variables.map((_, j) => perRow((k) => decisions[k][j])),
      ),
      squaredDistance: distances,
      outliers,
    },
    efficientSet: await frontier(model, { unknowns }),
    checks: { singleObjectiveLoss: 2, gain: 0.99, systematicShare: 0.01 },
    trace: [3, 0.5, 0.03, 0.021, 0.02].map((loss, i) => ({
      stage: i < 3 ? "descent" : "all rows",
      iteration: i,
      loss,
      estimate: Object.values(unknowns),
    })),
    warnings: [],
    model,
    data: {
      kind: "table",
      source: "decisions.csv",
      rowCount,
      columns: variables.map((name, j) => ({ name, numbers: data[j] })),
    },
    options: { seed: 0, ...(outliers.length > 0 && { robust: true }) },
  };
}

/** Each unknown has a parabola for a profile, but the first is level below its estimate. */
export function madeUpIdentification({ estimate }: Pick<FitResult, "estimate">): Identification {
  const names = Object.keys(estimate);
  const each = <T>(value: (centre: number, open: boolean) => T) =>
    labelled(
      names,
      names.map((name, k) => value(estimate[name], k === 0)),
    );
  return {
    kind: "identification",
    identifiable: false,
    estimate,
    zTest: 2,
    witness: each((centre, open) => centre - (open ? 2 : 0)),
    witnessError: 1e-9,
    ranges: each((centre, open) => [centre - (open ? 2 : 0.1), centre + 0.1] as const),
    verdicts: each((_, open) => (open ? "open below" : "narrow")),
    profiles: each((centre, open) =>
      [-2, -1, -0.2, -0.1, -0.05, 0, 0.05, 0.1, 0.2, 1].map((step) => ({
        value: centre + step,
        loss: 0.02 + (open && step < 0 ? 0 : 0.1 * step ** 2),
      })),
    ),
    threshold: 0.021,
    jointlyFlat: [],
    findings: [`${names[0]} is open below.`],
  };
}

/** The error of a cell is 6 over the product of its numeric settings, give or take a tenth. */
export function madeUpStudy(vary: Record<string, unknown[]>): StudyResult {
  const combinations = Object.entries(vary).reduce<Record<string, unknown>[]>(
    (earlier, [name, values]) =>
      earlier.flatMap((each) => values.map((value) => ({ ...each, [name]: value }))),
    [{}],
  );
  const cells = combinations.map((settings) => {
    const error = Object.values(settings).reduce<number>((e, value) => e / (Number(value) || 1), 6);
    const runs = [{ status: "converged", estimate: [], metrics: { error } }];
    return { settings, runs, mean: { error }, standardError: { error: error / 10 } };
  });
  const study = { name: "Errors", model: twoGoals, population: {}, vary, repetitions: 10 };
  return { kind: "study", study, cells };
}
