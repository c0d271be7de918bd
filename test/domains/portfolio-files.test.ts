import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  buildPortfolio,
  estimateMoments,
  fit,
  impliedReturns,
  readDecisions,
  type ReturnMoments,
  toRecords,
} from "../../src";
import { present } from "../../src/report/present";
import { Random } from "../../src/support/random";
import { exported, refusal, scratch } from "../io/files";

const { file } = scratch();
const read = (name: string) => readDecisions(exported(name));
const csv = (text: string, name = "table.csv") => readDecisions(file(name, text));
const cellsOf = (name: string) =>
  readFileSync(exported(name), "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));
const said = ({ account }: Pick<ReturnMoments, "account">) =>
  account.flatMap(({ notes }) => notes).join(" ");
const near = (values: number[], digits = 10) => values.map((x) => expect.closeTo(x, digits));
const variances = ({ covariance }: ReturnMoments) => covariance.map((row, i) => row[i]);

/** The textbook's formulas, which share nothing with the builder's running sums. */
function textbook(returns: number[][], perYear: number) {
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
const changes = (prices: number[]) => prices.slice(1).map((price, t) => price / prices[t] - 1);
function expectMoments(found: ReturnMoments, returns: number[][], perYear: number): void {
  const { mean, covariance } = textbook(returns, perYear);
  expect(found).toMatchObject({
    mean: near(mean),
    covariance: covariance.map((row) => near(row)),
    periodsPerYear: perYear,
  });
}

const DAILY = cellsOf("index-column.csv").map(([date, a, b]) => ({
  date,
  a: Number(a),
  b: Number(b),
}));
const RETURNS = [changes(DAILY.map(({ a }) => a)), changes(DAILY.map(({ b }) => b))];
type Day = (typeof DAILY)[number];
const lines = (header: string, line: (day: Day, t: number) => string) =>
  [header, ...DAILY.map(line)].join("\n");
const american = (date: string) => date.replace(/(\d+)-(\d+)-(\d+)/, "$2/$3/$1");

describe("prices", () => {
  test.each(["long-closeadj", "yfinance-3-headers", "stooq-bulk", "footer-note", "two-clocks"])(
    "%s.csv",
    async (name) => {
      const moments = estimateMoments({ prices: await read(`${name}.csv`) });
      expect(moments.tickers.join()).toMatch(/^AAA(\.US)?,BBB(\.US)?$/);
      expect([...moments.mean, ...variances(moments)]).toEqual(
        near([0.14155, -1.0435, 0.022711, 0.033331], 4),
      );
      expect(moments.warnings).toEqual([]);
    },
  );

  test.each<[string, string]>([
    [
      "yfinance by ticker",
      lines(
        "Ticker,AAA,AAA,AAA,BBB,BBB,BBB\nPrice,Close,Adj Close,Volume,Close,Adj Close,Volume\nDate,,,,,,",
        ({ date, a, b }, t) => `${date} 00:00:00-05:00,${a + t},${a},9,${b},,9`,
      ),
    ],
    [
      "yfinance's closes alone",
      lines("Price,Close,Close\nTicker,AAA,BBB\nDate,,", ({ date, a, b }) => `${date},${a},${b}`),
    ],
    [
      "two header rows",
      lines(
        ",Open,Open,Close,Close\n,AAA,BBB,AAA,BBB",
        ({ date, a, b }) => `${date},1,1,${a},${b}`,
      ),
    ],
    [
      "quantmod",
      lines(
        '"Index" "AAA.Close" "AAA.Adjusted" "BBB.Low" "BBB.Close"',
        ({ date, a, b }) => `${date} 7 ${a} 7 ${b}`,
      ),
    ],
    ["R's row names", lines('"AAA" "BBB"', ({ date, a, b }) => `"${date}" ${a} ${b}`)],
    [
      "row numbers",
      lines(",index,Date,Year,AAA,BBB", ({ date, a, b }, t) => `${t},${t},${date},2024,${a},${b}`),
    ],
    [
      "dates in parts",
      lines(
        "year,month,day,AAA,BBB",
        ({ date, a, b }) => `${date.split("-").map(Number)},${a},${b}`,
      ),
    ],
    [
      "German",
      lines("Datum;AAA;BBB", ({ date, a, b }) =>
        `${date.slice(8)}. Januar 2024;${a} €;${b} €`.replace(/\.(?=\d)/g, ","),
      ),
    ],
    [
      "Tiingo's long form",
      lines(
        "symbol,date,close,adjClose",
        ({ date, a, b }) => `AAA,${date}T00:00:00.000Z,5,${a}\nBBB,${date}T00:00:00.000Z,5,${b}`,
      ),
    ],
    [
      "a long form by name",
      lines("date,open,close,Name", ({ date, a, b }) => `${date},5,${a},AAA\n${date},5,${b},BBB`),
    ],
  ])("%s", async (_, text) => {
    const moments = estimateMoments({ prices: await csv(text) });
    expect([moments.tickers, moments.warnings]).toEqual([["AAA", "BBB"], []]);
    expectMoments(moments, RETURNS, 252);
  });

  test("one ticker's export is one series, and several make a market", async () => {
    const one = estimateMoments({ prices: await read("one-ticker-ohlc.csv") });
    expectMoments(one, [changes(cellsOf("one-ticker-ohlc.csv").map((row) => Number(row[5])))], 252);
    expect(one.account[0].ignored).toEqual(["Open", "High", "Low", "Close", "Volume"]);
    const nasdaq = await csv(
      lines(
        "Date,Close/Last,Volume,Open,High,Low",
        ({ date, a }) => `${american(date)},$${a},9,$1,$1,$1`,
      ),
      "AAA.csv",
    );
    const investing = await csv(
      lines(
        "Date,Price,Open,High,Low,Vol.,Change %",
        ({ date, b }) => `${american(date)},${b},1,1,1,1.2M,0.5%`,
      ),
      "BBB.csv",
    );
    const listed = estimateMoments({ prices: [nasdaq, investing] });
    expect(listed.tickers).toEqual(["AAA", "BBB"]);
    expectMoments(listed, RETURNS, 252);
    expect(estimateMoments({ prices: { X: nasdaq, Y: investing } }).tickers).toEqual(["X", "Y"]);
    expect(await refusal(() => estimateMoments({ prices: [nasdaq, nasdaq] }))).toMatch(
      /both hold "AAA"/,
    );
  });

  test("an export in another language is pointed out, and a mapping settles it", async () => {
    const text = lines("Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen", ({ date, a }, t) =>
      [date, a + (t % 2) - 0.5, a + 1, a - 1, a, 900].join(),
    );
    expect(estimateMoments({ prices: await csv(text) }).warnings.join()).toMatch(
      /open, high, low and close/,
    );
    const prices = await readDecisions(file("AAA.csv", text), { rename: { close: "Zamkniecie" } });
    expectMoments(estimateMoments({ prices }), [RETURNS[0]], 252);
  });

  test("tickers may be named like keywords", async () => {
    expect(estimateMoments({ prices: await read("index-column.csv") }).tickers).toEqual([
      "AAA",
      "BBB",
      "Index",
    ]);
    const names = "DAY,LOW,OPEN,TIME,ASSET,HIGH YIELD,LOW VOL";
    const prices = await csv(
      lines(`,${names}`, ({ date, a }) => [date, ...Array(7).fill(a)].join()),
    );
    expect(estimateMoments({ prices }).tickers.join()).toBe(names);
  });

  test("glitches and late listings are named", async () => {
    expect(estimateMoments({ prices: await read("pence-glitch.csv") }).warnings).toEqual([
      expect.stringMatching(/AAA by 0\.01\d* on 2024-01-08/),
    ]);
    const split = DAILY.map(({ date, a }, t) => ({ date, A: t > 6 ? a / 2 : a / 0.98 }));
    expect(estimateMoments({ prices: split }).warnings.join()).toMatch(/on 2024-01-10.*split/);
    const built = buildPortfolio({
      prices: await read("late-listing.csv"),
      holdings: await read("late-listing-holdings.csv"),
      knownReturns: { AAA: 0.05, BBB: 0.1 },
    });
    expect(built.warnings.join()).toMatch(/NEW cut 65 returns to 2.*too few for 4 assets/);
    expect(present(built)).toMatchObject([
      { text: expect.stringMatching(/AAA, BBB, CCC, NEW as prices[^]*NEW cut/) },
    ]);
  });
});

describe("calendars", () => {
  const rows = cellsOf("weekend-asset.csv");
  const shared = rows.filter((row) => row[1] !== "");
  const returns = [1, 2, 3].map((i) => changes(shared.map((row) => Number(row[i]))));

  test("an asset that trades at weekends costs the others no Monday", async () => {
    const moments = estimateMoments({ prices: await read("weekend-asset.csv") });
    expect([moments.periods, ...variances(moments)]).toEqual(
      near([65, 0.02269, 0.03948, 0.30638], 4),
    );
    expectMoments(moments, returns, 252);
    expect(said(moments)).toMatch(/26 dates on Saturdays and Sundays.*AAA, BBB/);
    expect(
      estimateMoments({ prices: await read("weekend-asset.csv"), tickers: ["COIN"] })
        .periodsPerYear,
    ).toBe(365);
  });

  test("its weekend returns are compounded", () => {
    const coin = changes(rows.map((row) => Number(row[3])));
    const table = rows
      .slice(1)
      .map((row, t) => ({ date: row[0], AAA: returns[0][shared.indexOf(row) - 1], COIN: coin[t] }));
    expectMoments(estimateMoments({ returns: table }), [returns[0], returns[2]], 252);
  });

  test("one market's holiday is a gap, unless it is to be spanned", () => {
    const prices = DAILY.map(({ date, a, b }, t) => ({ date, a, b: t === 3 ? null : b }));
    const dropped = estimateMoments({ prices });
    expectMoments(
      dropped,
      RETURNS.map((own) => own.filter((_, t) => t !== 2 && t !== 3)),
      252,
    );
    expect(dropped.warnings.join()).toMatch(/b cut 11 returns to 9.*spanGaps/);
    const open = DAILY.filter((_, t) => t !== 3);
    expectMoments(
      estimateMoments({ prices, spanGaps: true }),
      [changes(open.map(({ a }) => a)), changes(open.map(({ b }) => b))],
      252,
    );
  });

  test("months that end on different days are the same months", () => {
    const ending = (day: number, key: "a" | "b") =>
      DAILY.map((row, t) => ({
        date: new Date(Date.UTC(2023, t + 1, day)).toJSON(),
        [key]: row[key],
      }));
    expectMoments(estimateMoments({ prices: [ending(0, "a"), ending(-2, "b")] }), RETURNS, 12);
  });

  const two = (n: number) => String(n).padStart(2, "0");
  const named = (locale: string, t: number) =>
    new Date(2023, t, 9).toLocaleString(locale, { month: "short" });
  test.each<[string, (t: number) => string, number?]>([
    ["2023M01", (t) => `2023M${two(t + 1)}`],
    ["2023m1", (t) => `2023m${t + 1}`],
    ["2023.01", (t) => `2023.${two(t + 1)}`],
    ["01/23", (t) => `${two(t + 1)}/23`],
    ["23-Jan", (t) => `23-${named("en", t)}`],
    ["janv. 2023", (t) => `${named("fr", t)} 2023`],
    ["2023年1月", (t) => `2023年${t + 1}月`],
    ["Q1 2021", (t) => `Q${(t % 4) + 1} ${2021 + Math.floor(t / 4)}`, 4],
    ["2023-W01", (t) => `2023-W${two(t + 1)}`, 52],
  ])("periods like %s", async (_, label, perYear = 12) => {
    const prices = await csv(lines("date,A,B", ({ a, b }, t) => `${label(t)},${a},${b}`));
    expectMoments(estimateMoments({ prices }), RETURNS, perYear);
  });

  test("Dec 23 is a month, but not beside Dec 22", async () => {
    const moments = estimateMoments({ prices: await read("month-space-year.csv") });
    expectMoments(moments, RETURNS, 12);
    const prices = DAILY.map(({ a }, t) => ({ date: `Dec ${10 + t}`, a }));
    expect(await refusal(() => estimateMoments({ prices }))).toMatch(/day without its year/);
  });
});

describe("returns", () => {
  const hundredths = (rows: string[][]) =>
    [1, 2].map((i) => rows.map((row) => Number(row[i]) / 100));

  test.each(["percent-returns.csv", "percent-monthly.csv"])("%s needs the option", async (name) => {
    const returns = await read(name);
    expect(await refusal(() => estimateMoments({ returns }))).toMatch(
      /option percent \(--percent\)/,
    );
    expectMoments(estimateMoments({ returns, percent: true }), hundredths(cellsOf(name)), 12);
  });

  test("stacked-tables.csv gives its first table, and says so", async () => {
    const moments = estimateMoments({ returns: await read("stacked-tables.csv"), percent: true });
    expectMoments(moments, hundredths(cellsOf("stacked-tables.csv").slice(3, 9)), 12);
    expect(moments.warnings).toEqual([expect.stringMatching(/only the first table.*Second table/)]);
  });

  test("headers may declare percentages, and codes are missing values", async () => {
    const table = (header: string, sign: string) =>
      csv(
        lines(header, ({ date }, t) =>
          [date, ...RETURNS.map((own) => (t ? 100 * own[t - 1] + sign : -99.99))].join(),
        ),
      );
    const declared = estimateMoments({ returns: await table("date,AAA (%),BBB (%)", "") });
    expectMoments(declared, RETURNS, 252);
    expect([declared.tickers, declared.warnings]).toEqual([
      ["AAA", "BBB"],
      [expect.stringMatching(/-99.99 was taken as missing, in 2 cells/)],
    ]);
    const signed = await csv(
      lines("date,A %,B %", ({ date }, t) =>
        [date, ...RETURNS.map((own) => (t ? `${100 * own[t - 1]}%` : ""))].join(),
      ),
    );
    expectMoments(estimateMoments({ returns: signed }), RETURNS, 252);
    const prices = [{ date: "2023-12-29", a: 0, b: 0 }, ...DAILY];
    expectMoments(estimateMoments({ prices, missing: [0] }), RETURNS, 252);
  });
});

describe("covariances", () => {
  const riskOf = async (covariance: Awaited<ReturnType<typeof read>>) =>
    buildPortfolio({ covariance, knownReturns: { AAA: 0, BBB: 1 } }).model.objectives.risk;
  const RISK = "0.04*AAA^2 + 0.02*AAA*BBB + 0.01*AAA*CCC + 0.09*BBB^2 + 0.04*BBB*CCC + 0.16*CCC^2";

  test("may be triangular, and may have the ticker SUM", async () => {
    expect(await riskOf(await read("lower-triangle.csv"))).toBe(RISK);
    expect(
      await riskOf(await csv(",AAA,BBB,CCC\nAAA,0.04\nBBB,0.01,0.09\nCCC,0.005,0.02,0.16")),
    ).toBe(RISK);
    expect(
      await riskOf(
        await csv("ticker,AAA,BBB,CCC\nAAA,0.04,0.01,0.005\nBBB,,0.09,0.02\nCCC,,,0.16"),
      ),
    ).toBe(RISK);
    expect(await riskOf(await read("cov-SUM.csv"))).toBe(RISK.replaceAll("CCC", "SUM"));
  });
});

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
  const wavy = (t: number) => 100 + (t % 3);
  const warningsOf = (price: (t: number) => number) =>
    estimateMoments({
      prices: Array.from({ length: 60 }, (_, t) => ({ AAA: price(t) })),
      periodsPerYear: 252,
    }).warnings.join();
  const covariance = {
    tickers: ["AAA", "BBB"],
    covariance: [
      [0.04, 0],
      [0, 0.09],
    ],
  };
  const long = (header: string, cells: (ticker: string, day: number) => string) =>
    csv(
      [
        header,
        ...["AAA", "BBB"].flatMap((ticker) =>
          [2, 3, 4, 5].map((day) => `${ticker},2024-01-0${day},${cells(ticker, day)}`),
        ),
      ].join("\n"),
    );

  test("a split of three for two, and a price that was filled in, are named", () => {
    expect(warningsOf(wavy)).toBe("");
    expect(warningsOf((t) => wavy(t) / (t < 30 ? 1 : 1.5))).toMatch(/multiplied.*AAA by 0.65/);
    expect(warningsOf((t) => wavy(Math.min(t, 29)))).toContain("AAA for 30 periods");
  });

  test("prices in several currencies get a warning", async () => {
    const prices = await long(
      "ticker,date,close,currency",
      (ticker, day) => `${wavy(day)},${ticker === "AAA" ? "USD" : "JPY"}`,
    );
    expect(estimateMoments({ prices }).warnings.join()).toContain("name USD, JPY");
  });

  test("log returns are not offered as simple ones", async () => {
    const returns = await long("ticker,date,log_return", (_, day) => `0.00${day}`);
    expect(await refusal(() => estimateMoments({ returns }))).toContain("exp(r) - 1");
  });

  test("a wide table's log returns are known by a header or the file's name", async () => {
    const moments = async (header: string, name?: string, tickers?: string[]) => {
      const rows = [2, 3, 4, 5].map((day) => `2024-01-0${day},-0.00${day},0.00${day % 2}`);
      return estimateMoments({ returns: await csv([header, ...rows].join("\n"), name), tickers });
    };
    expect(await refusal(() => moments("date,AAA,AAA_log_ret"))).toContain("exp(r) - 1");
    expect((await moments("date,AAA (log),B")).warnings.join()).toContain("suggests log");
    expect((await moments("date,A,B", "log-returns.csv")).warnings.join()).toContain(
      "suggests log",
    );
    const simple = await moments("date,LOG,A_log_ret", "catalog_returns.csv", ["LOG"]);
    expect(simple.warnings.join()).not.toContain("log returns");
  });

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
