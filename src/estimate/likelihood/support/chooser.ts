/**
 * What somebody decides, and how that moves. Here a person's traits are the logarithms of their
 * weights, followed by the positions of their personal unknowns, stretched to a like scale.
 */
import { efficientVertices } from "../../../forward/sets/faces";
import { Instance } from "../../../forward/instance";
import type { Solution } from "../../../forward/solution";
import { withoutZeros } from "../../../forward/weights";
import { clamp, normalized, range, type Vector, zeroMatrix, zeros } from "../../../support/vector";
import type { Panel } from "../../data/panel";
import { RowFit } from "../../losses/people/row-fit";
import { OwnProblems } from "../../responses/own-problems";
import type { Setup } from "../../setup";
import { LIKELIHOOD } from "../settings";

const { personalWidth } = LIKELIHOOD.support;

export function traitsOf(weights: Vector, positions: Vector = []): Vector {
  return withoutZeros(weights)
    .map(Math.log)
    .concat(positions.map((at) => at * personalWidth));
}

/** The first p traits as weights. */
export function weightsOf(traits: Vector, p: number): Vector {
  const logs = traits.slice(0, p);
  const top = Math.max(...logs);
  return normalized(logs.map((log) => Math.exp(log - top)));
}

export function movedTraits(traits: Vector, step: Vector, p: number): Vector {
  return traits.map((at, a) => (a < p ? at + step[a] : clamp(at + step[a], 0, personalWidth)));
}

/** How the observed variables move with each trait, and with the position of each free unknown. */
export interface Slopes {
  readonly byTrait: readonly Vector[];
  readonly byUnknown: readonly Vector[];
}

/** Decisions are the observed variables in the user's units. What is returned may be reused. */
export interface Chooser {
  /** Nothing if no optimum could be verified. */
  decide(traits: Vector, row: number): Vector | undefined;
  /** At the last decision. */
  slopes(): Slopes;
  /** Traits that lead to each vertex of a linear model. One vertex shows no way to the next. */
  vertices(): Vector[];
}

type Context = Pick<Setup, "model" | "problem" | "response">;

export const freeUnknowns = ({ problem: { space } }: Context): number[] =>
  range(space.size).filter((k) => space.upper[k] > 0);

function onSharedSet(setup: Context, positions: Vector): Chooser {
  const { problem, model } = setup;
  const { observed } = model;
  const instance = new Instance(problem, positions);
  const free = freeUnknowns(setup);
  const inUnits = (move: Vector, factor: number): Vector =>
    observed.map((j) => (Number.isFinite(move[j]) ? factor * move[j] * problem.frame.scale[j] : 0));
  let last: Solution | undefined;
  return {
    decide(traits) {
      const weights = problem.internalWeights(weightsOf(traits, traits.length));
      const solution = instance.trySolve(withoutZeros(weights), last?.optimum);
      last = solution ?? last;
      return solution && observed.map((j) => problem.original(j, solution.x[j]));
    },
    slopes() {
      if (!last) throw new Error("Nothing was decided.");
      const { byWeight, byUnknown, weights } = last;
      return {
        byTrait: byWeight.map(({ x }, l) => inUnits(x, weights[l])),
        byUnknown: free.map((k) => inUnits(byUnknown[k].x, 1)),
      };
    },
    vertices: () =>
      ((problem.faceted && efficientVertices(instance)) || []).map(({ weights }) =>
        traitsOf(problem.userWeights(weights)),
      ),
  };
}

function onOwnProblems(setup: Context, fit: RowFit, positions: Vector): Chooser {
  const { observed, personal, space, objectives } = setup.model;
  const { program } = fit;
  const p = objectives.length;
  const free = freeUnknowns(setup);
  const scales = observed.map((j) => setup.problem.frame.scale[j]);
  const x = zeros(observed.length);
  const byTrait = zeroMatrix(p + personal.length, x.length);
  const byUnknown = zeroMatrix(free.length, x.length);
  const columns = [...byTrait, ...byUnknown];
  const slopes = { byTrait, byUnknown };
  const causes = [
    ...range(p).map((l) => fit.cause("weights", l, 1)),
    ...personal.map((k) => fit.cause("unknowns", k, space.width[k] / personalWidth)),
    ...free.map((k) => fit.cause("unknowns", k, space.width[k])),
  ];
  let assumed: Vector | undefined;
  program.unknowns.set(space.values(positions));
  return {
    decide(traits, row) {
      if (traits !== assumed) {
        program.weights.set(weightsOf((assumed = traits), p));
        personal.forEach((k, a) => {
          program.unknowns[k] = space.value(k, traits[p + a] / personalWidth);
        });
      }
      if (fit.fit(row, 0) === Infinity) return undefined;
      for (let c = 0; c < x.length; c++) x[c] = program.x[observed[c]];
      return x;
    },
    slopes() {
      fit.respond(causes);
      for (let a = 0, at = 0; a < columns.length; a++) {
        const amount = a < p ? program.weights[a] : 1;
        for (let c = 0; c < x.length; c++) columns[a][c] = amount * scales[c] * fit.columns[at++];
      }
      return slopes;
    },
    vertices: () => [],
  };
}

/** Choosers for these rows at any positions of the unknowns. Only the latest may be used. */
export function choosers(setup: Context, rows: Panel): (positions: Vector) => Chooser {
  const { response } = setup;
  if (!(response instanceof OwnProblems)) return (positions) => onSharedSet(setup, positions);
  const fit = new RowFit(response.rowModel, rows);
  return (positions) => onOwnProblems(setup, fit, positions);
}
