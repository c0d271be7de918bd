/** Finds the traits that best explain one person's rows. */
import { times } from "../../../solvers/dense";
import { clamp, dot, plus, range, scaled, type Vector } from "../../../support/vector";
import { biweight } from "../criterion";
import { Person, type Trial } from "./person";
import { PERSON } from "./settings";
import { sweep } from "./sweep";
import { type StepRegion, traitStep } from "./trait-step";

/** The first, unless the second is lower by more than rounding. */
export function better<T extends Trial | undefined>(
  first: T,
  second: Trial | undefined,
): T | Trial {
  return second && (!first || second.loss < first.loss * (1 - 1e-9)) ? second : first;
}

/** The better of two descents' ends, with the other as its rival if it is one. */
export function contest(person: Person, first: Trial, second: Trial | undefined): Trial {
  const winner = better(first, second);
  const loser = winner === first ? second : first;
  if (!loser || loser.stuck || person.scene.rowModel.flat) return winner;
  const isRival =
    loser.loss < (1 + PERSON.rivalry) * winner.loss && !person.alike(loser.traits, winner.traits);
  const rival = isRival ? loser.traits : first.rival;
  return rival ? { ...winner, rival } : winner;
}

function shrunk(region: StepRegion, step: Vector): StepRegion {
  const reach = (a: number): number => PERSON.retreat * Math.abs(step[a]);
  return {
    limits: region.limits,
    lower: region.lower.map((low, a) => Math.max(low, -reach(a))),
    upper: region.upper.map((high, a) => Math.min(high, reach(a))),
  };
}

/** Notes a kink if the loss falls towards `beyond`, a failed step of about equal loss, and rises there. */
function withKink(at: Trial, beyond: Trial, p: number): Trial {
  const step = beyond.traits.map((to, a) => (a < p ? to / at.traits[a] - 1 : to - at.traits[a]));
  // Weights are scaled after each step, and the one that stayed has no slope of its own.
  const scaling = step.find((_, a) => a < p && at.normal.downhill[a] === 0) ?? 0;
  const own = step.map((length, a) => (a < p ? length - scaling : length));
  const [falling, rising] = [dot(at.normal.downhill, own), -dot(beyond.normal.downhill, own)];
  const share = falling / (falling + rising);
  const isNear = beyond.loss < (1 + PERSON.kink.rise) * at.loss;
  if (!(isNear && falling > 0 && rising > 0 && share > PERSON.kink.share)) return at;
  const normal = plus(at.normal.downhill, -1, beyond.normal.downhill);
  return { ...at, across: { traits: beyond.traits, share, normal } };
}

interface Leads {
  /** The descent stops on joining these traits. */
  readonly known?: Trial;
  /** That of an earlier descent to the same basin. */
  readonly stiffness?: number;
}

/** Levenberg-Marquardt in a box that shrinks after a failed step. */
async function descendWithin(
  person: Person,
  start: Vector,
  blur: number,
  { known, ridge, stiffness = 1 }: Leads & { readonly ridge?: Vector },
): Promise<Trial | undefined> {
  const sides = (ridge ? [ridge, scaled(ridge, -1)] : []).map((normal) => ({ normal, room: 0 }));
  const regionAt = (traits: Vector): StepRegion => {
    const own = person.region(traits);
    return ridge ? { ...own, limits: [...own.limits, ...sides] } : own;
  };
  const { tolerance, usualLoss } = person.scene;
  const { least, failed, factor } = PERSON.damping;
  let at = await person.measure(person.admitted(start), blur);
  if (!at) return undefined;
  const enough = person.mass * (tolerance * usualLoss + PERSON.negligible);
  let region = regionAt(at.traits);
  let damping: number = least;
  let beyond: Trial | undefined;
  for (let count = 0; count < PERSON.steps; count++) {
    const step = traitStep(at.normal, region, stiffness, damping);
    const slope = 2 * dot(at.normal.downhill, step);
    const bend = dot(step, times(at.normal.matrix, step));
    if (!(slope - stiffness * bend > tolerance * at.loss + enough)) break;
    const traits = person.moved(at.traits, step);
    if (known && !known.stuck && at.loss >= known.loss && person.alike(traits, known.traits)) break;
    const next: Trial | undefined = await person.measure(traits, blur);
    const gain: number = at.loss - (next?.loss ?? Infinity);
    stiffness = clamp((slope - gain) / bend, PERSON.stiffness.least, PERSON.stiffness.most);
    if (next && gain > 0) {
      at = next;
      region = regionAt(at.traits);
      damping = Math.max(damping / factor, least);
    } else {
      beyond = next;
      region = shrunk(region, step);
      damping = Math.max(damping * factor, failed);
    }
  }
  return beyond ? withKink(at, beyond, person.scene.slopes.length) : { ...at, stiffness };
}

/** A descent stops on a ridge between two active sets, so it goes on along the ridge. */
export async function descendPerson(
  person: Person,
  start: Vector,
  blur: number,
  leads: Leads = {},
): Promise<Trial | undefined> {
  const { known } = leads;
  let at = await descendWithin(person, start, blur, leads);
  const { length } = start;
  for (let round = 0; at?.across && length > 2 && round < PERSON.kink.slides; round++) {
    const slid = await descendWithin(person, at.traits, blur, { known, ridge: at.across.normal });
    if (!slid || slid.loss >= (1 - person.scene.tolerance) * at.loss) break;
    at = await descendWithin(person, slid.traits, blur, { known });
  }
  return at;
}

/** Descends at each of the blurs that lie from `first` down to `last`, and ends at `last`. */
export async function sharpen(
  person: Person,
  start: Vector,
  first: number,
  last: number,
): Promise<Trial | undefined> {
  const blurs = PERSON.blurs.slice(0, person.scene.rowModel.flat ? undefined : PERSON.curvedBlurs);
  let traits = start;
  for (const blur of blurs) {
    if (blur > first || blur <= last) continue;
    traits = (await descendPerson(person, traits, blur))?.traits ?? traits;
  }
  return descendPerson(person, traits, last);
}

interface Start {
  readonly traits: Vector;
  readonly loss: number;
}

/** The most promising starts, best first: at most `each` of a family, and `count` in all. */
async function scan(
  person: Person,
  families: readonly (readonly Vector[])[],
  blur: number,
  { each, count }: { each: number; count: number },
): Promise<Start[]> {
  const keep = (starts: Start[], most: number): Start[] =>
    starts.sort((a, b) => a.loss - b.loss).slice(0, most);
  let leaders: Start[] = [];
  for (const family of families) {
    let own: Start[] = [];
    for (const start of person.known?.fixed ? family.slice(0, 1) : family) {
      const traits = person.admitted(start);
      const bar = Math.min(own[each - 1]?.loss ?? Infinity, leaders[count - 1]?.loss ?? Infinity);
      const loss = await person.sketchedLoss(traits, blur, bar);
      if (loss < Infinity) own = keep([...own, { traits, loss }], each);
    }
    leaders = keep([...leaders, ...own], count);
  }
  return leaders;
}

/** Descends from where a sweep of each weight points, for as long as that finds lower basins. */
async function sweepWeights(person: Person, from: Trial, { blur, effort }: Quest): Promise<Trial> {
  const { slopes, rowModel } = person.scene;
  const lines = slopes.length === 2 ? 1 : slopes.length;
  const options = { blur, halvings: PERSON.halvings[effort] };
  let best = from;
  for (let turn = 0, idle = 0; idle < lines && turn < PERSON.sweep.rounds * lines; turn++) {
    const before = best;
    for (const start of await sweep(person, before.traits, turn % lines, options)) {
      best = contest(person, best, await descendPerson(person, start, blur, { known: best }));
      if (rowModel.flat) best = better(best, await sharpen(person, start, PERSON.blurs[2], blur));
    }
    idle = best.loss < (1 - PERSON.sweep.gain) * before.loss ? 1 : idle + 1;
  }
  return best;
}

export interface Quest {
  readonly blur: number;
  readonly effort: keyof typeof PERSON.halvings;
  /** The best traits so far, if there are any. */
  readonly known?: Trial;
}

/** The best of the descents from the most promising starts. Each family shares its personal unknowns. */
export async function searchPerson(
  person: Person,
  families: readonly (readonly Vector[])[],
  quest: Quest,
): Promise<Trial | undefined> {
  const { blur, effort } = quest;
  const { slopes, rowModel } = person.scene;
  const { thoroughStarts, followedStarts } = PERSON;
  const sweeps = effort !== "rough" && !person.held.has(0);
  const thorough = effort === "thorough";
  const sizes = thorough
    ? { each: thoroughStarts, count: Math.max(thoroughStarts, families.length) }
    : { each: 1, count: followedStarts };
  const perfect = (trial: Trial): boolean => trial.loss <= person.mass * PERSON.negligible;
  let best = quest.known;
  if (best && perfect(best)) return best;
  const sweepSuffices = best && sweeps && slopes.length === 2 && families.length === 1;
  for (const { traits } of sweepSuffices ? [] : await scan(person, families, blur, sizes)) {
    let end = await descendPerson(person, traits, blur, { known: best });
    if (thorough && end && person.misfits(better(end, best))) {
      if (end.stuck) end = better(end, await sharpen(person, traits, PERSON.blurs[1], blur));
      if (sweeps) end = await sweepWeights(person, end, quest);
    }
    best = best ? contest(person, best, end) : end;
  }
  if (!best || perfect(best)) return best;
  // Between two starts, decisions can pass from one corner to another. A blur finds that passage.
  if (best.stuck || rowModel.flat)
    best = better(best, await sharpen(person, best.traits, Infinity, blur));
  return sweeps ? sweepWeights(person, best, quest) : best;
}

/**
 * Rows beyond a robust fit's cutoff have no slope, so a search that ignores it can win them back. One
 * gross error can lead that search astray, so it is also made on parts of the rows.
 */
export async function searchWithoutCutoff(
  person: Person,
  families: readonly (readonly Vector[])[],
  quest: Quest,
): Promise<Trial | undefined> {
  const { scene, rows } = person;
  const within = (factor: number, some = rows): Person =>
    new Person({ ...scene, cutoff: factor * scene.cutoff }, some);
  const count = Math.min(PERSON.robustParts, rows.length);
  const parts = range(count > 1 ? count : 0).map((k) => rows.filter((_, i) => i % count === k));
  let best: Trial | undefined;
  for (const part of [rows, ...parts]) {
    let found = await searchPerson(within(Infinity, part), families, quest);
    for (const factor of PERSON.widerCutoffs)
      found &&= await descendPerson(within(factor), found.traits, quest.blur);
    best = better(best, found && (await descendPerson(person, found.traits, quest.blur)));
    if (best && best.loss < (person.mass * biweight(Infinity, scene.cutoff)) / 2) break;
  }
  return best;
}
