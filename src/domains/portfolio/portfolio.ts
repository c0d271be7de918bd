import { type InAlgebra, spelledOut } from "../../model/algebra/spelled-out";
import type { UnknownSpec } from "../../model/spec";
import { type Accounted, accounted } from "../../support/account";
import { brief, InputError, listNames, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkKeys, checkNumber } from "../../support/options";
import { type Table, type TableInput, toTable } from "../../support/table";
import { Names } from "../names";
import { datedMoments, type DatedOptions, repeatsAccounts } from "./dated";
import { type Holdings, readHoldings } from "./holdings/holdings";
import { type LabelledCovariance, validCovariance } from "./market/covariance";
import type { Tables } from "./market/history";
import { marketOf } from "./market/market";
import { MOMENTS_KEYS, type MomentsInput } from "./market/moments";
import { type PortfolioModel, portfolioModel } from "./model";
import { type PortfolioAsset, termsOf } from "./terms";
import { requireTickers } from "./tickers";

/** Give one of `prices`, `returns` and `covariance`. */
export interface PortfolioInput<T = TableInput> extends MomentsInput<T>, DatedOptions {
  /** A square table, or `{ tickers, covariance }`, for the period of the known returns. */
  readonly covariance?: T | LabelledCovariance;
  /** A column for each ticker, or a row for each position. Leave it out to get a model alone. */
  readonly holdings?: T;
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
}

export interface Portfolio extends Accounted {
  readonly model: PortfolioModel;
  readonly assets: readonly PortfolioAsset[];
  readonly decisions: Table;
  /** To pass to `fit`. An account with several rows is one person; otherwise it names its row. */
  readonly options: { readonly person?: string; readonly id?: string };
}

const KEYS = [
  ...MOMENTS_KEYS,
  ...["covariance", "holdings", "normalize", "knownReturns", "returnBounds", "caps", "repair"],
  ...["byDate", "window"],
];
const DEFAULT_BOUNDS = { min: -0.5, max: 1 };
const WHY_TWO =
  "Holdings stay the same when all returns are shifted, or stretched along with risk aversion, " +
  "so it takes two different known returns, of assets that are held, to fix level and scale.";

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

function holdingWarnings(assets: readonly PortfolioAsset[], { shares }: Holdings): string[] {
  const isHeld = (asset: PortfolioAsset): boolean =>
    shares[assets.indexOf(asset)].some((share) => share > 0);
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

/** A known return of 8 is usually 8%, unless the bounds were widened to hold it. */
function percentWarnings(assets: readonly PortfolioAsset[], { min, max }: UnknownSpec): string[] {
  const large = assets.flatMap(({ ticker, return: value }) =>
    typeof value === "number" && Math.abs(value) > 1 && (value < min || value > max)
      ? `${ticker} (${brief(100 * value)}%)`
      : [],
  );
  if (large.length === 0) return [];
  return [
    `The known return of ${listNames(large)} lies outside the bounds of the unknown ones. ` +
      "Write returns as fractions, such as 0.08 for 8%, or widen returnBounds (--return-bounds).",
  ];
}

function fitOptions(holdings: Holdings): Portfolio["options"] {
  const { account, ledgers } = holdings;
  if (!account) return {};
  if (!repeatsAccounts(holdings)) return { id: account.name };
  ledgers[0].note(
    `An account is one person, if the fit is given ${quote(account.name)} as person.`,
  );
  return { person: account.name };
}

/** The long-only mean-variance model with unknown returns, and the holdings as its decisions. */
export function buildPortfolio(
  input: PortfolioInput<Tables>,
): Portfolio & InAlgebra<PortfolioModel> {
  if (!input) throw new InputError("Give buildPortfolio { prices, holdings, knownReturns }.");
  checkKeys("the options of buildPortfolio", input, KEYS);
  const market = marketOf(input);
  const holdings =
    input.holdings && readHoldings(input.holdings, market, input.tickers, !!input.normalize);
  const chosen = market.choose(holdings?.tickers ?? input.tickers ?? market.tickers);
  const { tickers } = chosen.moments;
  const known = knownReturnsOf(chosen.moments, input.knownReturns);
  checkLimit("unknowns", tickers.length - known.size, "unknown returns", "Use fewer assets.");
  const { covariance, warnings: repairs } = validCovariance(chosen.moments, input.repair ?? false);
  const caps = capsOf(tickers, input.caps);
  const bounds = input.returnBounds ?? DEFAULT_BOUNDS;
  const min = checkNumber("returnBounds.min", bounds.min);
  const max = checkNumber("returnBounds.max", bounds.max, { above: min });
  const rows = holdings && datedMoments(holdings, chosen.returns, input);
  const dated = rows && { rows, means: Array.isArray(input.knownReturns) };
  const names = new Names();
  const terms = termsOf({ tickers, covariance }, known, names, dated);
  const { assets, inputs } = terms;
  const algebra = portfolioModel({ ...terms, caps, returnBounds: { min, max } }, names);

  const options = holdings ? fitOptions(holdings) : {};
  const account = [...chosen.account, ...(holdings?.ledgers.map((each) => each.close()) ?? [])];
  const doubts = [
    ...repairs,
    ...percentWarnings(assets, bounds),
    ...(holdings ? holdingWarnings(assets, holdings) : []),
  ];
  const last = account[account.length - 1];
  account[account.length - 1] = { ...last, warnings: [...last.warnings, ...doubts] };
  const labels = holdings?.labels ?? toTable([], "The holdings");
  const shares =
    holdings?.shares.map((numbers, i) => ({ name: assets[i].variable, numbers })) ?? [];
  const decisions = { ...labels, columns: [...labels.columns, ...shares, ...inputs], account };
  return { model: spelledOut(algebra), algebra, decisions, assets, options, ...accounted(account) };
}
