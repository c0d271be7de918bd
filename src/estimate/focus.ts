/**
 * Steps, tolerances and starts are shares of the unknowns' bounds. Where a bound only stands for
 * "no idea", such as 1e9, the work goes on in a window around the estimate, at the unknown's own scale.
 */
import type { ParameterSpace } from "../model/space";
import { withBounds } from "../model/parsed";
import type { Table } from "../support/table";
import { clamp, type Vector } from "../support/vector";
import type { FitSettings } from "./options";
import { prepare, type Setup } from "./setup";

const FOCUS = {
  /** A window reaches so many of the unknown's scales to either side. */
  reach: 10,
  /** Bounds are left alone until they are so many times as wide as that window. */
  slack: 10,
  /** An estimate this near to a window's edge, as a share of its width, may be held back by it. */
  edge: 0.02,
  /** An unknown acts as a factor if doubling it changes a gradient by this share or more. */
  factor: 0.9,
} as const;

interface Window {
  readonly min: Vector;
  readonly max: Vector;
}

/** An unknown's scale is its size, or the change that makes a difference if that is more. */
function windowAround({ whole, problem }: Setup, theta: Vector): Window {
  const [min, max] = [whole.space.min.slice(), whole.space.max.slice()];
  problem.leverageAt(theta).forEach((leverage, k) => {
    const reach = FOCUS.reach * Math.max(Math.abs(theta[k]), 1 / leverage);
    const [low, high] = [Math.max(min[k], theta[k] - reach), Math.min(max[k], theta[k] + reach)];
    const isWide = low < high && max[k] - min[k] > FOCUS.slack * (high - low);
    if (isWide && !whole.personal.includes(k)) [min[k], max[k]] = [low, high];
  });
  return { min, max };
}

const isSame = ({ min, max }: Window, other: Window): boolean =>
  min.every((low, k) => low === other.min[k] && max[k] === other.max[k]);

/** A setup whose unknowns' bounds suit these values. It is the same one if its own do. */
export function focusedOn(setup: Setup, theta: Vector, table: Table, settings: FitSettings): Setup {
  const window = windowAround(setup, theta);
  if (isSame(window, setup.model.space)) return setup;
  const { whole } = setup;
  return { ...prepare(withBounds(whole, window.min, window.max), table, settings), whole };
}

/**
 * The values with those of the chosen unknowns that lie far beyond their own scale brought back to
 * it. That is the size at which an unknown, growing from zero, begins to matter. Nothing if none does.
 */
export function atOwnScale(
  { whole, problem }: Setup,
  theta: Vector,
  chosen: readonly number[],
): Vector | undefined {
  const { min, max } = whole.space;
  const moved = theta.slice();
  const least = (k: number): number =>
    clamp(Math.sign(theta[k]) * Number.EPSILON * Math.abs(theta[k]), min[k], max[k]);
  const shared = chosen.filter((k) => !whole.personal.includes(k));
  if (shared.length === 0) return undefined;
  const together = problem.leverageAt(
    theta.map((value, k) => (shared.includes(k) ? least(k) : value)),
  );
  for (const k of shared) {
    // A factor of a whole function matters at any size, and so has no scale of its own.
    const hasScale = (leverage: number): boolean =>
      leverage > 0 && leverage * Math.abs(least(k)) < FOCUS.factor;
    const leverage = hasScale(together[k])
      ? together[k]
      : problem.leverageAt(theta.with(k, least(k)))[k];
    const own = Math.max(Math.abs(least(k)), 1 / leverage);
    if (hasScale(leverage) && Math.abs(theta[k]) > FOCUS.reach * FOCUS.slack * own)
      moved[k] = clamp(Math.sign(theta[k]) * own, min[k], max[k]);
  }
  return moved.some((value, k) => value !== theta[k]) ? moved : undefined;
}

/** Whether this end (-1 or 1) of unknown k's range is a window's, and not the user's. */
export function isWindowEdge(
  { whole, model }: Pick<Setup, "whole" | "model">,
  k: number,
  side: number,
): boolean {
  const end = ({ min, max }: ParameterSpace): number => (side < 0 ? min : max)[k];
  return end(model.space) !== end(whole.space);
}

/** Whether the window is far too wide for an estimate at these positions, or holds it back. */
export function misfocus(setup: Setup, positions: Vector): "wide" | "narrow" | undefined {
  const { space } = setup.model;
  const { min, max } = windowAround(setup, space.values(positions));
  if (space.width.some((width, k) => max[k] > min[k] && width > FOCUS.slack * (max[k] - min[k])))
    return "wide";
  const isHeld = (at: number, k: number): boolean =>
    Math.min(at, 1 - at) < FOCUS.edge && isWindowEdge(setup, k, at - 0.5);
  return positions.some(isHeld) ? "narrow" : undefined;
}

/** The value at which a range ends. One that reaches a window's edge is taken to go on to the bound. */
export function rangeEnd(
  setup: Pick<Setup, "whole" | "model">,
  k: number,
  position: number,
): number {
  const side = Math.sign(position - 0.5);
  const { space } = setup.whole;
  if (Math.abs(position - 0.5) > 0.5 - 1e-9 && isWindowEdge(setup, k, side))
    return space.value(k, space.extreme(k, side));
  return setup.model.space.value(k, clamp(position, 0, 1));
}
