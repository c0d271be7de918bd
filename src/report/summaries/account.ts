/** What the readers and builders made of their tables, as blocks. */
import type { ReturnMoments } from "../../domains/portfolio/market/moments";
import type { Accounted, Reading } from "../../support/account";
import { listNames } from "../../support/errors";
import { type Block, list, paragraph, table, title } from "../document/blocks";
import { counted, formatNumber } from "../format";

/** Of a folder of exports, a few show how all were read. */
const MOST_READINGS = 12;

export function isAccounted(value: object): value is Accounted {
  const { account, warnings } = value as Partial<Accounted>;
  return Array.isArray(account) && Array.isArray(warnings);
}

/** The warnings are left to the caller, who shows them with its own. */
export function accountBlocks(
  account: readonly Reading[] = [],
  name = (source: string) => source,
): Block[] {
  const shown =
    account.length > MOST_READINGS
      ? [...account.slice(0, MOST_READINGS - 2), ...account.slice(-2)]
      : account;
  const blocks = shown.flatMap(({ source, role, used, ignored, notes }) => {
    const uses = Object.entries(used).map(([as, columns]) =>
      columns.join().toLowerCase() === as ? columns[0] : `${listNames(columns)} as ${as}`,
    );
    const items = [
      ...(uses.length > 0 ? [`Columns used: ${uses.join("; ")}.`] : []),
      ...(ignored.length > 0 ? [`Columns ignored: ${listNames(ignored, 24)}.`] : []),
      ...notes,
    ];
    return items.length > 0 ? [paragraph(`${name(source)}, read as ${role}:`), ...list(items)] : [];
  });
  const rest = account.length - shown.length;
  return rest > 0
    ? [...blocks, paragraph(`The account also holds ${counted(rest, "other table")}.`)]
    : blocks;
}

function momentsTable(
  { tickers = [], mean, covariance }: Partial<ReturnMoments>,
  most?: number,
): Block[] {
  if (!mean || !covariance) return [];
  const rows = tickers.map((ticker, i) => [
    ticker,
    formatNumber(mean[i]),
    formatNumber(Math.sqrt(covariance[i][i])),
  ]);
  return table(["Ticker", "Yearly mean", "Yearly standard deviation"], rows, most);
}

/** The result of `estimateMoments`, `buildPortfolio` or `buildTraffic`. */
export function builderSummary(built: Accounted, most?: number): Block[] {
  return [
    ...momentsTable(built, most),
    title("What was read"),
    ...accountBlocks(built.account),
    ...list(built.warnings, "warnings"),
  ];
}
