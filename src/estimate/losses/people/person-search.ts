/** Finds the traits that best explain one person's rows. */
import { times } from "../../../solvers/dense";
import { clamp, dot, type Vector } from "../../../support/vector";
import type { Person, Trial } from "./person";
import { PERSON } from "./settings";
import { type StepRegion, traitStep } from "./trait-step";

/** The first, unless the second is lower by more than rounding. */
export function better(first: Trial | undefined, second: Trial | undefined): Trial | undefined {
  return !first || (second && second.loss < first.loss * (1 - 1e-9)) ? second : first;
}

function shrunk(region: StepRegion, step: Vector): StepRegion {
  const reach = (a: number): number => PERSON.retreat * Math.abs(step[a]);
  return {
    limits: region.limits,
    lower: region.lower.map((low, a) => Math.max(low, -reach(a))),
    upper: region.upper.map((high, a) => Math.min(high, reach(a))),
  };
}

/** Levenberg-Marquardt in a box that shrinks after a failed step. */
export async function descendPerson(
  person: Person,
  start: Vector,
  blur: number,
): Promise<Trial | undefined> {
  const { tolerance, usualLoss } = person.scene;
  const { least, failed, factor } = PERSON.damping;
  let at = await person.measure(person.admitted(start), blur);
  if (!at) return undefined;
  const enough = person.mass * (tolerance * usualLoss + PERSON.negligible);
  let region = person.region(at.traits);
  let damping: number = least;
  for (let count = 0, stiffness = 1; count < PERSON.steps; count++) {
    const step = traitStep(at.normal, region, stiffness, damping);
    const slope = 2 * dot(at.normal.downhill, step);
    const bend = dot(step, times(at.normal.matrix, step));
    if (!(slope - stiffness * bend > tolerance * at.loss + enough)) break;
    const next: Trial | undefined = await person.measure(person.moved(at.traits, step), blur);
    const gain: number = at.loss - (next?.loss ?? Infinity);
    stiffness = clamp((slope - gain) / bend, PERSON.stiffness.least, PERSON.stiffness.most);
    if (next && gain > 0) {
      at = next;
      region = person.region(at.traits);
      damping = Math.max(damping / factor, least);
    } else {
      region = shrunk(region, step);
      damping = Math.max(damping * factor, failed);
    }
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

/** The best of the descents from the most promising starts. Each family shares its personal unknowns. */
export async function searchPerson(
  person: Person,
  families: readonly (readonly Vector[])[],
  blur: number,
): Promise<Trial | undefined> {
  const leaders: { traits: Vector; loss: number }[] = [];
  for (const family of families) {
    let leader = { traits: family[0], loss: Infinity };
    const bar = leaders[PERSON.followedStarts - 1]?.loss ?? Infinity;
    for (const start of person.known?.fixed ? family.slice(0, 1) : family) {
      const traits = person.admitted(start);
      const loss = await person.loss(traits, blur, Math.min(leader.loss, bar), PERSON.scannedRows);
      if (loss < leader.loss) leader = { traits, loss };
    }
    if (leader.loss < Infinity) leaders.push(leader);
    leaders.sort((a, b) => a.loss - b.loss);
  }
  let best: Trial | undefined;
  for (const { traits } of leaders.slice(0, PERSON.followedStarts))
    best = better(best, await descendPerson(person, traits, blur));
  if (!best || best.loss <= person.mass * PERSON.negligible) return best;
  // Between two starts, decisions can pass from one corner to another. A blur finds that passage.
  return better(best, await sharpen(person, best.traits, Infinity, blur));
}
