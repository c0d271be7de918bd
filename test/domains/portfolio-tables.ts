/** What the tests of market files and of holdings share. */
import { expect } from "vitest";
import { readDecisions, type ReturnMoments } from "../../src";
import { exported, scratch } from "../io/files";

export const read = (name: string) => readDecisions(exported(name));
export const said = ({ account }: Pick<ReturnMoments, "account">) =>
  account.flatMap(({ notes }) => notes).join(" ");
export const near = (values: number[], digits = 10) => values.map((x) => expect.closeTo(x, digits));

export function scratchTables() {
  const { file } = scratch();
  return { file, csv: (text: string, name = "table.csv") => readDecisions(file(name, text)) };
}

/** The textbook's formulas, which share nothing with the builder's running sums. */
export function textbook(returns: number[][], perYear: number) {
  const sum = (values: number[]) => values.reduce((a, b) => a + b);
  const n = returns[0].length;
  const means = returns.map((own) => sum(own) / n);
  const product = (i: number, j: number) =>
    sum(returns[i].map((x, t) => x * returns[j][t])) - n * means[i] * means[j];
  return {
    mean: means.map((mean) => perYear * mean),
    covariance: returns.map((_, i) => returns.map((_, j) => (perYear * product(i, j)) / (n - 1))),
  };
}
