/** Log returns look like simple ones, so only a name can give them away. */
import { basename } from "node:path";
import { InputError, quote } from "../../../support/errors";
import type { Column } from "../../../support/table";
import type { Ledger } from "../../ledger";

const LOG_RETURN = /(?<![a-z])(log|ln)[\s_.-]*(ret|rtn)/i;
/** As in "AAA (log)" or "dlog_AAA". In capitals or alone, LOG and LN are parts of tickers. */
const LOG_OF = /^d?(log|ln)[\s_(]|[\s_(](log|ln)\)?$|LogRet/;
const REMEDY = "Give simple returns, exp(r) - 1, or give prices.";

export function saysLogReturns(header: string): boolean {
  return LOG_RETURN.test(header);
}

export function logReturnsError({ table }: Ledger, { name }: Column): InputError {
  return new InputError(`${table.source}: ${quote(name)} holds log returns. ${REMEDY}`);
}

/** Of the columns that are used as returns. A weaker sign than "log return" gets a warning. */
export function checkSimple(ledger: Ledger, columns: readonly Column[]): void {
  const logs = columns.find(({ name }) => saysLogReturns(name));
  if (logs) throw logReturnsError(ledger, logs);
  const file = basename(ledger.table.source);
  const sign = saysLogReturns(file) ? file : columns.find(({ name }) => LOG_OF.test(name))?.name;
  if (!sign) return;
  ledger.warn(
    `the name ${quote(sign)} suggests log returns, but they were taken as simple. ${REMEDY}`,
  );
}
