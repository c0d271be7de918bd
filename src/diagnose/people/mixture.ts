/** The likelihood's mixture at a fit's estimate, where rows have their own circumstances. */
import type { LikelihoodFit } from "../../estimate/likelihood/estimator";
import { countsOf } from "../../estimate/likelihood/masses";
import { Mixture } from "../../estimate/likelihood/mixture";
import { LIKELIHOOD } from "../../estimate/likelihood/settings";
import { drawRows, type Sample } from "../../estimate/likelihood/start";
import { traitsAfter } from "../../estimate/likelihood/support/atoms";
import { freeUnknowns, weightsOf } from "../../estimate/likelihood/support/chooser";
import { type Linked, linksOf } from "../../estimate/likelihood/support/link";
import type { Scene } from "../../estimate/likelihood/maximize";
import type { Task } from "../../support/task";
import { type Vector, zeros } from "../../support/vector";
import type { Fitted } from "../fitted";
import { likelihoodOf } from "../likelihood";
import { WeightMoments } from "../preferences/moments";
import { momentsOf } from "../preferences/posterior";

export class PeopleMixture {
  readonly atoms: readonly { readonly weights: Vector }[];
  private readonly linked: Linked;
  /** For each of the fit's people who is in the sample, their place there. */
  private readonly places: ReadonlyMap<number, number>;

  private constructor(
    fitted: Fitted,
    sample: Sample,
    private readonly scene: Scene,
    private readonly shares: Float64Array,
  ) {
    const { support, mixture, state } = scene;
    const p = fitted.model.objectives.length;
    const move = freeUnknowns(fitted).map((k) => fitted.positions[k] - state.positions[k]);
    this.linked = mixture.linked;
    this.atoms = support.atoms.map((atom) => ({
      weights: weightsOf(traitsAfter(atom, move, p), p),
    }));
    this.places = sample.places();
  }

  /** Nothing unless the estimate is the likelihood's. */
  static async of(
    fitted: Fitted,
    found: LikelihoodFit | undefined,
    task: Task,
  ): Promise<PeopleMixture | undefined> {
    if (found)
      return new PeopleMixture(fitted, found.sample, found.maximum, found.maximum.at.shares);
    if (!fitted.noise) return undefined;
    const rows = drawRows(fitted, LIKELIHOOD.mostRows);
    const { sample, likelihood, state } = likelihoodOf(fitted, rows, task);
    const scene = await likelihood.sceneAt(state);
    const at = await scene?.mixture.at(zeros(scene.mixture.size));
    return scene && at && new PeopleMixture(fitted, sample, scene, at.shares);
  }

  /** The share of the people that each atom holds. */
  get masses(): Vector {
    const { linked, shares } = this;
    return Array.from(countsOf(linked, shares), (count) => count / linked.people.count);
  }

  momentsAt(masses: ArrayLike<number>): WeightMoments {
    const moments = new WeightMoments(this.atoms[0].weights.length);
    this.atoms.forEach(({ weights }, k) => moments.add(weights, masses[k]));
    return moments;
  }

  /** Of a mixture of these people alone. Nothing if none of them is in the sample. */
  async momentsAmong(people: readonly number[], task: Task): Promise<WeightMoments | undefined> {
    const places = people.flatMap((person) => this.places.get(person) ?? []);
    if (places.length === 0) return undefined;
    const mixture = new Mixture(linksOf(this.linked, places), this.scene.mixture.noise, task);
    const { shares } = await mixture.at(zeros(mixture.size));
    return this.momentsAt(countsOf(mixture.linked, shares));
  }

  /** The atoms that this person may be at, each with its chance. None if they are not in the sample. */
  chancesOf(person: number): { weights: Vector; mass: number }[] {
    const place = this.places.get(person);
    if (place === undefined) return [];
    const { starts, atoms } = this.linked;
    return Array.from(this.shares.subarray(starts[place], starts[place + 1]), (mass, e) => ({
      weights: this.atoms[atoms[starts[place] + e]].weights,
      mass,
    }));
  }

  posteriorOf(person: number): WeightMoments | undefined {
    const place = this.places.get(person);
    return place === undefined ? place : momentsOf(this.linked, this.shares, place, this.atoms);
  }
}
