import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { brief, InputError, quote } from "../../../support/errors";
import { checkNumber } from "../../../support/options";
import { numbersOf, type TableLike, toTable } from "../../../support/table";
import { filledLabels, hasNumbers } from "../../columns";
import { Ledger } from "../../ledger";
import { requireTickers } from "../tickers";

type Square = readonly (readonly number[])[];

/** A covariance in the order of `tickers`, such as `estimateMoments` gives. */
export interface LabelledCovariance {
  readonly tickers: readonly string[];
  readonly covariance: Square;
  readonly mean?: readonly number[];
}

/** Relative to correlations: above the rounding of arithmetic, below that of any typed matrix. */
const ROUNDING = 1e-12;
const ASYMMETRY = 1e-6;

/** A matrix of which only one triangle is filled in is mirrored. */
function mirrored(square: Square, ledger: Ledger): Square {
  const isOneSided = (i: number, j: number): boolean =>
    Number.isNaN(square[i][j]) !== Number.isNaN(square[j][i]);
  if (square.some((row, i) => row.some((_, j) => isOneSided(i, j)))) {
    ledger.note("Each empty cell was filled from its mirror image across the diagonal.");
  }
  return square.map((row, i) =>
    row.map((value, j) => (Number.isNaN(value) ? square[j][i] : value)),
  );
}

function fromTable(ledger: Ledger): LabelledCovariance {
  const { table } = ledger;
  const { source, columns, rowCount } = table;
  const labelled = columns.length === rowCount + 1;
  // Records put keys such as "7203" first, and Parquet puts an index last.
  const label = labelled
    ? (columns.find((column) => !hasNumbers(column)) ?? columns[0])
    : undefined;
  const assets = columns
    .filter((column) => column !== label)
    .map((column) => ledger.use(column, "covariances"));
  if (assets.length !== rowCount || rowCount === 0) {
    throw new InputError(
      `${source} has ${rowCount} rows and ${columns.length} columns. A covariance has a row and ` +
        "a column for each ticker, and may have the rows' tickers in a first column.",
    );
  }
  const tickers = assets.map(({ name }) => name);
  const labels = label ? filledLabels(table, ledger.use(label, "ticker")) : tickers;
  const remedy = "Label its rows with the tickers of its columns.";
  const rows = requireTickers(labels, tickers, `The first column of ${source}`, remedy);
  const square = rows.map((row) => assets.map((asset) => numbersOf(asset)[row]));
  if (square.every((row, i) => row[i] === 1)) {
    ledger.warn(
      "every variance is 1, as in a matrix of correlations. If it is one, multiply it by the standard deviations.",
    );
  }
  return { tickers, covariance: mirrored(square, ledger) };
}

function checked(input: LabelledCovariance): LabelledCovariance {
  const { tickers, covariance, mean = tickers } = input;
  const fits = (row: unknown): boolean => Array.isArray(row) && row.length === tickers.length;
  if (fits(mean) && fits(covariance) && covariance.every(fits)) return input;
  throw new InputError(
    `There are ${tickers.length} tickers. Give the covariance as many rows of as many numbers, ` +
      "and the mean, if any, as many numbers.",
  );
}

export function readCovariance(input: TableLike | LabelledCovariance): {
  given: LabelledCovariance;
  ledger: Ledger;
} {
  if (Array.isArray(input) && Array.isArray(input[0])) {
    throw new InputError("The covariance has no tickers. Give it as { tickers, covariance }.");
  }
  const isLabelled = Array.isArray((input as LabelledCovariance).tickers);
  const ledger = new Ledger(
    toTable(isLabelled ? [] : (input as TableLike), "The covariance"),
    "a covariance",
  );
  ledger.note("It is used as given, so it must be for the period of the known returns.");
  return { given: isLabelled ? checked(input as LabelledCovariance) : fromTable(ledger), ledger };
}

function checkEntries(tickers: readonly string[], covariance: Square): void {
  const entry = (i: number, j: number): string =>
    `covariance of ${quote(tickers[i])} and ${quote(tickers[j])}`;
  covariance.forEach((row, i) => {
    checkNumber(`The variance of ${quote(tickers[i])}`, row[i], { min: 0 });
    row.forEach((value, j) => Number.isFinite(value) || checkNumber(`The ${entry(i, j)}`, value));
  });
  covariance.forEach((row, i) => {
    const j = row.findIndex(
      (value, k) =>
        Math.abs(value - covariance[k][i]) > ASYMMETRY * Math.sqrt(row[i] * covariance[k][k]),
    );
    if (j < 0) return;
    throw new InputError(
      `The ${entry(i, j)} is ${row[j]} one way round and ${covariance[j][i]} the other. ` +
        "Make the matrix symmetric.",
    );
  });
}

/**
 * The symmetric, positive semidefinite covariance to use. A repair sets the negative eigenvalues
 * of the correlations to zero and restores the variances.
 */
export function validCovariance(
  { tickers, covariance }: LabelledCovariance,
  repair: boolean,
): { covariance: number[][]; warnings: string[] } {
  checkEntries(tickers, covariance);
  const symmetric = covariance.map((row, i) => row.map((x, j) => (x + covariance[j][i]) / 2));
  const sd = symmetric.map((row, i) => Math.sqrt(row[i]));
  const correlation = symmetric.map((row, i) => row.map((x, j) => x / (sd[i] || 1) / (sd[j] || 1)));
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    correlation,
    { assumeSymmetric: true },
  );
  const least = Math.min(...values);
  if (least >= -ROUNDING * tickers.length) return { covariance: symmetric, warnings: [] };
  if (!repair) {
    const mix = vectors.getColumn(values.indexOf(least)).map(Math.abs);
    throw new InputError(
      "The covariance is not positive semidefinite: some mix of assets, led by " +
        `${quote(tickers[mix.indexOf(Math.max(...mix))])}, would have a negative variance ` +
        `(the correlations have the eigenvalue ${brief(least)}). Correct it, or set the option ` +
        "repair to true to use a nearby valid covariance with the same variances.",
    );
  }
  const root = vectors.mmul(Matrix.diag(values.map((value) => Math.sqrt(Math.max(0, value)))));
  const clipped = root.mmul(root.transpose()).to2DArray();
  const scale = sd.map((each, i) => (each === 0 ? 0 : each / Math.sqrt(clipped[i][i])));
  const repaired = clipped.map((row, i) => row.map((x, j) => x * (scale[i] * scale[j])));
  const change = repaired
    .flatMap((row, i) => row.map((x, j) => Math.abs(x - symmetric[i][j]) / (sd[i] * sd[j] || 1)))
    .reduce((a, b) => Math.max(a, b));
  const warning = `The covariance was repaired. No correlation moved by more than ${brief(change)}.`;
  return { covariance: repaired, warnings: [warning] };
}
