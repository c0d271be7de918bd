import { describe, expect, test } from "vitest";
import { buildPortfolio, type PortfolioInput } from "../../src/domains/portfolio/portfolio";
import { estimateMoments, type ReturnMoments } from "../../src/domains/portfolio/market/moments";
import { impliedReturns } from "../../src/domains/portfolio/result";
import { defineModel } from "../../src/model/define";
import { toRecords } from "../../src/support/table";
import { refusal } from "../io/files";

// Monthly returns: A 0.1, -0.1, 0.3 and B 0, 0.1, 0.05.
const A = [100, 110, 99, 128.7];
const B = [20, 20, 22, 23.1];
const ISO = ["2023-11-30", "2023-12-29", "2024-01-31", "2024-02-29"];
const dated = (dates: readonly (string | number)[]) =>
  dates.map((date, t) => ({ date, A: A[t], B: B[t] }));
const prices = dated(ISO);

function expectMonthly({ tickers, mean, covariance, periodsPerYear }: ReturnMoments): void {
  expect([tickers, periodsPerYear]).toEqual([["A", "B"], 12]);
  const close = (values: number[]) => values.map((value) => expect.closeTo(12 * value, 12));
  expect(mean).toEqual(close([0.1, 0.05]));
  expect(covariance.flat()).toEqual(close([0.04, -0.005, -0.005, 0.0025]));
}

describe("moments", () => {
  test.each([
    [ISO],
    [ISO.map((date) => `${date}T16:00:00-05:00`)],
    [ISO.map((date) => date.replaceAll("-", "/"))],
    [ISO.map((date) => Number(date.replaceAll("-", "")))],
    [ISO.map((date) => date.slice(0, 7))],
    [ISO.map((date) => Date.parse(date))],
    [["30/11/2023", "29/12/2023", "31/01/2024", "29/02/2024"]],
    [["11/30/2023 4:00 PM", "12/29/2023 4:00 PM", "1/31/2024 4:00 PM", "2/29/2024 4:00 PM"]],
    [["30.11.2023", "29.12.2023", "31.01.2024", "29.02.2024"]],
    [["11/30/23", "12/29/23", "1/31/24", "2/29/24"]],
    [["30 Nov 2023", "29-Dec-23", "January 31st, 2024", "Thu, Feb 29 2024"]],
    [["Nov-23", "Dec-23", "Jan-24", "Feb-24"]],
    [[45260, 45289, 45322, 45351]],
  ])("dates like %j, in any order", (dates) => {
    const rows = dated(dates);
    expectMonthly(estimateMoments({ prices: rows }));
    expectMonthly(estimateMoments({ prices: [rows[2], rows[3], rows[1], rows[0]] }));
  });

  test("01/02/2024 needs the option", async () => {
    const rows = dated(["01/01/2024", "01/02/2024", "01/03/2024", "01/04/2024"]);
    expect(await refusal(() => estimateMoments({ prices: rows }))).toMatch(
      /"01\/02\/2024" could be 2024-02-01 or 2024-01-02.*dateOrder/,
    );
    expectMonthly(estimateMoments({ prices: rows, dateOrder: "dmy" }));
    expect(estimateMoments({ prices: rows, dateOrder: "mdy" }).periodsPerYear).toBe(252);
  });

  test("long tables, returns, notes, and tables without dates", () => {
    const long = prices.flatMap(({ date, A, B }) => [
      { Symbol: "A", date, Close: A },
      { Symbol: "B", date, Close: B },
    ]);
    expectMonthly(estimateMoments({ prices: long }));
    expectMonthly(estimateMoments({ prices: prices.map((row) => ({ ...row, note: "ok" })) }));
    const returns = [0.1, -0.1, 0.3].map((A, t) => ({ A, B: [0, 0.1, 0.05][t] }));
    expectMonthly(estimateMoments({ returns, periodsPerYear: 12 }));
  });

  test("gaps are neither filled nor spanned", () => {
    const early = { date: "2023-10-31", A: 50, B: null };
    const holiday = { date: "2024-01-01", A: null, B: null };
    const muchLater = { date: "2024-06-28", A: 1, B: 1 };
    expectMonthly(estimateMoments({ prices: [early, holiday, muchLater, ...prices] }));
    const { mean } = estimateMoments({ prices: [early, ...prices], gaps: "pairwise" });
    expect(mean[0]).toBeCloseTo((12 * 1.3) / 4, 12);
  });

  test.each([
    [1, 365],
    [7, 52],
    [91, 4],
  ])("a row every %i days is %i a year", (step, periods) => {
    const rows = Array.from({ length: 9 }, (_, t) => ({ date: 45000 + step * t, A: 1 + t }));
    expect(estimateMoments({ prices: rows }).periodsPerYear).toBe(periods);
  });

  test.each([
    [
      { prices: [...prices, { date: "2024-03-28", A: 0, B: 1 }] },
      /2024-03-28, ticker "A": 0 is not/,
    ],
    [{ prices: [...prices, prices[1]] }, /"2023-12-29" is given twice/],
    [{ prices: dated([...ISO.slice(0, 3), "2024-02-30"]) }, /row 4.*"2024-02-30" is not a date/],
    [{ prices: dated([45000, 45003, 45006, 45009]) }, /3 days apart.*periodsPerYear/],
    [{ prices: A.map((A) => ({ A })) }, /no column of dates/],
    [{ prices: prices.slice(0, 2) }, /fewer than two periods/],
    [{ returns: prices }, /not of returns/],
    [{ returns: [{ A: -2.5 }, { A: 1 }], periodsPerYear: 1 }, /as fractions/],
    [{ prices, tickers: ["C"] }, /no ticker "C"/],
    [{}, /either prices or returns/],
  ])("refuses case %#", async (input, message) => {
    expect(await refusal(() => estimateMoments(input))).toMatch(message);
  });
});

describe("the builder", () => {
  const covariance = {
    tickers: ["BRK.B", "exp", "7203", "idle"],
    covariance: [
      [0.04, -0.01, 0, 0],
      [-0.01, 0.09, 0.02, 0],
      [0, 0.02, 0.16, 0],
      [0, 0, 0, 1],
    ],
  };
  const holdings = [
    { id: "007", "7203": 0.5, EXP: 0.25, "BRK-B": 0.25 },
    { id: "008", "7203": 0, EXP: 0.5, "BRK-B": 0.5 },
  ];
  const input = { covariance, holdings, knownReturns: { exp: -0.01, "7203": 0.1 } };

  test("aligns by ticker and writes the paper's model under safe names", () => {
    const built = buildPortfolio({
      ...input,
      caps: { "BRK.B": 0.6 },
      returnBounds: { min: 0, max: 0.5 },
    });
    expect(defineModel(built.model)).toEqual({
      name: "Portfolio",
      variables: { BRK_B: { min: 0, max: 0.6 }, exp_2: { min: 0 }, _7203: { min: 0 } },
      unknowns: { r_BRK_B: { min: 0, max: 0.5 } },
      objectives: {
        return: { maximize: "r_BRK_B*BRK_B - 0.01*exp_2 + 0.1*_7203" },
        risk: "0.04*BRK_B^2 - 0.02*BRK_B*exp_2 + 0.09*exp_2^2 + 0.04*exp_2*_7203 + 0.16*_7203^2",
      },
      constraints: ["BRK_B + exp_2 + _7203 = 1"],
    });
    expect(toRecords(built.decisions)[0]).toEqual({
      id: "007",
      BRK_B: 0.25,
      exp_2: 0.25,
      _7203: 0.5,
    });
    expect(built.decisions.columns[0].text).toEqual(["007", "008"]);
    expect(built.warnings).toEqual([]);
  });

  test("takes historical means as known, and amounts as shares", () => {
    const amounts = [{ B: 300, A: 100 }];
    const built = buildPortfolio({
      prices,
      holdings: amounts,
      normalize: true,
      knownReturns: ["A", "B"],
    });
    expect(built.assets.map((asset) => asset.return)).toEqual(
      [1.2, 0.6].map((x) => expect.closeTo(x)),
    );
    expect(toRecords(built.decisions)).toEqual([{ A: 0.25, B: 0.75 }]);
  });

  test("aligns the rows of a covariance table with its columns", () => {
    const table = [
      { ticker: "B", A: 0.5, B: 2 },
      { ticker: "A", A: 1, B: 0.5 },
    ];
    const { model } = buildPortfolio({ covariance: table, knownReturns: { A: 0, B: 1 } });
    expect(model.objectives.risk).toBe("1*A^2 + 1*A*B + 2*B^2");
  });

  test("warns when a known return belongs to an asset that nobody holds", () => {
    const { warnings } = buildPortfolio({ ...input, holdings: holdings.slice(1) });
    expect(warnings).toEqual([expect.stringMatching(/Nobody holds 7203.*level and scale/)]);
  });

  test("refuses an indefinite covariance, and repairs it on request", async () => {
    // Three assets cannot all be correlated by less than -1/2.
    const matrix = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 4 : -3)));
    const bad = {
      covariance: { tickers: ["A", "B", "C"], covariance: matrix },
      knownReturns: { A: 0, B: 1 },
    };
    expect(await refusal(() => buildPortfolio(bad))).toMatch(
      /not positive semidefinite.*-0.5.*repair/,
    );
    const { model, warnings } = buildPortfolio({ ...bad, repair: true });
    const terms = (defineModel(model).objectives.risk as string)
      .replaceAll("- ", "+ -")
      .split(" + ");
    expect(terms.map(parseFloat)).toEqual([4, -4, -4, 4, -4, 4].map((x) => expect.closeTo(x, 10)));
    expect(warnings[0]).toMatch(/repaired.*0.25/);
  });

  test.each<[Partial<PortfolioInput>, RegExp]>([
    [{ knownReturns: { exp: 0.1 } }, /two different known returns/],
    [{ knownReturns: { exp: 0.1, "7203": 0.1 } }, /two different known returns/],
    [{ knownReturns: { exp: 0.1, typo: 0.2 } }, /no ticker "typo"/],
    [{ knownReturns: ["exp", "7203"] }, /no mean returns/],
    [{ holdings: [{ exp: 0.5, "7203": 0.45, BRKA: 0.05 }] }, /column "BRKA"/],
    [{ holdings: [{ exp: 50, "7203": 50 }] }, /add up to 100.*normalize/],
    [{ holdings: [{ exp: 50, "7203": null }], normalize: true }, /"7203" is empty/],
    [{ tickers: covariance.tickers }, /no ticker "idle"/],
    [{ caps: 0.3 }, /caps add up to 0.9/],
    [{ returnBounds: { min: 1, max: 0 } }, /returnBounds.max/],
    [{ prices }, /one of prices, returns and covariance/],
    [
      {
        holdings: undefined,
        covariance: [
          { exp: 1, "7203": 0.5 },
          { exp: 1, "7203": 0.2 },
        ],
      },
      /symmetric/,
    ],
  ])("refuses case %#", async (change, message) => {
    expect(await refusal(() => buildPortfolio({ ...input, ...change }))).toMatch(message);
  });

  test("turns a fit into returns by ticker and percentiles of risk aversion", async () => {
    const support = [
      { weights: [0, 1], mass: 0.1 },
      { weights: [0.8, 0.2], mass: 0.2 },
      { weights: [0.25, 0.75], mass: 0.3 },
      { weights: [0.5, 0.5], mass: 0.4 },
    ];
    const built = buildPortfolio(input);
    expect(
      impliedReturns(built, { estimate: { r_BRK_B: 0.07 }, preferences: { support } }),
    ).toEqual({
      returns: { "BRK.B": 0.07, exp: -0.01, "7203": 0.1 },
      riskAversion: { p05: 0.25, p25: 1, median: 1, p75: 3, p95: Infinity },
    });
    const other = { estimate: {}, preferences: { support } };
    expect(await refusal(() => impliedReturns(built, other))).toMatch(/no estimate of "r_BRK_B"/);
  });
});
