import { InputError, quote } from "../support/errors";

/** The part of a fit that holds the unknowns. */
export interface Estimated {
  readonly estimate: Readonly<Record<string, number>>;
}

/** A known number as it is, or the estimate of the unknown with that name. */
export function valueIn(fit: Estimated, value: number | string): number {
  if (typeof value === "number") return value;
  if (fit?.estimate && Object.hasOwn(fit.estimate, value)) return fit.estimate[value];
  throw new InputError(
    `The fit has no estimate of ${quote(value)}. Pass the awaited result of fitting this model.`,
  );
}
