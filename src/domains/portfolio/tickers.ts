import { InputError, listNames, quote } from "../../support/errors";
import { looseName } from "../../support/table";

/** A percent sign or word, and what sets it apart from the ticker. */
export const PERCENT = /[\s_]*[([]?(in )?(%|(?<![a-z])(pct|percent))[)\]]?$/i;
const CURRENCY = /\s*[([]([$€£¥]|USD|EUR|GBP|GBX|JPY|CHF|CAD|AUD|CNY|HKD|INR)[)\]]$/i;

/** The header "AAA (%)" or "AAA (USD)" is of the ticker AAA. */
export function withoutUnit(header: string): string {
  return header.replace(PERCENT, "").replace(CURRENCY, "") || header;
}

/** Vendors write one share class as BRK.B, BRK-B or BRK/B, and some add the country. */
function looseTicker(ticker: string): string {
  return looseName(
    withoutUnit(ticker)
      .replace(/(\.US| US Equity)$/i, "")
      .replace(/[./*-]/g, ""),
  );
}

/** The position of a ticker; failing that, of the only one that is spelled nearly alike; or -1. */
export function findTicker(tickers: readonly string[], wanted: string, source: string): number {
  const loose = looseTicker(wanted);
  const exact = tickers.filter((ticker) => ticker === wanted);
  const found = exact.length > 0 ? exact : tickers.filter((each) => looseTicker(each) === loose);
  if (found.length <= 1) return tickers.indexOf(found[0]);
  throw new InputError(
    `${source} has ${found.length} tickers that could be ${quote(wanted)} ` +
      `(${listNames(found.map(quote))}). Rename or remove all but one.`,
  );
}

/** The position of each wanted ticker. */
export function requireTickers(
  tickers: readonly string[],
  wanted: readonly string[],
  source: string,
  remedy: string,
): number[] {
  const positions = wanted.map((ticker) => findTicker(tickers, ticker, source));
  positions.forEach((position, i) => {
    if (position < 0) {
      throw new InputError(
        `${source} has no ticker ${quote(wanted[i])} (it has: ${listNames(tickers)}). ${remedy}`,
      );
    }
    const first = positions.indexOf(position);
    if (first === i) return;
    throw new InputError(
      `${quote(wanted[first])} and ${quote(wanted[i])} name the same asset. Keep one of them.`,
    );
  });
  return positions;
}
