/** Rows simulated from a fit and measured as the real ones were. They show what is usual if the fit is right. */
import { type Panel, residualOf } from "../../estimate/data/panel";
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import { type Noise, normalDraws } from "../../estimate/likelihood/noise/noise";
import type { Gauges } from "../../estimate/likelihood/noise/gauges";
import { drawRows, type Sample } from "../../estimate/likelihood/start";
import { lazily, type NormalEquations } from "../../estimate/losses/criterion";
import { Random } from "../../support/random";
import type { Task } from "../../support/task";
import { range, scaled, type Vector } from "../../support/vector";
import { type Fitted, lossOn, meanDistance } from "../fitted";
import { noisySample } from "../likelihood";

/**
 * Of the people at an edge of the set, half have their nearest points inside it. Rows simulated
 * around those miss up to this share, again, of what noise does at edges.
 */
export const ROUGHNESS = 1;
/** So many simulations of each row leave an error of about a tenth of a standard error in the bias. */
const REPEATS = 4;
/** This share of a weight outweighs the blur that chooses among tied optima. */
const NUDGE = 1e-3;

/** A row of the data, or one simulated in its place. All is in standard units. */
export interface Miss {
  readonly row: number;
  readonly foot: Vector;
  readonly residual: Vector;
}

export interface Rehearsal {
  /** Each row is simulated twice, with opposite errors: first all once, and then all again. */
  misses(): Promise<readonly Miss[]>;
  /** The distance's slope at the estimate. Opposite errors cancel in it, and leave its bias. */
  equations(): Promise<NormalEquations | undefined>;
}

interface Stage {
  readonly sample: Sample;
  readonly noise: Noise;
  /** The rows of the sample to simulate, and the decision behind each. */
  readonly cast: readonly number[];
  readonly truths: readonly Vector[];
}

function rehearse(fitted: Fitted, stage: Stage, random: Random, task: Task): Rehearsal {
  const { problem, model, rows, positions } = fitted;
  const { sample, noise, cast, truths } = stage;
  const { centre, scale } = problem.frame;
  const draws = cast.map(() => normalDraws(rows.dimension, random));
  const points = [1, -1].flatMap((sign) =>
    cast.map((row, i) => {
      const [real, y] = [
        sample.rows.point(row),
        noise.blurred(row, truths[i], scaled(draws[i], sign)),
      ];
      return model.observed.map((j, c) =>
        Number.isNaN(real[c]) ? NaN : (y[c] - centre[j]) / scale[j],
      );
    }),
  );
  const indices = [...cast, ...cast].map((row) => sample.indices[row]);
  const people = rows.source.circumstances?.people;
  const persons =
    people && indices.map((row, i) => 2 * people.ofRow[row] + Number(i < cast.length));
  const simulated = rows.subset(indices, undefined, persons);
  const panel = simulated.withPoints(points).withMasses(indices.map((row) => rows.mass(row)));
  const loss = lossOn({ ...fitted, vertices: false }, panel, task);
  const own = fitted.vertices ? lossOn(fitted, panel, task) : loss;
  const misses = async (): Promise<Miss[]> => {
    const found: Miss[] = [];
    const done = await loss.fitRows(positions, (i, _, x) => {
      const foot = problem.observedPart(x).slice();
      found[i] = { row: indices[i], foot, residual: residualOf(points[i], foot) };
    });
    return done === undefined ? [] : found;
  };
  return {
    misses: lazily(misses),
    // Somebody who is left in a worse basin would pass for bias.
    equations: lazily(async () =>
      ((await own.searchAfresh?.(positions)) ?? (await own.evaluate(positions)))?.normal(),
    ),
  };
}

/**
 * In a linear model, fitted weights settle on ties, which take up noise. Real weights never tie, so
 * these rows' people are held a little to one side.
 */
function offTies(fitted: Fitted, { rows, indices }: Sample): Panel {
  const { positions, projection } = fitted;
  const { ofRow } = rows.circumstances.people;
  const nudged = (column: Float64Array, l: number): Float64Array =>
    Float64Array.from(
      indices,
      (row, i) => column[row] * (1 + (-1) ** ofRow[i] * NUDGE * Math.sqrt(l)),
    );
  return rows.withGuesses({
    positions,
    loss: meanDistance(fitted),
    weights: projection.weights.map(nudged),
    personal: projection.personal.map((column) => Float64Array.from(indices, (row) => column[row])),
    kept: new Float64Array(rows.count).fill(1),
  });
}

/** Takes the nearest points for the true decisions. */
export async function rehearseNearest(
  fitted: Fitted,
  gauges: Gauges,
  task: Task,
): Promise<Rehearsal> {
  const most = fitted.response.sampleSizes.finalists;
  const indices = drawRows(fitted, most);
  const { sample, noise } = noisySample(fitted, indices, { gauges });
  const truths = [...sample.feet];
  const { model, problem, positions, vertices } = fitted;
  const isTied = problem.kind === "linear" && fitted.rows.source.circumstances !== undefined;
  if (vertices || isTied) {
    const rows = isTied ? offTies(fitted, sample) : sample.rows;
    await lossOn(fitted, rows, task).fitRows(positions, (row, _, x) => {
      truths[row] = model.observed.map((j) => problem.original(j, x[j]));
    });
  }
  // A few rows serve several times, or chance would pass for bias. People cost too much for that.
  const count = fitted.rows.source.circumstances
    ? indices.length
    : Math.min(most, REPEATS * indices.length);
  const cast = range(count).map((i) => i % indices.length);
  const stage = { sample, noise, cast, truths: cast.map((row) => truths[row]) };
  return rehearse(fitted, stage, new Random(0, "rehearsal"), task);
}

/** Draws each person's true decisions from their posterior. */
export function rehearseLikelihood(fitted: Fitted, found: LikelihoodFit, task: Task): Rehearsal {
  const { sample, maximum } = found;
  const { people, starts, slots, stride } = maximum.mixture.linked;
  const { shares, decisions, noise } = maximum.at;
  const n = fitted.rows.dimension;
  const random = new Random(0, "rehearsal");
  const most = 2 * fitted.response.sampleSizes.finalists;
  const [cast, truths]: [number[], Vector[]] = [[], []];
  for (const person of random.sample(people.count, most)) {
    if (cast.length >= most) break;
    const link =
      starts[person] + random.weighted(shares.subarray(starts[person], starts[person + 1]));
    people
      .rowsOf(person)
      .subarray(0, most)
      .forEach((row, r) => {
        const at = (slots[link] + r * stride) * n;
        cast.push(row);
        truths.push(Array.from(decisions.subarray(at, at + n)));
      });
  }
  return rehearse(fitted, { sample, noise, cast, truths }, random, task);
}
