/** Maximizes the likelihood in rounds. Each lays a support where the last one ended, and climbs on it. */
import { type Polyhedron, rowTimes, sparseRow } from "../../solvers/program";
import { People } from "../../support/people";
import type { Task } from "../../support/task";
import { clamp, maxAbs, minBy, range, type Vector, zeros } from "../../support/vector";
import { lazily } from "../losses/criterion";
import type { Setup } from "../setup";
import { climb } from "./climb";
import { type Information, informationAt } from "./information";
import { type Mixed, Mixture } from "./mixture";
import type { Noise } from "./noise/noise";
import { LIKELIHOOD } from "./settings";
import { Surveyor, traitsAfter } from "./support/atoms";
import { type Chooser, choosers, freeUnknowns } from "./support/chooser";
import { laySupport, type Seed, type Support } from "./support/lay";
import { link } from "./support/link";

const { most: MOST_ROUNDS, trust, approach, settled, setback, runaway } = LIKELIHOOD.round;

/** All that a round starts from. */
export interface State {
  readonly positions: Vector;
  readonly noise: Noise;
  /** One for each person. */
  readonly seeds: readonly Seed[];
}

/** The mixture on a support that suits a state. */
export interface Scene {
  readonly state: State;
  readonly support: Support;
  readonly mixture: Mixture;
}

export interface Maximum extends Scene {
  readonly at: Mixed;
  /** The state that `at` leads to. */
  readonly next: State;
  information(): Promise<Information>;
  readonly converged: boolean;
}

export interface MaximizeOptions {
  /** The positions that are allowed. By default, the whole space. */
  readonly region?: Polyhedron;
  readonly rounds?: number;
  /** In the first round. */
  readonly mostAtoms?: number;
  readonly onRound?: (round: Maximum) => void;
}

/** The likelihood of the rows that a noise reads. */
export class Likelihood {
  /** The unknowns that it can move. */
  readonly free: readonly number[];
  readonly people: People;
  private readonly chooserAt: (positions: Vector) => Chooser;

  constructor(
    readonly setup: Pick<Setup, "model" | "problem" | "response" | "rows">,
    private readonly task: Task,
  ) {
    const { rows } = setup;
    this.free = freeUnknowns(setup);
    this.people = rows.source.circumstances?.people ?? People.single(rows.count);
    this.chooserAt = choosers(setup, rows);
  }

  /** Nothing if no support of the allowed size is as fine as the noise, or the model has no solution. */
  supportAt({ positions, noise, seeds }: State, most = Infinity): Promise<Support | undefined> {
    const surveyor = new Surveyor(this.chooserAt(positions), noise, this.people);
    return laySupport(this.setup, surveyor, seeds, most, this.task);
  }

  async sceneAt(state: State, mostAtoms?: number): Promise<Scene | undefined> {
    const { people, task } = this;
    const { positions, noise, seeds } = state;
    const support = await this.supportAt(state, mostAtoms);
    const chooser = this.chooserAt(positions);
    const linked = support && (await link(support, chooser, noise, { people, seeds }, task));
    return support && linked && { state, support, mixture: new Mixture(linked, noise, task) };
  }

  async maximize(start: State, options: MaximizeOptions = {}): Promise<Maximum | undefined> {
    const { region, rounds = MOST_ROUNDS, onRound } = options;
    const radii = this.free.map((): number => trust.position);
    let last: Maximum | undefined;
    let firstAtoms: number | undefined;
    let guide: readonly Vector[] | undefined;
    for (let round = 0, state = start, floor = -Infinity; round < rounds; round++) {
      const scene = await this.sceneAt(state, last ? undefined : options.mostAtoms);
      // Noise that the rows cannot show along the set shrinks for ever, as each row gets its own atom.
      firstAtoms ??= scene?.support.atoms.length;
      if (
        (scene?.support.atoms.length ?? 0) >
        Math.max(runaway.factor * (firstAtoms ?? 0), runaway.atoms)
      )
        return undefined;
      const first = await scene?.mixture.at(zeros(scene.mixture.size));
      if (!scene || !first || !(first.objective >= floor)) {
        if (!last || (!scene && state === last.state)) return undefined;
        // The last move went further than its straight lines hold, or to where there is no solution.
        const reach = maxAbs(last.at.move.slice(0, radii.length)) / 3;
        radii.forEach((radius, a) => (radii[a] = Math.min(radius, reach || radius)));
        [state, floor] = [last.state, -Infinity];
        last = { ...last, next: state };
        continue;
      }
      const { mixture } = scene;
      floor = first.objective - setback;
      const moves = this.movesFrom(scene, region, radii, last ? 1 : approach.share);
      const measure = (at: Mixed): Promise<Information> => informationAt(mixture, at, moves);
      // A climb corrects its axes as it goes, so the last round's will do while they serve.
      const measured = guide ? undefined : await measure(first);
      const axes = guide ?? measured?.axes ?? [];
      const { end, converged, length, displacement } = await climb(mixture, first, axes, moves);
      guide = converged ? axes : undefined;
      const [own, sizes] = [end.move.slice(0, radii.length), end.move.slice(radii.length)];
      const isSettled =
        displacement < settled.decisions &&
        (length < settled.standardErrors ||
          (maxAbs(own) < settled.position && maxAbs(sizes) < settled.size));
      const information = lazily(async () => measured ?? measure(end));
      // A move that turns back shows that the straight lines were trusted too far.
      own.forEach((move, a) => {
        if (move * (last?.at.move[a] ?? 0) < 0)
          radii[a] = Math.max(Math.abs(move) / 2, radii[a] / 8);
      });
      state = this.stateAfter(scene, end.move, end);
      last = { ...scene, at: end, next: state, information, converged: converged && isSettled };
      onRound?.(last);
      if (last.converged) break;
    }
    return last;
  }

  /** Each person's seed is the atom that holds most of them, after it has followed the move. */
  stateAfter({ state, support, mixture }: Scene, move: Vector, { shares, noise }: Mixed): State {
    const { starts, atoms } = mixture.linked;
    const p = this.setup.model.objectives.length;
    const followed = support.atoms.map((atom): Seed => ({ traits: traitsAfter(atom, move, p) }));
    const seeds = range(this.people.count).map((i) => {
      const best = minBy(range(starts[i + 1] - starts[i]), (e) => -shares[starts[i] + e]);
      return followed[atoms[starts[i] + best]];
    });
    return { positions: this.positionsAfter(state, move), noise, seeds };
  }

  positionsAfter(state: State, move: Vector): Vector {
    const positions = state.positions.slice();
    this.free.forEach((k, a) => (positions[k] = clamp(positions[k] + move[a], 0, 1)));
    return positions;
  }

  /** The moves from a scene that stay within the radii, and go at most this share of a long way to a bound. */
  movesFrom(
    { state: { positions }, mixture: { size } }: Scene,
    region: Polyhedron = this.setup.problem.space,
    radii: Vector = this.free.map(() => trust.position),
    share = 1,
  ): Polyhedron {
    const { free } = this;
    const allowed = (room: number): number =>
      Math.min(room, Math.max(share * room, approach.least));
    const end = (side: number, bounds: Vector): Vector =>
      range(size).map((a) =>
        a < free.length
          ? side * clamp(allowed(side * (bounds[free[a]] - positions[free[a]])), 0, radii[a])
          : side * trust.size,
      );
    const rows = region.rows.flatMap((row) => {
      const kept = range(row.index.length).filter((e) => free.includes(row.index[e]));
      if (kept.length === 0) return [];
      const [index, value] = [
        kept.map((e) => free.indexOf(row.index[e])),
        kept.map((e) => row.value[e]),
      ];
      return sparseRow(index, value, row.bound - rowTimes(row, positions), row.equality);
    });
    return { rows, lower: end(-1, region.lower), upper: end(1, region.upper) };
  }
}
