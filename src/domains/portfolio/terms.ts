/** What stands in the model for each asset's share, return and covariances. */
import { checkLimit } from "../../support/limits";
import { quantile } from "../../support/statistics";
import type { Column } from "../../support/table";
import type { Names } from "../names";
import type { Moments } from "./market/moments";

export interface PortfolioAsset {
  readonly ticker: string;
  /** The model's name for the share of this asset. */
  readonly variable: string;
  /** The known return (its median, if it differs by date), or the model's name for the unknown one. */
  readonly return: number | string;
}

/** Each row's moments. With `means`, they give the known returns too. */
interface Dated {
  readonly rows: readonly Moments[];
  readonly means: boolean;
}

export interface Terms {
  readonly assets: readonly PortfolioAsset[];
  /** Each is a number, or the name of an unknown or an input. */
  readonly returns: readonly (number | string)[];
  readonly covariance: readonly (readonly (number | string)[])[];
  /** The columns of the model's inputs. */
  readonly inputs: readonly Column[];
}

/** `known` holds returns by position among the tickers. */
export function termsOf(
  { tickers, covariance }: Pick<Moments, "tickers" | "covariance">,
  known: ReadonlyMap<number, number>,
  names: Names,
  dated?: Dated,
): Terms {
  const variables = tickers.map((ticker) => names.claim(ticker));
  const inputs: Column[] = [];
  const input = (label: string, value: (moments: Moments) => number): Column => {
    checkLimit(
      "inputs",
      inputs.length + 1,
      "moments by date",
      "Use fewer assets, or set byDate to false.",
    );
    inputs.push({ name: names.claim(label), numbers: Float64Array.from(dated?.rows ?? [], value) });
    return inputs[inputs.length - 1];
  };
  const means = tickers.map((ticker, i) =>
    dated?.means && known.has(i) ? input(`r_${ticker}`, ({ mean }) => mean[i]) : undefined,
  );
  const assets = tickers.map((ticker, i) => ({
    ticker,
    variable: variables[i],
    return: means[i]
      ? quantile(means[i].numbers, 0.5)
      : (known.get(i) ?? names.claim(`r_${ticker}`)),
  }));
  const returns = assets.map((asset, i) => means[i]?.name ?? asset.return);
  if (!dated) return { assets, returns, covariance, inputs };
  const triangle = tickers.map((first, i) =>
    tickers
      .slice(i)
      .map((second, k) => input(`cov_${first}_${second}`, (row) => row.covariance[i][i + k]).name),
  );
  const named = tickers.map((_, i) =>
    tickers.map((_, j) => triangle[Math.min(i, j)][Math.abs(i - j)]),
  );
  return { assets, returns, covariance: named, inputs };
}
