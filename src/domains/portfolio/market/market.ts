/** The market of a portfolio, whether it comes as a history or as a covariance. */
import type { Reading } from "../../../support/account";
import { InputError, listNames } from "../../../support/errors";
import type { TableLike } from "../../../support/table";
import { requireTickers } from "../tickers";
import { type LabelledCovariance, readCovariance } from "./covariance";
import type { Tables } from "./history";
import { historyOf, measure, type MomentsInput } from "./moments";
import type { Returns } from "./returns";

export interface Chosen {
  readonly moments: LabelledCovariance;
  /** Absent if only a covariance was given. */
  readonly returns?: Returns;
  readonly account: readonly Reading[];
}

/** The holdings decide which assets are used, so the moments wait for that choice. */
export interface Market {
  readonly source: string;
  readonly tickers: readonly string[];
  choose(tickers: readonly string[]): Chosen;
}

type MarketInput = MomentsInput<Tables> & { readonly covariance?: Tables | LabelledCovariance };

export function marketOf(input: MarketInput): Market {
  if ([input.prices, input.returns, input.covariance].filter(Boolean).length !== 1) {
    throw new InputError("Give one of prices, returns and covariance.");
  }
  if (!input.covariance) {
    const history = historyOf(input);
    const tickers = history.series.map(({ ticker }) => ticker);
    return { source: history.source, tickers, choose: (some) => measure(history, some, input) };
  }
  const { given, ledger } = readCovariance(input.covariance as TableLike | LabelledCovariance);
  const { tickers, covariance, mean } = given;
  const choose = (some: readonly string[]): Chosen => {
    const at = requireTickers(tickers, some, "The covariance", "Check the option tickers.");
    const unused = tickers.filter((_, i) => !at.includes(i));
    if (unused.length > 0)
      ledger.note(`Left out, as not held or not listed in tickers: ${listNames(unused)}.`);
    const moments = {
      tickers: at.map((i) => tickers[i]),
      covariance: at.map((i) => at.map((j) => covariance[i][j])),
      mean: mean && at.map((i) => mean[i]),
    };
    // What estimateMoments said of its tables holds here too.
    return { moments, account: [...((given as Partial<Chosen>).account ?? []), ledger.close()] };
  };
  return { source: "the covariance", tickers, choose };
}
