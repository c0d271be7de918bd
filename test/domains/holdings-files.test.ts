import { describe, expect, test } from "vitest";
import { buildPortfolio, fit, impliedReturns, toRecords } from "../../src";
import { Random } from "../../src/support/random";
import { refusal } from "../io/files";
import { near, read, said, scratchTables, textbook } from "./portfolio-tables";

const { csv } = scratchTables();

describe("holdings", () => {
  const build = (
    holdings: Parameters<typeof buildPortfolio>[0]["holdings"],
    tickers = ["AAA", "BBB", "CCC"],
  ) =>
    buildPortfolio({
      covariance: {
        tickers,
        covariance: tickers.map((_, i) => tickers.map((_, j) => (i === j ? 0.1 : 0))),
      },
      holdings,
      knownReturns: { [tickers[0]]: 0.03, [tickers[1]]: 0.06 },
    });
  const sharesOf = ({ decisions, assets }: ReturnType<typeof build>) =>
    toRecords(decisions).map((row) => assets.map(({ variable }) => row[variable]));

  test("with a row for each position", async () => {
    const long = build(await read("long-holdings.csv"), ["BOND", "UTIL", "BANK-B", "TECH"]);
    expect(sharesOf(long)).toEqual([
      [0.4, 0.25, 0, 0.35],
      [0.06, 0, 0.27, 0.67],
    ]);
    expect(long.options).toEqual({ id: "account" });
    expect(sharesOf(build(await read("fund-export.csv")))).toEqual([[0.6, 0.4]]);
    const filed = build(await read("13f-table.tsv"), ["12345E105", "001234567", "98765E101"]);
    expect(sharesOf(filed)).toEqual([
      [0.6, 0.4, 0],
      [0, 0, 1],
    ]);
  });

  test.each<[string, string, RegExp]>([
    [
      "a broker's lots and cash",
      'Account Number,Symbol,Quantity,Last Price,Current Value\nX1,AAA,1,$4.00,"$4,000.00"\nX1,CASH**,,,"$10,000.00"\nX1,AAA,1,$2.00,"$2,000.00"\nX1,BBB,1,$4.00,"$4,000.00"\n\n"The data here are made up, as is this note."',
      /1 position, with 50% of the value.*CASH/,
    ],
    [
      "a total",
      '"Positions as of 01/05/2024"\n\nSymbol,Description,Qty,Market Value\nAAA,ALPHA,3,$600\nBBB,BETA,4,$400\nAccount Total,--,--,"$1,000"',
      /sums up/,
    ],
    [
      "options in a filing",
      "NAMEOFISSUER\tCUSIP\tVALUE\tPUTCALL\nA\tAAA\t6\t\nB\tBBB\t4\t\nB\tBBB\t10\tPut",
      /in options/,
    ],
    [
      "trades below",
      "Account Number,Symbol,Shares,Total Value,\n12,AAA,6,600,\n12,BBB,4,400,\n\n\nAccount Number,Trade Date,Type,Name,Symbol,Shares,Share Price,Amount,Fees,Net\n12,2024-01-02,Buy,A,AAA,6,100,-600,0,-600",
      /only the first table/,
    ],
    ["two currencies", "ticker,value,currency\nAAA,6,USD\nBBB,4,EUR", /USD, EUR/],
    ["quantities and prices", "symbol;shares;price\naaa;3;20,0\nbbb;8;5,0", /^$/],
    [
      "percentages",
      "Name,Ticker,% of net assets\nAlpha,AAA US Equity,60\nBeta,BBB US Equity,40",
      /^$/,
    ],
    ["a column for each ticker", "Investor;bbb;aaa\n007;40%;60%", /^$/],
  ])("with %s", async (_, text, warnings) => {
    const built = build(await csv(text));
    expect(sharesOf(built)).toEqual([near([0.6, 0.4])]);
    expect(built.warnings.join()).toMatch(warnings);
  });

  test("a short position is pointed out", async () => {
    const built = build(await csv("ticker,value\nAAA,5\nBBB,(1)"));
    expect(sharesOf(built)).toEqual([[1.25, -0.25]]);
    expect(built.warnings.join()).toMatch(/1 short position \(BBB\)/);
  });

  test("several tables are several accounts", async () => {
    const fund = await read("fund-export.csv");
    const other = [
      { ticker: "BBB", value: 1 },
      { ticker: "CCC", value: 3 },
    ];
    expect(toRecords(build({ fund, other }).decisions)).toEqual([
      { account: "fund", AAA: 0.6, BBB: 0.4, CCC: 0 },
      { account: "other", AAA: 0, BBB: 0.25, CCC: 0.75 },
    ]);
  });

  test.each([
    ["ticker,quantity\nAAA,3\nBBB,4", /no column "value".*--rename/],
    ["ticker,value\nAAA,3\nBBB,", /line 3, column "value" is empty/],
    ["cusip,value\n123456789,3\n223456789,4", /no entry of "cusip"/],
  ])("refuses %j", async (text, message) => {
    expect(await refusal(async () => build(await csv(text)))).toMatch(message);
  });

  test("over several dates, each has its own moments and an account is one person", async () => {
    const random = new Random(1);
    const months = Array.from({ length: 36 }, (_, t) =>
      new Date(Date.UTC(2021, t + 1, 0)).toJSON().slice(0, 10),
    );
    const series = [2, 2.4, 2.8].map((size) =>
      months.map((_, t) => random.uniform(-0.03, 0.03) * size * (1 + t / 36)),
    );
    const tickers = ["A", "B", "C"];
    const returns = months.map((date, t) => ({
      date,
      A: series[0][t],
      B: series[1][t],
      C: series[2][t],
    }));
    const expected = [0.03, 0.05, 0.08];
    // With the budget substituted, the optimum solves two linear equations.
    const optimum = (Q: number[][], aversion: number) => {
      const H = (i: number, j: number) => Q[i][j] - Q[i][2] - Q[2][j] + Q[2][2];
      const [f, g] = [0, 1].map(
        (i) => (expected[i] - expected[2]) / (2 * aversion) + Q[2][2] - Q[i][2],
      );
      const determinant = H(0, 0) * H(1, 1) - H(0, 1) ** 2;
      const [x, y] = [
        (f * H(1, 1) - g * H(0, 1)) / determinant,
        (g * H(0, 0) - f * H(0, 1)) / determinant,
      ];
      return [x, y, 1 - x - y];
    };
    const covarianceAt = (end: number) =>
      textbook(
        series.map((own) => own.slice(end - 18, end)),
        12,
      ).covariance;
    const holdings = [10, 15, 25].flatMap((aversion) =>
      [18, 27, 36].flatMap((end) =>
        optimum(covarianceAt(end), aversion).map((share, i) => ({
          ...{ account: `K${aversion}`, date: months[end - 1].slice(0, 7) },
          ...{ ticker: tickers[i], value: 1000 * share },
        })),
      ),
    );
    const input = { returns, holdings, knownReturns: { A: 0.03, B: 0.05 } };
    const built = buildPortfolio({ ...input, window: 18 });
    expect(toRecords(built.decisions)[1].cov_A_C).toBeCloseTo(covarianceAt(27)[0][2], 12);
    const result = await fit(built.model, built.decisions, built.options);
    expect(built.warnings).toEqual([]);
    expect(built.algebra.inputs).toEqual(built.model.inputs);
    expect(result.people?.ids).toEqual(["K10", "K15", "K25"]);
    const { returns: implied, riskAversion } = impliedReturns(built, result);
    expect([implied.C, riskAversion.median]).toEqual([
      expect.closeTo(0.08, 4),
      expect.closeTo(15, 0),
    ]);

    const growing = buildPortfolio({ ...input, knownReturns: ["A", "B"] });
    expect(toRecords(growing.decisions)[0].r_A).toBeCloseTo(
      textbook([series[0].slice(0, 18)], 12).mean[0],
      12,
    );
    expect(buildPortfolio({ ...input, byDate: false }).model.inputs).toBeUndefined();
    const late = { ...input, returns: returns.slice(20) };
    expect(buildPortfolio(late).warnings.join()).toMatch(/one set of moments.*too few/);
    expect(await refusal(() => buildPortfolio({ ...late, byDate: true }))).toMatch(
      /up to "2022-06"/,
    );
  });
});

describe("what a file says against its own numbers", () => {
  const covariance = {
    tickers: ["AAA", "BBB"],
    covariance: [
      [0.04, 0],
      [0, 0.09],
    ],
  };

  test("lots are not added to their summary", async () => {
    const holdings = await csv(
      "account,LevelOfDetail,symbol,value\nu,SUMMARY,AAA,10\nu,LOT,AAA,4\nu,LOT,AAA,6\nu,LOT,BBB,30",
    );
    const built = buildPortfolio({ covariance, holdings, knownReturns: { AAA: 0.03, BBB: 0.08 } });
    expect(toRecords(built.decisions)).toMatchObject([{ AAA: 0.25, BBB: 0.75 }]);
    expect(said(built)).toContain("Left out 2 lots");
  });

  test("a position marked short is negative", async () => {
    const holdings = await csv("ticker,value,side\nAAA,50,Long\nBBB,10,Short");
    const built = buildPortfolio({ covariance, holdings, knownReturns: { AAA: 0.03, BBB: 0.08 } });
    expect(toRecords(built.decisions)).toEqual([{ AAA: 1.25, BBB: -0.25 }]);
    expect(built.warnings.join()).toContain("1 short position");
  });

  test("known returns in percent get a warning", () => {
    const input = { covariance, knownReturns: { AAA: 3, BBB: 8 } };
    expect(buildPortfolio(input).warnings.join()).toContain("AAA (300%), BBB (800%)");
    expect(buildPortfolio({ ...input, returnBounds: { min: 0, max: 20 } }).warnings).toEqual([]);
  });
});
