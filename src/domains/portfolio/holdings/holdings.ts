/** Holdings in either layout, as shares with a row for each portfolio. */
import { InputError, listNames, several } from "../../../support/errors";
import { type Column, type Table, toTable } from "../../../support/table";
import { anyColumn, hasNumbers } from "../../columns";
import { Ledger } from "../../ledger";
import { type Tables, tablesIn } from "../market/history";
import type { Market } from "../market/market";
import { ACCOUNT, AS_OF } from "./labels";
import { readPositions, securityColumn } from "./positions";
import { heldTickers, sharesOf, tickerOfColumn } from "./shares";

export interface Holdings {
  readonly tickers: readonly string[];
  /** One for each ticker. */
  readonly shares: readonly Float64Array[];
  /** The other columns, such as ids and groups, which come along into the decisions. */
  readonly labels: Table;
  readonly account?: Column;
  readonly date?: Column;
  readonly ledgers: readonly Ledger[];
}

function hasRowPerPosition(table: Table, market: Market): boolean {
  const assets = table.columns.filter(
    (column) => hasNumbers(column) && tickerOfColumn(column, market.tickers, market.source) >= 0,
  );
  const security = securityColumn(table, market);
  return (
    assets.length < 2 && security !== undefined && (assets.length === 0 || !hasNumbers(security))
  );
}

function fromWide(
  ledger: Ledger,
  market: Market,
  given: readonly string[] | undefined,
  normalize: boolean,
): Holdings {
  const { table } = ledger;
  const tickers = given ?? heldTickers(table, market.tickers, market.source, normalize);
  const { shares, assets } = sharesOf(table, tickers, normalize);
  for (const asset of assets) ledger.use(asset, "shares");
  const labels = { ...table, columns: ledger.unused };
  const empty = shares.reduce((count, own) => count + own.filter(Number.isNaN).length, 0);
  ledger.note(
    `${several(table.rowCount, "portfolio")}${normalize ? ", each divided by its total" : ", as fractions"}.`,
  );
  if (empty > 0)
    ledger.note(`Took ${several(empty, "empty cell")} as not observed, rather than as 0.`);
  const [account, date] = [ledger.take([...ACCOUNT, "id"], "account"), ledger.take(AS_OF, "date")];
  return { tickers, shares, labels, account, date, ledgers: [ledger] };
}

export function readHoldings(
  input: Tables,
  market: Market,
  given: readonly string[] | undefined,
  normalize: boolean,
): Holdings {
  const tables = tablesIn(input);
  const keyed = tables.map(([key, table], i) => {
    const name = tables.length > 1 ? `The holdings of ${key ?? `table ${i + 1}`}` : "The holdings";
    return [key, new Ledger(toTable(table, name), "holdings")] as const;
  });
  const ledgers = keyed.map(([, ledger]) => ledger);
  if (ledgers.length === 1 && !hasRowPerPosition(ledgers[0].table, market)) {
    return fromWide(ledgers[0], market, given, normalize);
  }
  const positions = readPositions(
    keyed,
    { ...market, tickers: given ?? market.tickers },
    normalize,
  );
  const { labels } = positions;
  const tickers = given ?? positions.held;
  if (tickers.length < 2) {
    throw new InputError(
      `${labels.source} holds only ${listNames(tickers)} of the tickers in ${market.source} ` +
        `(${listNames(market.tickers)}). A portfolio needs two at least: name the assets alike in both.`,
    );
  }
  const [account, date] = [anyColumn(labels, ["account"]), anyColumn(labels, ["date"])];
  return { tickers, shares: tickers.map(positions.sharesOf), labels, account, date, ledgers };
}
