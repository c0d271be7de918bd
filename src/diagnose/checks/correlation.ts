/** Rao's score test of the likelihood's premise that the errors of two variables are unrelated. */
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import { beyondMasses } from "../../estimate/likelihood/masses";
import { chiSquaredTail, evenIndices } from "../../support/statistics";
import type { Task } from "../../support/task";
import { addTo, dot, norm, scaled, sum, type Vector, zeros } from "../../support/vector";

const CORRELATION = {
  /** So many variables are looked at, and so many of their likeliest pairs in full. */
  variables: 12,
  pairs: 3,
  /** The gaps between a support's atoms can feign so much correlation. */
  slight: 0.04,
  /** With fewer people, the sum of their slopes is far from normal. */
  fewestPeople: 30,
  /** A link with less than this share of its person is passed over. */
  leastShare: 1e-5,
} as const;

/** For each pair of variables, the slope of each person's log-likelihood in their errors' correlation. */
async function slopesOf(
  { maximum: { at, mixture } }: LikelihoodFit,
  task: Task,
): Promise<Vector[]> {
  const { people, starts, slots, stride } = mixture.linked;
  const { noise, decisions, shares } = at;
  const n = noise.readings.dimension;
  const chosen = evenIndices(n, CORRELATION.variables);
  const pairs = chosen.flatMap((a, i) => chosen.slice(0, i).map((b) => [a, b]));
  const slopes = pairs.map(() => zeros(people.count));
  const density = noise.around(decisions);
  const [pulls, unused] = [new Float64Array(decisions.length), zeros(noise.logSizes.length)];
  // An entry's pull, in standard deviations, stands for its error even if it is rounded or cut off.
  const errors = zeros(n);
  const addRow = (i: number, row: number, slot: number, share: number): void => {
    density.pull(row, slot, 1, pulls, unused);
    for (let c = 0, e = slot * n; c < n; c++, e++) {
      errors[c] = pulls[e] * noise.spread(row, c, decisions[e]);
      pulls[e] = 0;
    }
    pairs.forEach(([a, b], pair) => (slopes[pair][i] += share * errors[a] * errors[b]));
  };
  for (let person = 0; person < people.count; person++) {
    const rows = people.rowsOf(person);
    for (let link = starts[person]; link < starts[person + 1]; link++) {
      if (shares[link] < CORRELATION.leastShare) continue;
      rows.forEach((row, r) => addRow(person, row, slots[link] + r * stride, shares[link]));
    }
    if (task.due) await task.pause();
  }
  return slopes;
}

/** What is left of a vector once the parts along these unit vectors, at right angles, are taken out. */
function remainderOf(vector: Vector, basis: readonly Vector[]): Vector {
  const rest = vector.slice();
  for (const unit of basis) addTo(rest, -dot(unit, rest), unit);
  return rest;
}

/** The squared standard errors by which the slopes show more than a slight correlation. */
function statisticOf(slopes: Vector, adjusted: Vector): number {
  // With about as many atoms as people, the adjusted slopes scatter less than their sum does.
  const information = dot(slopes, slopes);
  const excess = Math.abs(sum(adjusted)) - CORRELATION.slight * information;
  return excess > 0 ? excess ** 2 / information : 0;
}

/** The chance that some pair of independent errors would seem so closely related. */
export async function chanceOfCorrelation(found: LikelihoodFit, task: Task): Promise<number> {
  const { at, mixture } = found.maximum;
  const { linked } = mixture;
  // Errors that keep an equality are related by their very form.
  if (at.noise.readings.planes || linked.people.count < CORRELATION.fewestPeople) return 1;
  // The unknowns and the noise's sizes have taken up the part of each slope that is like their own.
  const basis: Vector[] = [];
  for (const scores of (await found.maximum.information()).scores) {
    const rest = remainderOf(Array.from(scores), basis);
    if (norm(rest) > 0) basis.push(scaled(rest, 1 / norm(rest)));
  }
  const pairs = await slopesOf(found, task);
  const statistics = pairs
    .map((slopes) => ({ slopes, rough: Math.abs(sum(slopes)) / norm(slopes) || 0 }))
    .sort((a, b) => b.rough - a.rough)
    .slice(0, CORRELATION.pairs)
    .map(({ slopes }) =>
      statisticOf(remainderOf(slopes, basis), remainderOf(beyondMasses(linked, at, slopes), basis)),
    );
  return Math.min(1, ...statistics.map((each) => pairs.length * chiSquaredTail(each, 1)));
}
