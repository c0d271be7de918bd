/** What a table of counts says against taking its numbers as they stand. */
import { quote, several } from "../../../support/errors";
import { type Column, labelsOf } from "../../../support/table";
import { anyColumn } from "../../columns";
import type { Ledger } from "../../ledger";
import { NO } from "./links";

const CLOCK = /(?:^|[ T])(\d\d?):(\d\d)/;
const VALID = ["valid", "is valid", "validity"];
const MINUTES_PER_HOUR = 60;

/** Counters report every 5 or 15 minutes, whereas capacities are nearly always an hour's. */
export function warnOfIntervals(ledger: Ledger, observations: readonly Column[]): void {
  for (const { text = [] } of observations) {
    const clocks = [...new Set(text)]
      .map((label) => CLOCK.exec(label))
      .filter((clock) => clock !== null);
    const minutes = new Set(
      clocks.map(([, hour, minute]) => MINUTES_PER_HOUR * Number(hour) + Number(minute)),
    );
    const sorted = [...minutes].sort((a, b) => a - b);
    const step = Math.min(...sorted.slice(1).map((minute, i) => minute - sorted[i]));
    if (step >= MINUTES_PER_HOUR) continue;
    ledger.warn(
      `counts are as little as ${several(step, "minute")} apart, and were not scaled. If capacities ` +
        "are an hour's, give the counts as vehicles an hour.",
    );
    return;
  }
}

export function warnOfInvalid(ledger: Ledger): void {
  const column = anyColumn({ ...ledger.table, columns: ledger.unused }, VALID);
  const count = column ? labelsOf(column).filter((label) => NO.test(label)).length : 0;
  if (!column || count === 0) return;
  ledger.warn(
    `${quote(column.name)} is false in ${several(count, "row")}, whose counts were used all the same. ` +
      "Leave a count empty where the counter failed.",
  );
}
