/**
 * The likelihood's maximum for people drawn anew from a sample. That lies about a standard error from
 * the sample's own, where the decisions' straight lines mostly hold, so nothing is solved again.
 */
import type { Task } from "../../support/task";
import { type Vector, zeros } from "../../support/vector";
import { climb } from "./climb";
import { informationAt } from "./information";
import { countsOf } from "./masses";
import type { Likelihood, State } from "./maximize";
import { Mixture } from "./mixture";
import { LIKELIHOOD } from "./settings";
import { traitsAfter } from "./support/atoms";
import { weightsOf } from "./support/chooser";
import { linksOf } from "./support/link";

const { trust, settled } = LIKELIHOOD.round;
/** A move of more than this share of its limit may have been stopped by it. */
const HELD = 0.99;

export interface Redrawn extends Omit<State, "seeds"> {
  /** Each atom's weights, and how many of the people it holds. */
  readonly atoms: readonly { readonly weights: Vector; readonly count: number }[];
}

/** Takes people by their places in the sample. Gives nothing if the lines do not reach their maximum. */
export type Resampler = (places: readonly number[]) => Promise<Redrawn | undefined>;

/** `state` is the sample's maximum. */
export async function resamplerAt(
  likelihood: Likelihood,
  state: State,
  task: Task,
): Promise<Resampler | undefined> {
  const scene = await likelihood.sceneAt(state);
  if (!scene) return undefined;
  const { mixture: whole, support } = scene;
  const p = likelihood.setup.model.objectives.length;
  const moves = likelihood.movesFrom(scene);
  const { axes } = await informationAt(whole, await whole.at(zeros(whole.size)), moves);
  return async (places) => {
    const mixture = new Mixture(linksOf(whole.linked, places), state.noise, task);
    const start = await mixture.at(zeros(mixture.size));
    const { end, converged, displacement } = await climb(mixture, start, axes, moves);
    const isHeld = end.move.some(
      (move, a) => Math.abs(move) > HELD * (a < whole.unknowns ? trust.position : trust.size),
    );
    if (!converged || isHeld || displacement >= settled.decisions) return undefined;
    const counts = countsOf(mixture.linked, end.shares);
    const atoms = support.atoms.map((atom, k) => ({
      weights: weightsOf(traitsAfter(atom, end.move, p), p),
      count: counts[k],
    }));
    return { positions: likelihood.positionsAfter(state, end.move), noise: end.noise, atoms };
  };
}
