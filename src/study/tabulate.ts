import { mean, standardDeviation } from "../support/statistics";
import type { Plan } from "./plan";
import type { CellSettings, Run, StudyCell, StudyResult } from "./types";

function cellOf(settings: CellSettings, runs: readonly Run[]): StudyCell {
  const names = [...new Set(runs.flatMap(({ metrics }) => Object.keys(metrics)))];
  const each = (summary: (values: number[]) => number): Record<string, number> =>
    Object.fromEntries(
      names.map((name) => [name, summary(runs.flatMap(({ metrics }) => metrics[name] ?? []))]),
    );
  return {
    settings: { ...settings },
    runs,
    mean: each(mean),
    standardError: each((values) => standardDeviation(values) / Math.sqrt(values.length)),
  };
}

/** `runs` are in the plan's order, so sums do not depend on which run finished first. */
export function tabulate({ study, cells }: Plan, runs: readonly Run[]): StudyResult {
  const { repetitions } = study;
  return {
    kind: "study",
    study,
    cells: cells.map((cell, c) => cellOf(cell, runs.slice(c * repetitions, (c + 1) * repetitions))),
  };
}
