import type { FitResult } from "../../estimate/result";
import { roundedWithError } from "../../support/rounding";
import { mean, standardDeviation } from "../../support/statistics";
import { observedColumn, observedNames, withoutOutliers } from "../charts/data/rows";
import { type Block, paragraph, table } from "../document/blocks";
import { formatNumber } from "../format";

const HEADER = ["Variable", "Observed mean", "Fitted mean", "Observed SD", "Typical miss"];

function figuresOf(result: FitResult, name: string): string[] {
  const all = withoutOutliers(result, observedColumn(result, name));
  const counts = (_: number, row: number): boolean => !Number.isNaN(all[row]);
  const [observed, fitted] = [all.filter(counts), result.rows.denoised[name].filter(counts)];
  if (observed.length === 0) return ["", "", "", ""];
  const spread = standardDeviation(observed);
  const miss = Math.sqrt(mean(observed.map((value, i) => (value - fitted[i]) ** 2)));
  const error = spread / Math.sqrt(observed.length);
  return [mean(observed), mean(fitted), spread, miss].map((value) =>
    error > 0 ? roundedWithError(value, error)[0] : formatNumber(value),
  );
}

/** How well each variable is fitted, over the rows that count. */
export function variablesTable(result: FitResult): Block[] {
  const rows = observedNames(result).map((name) => [name, ...figuresOf(result, name)]);
  return [
    paragraph(
      "The typical miss is the root mean square of observed minus fitted. Where it is as large as " +
        "the standard deviation (SD), the model explains nothing of that variable's variation.",
    ),
    ...table(HEADER, rows, Infinity),
  ];
}
