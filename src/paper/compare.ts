/** Our studies beside the paper's tables. */
import { formatMeanAndError } from "../report/format";
import type { StudyCell, StudyResult } from "../study/types";
import { checkChoice } from "../support/options";
import { mean } from "../support/statistics";
import { type Table, toRecords, toTable } from "../support/table";
import type { PublishedTable } from "./published";

/** The cell for N rows and a grid of K. A study that does not vary the grid serves every K. */
function cellAt({ cells, study }: StudyResult, rows: number, grid: number): StudyCell | undefined {
  return cells.find((cell) => {
    const settings = { ...study.settings, ...cell.settings };
    return settings.rows === rows && (settings.grid ?? grid) === grid;
  });
}

function hasFailed(cell: StudyCell): boolean {
  return Object.keys(cell.mean).length === 0;
}

function withError(cell: StudyCell | undefined, metric: string): string {
  if (!cell) return "not run";
  if (hasFailed(cell)) return "failed";
  checkChoice("metric", metric, Object.keys(cell.mean));
  return formatMeanAndError(cell.mean[metric], cell.standardError[metric] ?? 0);
}

function eachCell<T>(
  table: PublishedTable,
  make: (rows: number, grid: number, paper: number | null) => T[],
): T[] {
  return table.grid.flatMap((grid, k) =>
    table.rows.flatMap((rows, n) => make(rows, grid, table.values[k][n])),
  );
}

/**
 * Lower is better in every table. The paper's mean is as uncertain as ours, so the two agree within
 * twice the standard error of their difference, plus the paper's rounding.
 */
function verdictOn(cell: StudyCell, metric: string, paper: number, resolution: number): string {
  const margin = 2 * Math.SQRT2 * (cell.standardError[metric] ?? 0) + resolution / 2;
  const difference = cell.mean[metric] - paper;
  return Math.abs(difference) <= margin ? "agrees" : difference < 0 ? "better" : "worse";
}

/** A row for each cell that was run: the paper's figure, ours with a verdict, then other studies'. */
export function besidePaper(
  table: PublishedTable,
  metric: string,
  ours: StudyResult,
  others: Readonly<Record<string, StudyResult>> = {},
): Table {
  const records = eachCell(table, (rows, grid, paper) => {
    const cell = cellAt(ours, rows, grid);
    if (!cell || paper === null) return [];
    const more = Object.entries(others).map(([name, study]) => [
      name,
      withError(cellAt(study, rows, grid), metric),
    ]);
    const verdict = verdictOn(cell, metric, paper, table.resolution);
    const own = {
      K: grid,
      N: rows,
      "the paper's": paper,
      "ours, same method": withError(cell, metric),
      verdict,
    };
    return [{ ...own, ...Object.fromEntries(more) }];
  });
  return toTable(records, table.title);
}

/** Our mean over the paper's, in each cell that both have. */
export function ratiosToPaper(table: PublishedTable, metric: string, ours: StudyResult): number[] {
  return eachCell(table, (rows, grid, paper) => {
    const cell = cellAt(ours, rows, grid);
    return cell && paper !== null ? [cell.mean[metric] / paper] : [];
  });
}

/** How many cells of `besidePaper`'s table got each verdict, in words. */
export function tally(comparison: Table): { summary: string; worse: number } {
  const verdicts = toRecords(comparison).map(({ verdict }) => verdict);
  const [better, agrees, worse] = ["better", "agrees", "worse"].map(
    (kind) => verdicts.filter((each) => each === kind).length,
  );
  return { summary: `${better} better, ${agrees} agree, ${worse} worse`, worse };
}

function timing(cell: StudyCell | undefined): string {
  if (!cell) return "not run";
  if (hasFailed(cell)) return "failed";
  const cut = cell.runs.filter(({ status }) => status === "time-limit");
  const gap = (): string => (100 * mean(cut.map(({ metrics }) => metrics.gap))).toFixed(0);
  const note = cut.length > 0 ? ` (${cut.length} of ${cell.runs.length} cut, gap ${gap()}%)` : "";
  return `${Number(cell.mean.seconds.toPrecision(2))}${note}`;
}

/** Mean seconds for each method, each beside the paper's where it has one. */
export function timingsBesidePaper(
  methods: Readonly<Record<string, { ours: StudyResult; paper?: PublishedTable }>>,
): Table {
  const [{ ours: first }] = Object.values(methods);
  const records = first.cells.map(({ settings }) => {
    const [rows, grid] = [Number(settings.rows), Number(settings.grid)];
    const columns = Object.entries(methods).flatMap(([name, { ours, paper }]) => {
      const theirs = paper?.values[paper.grid.indexOf(grid)]?.[paper.rows.indexOf(rows)];
      const own = [name, timing(cellAt(ours, rows, grid))];
      return paper
        ? [
            own,
            [
              `the paper's ${name} (other hardware)`,
              theirs === null ? "over 3 h" : String(theirs ?? ""),
            ],
          ]
        : [own];
    });
    return { K: grid, N: rows, ...Object.fromEntries(columns) };
  });
  return toTable(records, "Seconds for a fit");
}
