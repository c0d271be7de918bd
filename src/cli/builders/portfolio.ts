import { buildPortfolio, type PortfolioInput } from "../../domains/portfolio/portfolio";
import { impliedReturns } from "../../domains/portfolio/result";
import { table } from "../../report/document/blocks";
import { formatNumber } from "../../report/format";
import { answer, checkPeople, type Flags } from "../fit";
import { fitTable, given } from "../fitting";
import type { Terminal } from "../terminal";
import { splitName, TableFiles } from "./tables";

const FILES = ["holdings", "prices", "returns"] as const;
const SETTINGS = [
  ...["tickers", "returnBounds", "caps", "normalize", "percent", "missing", "periodsPerYear"],
  ...["dateOrder", "gaps", "spanGaps", "byDate", "window", "repair"],
] as const;

interface PortfolioFlags extends Flags, Omit<PortfolioInput<readonly string[]>, "covariance"> {
  readonly covariance?: string;
}

export async function run(terminal: Terminal, flags: PortfolioFlags): Promise<void> {
  const paths = FILES.flatMap((key) => flags[key] ?? []).map((word) => splitName(word)[1]);
  await answer(
    terminal,
    [...paths, ...(flags.covariance ? [flags.covariance] : [])],
    flags,
    async () => {
      const files = new TableFiles(terminal, flags);
      const portfolio = { ...given(flags, SETTINGS), knownReturns: flags.knownReturns };
      const holdings = flags.holdings && (await files.readAll(flags.holdings));
      const prices = flags.prices && (await files.readAll(flags.prices));
      const returns = flags.returns && (await files.readAll(flags.returns));
      const covariance =
        flags.covariance === undefined ? undefined : await files.read(flags.covariance);
      files.checkRenamings();
      const built = buildPortfolio({ ...portfolio, holdings, prices, returns, covariance });
      const fitting = { ...built.options, ...flags };
      checkPeople(fitting);
      const result = await fitTable(terminal, built.model, built.decisions, fitting);
      const implied = impliedReturns(built, result);
      const rows = built.assets.map((asset) => [
        asset.ticker,
        formatNumber(implied.returns[asset.ticker]),
        typeof asset.return === "number" ? "known" : "estimated",
      ]);
      const percentiles = Object.entries(implied.riskAversion);
      const blocks = [
        ...table(["Ticker", "Expected return", "Source"], rows, Infinity),
        ...table(
          ["Percentile", ...percentiles.map(([name]) => name)],
          [["Risk aversion", ...percentiles.map(([, x]) => formatNumber(x))]],
        ),
      ];
      return { result, json: implied, blocks };
    },
  );
}
