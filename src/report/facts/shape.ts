/** What kind of problem a fit is about, which decides what is worth showing of it. */
import type { FitResult, PersonalUnknown } from "../../estimate/result";
import { objectiveNamesOf, outlineOf } from "../../model/outline";

export function hasTradeOff({ model }: FitResult): boolean {
  return objectiveNamesOf(model).length > 1;
}

export function inputNames({ model }: FitResult): string[] {
  return Object.keys(outlineOf(model).inputs);
}

export function personalUnknowns({ people }: FitResult): Map<string, PersonalUnknown> {
  const entries = Object.entries(people?.unknowns ?? {});
  return new Map(entries.flatMap(([name, own]) => (own ? [[name, own]] : [])));
}

export function openCount({ open }: PersonalUnknown): number {
  return open.filter(Boolean).length;
}

/** Whether all rows face one efficient set, so that they can be drawn over it. */
export function sharesOneSet(result: FitResult): boolean {
  const isAlike = inputNames(result).length === 0 && personalUnknowns(result).size === 0;
  return isAlike && hasTradeOff(result);
}

/** Whether each row was fitted by the nearest point of one efficient set, and by nothing else. */
export function fitsNearestPoints(result: FitResult): boolean {
  return sharesOneSet(result) && !result.people;
}

/** One row of each person, unless all of theirs were set aside. */
export function oneRowEach({ rows, people, data }: FitResult): number[] {
  const aside = new Set(rows.outliers);
  const chosen = new Map<number, number>();
  for (let row = 0; row < data.rowCount; row++) {
    if (!aside.has(row)) chosen.set(people?.ofRow[row] ?? row, row);
  }
  return [...chosen.values()];
}
