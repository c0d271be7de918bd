import { type InAlgebra, spelledOut } from "../../model/algebra/spelled-out";
import type { UnknownSpec } from "../../model/spec";
import { brief, InputError, listNames, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkKeys, checkNumber } from "../../support/options";
import { findColumn, type Table, type TableInput, toTable } from "../../support/table";
import { Names } from "../names";
import { type LabelledCovariance, labelledCovariance, validCovariance } from "./covariance";
import { alignHoldings, heldTickers } from "./holdings";
import { type PortfolioModel, portfolioModel } from "./model";
import {
  historyOf,
  MOMENTS_KEYS,
  type MomentsInput,
  momentsOf,
  selectAssets,
  tickersOf,
} from "./moments";
import { requireTickers } from "./tickers";

/** Give one of `prices`, `returns` and `covariance`. */
export interface PortfolioInput extends MomentsInput {
  /** A square table, or `{ tickers, covariance }`, for the period of the known returns. */
  readonly covariance?: TableInput | LabelledCovariance;
  /** A row for each portfolio and a column for each ticker. Leave it out to get a model alone. */
  readonly holdings?: TableInput;
  /** Divides each row of the holdings by its total, for amounts of money or percentages. */
  readonly normalize?: boolean;
  /**
   * Expected returns by ticker, or tickers whose historical means are taken as known. Two that
   * differ, of assets that are held, are needed to fix the level and the scale of the others.
   */
  readonly knownReturns: Readonly<Record<string, number>> | readonly string[];
  /** Where the unknown returns lie. The default is -0.5 to 1. */
  readonly returnBounds?: UnknownSpec;
  /** The largest share of every asset, or of some by ticker. */
  readonly caps?: number | Readonly<Record<string, number>>;
  /** Replaces a covariance that is not positive semidefinite with a nearby one that is. */
  readonly repair?: boolean;
}

export interface PortfolioAsset {
  readonly ticker: string;
  /** The model's name for the share of this asset. */
  readonly variable: string;
  /** The known return, or the model's name for the unknown one. */
  readonly return: number | string;
}

export interface Portfolio {
  readonly model: PortfolioModel;
  readonly decisions: Table;
  readonly assets: readonly PortfolioAsset[];
  readonly warnings: readonly string[];
}

const KEYS = [
  ...MOMENTS_KEYS,
  ...["covariance", "holdings", "normalize", "knownReturns", "returnBounds", "caps", "repair"],
];
const DEFAULT_BOUNDS = { min: -0.5, max: 1 };
const WHY_TWO =
  "Holdings stay the same when all returns are shifted, or stretched along with risk aversion, " +
  "so it takes two different known returns, of assets that are held, to fix level and scale.";

function marketOf(input: PortfolioInput, holdings: Table | undefined): LabelledCovariance {
  const given = [input.prices, input.returns, input.covariance].filter(Boolean);
  if (given.length !== 1) throw new InputError("Give one of prices, returns and covariance.");
  const choose = (all: readonly string[], source: string): readonly string[] =>
    input.tickers ?? (holdings ? heldTickers(holdings, all, source, !!input.normalize) : all);
  if (!input.covariance) {
    const history = historyOf(input);
    const tickers = choose(tickersOf(history), history.source);
    return momentsOf(history, selectAssets(history, tickers), input);
  }
  const { tickers, covariance, mean } = labelledCovariance(input.covariance);
  const wanted = choose(tickers, "the covariance");
  const at = requireTickers(tickers, wanted, "The covariance", "Check the option tickers.");
  return {
    tickers: at.map((i) => tickers[i]),
    covariance: at.map((i) => at.map((j) => covariance[i][j])),
    mean: mean && at.map((i) => mean[i]),
  };
}

function byPosition(
  tickers: readonly string[],
  values: Readonly<Record<string, number>>,
  option: string,
): Map<number, number> {
  const keys = Object.keys(values);
  const at = requireTickers(tickers, keys, "The portfolio", `Check the option ${option}.`);
  return new Map(keys.map((key, i) => [at[i], checkNumber(`${option}.${key}`, values[key])]));
}

function knownReturnsOf(
  { tickers, mean }: LabelledCovariance,
  given: PortfolioInput["knownReturns"] = {},
): Map<number, number> {
  let known: Map<number, number>;
  if (!Array.isArray(given)) {
    known = byPosition(tickers, given as Record<string, number>, "knownReturns");
  } else if (mean) {
    const at = requireTickers(tickers, given, "The portfolio", "Check the option knownReturns.");
    known = new Map(at.map((i) => [i, checkNumber(`The mean of ${quote(tickers[i])}`, mean[i])]));
  } else {
    throw new InputError(
      "A covariance holds no mean returns. Give knownReturns as numbers by ticker.",
    );
  }
  const distinct = new Set(known.values()).size;
  if (distinct >= 2) return known;
  throw new InputError(
    `The option knownReturns gives ${distinct === 0 ? "no return" : "only one value"}. ${WHY_TWO}`,
  );
}

function capsOf(tickers: readonly string[], given: PortfolioInput["caps"] = 1): number[] {
  const some = typeof given === "object" ? byPosition(tickers, given, "caps") : undefined;
  const caps = tickers.map((ticker, i) => {
    const cap = some ? (some.get(i) ?? 1) : given;
    return checkNumber(`The cap of ${quote(ticker)}`, cap, { above: 0, max: 1 });
  });
  const total = caps.reduce((a, b) => a + b);
  if (total >= 1 - 1e-12) return caps;
  throw new InputError(
    `The caps add up to ${brief(total)}, so no portfolio is fully invested. Raise them.`,
  );
}

function holdingWarnings(assets: readonly PortfolioAsset[], decisions: Table): string[] {
  const isHeld = ({ variable }: PortfolioAsset): boolean =>
    findColumn(decisions, variable)?.numbers.some((share) => share > 0) ?? false;
  const list = (some: readonly PortfolioAsset[]): string => listNames(some.map((a) => a.ticker));
  const known = assets.filter((asset) => typeof asset.return === "number");
  const unheld = assets.filter((asset) => !known.includes(asset) && !isHeld(asset));
  const anchors = new Set(known.filter(isHeld).map((asset) => asset.return));
  const warnings: string[] = [];
  if (anchors.size < 2 && known.length < assets.length) {
    const idle = list(known.filter((asset) => !isHeld(asset)));
    warnings.push(`Nobody holds ${idle}, so the unknown returns are not determined. ${WHY_TWO}`);
  }
  if (unheld.length > 0) {
    warnings.push(`Nobody holds ${list(unheld)}: the data give only an upper limit on the return.`);
  }
  return warnings;
}

/** The long-only mean-variance model with unknown returns, and the holdings as its decisions. */
export function buildPortfolio(input: PortfolioInput): Portfolio & InAlgebra<PortfolioModel> {
  if (!input) throw new InputError("Give buildPortfolio { prices, holdings, knownReturns }.");
  checkKeys("the options of buildPortfolio", input, KEYS);
  const holdings = input.holdings && toTable(input.holdings, "The holdings");
  const market = marketOf(input, holdings);
  const { tickers } = market;
  const known = knownReturnsOf(market, input.knownReturns);
  checkLimit("unknowns", tickers.length - known.size, "unknown returns", "Use fewer assets.");
  const { covariance, warnings } = validCovariance(market, input.repair ?? false);
  const caps = capsOf(tickers, input.caps);
  const bounds = input.returnBounds ?? DEFAULT_BOUNDS;
  const min = checkNumber("returnBounds.min", bounds.min);
  const max = checkNumber("returnBounds.max", bounds.max, { above: min });

  const names = new Names();
  const variables = tickers.map((ticker) => names.claim(ticker));
  const assets = tickers.map((ticker, i) => ({
    ticker,
    variable: variables[i],
    return: known.get(i) ?? names.claim(`r_${ticker}`),
  }));
  const algebra = portfolioModel({ assets, covariance, caps, returnBounds: { min, max } }, names);
  const model = spelledOut(algebra);
  if (!holdings)
    return { model, algebra, decisions: toTable([], "The holdings"), assets, warnings };
  const decisions = alignHoldings(holdings, tickers, variables, input.normalize ?? false);
  return {
    model,
    algebra,
    decisions,
    assets,
    warnings: [...warnings, ...holdingWarnings(assets, decisions)],
  };
}
