import { InputError } from "../../support/errors";
import { type Estimated, valueIn } from "../estimate";
import type { Portfolio } from "./portfolio";

export interface ImpliedReturns {
  /** By ticker, the known returns included. */
  readonly returns: Readonly<Record<string, number>>;
  /**
   * Percentiles, over investors, of λ in "maximize return - λ variance": the weight on risk over
   * the weight on return. It is Infinity for those who only minimize risk.
   */
  readonly riskAversion: Readonly<Record<"p05" | "p25" | "median" | "p75" | "p95", number>>;
}

interface Fitted extends Estimated {
  readonly preferences: {
    readonly support: readonly { readonly weights: ArrayLike<number>; readonly mass: number }[];
  };
}

/** A fit of a portfolio's model, in the investor's terms. */
export function impliedReturns(
  portfolio: Omit<Portfolio, "account" | "options">,
  fit: Fitted,
): ImpliedReturns {
  const returns = portfolio.assets.map((asset) => [asset.ticker, valueIn(fit, asset.return)]);
  const points = (fit?.preferences?.support ?? [])
    .filter(({ mass }) => mass > 0)
    .map(({ weights, mass }) => ({ aversion: weights[1] / weights[0], mass }))
    .sort((a, b) => (a.aversion === b.aversion ? 0 : a.aversion - b.aversion));
  if (points.length === 0) {
    throw new InputError("The fit has no preferences. Pass the awaited result of fit.");
  }
  const total = points.reduce((sum, { mass }) => sum + mass, 0);
  const at = (share: number): number => {
    let below = 0;
    const reached = points.find(({ mass }) => (below += mass) >= (share - 1e-12) * total);
    return (reached ?? points[points.length - 1]).aversion;
  };
  return {
    returns: Object.fromEntries(returns) as Record<string, number>,
    riskAversion: { p05: at(0.05), p25: at(0.25), median: at(0.5), p75: at(0.75), p95: at(0.95) },
  };
}
