/** The verdict on a whole table of the paper. */
import type { StudyResult } from "../../study/types";
import { mean } from "../../support/statistics";
import { besidePaper, ratiosToPaper, tally } from "../compare";
import type { PublishedTable } from "../published";
import type { Claim } from "../reproduction";

/**
 * A few wild runs widen a cell's standard error as much as they raise its mean, so that it "agrees".
 * The cells' geometric mean may therefore be at most this multiple of the paper's.
 */
const MOST_RATIO = 1.5;

/** The table's columns for the numbers of rows that pass. */
export function columnsOf(table: PublishedTable, keep: (rows: number) => boolean): PublishedTable {
  const values = table.values.map((line) => line.filter((_, n) => keep(table.rows[n])));
  return { ...table, rows: table.rows.filter(keep), values };
}

/** It holds if no run failed, no cell is worse than the paper's, and the cells are not high as a whole. */
export function tableClaim(
  claim: string,
  table: PublishedTable,
  metric: string,
  ours: StudyResult,
  otherwise?: string,
): Claim {
  const printed = table.values.flat().filter((value) => value !== null);
  const paper = `${Math.max(...printed)} to ${Math.min(...printed)}`;
  const runs = ours.cells.flatMap((cell) => cell.runs);
  const failed = runs.filter(({ status }) => status === "failed").length;
  if (failed > 0)
    return { claim, paper, ours: `${failed} of ${runs.length} runs failed`, holds: false };
  const ratios = ratiosToPaper(table, metric, ours);
  if (ratios.length === 0)
    return { claim, paper, ours: "", holds: false, undecided: true, otherwise: "no cell was run" };
  const ratio = Math.exp(mean(ratios.map(Math.log)));
  const { summary, worse } = tally(besidePaper(table, metric, ours));
  return {
    claim,
    paper,
    ours: `${summary}; ${ratio.toPrecision(2)} times the paper's`,
    holds: worse === 0 && ratio <= MOST_RATIO,
    otherwise,
  };
}
