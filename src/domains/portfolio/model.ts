/** The long-only mean-variance model, in the algebra. */
import { labelled, type Model, type UnknownSpec } from "../../model/spec";
import type { Names } from "../names";
import type { Terms } from "./terms";

export type PortfolioModel = Model<string, string, "return" | "risk">;

interface Market extends Terms {
  readonly caps: readonly number[];
  readonly returnBounds: UnknownSpec;
}

export function portfolioModel(market: Market, names: Names): PortfolioModel {
  const { assets, returns, covariance, inputs, caps, returnBounds } = market;
  const held = assets.map(({ variable }) => variable);
  // A ticker may have taken any of these words.
  const words = ["assets", "after", "Q", "x", "r", "i", "j"];
  const [all, after, Q, x, r, i, j] = words.map((word) => names.claim(word));
  const partners = covariance.map((row, k) => held.filter((_, l) => l > k && row[l] !== 0));
  // The budget already keeps every share below 1; saying so again would make corners degenerate.
  const shares = caps.map((cap) => (cap < 1 ? { min: 0, max: cap } : { min: 0 }));
  const matrix = { [`${Q}[${all}, ${all}]`]: covariance };
  return {
    name: "Portfolio",
    sets: { [all]: held, [after]: labelled(held, partners) },
    ...(inputs.length > 0
      ? { inputs: Object.fromEntries(inputs.map(({ name }) => [name, {}])) }
      : { constants: matrix as Record<string, number[][]> }),
    variables: labelled(held, shares),
    unknowns: Object.fromEntries(
      assets.flatMap(({ return: name }) =>
        typeof name === "string" ? [[name, returnBounds]] : [],
      ),
    ),
    families: {
      [`${x}[${all}]`]: held,
      [`${r}[${all}]`]: returns,
      ...(inputs.length > 0 && matrix),
    },
    objectives: {
      return: { maximize: `sum(${i} in ${all}: ${r}[${i}]*${x}[${i}])` },
      risk:
        `sum(${i} in ${all}: ${Q}[${i},${i}]*${x}[${i}]^2 + ` +
        `sum(${j} in ${after}[${i}]: 2*${Q}[${i},${j}]*${x}[${i}]*${x}[${j}]))`,
    },
    constraints: [`invested: sum(${i} in ${all}: ${x}[${i}]) = 1`],
  };
}
