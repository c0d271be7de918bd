/** Chooses the form of the noise, and maximizes the likelihood. See docs/likelihood.md. */
import type { Task } from "../../support/task";
import { minBy } from "../../support/vector";
import type { NoiseOptions } from "../options";
import { Likelihood, type MaximizeOptions, type Maximum } from "./maximize";
import { formsFor, noiseOf, priceOf, sketchOf } from "./noise/forms";
import type { Noise, NoiseForm } from "./noise/noise";
import type { Gauges } from "./noise/gauges";
import { LIKELIHOOD } from "./settings";
import { drawRows, type Nearest, Sample } from "./start";

const { race: RACE } = LIKELIHOOD;

export interface Starts {
  readonly plain: Nearest;
  /** The fit with each variable in units of its own spread, where those differ widely. */
  readonly standardized?: Nearest;
  /** A form of noise is left out if it would start with more atoms. */
  readonly mostAtoms?: number;
  /** The noise to start from, if its form has been chosen. */
  readonly noise?: Entrant["noise"];
}

export interface LikelihoodFit {
  readonly sample: Sample;
  readonly likelihood: Likelihood;
  readonly maximum: Maximum;
}

interface Entrant {
  readonly start: Nearest;
  readonly noise: Pick<Noise, "form" | "sds">;
}

/** Finer noise leaves more masses to fit the sample's accidents, which Akaike's correction takes back. */
const heightOf = ({ maximum: { at } }: LikelihoodFit): number => at.objective - at.freedom;

const scoreOf = (fit: LikelihoodFit): number =>
  heightOf(fit) - priceOf(fit.maximum.at.noise.form, fit.sample.readings);

async function run(
  { start, noise }: Entrant,
  indices: readonly number[],
  gauges: Gauges,
  task: Task,
  options: MaximizeOptions,
): Promise<LikelihoodFit | undefined> {
  const sample = new Sample(start, indices, gauges);
  const likelihood = new Likelihood(sample.setup, task);
  const state = {
    positions: start.positions,
    noise: noiseOf(noise.form, sample.readings, noise.sds),
    seeds: sample.seeds(),
  };
  let done = 0;
  const onRound = (): void => task.report("maximizing the likelihood", 1 - 0.5 ** ++done);
  task.report("maximizing the likelihood", 0);
  const maximum = await likelihood.maximize(state, { ...options, onRound });
  return maximum && { sample, likelihood, maximum };
}

/** The forms that the residuals of nearest points do not rule out. */
function entrantsFor(
  { plain, standardized, noise: chosen }: Starts,
  indices: readonly number[],
  gauges: Gauges,
  options: NoiseOptions,
): Entrant[] {
  if (chosen) return [{ start: plain, noise: chosen }];
  const start = standardized ?? plain;
  const sample = new Sample(start, indices, gauges);
  const isPlain = ({ kind, sizes }: NoiseForm): boolean => kind === "additive" && sizes === "one";
  const forms = formsFor(sample.readings, options);
  const sketches = forms
    .filter((form) => !standardized || !isPlain(form))
    .map((form) => sketchOf(form, sample.readings, sample));
  // With mixed units, or an equality, the residuals lie in too few directions to go by.
  const doubt = standardized || gauges.equality !== undefined ? Infinity : RACE.doubt;
  const least = Math.max(...sketches.map(({ promise }) => promise)) - doubt;
  const kinds = sketches
    .filter(({ promise }) => promise >= least)
    .map(({ noise }) => noise.form.kind);
  const entrants = sketches
    .filter(
      ({ promise, noise: { form } }) =>
        promise >= least || isPlain(form) || (form.sizes === "one" && kinds.includes(form.kind)),
    )
    .map(({ noise }) => ({ start, noise }));
  if (!standardized) return entrants;
  const own = new Sample(plain, indices, gauges);
  const first = forms.filter(isPlain).map((form) => sketchOf(form, own.readings, own));
  return [...first.map(({ noise }) => ({ start: plain, noise })), ...entrants];
}

/** Nothing if the noise is finer than any support that can be laid. */
export async function fitLikelihood(
  starts: Starts,
  gauges: Gauges,
  options: NoiseOptions,
  task: Task,
): Promise<LikelihoodFit | undefined> {
  const race = async (
    entrants: readonly Entrant[],
    indices: readonly number[],
    part: Task,
    rounds?: number,
  ): Promise<LikelihoodFit[]> => {
    const fits: (LikelihoodFit | undefined)[] = [];
    for (const [i, entrant] of entrants.entries()) {
      const own = part.part(i / entrants.length, (i + 1) / entrants.length);
      fits.push(await run(entrant, indices, gauges, own, { rounds, mostAtoms: starts.mostAtoms }));
    }
    return fits.filter((fit) => fit !== undefined);
  };
  const all = drawRows(starts.plain, LIKELIHOOD.mostRows);
  const few = all.length > 1.5 * RACE.rows ? drawRows(starts.plain, RACE.rows) : all;
  let entrants = entrantsFor(starts, drawRows(starts.plain, RACE.sketchedRows), gauges, options);
  if (few !== all && entrants.length > 1) {
    const heats = await race(entrants, few, task.part(0, 0.3), RACE.rounds);
    const best = Math.max(...heats.map(scoreOf));
    // A form that pays a price for its sizes may yet earn it on all rows.
    const hope = (heat: LikelihoodFit): number =>
      heightOf(heat) - RACE.chance * (heat.maximum.at.noise.logSizes.length - 1);
    entrants = heats
      .filter(
        (heat) => scoreOf(heat) === best || hope(heat) > Math.max(...heats.map(hope)) - RACE.margin,
      )
      .map(({ sample, maximum }) => ({ start: sample.nearest, noise: maximum.at.noise }));
  }
  const finals = await race(entrants, all, task.part(0.3, 1));
  return finals.length > 0 ? minBy(finals, (fit) => -scoreOf(fit)) : undefined;
}
