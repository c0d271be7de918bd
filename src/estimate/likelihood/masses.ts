/** The masses on a support that make the people most likely, given each person's density at each atom. */
import type { Task } from "../../support/task";
import { sum, type Vector } from "../../support/vector";
import { LIKELIHOOD } from "./settings";

/** Person i is linked to the atoms from `starts[i]` up to `starts[i + 1]`. */
export interface Links {
  readonly starts: Int32Array;
  readonly atoms: Int32Array;
  readonly atomCount: number;
}

function inner(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

/** Each person's mixed density. If asked, also each link's share of it. */
export function mixed(
  { starts, atoms }: Links,
  densities: Float64Array,
  masses: Float64Array,
  shares?: Float64Array,
): Float64Array {
  const totals = new Float64Array(starts.length - 1);
  for (let i = 0; i < totals.length; i++) {
    let total = 0;
    for (let e = starts[i], end = starts[i + 1]; e < end; e++)
      total += densities[e] * masses[atoms[e]];
    totals[i] = total;
    for (let e = starts[i], end = starts[i + 1]; shares && e < end; e++)
      shares[e] = (densities[e] * masses[atoms[e]]) / total;
  }
  return totals;
}

/** How many people each atom holds, at these shares. */
export function countsOf({ atoms, atomCount }: Links, shares: Float64Array): Float64Array {
  const counts = new Float64Array(atomCount);
  for (let e = 0; e < shares.length; e++) counts[atoms[e]] += shares[e];
  return counts;
}

/** The links' shares, and how many patches of the support the noise can tell apart. */
export function underEqualMasses(
  links: Links,
  densities: Float64Array,
): { shares: Float64Array; flat: Float64Array; patches: number } {
  const shares = new Float64Array(densities.length);
  const flat = new Float64Array(links.atomCount).fill(1 / links.atomCount);
  const people = mixed(links, densities, flat, shares).length;
  return { shares, flat, patches: (links.atomCount * inner(shares, shares)) / people };
}

export interface Prior {
  /** The people whom it adds to each atom. */
  readonly counts: Float64Array;
  /** Masses to start from. */
  readonly start: Float64Array;
  /** About how many masses it leaves free. */
  readonly freedom: number;
}

/**
 * Free masses would pile up on a few atoms, and where people are sparse each would get their own.
 * This weak prior keeps them smooth. Its weight follows the noise, and does not grow with the people.
 * `known` counts further people, whose atoms are known.
 */
export function priorFor(links: Links, densities: Float64Array, known?: Vector): Prior {
  const { perPatch, crowd, pilotSteps } = LIKELIHOOD.prior;
  const { atomCount, starts } = links;
  const people = starts.length - 1;
  const { shares, flat, patches } = underEqualMasses(links, densities);
  const weight = perPatch * patches;
  const flatShare = crowd / (crowd + people / patches);
  let [pilot, counts] = [flat, flat];
  for (let step = 0; step < pilotSteps; step++) {
    if (step > 0) mixed(links, densities, pilot, shares);
    const held = countsOf(links, shares);
    counts = held.map((own) => weight * (flatShare / atomCount + ((1 - flatShare) * own) / people));
    if (known) counts = counts.map((own, k) => own + known[k]);
    pilot = held.map((own, k) => (own + counts[k]) / (people + weight + sum(known ?? [])));
  }
  return { counts, start: pilot, freedom: (1 - flatShare) * patches };
}

export interface Masses {
  readonly masses: Float64Array;
  /** Each link's share of its person, and each person's mixed density. */
  readonly shares: Float64Array;
  readonly totals: Float64Array;
  /** The sum of the totals' logarithms, less the prior's penalty. */
  readonly objective: number;
  readonly converged: boolean;
}

/** Adds SᵀS times `direction` to `image`, where S holds the shares. */
type Product = (direction: Float64Array, image: Float64Array) => void;

function byLinks({ starts, atoms }: Links, shares: Float64Array): Product {
  return (direction, image) => {
    for (let i = 0; i + 1 < starts.length; i++) {
      const [from, to] = [starts[i], starts[i + 1]];
      let along = 0;
      for (let e = from; e < to; e++) along += shares[e] * direction[atoms[e]];
      for (let e = from; e < to; e++) image[atoms[e]] += along * shares[e];
    }
  };
}

/** Forms SᵀS once, so that no product passes over the people. */
function byMatrix({ starts, atoms, atomCount }: Links, shares: Float64Array): Product {
  // Each pair of a person's links is entered once, so the matrix is this plus its transpose.
  const half = new Float64Array(atomCount * atomCount);
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let e = starts[i], end = starts[i + 1]; e < end; e++) {
      const share = shares[e];
      const row = atoms[e] * atomCount;
      half[row + atoms[e]] += (share * share) / 2;
      for (let other = e + 1; other < end; other++)
        half[row + atoms[other]] += share * shares[other];
    }
  }
  return (direction, image) => {
    for (let a = 0, at = 0; a < atomCount; a++) {
      for (let b = 0; b < atomCount; b++, at++) {
        image[a] += half[at] * direction[b];
        image[b] += half[at] * direction[a];
      }
    }
  };
}

/** Whether the people are so many, and their links so few each, that the matrix pays for itself. */
function isNarrow({ starts, atomCount }: Links): boolean {
  const [people, links] = [starts.length - 1, starts[starts.length - 1]];
  const { usualSteps } = LIKELIHOOD.masses;
  return links ** 2 / people / 2 + 2 * usualSteps * atomCount ** 2 < usualSteps * links;
}

/** Solves (SᵀS + diag(ridge)) u = gradient by conjugate gradients, where S holds the shares. */
function newtonStep(
  links: Links,
  shares: Float64Array,
  { ridge, scale, gradient }: Record<"ridge" | "scale" | "gradient", Float64Array>,
): Float64Array {
  const { conjugateSteps, forcing } = LIKELIHOOD.masses;
  const addProduct = isNarrow(links) ? byMatrix(links, shares) : byLinks(links, shares);
  const step = new Float64Array(gradient.length);
  const residual = gradient.slice();
  const direction = residual.map((entry, k) => entry / scale[k]);
  const first = inner(residual, direction);
  for (let count = 0, size = first; count < conjugateSteps && size > forcing * first; count++) {
    const image = direction.map((entry, k) => entry * ridge[k]);
    addProduct(direction, image);
    const [length, before] = [size / inner(direction, image), size];
    size = 0;
    for (let k = 0; k < step.length; k++) {
      step[k] += length * direction[k];
      residual[k] -= length * image[k];
      size += (residual[k] * residual[k]) / scale[k];
    }
    for (let k = 0; k < step.length; k++)
      direction[k] = residual[k] / scale[k] + (size / before) * direction[k];
  }
  return step;
}

/**
 * People's slopes in a further parameter, less the part that a change of the masses would take up.
 * Their sum no longer feels that the prior holds the masses off their maximum.
 */
export function beyondMasses(
  links: Links,
  { shares, masses }: Pick<Masses, "shares" | "masses">,
  slopes: Vector,
): Vector {
  const { starts, atoms, atomCount } = links;
  const usual = sum(slopes) / slopes.length;
  const gradient = new Float64Array(atomCount);
  slopes.forEach((slope, i) => {
    for (let e = starts[i]; e < starts[i + 1]; e++)
      gradient[atoms[e]] += shares[e] * (slope - usual);
  });
  const scale = countsOf(links, shares).map((held) => held + LIKELIHOOD.masses.ridge);
  const ridge = scale.map(() => LIKELIHOOD.masses.ridge);
  const change = newtonStep(links, shares, { ridge, scale, gradient });
  const overall = inner(change, masses) / sum(masses);
  return slopes.map((slope, i) => {
    let taken = -overall;
    for (let e = starts[i]; e < starts[i + 1]; e++) taken += shares[e] * change[atoms[e]];
    return slope - taken;
  });
}

/**
 * Newton steps in each mass's share of itself, with the prior as the barrier that keeps it positive.
 * The masses need no constraint on their sum: a price on it makes them add up to one.
 */
export async function bestMasses(
  links: Links,
  densities: Float64Array,
  { counts: prior, start }: Omit<Prior, "freedom">,
  task: Task,
): Promise<Masses> {
  const { tolerance, steps, deepestFall, halvings } = LIKELIHOOD.masses;
  const weight = sum(prior);
  const price = links.starts.length - 1 + weight;
  const shares = new Float64Array(densities.length);
  const measure = (masses: Float64Array): Omit<Masses, "converged"> => {
    const totals = mixed(links, densities, masses, shares);
    let objective = price * (1 - sum(masses));
    for (const total of totals) objective += Math.log(total);
    prior.forEach((count, k) => (objective += count * Math.log((masses[k] * weight) / count)));
    return { masses, shares, totals, objective };
  };
  let at = measure(start);
  for (let count = 0; count < steps; count++) {
    const { masses, objective } = at;
    const held = countsOf(links, shares);
    const gradient = held.map((own, k) => own + prior[k] - price * masses[k]);
    // As in a primal-dual method, a mass that is far too large gets the curvature of its optimum.
    const ridge = prior.map((own, k) => Math.max(own, own - gradient[k]));
    const scale = ridge.map((own, k) => own + held[k]);
    const step = newtonStep(links, shares, { ridge, scale, gradient });
    const promised = inner(step, gradient);
    for (let tries = 0, length = 1; tries < halvings; tries++, length /= 2) {
      at = measure(masses.map((mass, k) => mass * (1 + Math.max(length * step[k], -deepestFall))));
      if (promised < tolerance) return { ...at, converged: true };
      if (at.objective > objective) break;
    }
    if (!(at.objective > objective)) break;
    if (task.due) await task.pause();
  }
  return { ...at, converged: false };
}
