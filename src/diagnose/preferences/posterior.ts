/** What each row's weights probably are, given the row and everybody else's preferences. */
import { observedDistance } from "../../estimate/data/panel";
import type { Preferences, SupportPoint } from "../../estimate/result";
import type { Task } from "../../support/task";
import { minBy, range, squaredDistance, type Vector, zeros } from "../../support/vector";
import { denoisedRows, type Fitted } from "../fitted";
import { KnownWeights } from "./known";
import { WeightMoments } from "./moments";

interface Atom extends SupportPoint {
  /** The decision in standard units. */
  readonly point: Vector;
}

type Posterior = (row: number, moments: WeightMoments) => void;

function underMixture(fitted: Fitted, atoms: readonly Atom[], noise: number): Posterior {
  const { rows } = fitted;
  const known = new KnownWeights(fitted, atoms);
  const all = range(atoms.length);
  const priors = atoms.map(({ mass }) => Math.log(mass + 1e-300));
  const factor = 0.5 / Math.max(noise, 1e-9) ** 2;
  const [y, logs] = [zeros(rows.dimension), zeros(atoms.length)];
  return (row, moments) => {
    if (known.settles(row)) return moments.add(known.weightsOf(row), 1);
    const allowed = known.allowed(row) ?? all;
    rows.read(row, y);
    let top = -Infinity;
    for (const k of allowed) {
      logs[k] = priors[k] - factor * observedDistance(y, atoms[k].point);
      if (logs[k] > top) top = logs[k];
    }
    for (const k of allowed) {
      if (logs[k] > top - 15) moments.add(atoms[k].weights, Math.exp(logs[k] - top));
    }
  };
}

/** With little noise the posterior sits at the row's own weights, as wide as the noise over the slope. */
function aroundNearest(fitted: Fitted, atoms: readonly Atom[], noise: number): Posterior {
  const { rows, projection } = fitted;
  const denoised = denoisedRows(fitted);
  const blurs = new Map<Atom, Vector>();
  const blurAt = (atom: Atom): Vector => {
    const gapTo = ({ point }: Atom): number => Math.sqrt(squaredDistance(atom.point, point));
    const next = minBy(atoms, (other) => (gapTo(other) > 1e-5 ? gapTo(other) : Infinity));
    return atom.weights.map((w, l) => (noise * (next.weights[l] - w)) / (gapTo(next) || Infinity));
  };
  return (row, moments) => {
    const x = denoised.point(row);
    const near = minBy(atoms, ({ point }) => squaredDistance(x, point));
    const limits = rows.limits(row);
    if (near.sameDecision !== undefined && !limits && squaredDistance(x, near.point) < 1e-9) {
      for (const atom of atoms)
        if (atom.sameDecision === near.sameDecision) moments.add(atom.weights, 1);
      return;
    }
    const blur = blurs.get(near) ?? blurAt(near);
    blurs.set(near, blur);
    for (const side of limits?.fixed ? [0] : [-1, 1]) {
      moments.add(
        projection.weights.map((own, l) => own[row] + side * blur[l]),
        1,
      );
    }
  };
}

/** Each row's posterior mean and standard deviation of every weight. */
export async function posteriors(
  { support, method, noise }: Preferences,
  fitted: Fitted,
  task: Task,
): Promise<Record<"means" | "sds", Float64Array[]>> {
  const { rows, projection, unit } = fitted;
  const { centre, scale } = rows.source;
  const atoms = support.map((atom) => ({
    ...atom,
    point: atom.decision.map((x, j) => (x - centre[j]) / scale[j]),
  }));
  const posterior = (method === "mixture" ? underMixture : aroundNearest)(
    fitted,
    atoms,
    noise / unit,
  );
  const [means, sds] = [0, 1].map(() => projection.weights.map(() => new Float64Array(rows.count)));
  for (let row = 0; row < rows.count; row++) {
    const moments = new WeightMoments(means.length);
    posterior(row, moments);
    moments.mean.forEach((mean, l) => (means[l][row] = mean));
    moments.variance.forEach((variance, l) => (sds[l][row] = Math.sqrt(variance)));
    if (row % 64 > 0 || !task.due) continue;
    task.report("posteriors", row / rows.count);
    await task.pause();
  }
  return { means, sds };
}
