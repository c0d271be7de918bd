/** Lays atoms evenly over the decisions near the people, by stepping from each atom to the next. */
import { evenIndices, standardDeviation } from "../../../support/statistics";
import type { Task } from "../../../support/task";
import { addTo, clamp, minBy, range, scaled, sum, type Vector } from "../../../support/vector";
import type { Setup } from "../../setup";
import { LIKELIHOOD } from "../settings";
import type { Atom, Surveyor } from "./atoms";
import { movedTraits } from "./chooser";
import { Neighbours } from "./neighbours";

const SUPPORT = LIKELIHOOD.support;

/** Where a person is thought to be. People may share one. */
export interface Seed {
  readonly traits: Vector;
  /** If it is at hand, and the same in all rows. */
  readonly decision?: Vector;
}

export interface Support {
  readonly atoms: readonly Atom[];
  /** The atoms next to one, and an atom near to a seed. */
  neighboursOf(atom: number): readonly number[];
  nearSeed(seed: Seed): number;
  /** Whether atoms stand for the weights that lead to this decision. One at a corner stands for too few. */
  covers(decision: Vector): boolean;
}

interface Laid extends Atom {
  readonly index: number;
  /** In how many directions it can move: none at a corner, and one on an edge. */
  readonly rank: number;
}

interface Placed {
  readonly traits: Vector;
  readonly place: Vector;
}

function widestAxis(places: readonly Vector[]): number {
  const sample = evenIndices(places.length, SUPPORT.pioneers).map((i) => places[i]);
  return minBy(range(sample[0].length), (j) => -standardDeviation(sample.map((place) => place[j])));
}

class Front {
  readonly laid: Neighbours<Laid>;

  constructor(
    private readonly surveyor: Surveyor,
    private readonly people: Neighbours<Placed>,
    private readonly shape: Record<"axis" | "spacing" | "most" | "objectives", number>,
  ) {
    this.laid = new Neighbours(shape.axis, shape.spacing);
  }

  get isFull(): boolean {
    return this.laid.items.length > this.shape.most;
  }

  /** Lays the atom if there is room, and then all that can be reached from it. */
  async spreadFrom(first: Atom | undefined, task: Task): Promise<void> {
    const { spacing, objectives } = this.shape;
    const { items } = this.laid;
    let next = items.length;
    for (this.admit(first); next < items.length && !this.isFull; next++) {
      const { traits, place, tangents, directions, rank } = items[next];
      for (const { vector, curvature } of directions) {
        const length = Math.min(spacing / Math.sqrt(curvature), SUPPORT.longestStep);
        for (const step of [scaled(vector, length), scaled(vector, -length)]) {
          const expected = place.slice();
          tangents.forEach((tangent, a) => addTo(expected, step[a], tangent));
          if (this.wants(expected, rank, SUPPORT.clearance.usual))
            this.admit(this.surveyor.atomAt(movedTraits(traits, step, objectives)));
        }
      }
      if (task.due) await task.pause();
    }
  }

  /** An atom gives way only to those that are as much of a corner. People pile up at corners. */
  private wants(
    place: Vector,
    rank: number,
    clearance: number,
    margin: number = SUPPORT.margin,
  ): boolean {
    const radius = clearance * this.shape.spacing;
    return (
      !this.laid.find(place, radius, (other) => other.rank <= rank) &&
      (margin === Infinity || this.people.find(place, margin) !== undefined)
    );
  }

  admit(atom: Atom | undefined, margin: number = SUPPORT.margin): void {
    if (!atom) return;
    const { clearance, longestStep } = SUPPORT;
    const least = ((clearance.usual * this.shape.spacing) / longestStep) ** 2;
    const rank = atom.directions.filter(({ curvature }) => curvature > least).length;
    if (this.wants(atom.place, rank, rank === 0 ? clearance.corner : clearance.usual, margin))
      this.laid.add({ ...atom, rank, index: this.laid.items.length });
  }
}

/** Small for corners, edges and ends. */
const mobility = ({ directions }: Atom): number =>
  sum(directions.map(({ curvature }) => Math.log1p(curvature)));

/** Nothing if the noise is so fine that the atoms would be too many, or if some seed has no decision. */
export async function laySupport(
  { model, problem }: Pick<Setup, "model" | "problem">,
  surveyor: Surveyor,
  seeds: readonly Seed[],
  mostAtoms: number,
  task: Task,
): Promise<Support | undefined> {
  const objectives = model.objectives.length;
  const traitCount = objectives - 1 + model.personal.length;
  const { line, plane, space, ofOneRow } = SUPPORT.spacing;
  const onLine = clamp(ofOneRow * surveyor.sharpness, line, plane);
  const spacing = traitCount < 2 ? onLine : traitCount === 2 ? plane : space;
  const most = Math.min(
    mostAtoms,
    SUPPORT.mostAtoms[problem.dense || problem.compiled ? "dense" : "sparse"],
  );
  const distinct = [...new Set(seeds)];
  const places = new Map<Seed, Vector | undefined>();
  const placeOf = (seed: Seed): Vector | undefined => {
    const { decision } = seed;
    if (decision) return surveyor.placeOfDecision(decision);
    if (!places.has(seed)) places.set(seed, surveyor.placeOf(seed.traits));
    return places.get(seed);
  };
  const pioneers = evenIndices(
    distinct.length,
    Math.min(SUPPORT.pioneers, Math.ceil(most / 4)),
  ).map((i) => distinct[i]);
  const known = pioneers.flatMap((seed) => [placeOf(seed) ?? []]).filter((at) => at.length > 0);
  if (known.length === 0) return undefined;
  const axis = widestAxis(known);
  const people = new Neighbours<Placed>(axis, 1);
  for (const seed of problem.faceted ? [] : distinct) {
    const place = placeOf(seed);
    if (place && !people.find(place, 1)) people.add({ traits: seed.traits, place });
    if (people.items.length > most * spacing) return undefined;
    if (task.due) await task.pause();
  }
  const atomsAt = (all: readonly Vector[]): Atom[] =>
    all.flatMap((traits) => surveyor.atomAt(traits) ?? []);
  const front = new Front(surveyor, people, { axis, spacing, most, objectives });
  if (problem.faceted) {
    // Only weights that tie lead between the vertices, and no share of a population has those.
    for (const vertex of atomsAt(surveyor.chooser.vertices())) front.admit(vertex, Infinity);
  } else {
    const first = atomsAt(pioneers.map(({ traits }) => traits));
    for (const atom of first.sort((a, b) => mobility(a) - mobility(b)))
      await front.spreadFrom(atom, task);
    for (const { traits, place } of people.items) {
      if (!front.isFull && !front.laid.find(place, spacing))
        await front.spreadFrom(surveyor.atomAt(traits), task);
    }
  }
  const { laid } = front;
  if (front.isFull || laid.items.length === 0) return undefined;
  const neighbours: number[][] = [];
  return {
    atoms: laid.items,
    neighboursOf: (k) =>
      (neighbours[k] ??= laid
        .within(laid.items[k].place, SUPPORT.neighbourhood * spacing)
        .map(({ index }) => index)),
    covers(decision) {
      const near = laid.within(surveyor.placeOfDecision(decision), spacing);
      return near.length > 0 && near.every(({ rank }) => rank >= objectives - 1);
    },
    nearSeed(seed) {
      const place = placeOf(seed);
      return (place && (laid.find(place, spacing) ?? laid.find(place, SUPPORT.margin)))?.index ?? 0;
    },
  };
}
