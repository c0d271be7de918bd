import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildPortfolio, estimateMoments, readDecisions, type ReturnMoments } from "../../src";
import { present } from "../../src/report/present";
import { exported, refusal } from "../io/files";
import { near, read, said, scratchTables, textbook } from "./portfolio-tables";

const { file, csv } = scratchTables();
const cellsOf = (name: string) =>
  readFileSync(exported(name), "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));
const variances = ({ covariance }: ReturnMoments) => covariance.map((row, i) => row[i]);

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

describe("what a file says against its own numbers", () => {
  const wavy = (t: number) => 100 + (t % 3);
  const warningsOf = (price: (t: number) => number) =>
    estimateMoments({
      prices: Array.from({ length: 60 }, (_, t) => ({ AAA: price(t) })),
      periodsPerYear: 252,
    }).warnings.join();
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
});
