/** What each row's weights probably are, given the row and everybody else's preferences. */
import { type Links, mixed, underEqualMasses } from "../../estimate/likelihood/masses";
import { relativeDensities } from "../../estimate/likelihood/mixture";
import type { Noise } from "../../estimate/likelihood/noise/noise";
import { LIKELIHOOD } from "../../estimate/likelihood/settings";
import { type Linked, linkToDecisions } from "../../estimate/likelihood/support/link";
import type { FitResult, Preferences, SupportPoint } from "../../estimate/result";
import { People } from "../../support/people";
import type { Task } from "../../support/task";
import { minBy, range, squaredDistance, type Vector } from "../../support/vector";
import { denoisedRows, type Fitted } from "../fitted";
import { noisySample } from "../likelihood";
import { KnownWeights } from "./known";
import { WeightMoments } from "./moments";

interface Atom extends SupportPoint {
  /** The decision in standard units. */
  readonly point: Vector;
}

type Posterior = (row: number) => WeightMoments;

/** So many rows are linked at a time. */
const CHUNK_ROWS = 5000;

/** Links these rows, each a person, to the decisions that could have made them within their known weights. */
export async function linkRows(
  fitted: Fitted,
  decisions: readonly Vector[],
  rows: readonly number[],
  { size, known }: { readonly size?: number; readonly known?: KnownWeights },
  task: Task,
): Promise<{ linked: Linked; noise: Noise }> {
  const { noise } = noisySample(fitted, rows, { size });
  const linked = await linkToDecisions(decisions, noise, People.single(rows.length), task);
  if (!known || !fitted.rows.source.limits) return { linked, noise };
  const lists = rows.map(
    (row, i) => known.allowed(row) ?? linked.atoms.subarray(linked.starts[i], linked.starts[i + 1]),
  );
  const starts = new Int32Array(rows.length + 1);
  lists.forEach((list, i) => (starts[i + 1] = starts[i] + list.length));
  const atoms = new Int32Array(starts[rows.length]);
  lists.forEach((list, i) => atoms.set(list, starts[i]));
  return { linked: { ...linked, starts, atoms, slots: atoms }, noise };
}

/** Of person i's weights, at these shares of the links. */
export function momentsOf(
  { starts, atoms }: Links,
  shares: Float64Array,
  i: number,
  support: readonly { readonly weights: readonly number[] }[],
): WeightMoments {
  const moments = new WeightMoments(support[0].weights.length);
  for (let e = starts[i]; e < starts[i + 1]; e++) moments.add(support[atoms[e]].weights, shares[e]);
  return moments;
}

/**
 * The prior is the fitted masses, with the likelihood's own few people in each patch. Without those,
 * a row far from all others would be sure of the weights that it alone has given mass to.
 */
async function underMixture(
  fitted: Fitted,
  { preferences: { support, noise: size }, data }: FitResult,
  rows: readonly number[],
  task: Task,
): Promise<Posterior> {
  const known = new KnownWeights(fitted, support);
  const decisions = support.map(({ decision }) => [...decision]);
  const options = { size: size / fitted.unit, known };
  const { linked, noise } = await linkRows(fitted, decisions, rows, options, task);
  const { densities } = await relativeDensities(linked, noise.around(linked.decisions), task);
  const { shares, patches } = underEqualMasses(linked, densities);
  const floor = (LIKELIHOOD.prior.perPatch * patches) / support.length / data.rowCount;
  mixed(
    linked,
    densities,
    Float64Array.from(support, ({ mass }) => mass + floor),
    shares,
  );
  return (row) => {
    if (!known.settles(row)) return momentsOf(linked, shares, row - rows[0], support);
    const moments = new WeightMoments(support[0].weights.length);
    moments.add(known.weightsOf(row), 1);
    return moments;
  };
}

/** With little noise the posterior sits at the row's own weights, as wide as the noise over the slope. */
function aroundNearest(fitted: Fitted, preferences: Preferences): Posterior {
  const { rows, projection } = fitted;
  const { centre, scale } = rows.source;
  const noise = preferences.noise / fitted.unit;
  const atoms = preferences.support.map((atom): Atom => ({
    ...atom,
    point: atom.decision.map((x, j) => (x - centre[j]) / scale[j]),
  }));
  const denoised = denoisedRows(fitted);
  const blurs = new Map<Atom, Vector>();
  const blurAt = (atom: Atom): Vector => {
    const gapTo = ({ point }: Atom): number => Math.sqrt(squaredDistance(atom.point, point));
    const next = minBy(atoms, (other) => (gapTo(other) > 1e-5 ? gapTo(other) : Infinity));
    return atom.weights.map((w, l) => (noise * (next.weights[l] - w)) / (gapTo(next) || Infinity));
  };
  return (row) => {
    const moments = new WeightMoments(projection.weights.length);
    const x = denoised.point(row);
    const near = minBy(atoms, ({ point }) => squaredDistance(x, point));
    const limits = rows.limits(row);
    if (near.sameDecision !== undefined && !limits && squaredDistance(x, near.point) < 1e-9) {
      for (const atom of atoms)
        if (atom.sameDecision === near.sameDecision) moments.add(atom.weights, 1);
      return moments;
    }
    const blur = blurs.get(near) ?? blurAt(near);
    blurs.set(near, blur);
    for (const side of limits?.fixed ? [0] : [-1, 1]) {
      moments.add(
        projection.weights.map((own, l) => own[row] + side * blur[l]),
        1,
      );
    }
    return moments;
  };
}

/** Each row's posterior mean and standard deviation of every weight. */
export async function posteriors(
  result: FitResult,
  fitted: Fitted,
  task: Task,
): Promise<Record<"means" | "sds", Float64Array[]>> {
  const { rows, projection } = fitted;
  const [means, sds] = [0, 1].map(() => projection.weights.map(() => new Float64Array(rows.count)));
  const near = result.preferences.method === "nearest" && aroundNearest(fitted, result.preferences);
  for (let from = 0; from < rows.count; from += CHUNK_ROWS) {
    const chunk = range(Math.min(CHUNK_ROWS, rows.count - from)).map((i) => from + i);
    const posterior = near || (await underMixture(fitted, result, chunk, task));
    for (const row of chunk) {
      const { mean, variance } = posterior(row);
      mean.forEach((value, l) => (means[l][row] = value));
      variance.forEach((value, l) => (sds[l][row] = Math.sqrt(value)));
    }
    task.report("posteriors", from / rows.count);
    await task.pause();
  }
  return { means, sds };
}
