/** Per-row weights and weight ranges: the paper's equation 16. */
import type { Problem } from "../../forward/problem";
import { denseRow, rowTimes } from "../../solvers/program";
import { brief, InputError, quote } from "../../support/errors";
import { checkColumnName, checkKeys } from "../../support/options";
import { type Column, numbersOf, placeOfRow, requireColumn, type Table } from "../../support/table";
import { minBy, normalized, range, squaredDistance, sum, type Vector } from "../../support/vector";
import type { DataOptions } from "../options";
import type { WeightLimits } from "./panel";

/** Weights typed as 0.333, 0.333, 0.333 are meant to add up to one. */
const ROUNDING = 0.011;
/** An upper limit of zero stands for this, since a decision at a zero weight need not be efficient. */
const ROUNDED_ZERO = 1e-3;

function limitsBetween(problem: Problem, low: Vector, high: Vector): WeightLimits {
  const pinned = sum(low) >= 1 ? low : sum(high) <= 1 ? high : undefined;
  const open = range(low.length).filter((l) => high[l] > low[l]);
  const exact =
    pinned ?? (open.length === 1 ? low.with(open[0], 1 - sum(low) + low[open[0]]) : undefined);
  const [from, to] = exact ? [normalized(exact), normalized(exact)] : [low, high];
  // A user's weight is (u[l] / scale[l]) / sum(u / scale), so a limit on it is linear in u.
  const row = (l: number, limit: number, side: number): ReturnType<typeof denseRow> => {
    const slopes = problem.objectiveScales.map((s, k) => (side * ((k === l ? 1 : 0) - limit)) / s);
    const length = Math.hypot(...slopes) || 1;
    return denseRow(
      slopes.map((slope) => slope / length),
      0,
    );
  };
  const rows = from.flatMap((limit, l) => [
    ...(limit > 0 ? [row(l, limit, -1)] : []),
    ...(to[l] < 1 ? [row(l, to[l] || (exact ? 0 : ROUNDED_ZERO), 1)] : []),
  ]);
  return { rows, fixed: exact && problem.internalWeights(from) };
}

export function readKnownWeights(
  problem: Problem,
  table: Table,
  known: NonNullable<DataOptions["knownWeights"]>,
): { limits: (WeightLimits | undefined)[]; columns: Column[] } {
  const names = problem.model.objectiveNames;
  checkKeys("the model's objectives", known, names);
  const columns: Column[] = [];
  const read = (place: string, name: string | undefined): Float64Array | undefined => {
    checkColumnName(place, name);
    if (name === undefined) return undefined;
    const column = requireColumn(table, name, "the known weight", "Correct knownWeights.");
    columns.push(column);
    return numbersOf(column);
  };
  const sides = names.map((name) => {
    const spec = Object.hasOwn(known, name) ? known[name] : undefined;
    const place = `knownWeights.${name}`;
    if (typeof spec !== "object" || spec === null) {
      const both = read(place, spec);
      return { min: both, max: both };
    }
    checkKeys(`the keys of ${place}`, spec, ["min", "max"]);
    return { min: read(`${place}.min`, spec.min), max: read(`${place}.max`, spec.max) };
  });
  const shared = new Map<string, WeightLimits>();
  const cell = (value: number | undefined, absent: number): number =>
    value === undefined || Number.isNaN(value) ? absent : value;
  const limits = range(table.rowCount).map((row) => {
    const low = sides.map(({ min }) => cell(min?.[row], 0));
    const high = sides.map(({ max }) => cell(max?.[row], 1));
    if (low.every((limit, l) => limit === 0 && high[l] === 1)) return undefined;
    const crossed = low.some((limit, l) => limit < 0 || limit > high[l] || high[l] > 1);
    if (crossed || sum(low) > 1 + ROUNDING || sum(high) < 1 - ROUNDING) {
      const given = names.map((name, l) => `${quote(name)} ${brief(low[l])} to ${brief(high[l])}`);
      throw new InputError(
        `${placeOfRow(table, row)}: no weights fit the known ones (${given.join(", ")}). ` +
          "Weights lie between 0 and 1 and add up to 1; correct the row or leave its cells empty.",
      );
    }
    const key = `${low.join()} ${high.join()}`;
    shared.set(key, shared.get(key) ?? limitsBetween(problem, low, high));
    return shared.get(key);
  });
  return { limits, columns };
}

/** The grid weights within the limits; if there is none, the one that comes nearest. */
export function allowedWeights(
  grid: readonly Vector[],
  limits: WeightLimits | undefined,
): number[] {
  const all = range(grid.length);
  if (!limits) return all;
  const { fixed, rows } = limits;
  if (fixed) return [minBy(all, (k) => squaredDistance(grid[k], fixed))];
  const excess = grid.map((weights) => Math.max(0, ...rows.map((row) => rowTimes(row, weights))));
  const within = all.filter((k) => excess[k] <= 1e-9);
  return within.length > 0 ? within : [minBy(all, (k) => excess[k])];
}
