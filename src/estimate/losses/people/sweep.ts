/**
 * A global search along one weight, from nothing to everything. As the weight grows, each row's
 * decision follows a path, with rests at corners. Stretches of it are halved while they bend and
 * pass near enough to the rows to hide a lower loss.
 */
import { clamp, dot, minBy, type Vector, zeros } from "../../../support/vector";
import { biweight } from "../criterion";
import type { Misses, Person } from "./person";
import { PERSON } from "./settings";

interface Stop extends Misses {
  /** The log-odds of the balanced weight. */
  readonly at: number;
}

interface Stretch {
  readonly from: Stop;
  readonly to: Stop;
  /** Whether the decisions are known to move evenly along it. */
  readonly even: boolean;
  /** A loss that it is unlikely to go below. */
  readonly bound: number;
  /** Where the loss is least if the decisions move evenly, and that loss. */
  readonly guess: { readonly at: number; readonly loss: number };
}

function stretchOf(from: Stop, to: Stop, even: boolean, cutoff: number): Stretch {
  const { shares } = from;
  const size = from.residuals.length / shares.length;
  // A row's squared distance at the share t of the way is start - 2 t towards + t² length.
  const terms = zeros(3 * shares.length);
  let [bound, allTowards, allLength] = [0, 0, 0];
  for (let i = 0; i < shares.length; i++) {
    let start = 0;
    let towards = 0;
    let length = 0;
    for (let c = i * size; c < (i + 1) * size; c++) {
      const move = from.residuals[c] - to.residuals[c];
      start += from.residuals[c] * from.residuals[c];
      towards += from.residuals[c] * move;
      length += move * move;
    }
    const t = length > 0 ? clamp(towards / length, 0, 1) : 0;
    const toChord = Math.sqrt(Math.max(start - t * (2 * towards - t * length), 0));
    const toPath = Math.max(toChord - PERSON.sweep.sag * Math.sqrt(length), 0);
    bound += shares[i] * biweight(toPath * toPath, cutoff);
    allTowards += shares[i] * towards;
    allLength += shares[i] * length;
    terms[3 * i] = start;
    terms[3 * i + 1] = towards;
    terms[3 * i + 2] = length;
  }
  const t = allLength > 0 ? clamp(allTowards / allLength, 0, 1) : 0;
  let loss = 0;
  for (let i = 0, at = 0; i < shares.length; i++, at += 3)
    loss += shares[i] * biweight(terms[at] - t * (2 * terms[at + 1] - t * terms[at + 2]), cutoff);
  return { from, to, even, bound, guess: { at: from.at + t * (to.at - from.at), loss } };
}

function isEven({ from, to }: Stretch, middle: Stop): boolean {
  let [off, length] = [0, 0];
  for (let c = 0; c < middle.residuals.length; c++) {
    off += (middle.residuals[c] - (from.residuals[c] + to.residuals[c]) / 2) ** 2;
    length += (from.residuals[c] - to.residuals[c]) ** 2;
  }
  return off <= PERSON.sweep.even ** 2 * length;
}

/** Traits that differ from these in weight l and may lie in a lower basin, the likeliest first. */
export async function sweep(
  person: Person,
  traits: Vector,
  l: number,
  { blur, halvings }: { blur: number; halvings: number },
): Promise<Vector[]> {
  const { slopes, cutoff } = person.scene;
  const { stops: first, gain, followed } = PERSON.sweep;
  const rest = dot(slopes.with(l, 0), traits);
  const traitsAt = (at: number): Vector =>
    person.admitted(traits.with(l, (rest * Math.exp(at)) / slopes[l]));
  const visit = async (at: number): Promise<Stop | undefined> => {
    const misses = await person.misses(traitsAt(at), blur);
    return misses && { at, ...misses };
  };
  const here = await visit(Math.log((traits[l] * slopes[l]) / rest));
  if (!here) return [];
  const stops: Stop[] = [];
  for (const at of [...first, here.at].sort((a, b) => a - b)) {
    const stop = at === here.at ? here : await visit(at);
    if (stop) stops.push(stop);
  }
  const stretches = stops.slice(1).map((to, i) => stretchOf(stops[i], to, false, cutoff));
  let least = Math.min(...stops.map(({ loss }) => loss));
  for (let count = 0; count < halvings; count++) {
    const open = stretches.filter(({ even, bound }) => !even && bound < (1 - gain) * least);
    if (open.length === 0) break;
    const stretch = minBy(open, ({ bound }) => bound);
    const { from, to } = stretch;
    const middle = await visit((from.at + to.at) / 2);
    const even = !middle || isEven(stretch, middle);
    const parts = middle
      ? [stretchOf(from, middle, even, cutoff), stretchOf(middle, to, even, cutoff)]
      : [{ ...stretch, even }];
    stretches.splice(stretches.indexOf(stretch), 1, ...parts);
    least = Math.min(least, middle?.loss ?? Infinity);
  }
  const lossOf = (i: number): number => stretches[i]?.guess.loss ?? Infinity;
  return stretches
    .filter((_, i) => lossOf(i) < lossOf(i - 1) && lossOf(i) <= lossOf(i + 1))
    .filter(({ bound, guess }) => bound < (1 - gain) * here.loss && guess.at !== here.at)
    .sort((a, b) => a.guess.loss - b.guess.loss)
    .slice(0, followed)
    .map(({ guess }) => traitsAt(guess.at));
}
