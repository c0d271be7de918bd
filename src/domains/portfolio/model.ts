/** The long-only mean-variance model, in the algebra. */
import { labelled, type Model, type UnknownSpec } from "../../model/spec";
import type { Names } from "../names";

export type PortfolioModel = Model<string, string, "return" | "risk">;

interface Market {
  /** Each one's variable, and its known return or the name of the unknown one. */
  readonly assets: readonly { readonly variable: string; readonly return: number | string }[];
  readonly covariance: readonly (readonly number[])[];
  readonly caps: readonly number[];
  readonly returnBounds: UnknownSpec;
}

export function portfolioModel(market: Market, names: Names): PortfolioModel {
  const { assets, covariance, caps, returnBounds } = market;
  const held = assets.map(({ variable }) => variable);
  const returns = assets.map((asset) => asset.return);
  // A ticker may have taken any of these words.
  const words = ["assets", "after", "Q", "x", "r", "i", "j"];
  const [all, after, Q, x, r, i, j] = words.map((word) => names.claim(word));
  const partners = covariance.map((row, k) => held.filter((_, l) => l > k && row[l] !== 0));
  // The budget already keeps every share below 1; saying so again would make corners degenerate.
  const shares = caps.map((cap) => (cap < 1 ? { min: 0, max: cap } : { min: 0 }));
  return {
    name: "Portfolio",
    sets: { [all]: held, [after]: labelled(held, partners) },
    constants: { [`${Q}[${all}, ${all}]`]: covariance },
    variables: labelled(held, shares),
    unknowns: Object.fromEntries(
      returns.flatMap((name) => (typeof name === "string" ? [[name, returnBounds]] : [])),
    ),
    families: { [`${x}[${all}]`]: held, [`${r}[${all}]`]: returns },
    objectives: {
      return: { maximize: `sum(${i} in ${all}: ${r}[${i}]*${x}[${i}])` },
      risk:
        `sum(${i} in ${all}: ${Q}[${i},${i}]*${x}[${i}]^2 + ` +
        `sum(${j} in ${after}[${i}]: 2*${Q}[${i},${j}]*${x}[${i}]*${x}[${j}]))`,
    },
    constraints: [`invested: sum(${i} in ${all}: ${x}[${i}]) = 1`],
  };
}
