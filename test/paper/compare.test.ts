import { expect, it } from "vitest";
import { type Run, type Study, type StudyCell, type StudyResult, toRecords } from "../../src";
import {
  besidePaper,
  problems,
  published,
  type PublishedTable,
  tally,
  timingsBesidePaper,
} from "../../src/paper";

const table: PublishedTable = {
  title: "Table",
  rows: [10, 20],
  grid: [6, 11],
  values: [
    [1, 0.5],
    [0.8, null],
  ],
  resolution: 0.01,
};

function cell(
  settings: StudyCell["settings"],
  error: number,
  standardError = 0.01,
  runs: Run[] = [],
): StudyCell {
  return {
    settings,
    runs,
    mean: { error, seconds: 1.234 },
    standardError: { error: standardError },
  };
}

function failed(settings: StudyCell["settings"]): StudyCell {
  return {
    settings,
    runs: [{ status: "failed", estimate: [], metrics: {} }],
    mean: {},
    standardError: {},
  };
}

function studyOf(cells: StudyCell[], settings?: Study["settings"]): StudyResult {
  const study = { ...problems.rightHandSide, name: "Ours", vary: {}, repetitions: 2, settings };
  return { kind: "study", study, cells };
}

it("judges each cell within twice the standard error of the difference, plus rounding", () => {
  // The margin is 2 * sqrt(2) * 0.01 + 0.005 = 0.0333.
  const ours = studyOf([
    cell({ rows: 10, grid: 6 }, 1.033),
    cell({ rows: 20, grid: 6 }, 0.534),
    cell({ rows: 10, grid: 11 }, 0.766),
    cell({ rows: 20, grid: 11 }, 0.1),
  ]);
  const comparison = besidePaper(table, "error", ours, {
    default: studyOf([cell({ rows: 10 }, 0.25, 0.04)]),
  });
  expect(toRecords(comparison).map(Object.values)).toEqual([
    [6, 10, 1, "1.033 ± 0.010", "agrees", "0.250 ± 0.040"],
    [6, 20, 0.5, "0.534 ± 0.010", "worse", "not run"],
    [11, 10, 0.8, "0.766 ± 0.010", "better", "0.250 ± 0.040"],
  ]);
  expect(tally(comparison)).toEqual({ summary: "1 better, 1 agree, 1 worse", worse: 1 });
});

it("reads a size that all cells share from the study's settings", () => {
  const places = (ours: StudyResult) =>
    toRecords(besidePaper(table, "error", ours)).map(({ K, N }) => [K, N]);
  expect(places(studyOf([cell({ rows: 10 }, 1)], { method: "admm", grid: 11 }))).toEqual([
    [11, 10],
  ]);
  expect(places(studyOf([cell({ grid: 6 }, 1)], { rows: 20 }))).toEqual([[6, 20]]);
});

it("counts a cell whose runs all failed as worse", () => {
  const ours = studyOf([failed({ rows: 10, grid: 6 }), cell({ rows: 20, grid: 6 }, 0.5)]);
  const comparison = besidePaper(table, "error", ours);
  expect(toRecords(comparison)[0]).toMatchObject({
    "ours, same method": "failed",
    verdict: "worse",
  });
  expect(tally(comparison).worse).toBe(1);
  expect(toRecords(timingsBesidePaper({ exact: { ours } }))[0].exact).toBe("failed");
});

it("names a metric that the study does not have", () => {
  const ours = studyOf([cell({ rows: 10, grid: 6 }, 1)]);
  expect(() => besidePaper(table, "risk", ours)).toThrow(/metric.*"risk".*error/);
});

it("shows cut runs with their gap, and labels the paper's timings", () => {
  const runs = [0.2, 0.4, 0].map((gap) => ({
    status: gap ? "time-limit" : "optimal",
    estimate: [],
    metrics: { gap },
  }));
  const ours = studyOf([cell({ rows: 20, grid: 11 }, 1, 0, runs)]);
  expect(toRecords(timingsBesidePaper({ exact: { ours, paper: table } }))).toEqual([
    {
      K: 11,
      N: 20,
      exact: "1.2 (2 of 3 cut, gap 30%)",
      "the paper's exact (other hardware)": "over 3 h",
    },
  ]);
});

it("has a published figure for every N and K", () => {
  const { table2, table5, table6, tables3and4 } = published;
  for (const { values, rows, grid } of [table2, table5, table6, ...Object.values(tables3and4)]) {
    expect(values.map((line) => line.length)).toEqual(grid.map(() => rows.length));
  }
});
