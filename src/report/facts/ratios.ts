/**
 * Very unequal weights, as ratios. A few people at one end of the efficient set can decide the mean
 * of a ratio, so its spread is given by quantiles.
 */
import type { FitResult } from "../../estimate/result";
import { evenIndices } from "../../support/statistics";
import { minBy, sum } from "../../support/vector";
import { hasTradeOff, oneRowEach } from "./shape";

/** Weights are unequal if nine people in ten give one objective under this share of another's. */
const UNEQUAL = 0.01;
/** The share of people left out on each side of a ratio's usual range. */
const TAIL = 0.1;
/** So many people give a quantile to about half a per cent of them. */
const MOST_PEOPLE = 10_000;

/** A weight, or a ratio of two, with the share of people who have it. */
export interface Portion {
  readonly value: number;
  readonly share: number;
}

export interface Ratio {
  readonly median: number;
  /** Holds the middle 80% of the people. */
  readonly usual: readonly [low: number, high: number];
  /** The ratios of the people's fitted weights, and the mixture's if there is one. In order. */
  readonly fitted: readonly Portion[];
  readonly mixture?: readonly Portion[];
}

export interface Ratios {
  /** The objective with the largest weight, by which the others are divided. */
  readonly reference: string;
  readonly others: ReadonlyMap<string, Ratio>;
}

/** Each portion stands at the middle of its share, and values between them are interpolated. */
export function quantileOf(portions: readonly Portion[], level: number): number {
  const target = level * sum(portions.map(({ share }) => share));
  let [passed, before] = [0, 0];
  for (const [i, { value, share }] of portions.entries()) {
    const middle = passed + share / 2;
    if (middle >= target) {
      const last = portions[i - 1]?.value ?? value;
      return last + ((value - last) * (target - before)) / (middle - before || 1);
    }
    [passed, before] = [passed + share, middle];
  }
  return portions.at(-1)?.value ?? NaN;
}

function inOrder(portions: readonly Portion[]): Portion[] {
  return portions.filter(({ value }) => Number.isFinite(value)).sort((a, b) => a.value - b.value);
}

/** Nothing, unless the weights are too unequal to be read as shares of one. */
export function ratiosOf(result: FitResult): Ratios | undefined {
  const { mean, support, method, informative } = result.preferences;
  if (!informative || !hasTradeOff(result)) return undefined;
  const names = Object.keys(mean);
  const reference = minBy(names, (name) => -mean[name]);
  const everyone = oneRowEach(result);
  const rows = evenIndices(everyone.length, MOST_PEOPLE).map((i) => everyone[i]);
  const ratioOf = (name: string): Ratio => {
    const [own, base] = [name, reference].map((each) => result.rows.weights[each]);
    const [l, r] = [names.indexOf(name), names.indexOf(reference)];
    const fitted = inOrder(
      rows.map((row) => ({ value: own[row] / base[row], share: 1 / rows.length })),
    );
    const mixture =
      method === "mixture"
        ? inOrder(
            support.map(({ weights, mass }) => ({ value: weights[l] / weights[r], share: mass })),
          )
        : undefined;
    const [low, median, high] = [TAIL, 0.5, 1 - TAIL].map((level) =>
      quantileOf(mixture ?? fitted, level),
    );
    return { median, usual: [low, high], fitted, mixture };
  };
  const others = new Map(
    names.filter((name) => name !== reference).map((name) => [name, ratioOf(name)]),
  );
  const ratios = [...others.values()];
  const unequal = ratios.some(({ usual }) => usual[1] < UNEQUAL);
  return unequal && ratios.every(({ median }) => median > 0) ? { reference, others } : undefined;
}
