/** The figures that the paper prints. They are for comparison only: nothing is computed from them. */

export interface PublishedTable {
  readonly title: string;
  /** The paper's N, across. */
  readonly rows: readonly number[];
  /** The paper's K, down. */
  readonly grid: readonly number[];
  /** Null where the paper got no answer within three hours. */
  readonly values: readonly (readonly (number | null)[])[];
  /** The last digit that is printed. */
  readonly resolution: number;
}

const SECTION_621 = { rows: [5, 10, 20, 50, 100, 150], grid: [6, 11, 21, 41] };

function seconds(method: string, values: PublishedTable["values"]): PublishedTable {
  return { title: `Tables 3 and 4, ${method}`, ...SECTION_621, values, resolution: 0.01 };
}

export const published = {
  /** Section 6.1's run of Algorithm 1: the estimate that it tests, and its statistic. */
  test61: {
    estimate: {
      c11: -1 / 3,
      c12: -1 / 3,
      c13: -1 / 3,
      c21: -0.345,
      c22: -0.345,
      c23: -0.31,
      c31: -0.1227,
      c32: -0.1227,
      c33: -0.7546,
    },
    zTest: 4.3089,
  },
  /** Section 6.2.2's risk of the true parameter, and the rows that it was measured on. */
  trueRisk622: { risk: 0.022742, rows: 100_000 },
  /** The weight on return, with 95% intervals. */
  figure7b: {
    mean: { value: 0.5012, interval: [0.4992, 0.5032] },
    sd: { value: 0.1013, interval: [0.0999, 0.1027] },
  },
  /** Estimation error. */
  table2: {
    title: "Table 2",
    ...SECTION_621,
    values: [
      [1.496, 1.063, 0.861, 0.601, 0.531, 0.506],
      [1.41, 0.956, 0.524, 0.378, 0.217, 0.199],
      [1.382, 0.925, 0.498, 0.313, 0.138, 0.117],
      [1.38, 0.924, 0.484, 0.295, 0.127, 0.111],
    ],
    resolution: 0.001,
  },
  /** Seconds, with Gurobi on the Bridges supercomputer; the parallel ADMM had 28 cores. */
  tables3and4: {
    exact: seconds("single-level", [
      [0.31, 0.78, 4.07, 119.58, 5423.19, null],
      [0.42, 3.1, 705.36, null, null, null],
      [3.83, 391.18, null, null, null, null],
      [38.42, null, null, null, null, null],
    ]),
    admm: seconds("ADMM", [
      [14.92, 23.13, 43.95, 110.42, 222.19, 335.9],
      [20.93, 33.88, 66.91, 166.39, 336.82, 508.3],
      [33.23, 61.99, 122.98, 306.91, 613.08, 923.58],
      [59.67, 156.78, 343.72, 819.94, 1705.7, 2536.29],
    ]),
    parallelAdmm: seconds("parallel ADMM", [
      [11.72, 15.1, 20.73, 44.69, 87.45, 131.73],
      [12.83, 19.43, 28.95, 69.25, 138.8, 208.95],
      [17.74, 36.79, 55.93, 141.22, 278.28, 418.27],
      [31.69, 107.48, 205.98, 501.4, 1058.2, 1572.2],
    ]),
  },
  /** Risk on 100,000 fresh rows. */
  table5: {
    title: "Table 5",
    rows: [50, 100, 250, 500, 1000, 5000, 10_000, 50_000],
    grid: [6, 11, 21, 41],
    values: [
      [0.05, 0.043, 0.039, 0.04, 0.039, 0.04, 0.038, 0.038],
      [0.03, 0.028, 0.028, 0.027, 0.027, 0.026, 0.026, 0.025],
      [0.026, 0.025, 0.024, 0.024, 0.024, 0.024, 0.024, 0.024],
      [0.025, 0.024, 0.024, 0.023, 0.023, 0.023, 0.023, 0.023],
    ],
    resolution: 0.001,
  },
  /** Estimation error. */
  table6: {
    title: "Table 6",
    rows: [100, 1000, 2500, 5000, 7500, 10_000],
    grid: [11, 21, 41, 81],
    values: [
      [0.0337, 0.0513, 0.0406, 0.0264, 0.0227, 0.0194],
      [0.0164, 0.0154, 0.0077, 0.0055, 0.0042, 0.0043],
      [0.022, 0.0054, 0.003, 0.0022, 0.0018, 0.0016],
      [0.0215, 0.0028, 0.0017, 0.0008, 0.0008, 0.0008],
    ],
    resolution: 0.0001,
  },
  table8: [
    { grid: 6, d13: 2056.79, d24: 2185.46, error: 0.3225 },
    { grid: 11, d13: 2218.64, d24: 3259.6, error: 0.086 },
    { grid: 21, d13: 2218.64, d24: 3259.6, error: 0.086 },
    { grid: 41, d13: 2218.64, d24: 3259.6, error: 0.086 },
    { grid: 81, d13: 2288.95, d24: 3576.67, error: 0.0522 },
  ],
};
