import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { exported, scratch } from "../io/files";
import { commandIn, finished } from "./command";

const { folder, file } = scratch();
const { start, json, refused } = commandIn(folder);
const data = (name: string) => join(__dirname, "..", "..", "notebooks", "data", name);

test("portfolio goes from prices and holdings to expected returns", async () => {
  const holdings = readFileSync(data("portfolio-holdings.csv"), "utf8").replace("TECH", "Tech, %");
  const renamed = file("holdings.csv", holdings.replace("Tech, %", '"Tech, %"'));
  const { returns, account } = await json(
    ...["portfolio", "--prices", data("portfolio-prices.csv"), "--holdings", renamed],
    ...["--known-returns", "BOND=0.03,UTIL=0.06", "--rename", "TECH=Tech, %"],
  );
  expect([returns["BANK.B"], returns.TECH]).toEqual([0.09, 0.14].map((x) => expect.closeTo(x, 2)));
  expect(account.map(({ role }: { role: string }) => role)).toEqual(["prices", "holdings"]);
});

test("traffic takes packed counts from standard input, and its report says what was read", async () => {
  const child = start([
    ...["traffic", "--network", exported("gmns-link.csv"), "--counts", "-"],
    ...["--demands", exported("gmns-demand.csv"), "--demand-factors", "0.5,2"],
    ...["--report", "report.html", "--json"],
  ]);
  // The equilibrium of 4,000 trips: 10 (1 + v / 3000) = 12 (1 + (4000 - v) / 1000).
  child.stdin.end(gzipSync("1-2,1-3,3-2,sensor\n3260.87,739.13,739.13,17\n"));
  const { status, stdout, stderr } = await finished(child);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).demands[0].demand).toBeCloseTo(4000, -1);
  const report = readFileSync(join(folder, "report.html"), "utf8");
  expect(report).toMatch(/no link matches[^]*What was read[^]*multiplied by the lanes/);
  expect(report).not.toContain(exported(""));
});

test("an output may not replace one of a builder's files", async () => {
  const prices = file("AAA.csv", "");
  const words = ["--prices", `AAA=${prices}`, "--holdings", "h.csv", "--known-returns", "AAA,BBB"];
  expect(await refused("portfolio", ...words, "--save", prices)).toMatch(/would overwrite/);
});
