import { expect } from "vitest";
import { InputError } from "../../src/support/errors";
import { times } from "../support/random-models.mjs";

export const FREE = { x: {}, y: {} };
export const POSITIVE = { x: { min: 0 }, y: { min: 0 } };

/** A model in x and y whose first objective is `f`, and whose second is least at (1, 2). */
export function withObjective(f: any, rest: object = {}): any {
  return { variables: FREE, objectives: { f, g: "(x - 1)^2 + (y - 2)^2" }, ...rest };
}

/** `count` entries named x0, x1, ..., or with another prefix. */
export function named(count: number, value: unknown, prefix = "x"): any {
  return Object.fromEntries(times(count, (j) => [`${prefix}${j}`, value]));
}

export function sumText(count: number, term: (i: number) => string): string {
  return times(count, term).join(" + ");
}

/** The message of the InputError that the call must throw. */
export function refusal(call: () => unknown): string {
  let error: any = "no error";
  try {
    call();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

/** Entry by entry, relative to one plus the expected size. */
export function expectClose(found: ArrayLike<number>, wanted: ArrayLike<number>, tolerance = 1e-8) {
  expect(found.length).toBe(wanted.length);
  const errors = Array.from(
    wanted,
    (value, i) => Math.abs(found[i] - value) / (1 + Math.abs(value)),
  );
  const error = errors.reduce((a, b) => Math.max(a, b), 0);
  if (error <= tolerance) return;
  expect(error, `${Array.from(found)} against ${Array.from(wanted)}`).toBeLessThan(tolerance);
}

/** The central difference of `f` in entry k of its argument. */
export function difference(f: (at: number[]) => number[], at: number[], k: number, step = 1e-5) {
  const [ahead, behind] = [f(at.with(k, at[k] + step)), f(at.with(k, at[k] - step))];
  return ahead.map((value, i) => (value - behind[i]) / (2 * step));
}
