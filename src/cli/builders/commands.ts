/** The commands that build a model from a field's own files, and fit it. */
import type { Command } from "commander";
import type { Terminal } from "../terminal";
import * as values from "../values";

/** `withFit` adds the flags of `imop fit`. */
export function addBuilders(
  program: Command,
  terminal: Terminal,
  withFit: (command: Command) => Command,
): void {
  const portfolio = program
    .command("portfolio")
    .description("find the returns that investors expect, from prices and their holdings")
    .optionsGroup("The portfolio:")
    .requiredOption("--holdings <files...>", "a column for each ticker, or a row for each position")
    .requiredOption(
      "--known-returns <ticker=return,...>",
      "two at least; tickers alone take their historical means",
      values.knownReturns,
    )
    .option("--prices <files...>", "each a path, or TICKER=PATH")
    .option("--returns <files...>", "instead of prices")
    .option("--covariance <file>", "instead of prices")
    .option("--tickers <ticker,...>", "the assets to use", values.names)
    .option("--return-bounds <min,max>", "where the unknown returns lie", values.range)
    .option("--caps <share>", "the largest share, or ticker=share,...", values.caps)
    .option("--normalize", "divide each row of holdings by its total")
    .option("--percent", "the returns are in percent")
    .option("--no-percent", "the returns are fractions, however large")
    .option("--missing <code,...>", "numbers that stand for a missing value", values.numbers)
    .option("--periods-per-year <N>", "if the dates do not show it", values.number)
    .option("--date-order <order>", "dmy, mdy or ymd")
    .option("--gaps <how>", "common or pairwise")
    .option("--span-gaps", "take returns between the dates that all assets share")
    .option("--by-date", "give each date of the holdings its own moments")
    .option("--no-by-date", "use one set of moments for all dates")
    .option("--window <N>", "how many returns up to each date count", values.count)
    .option("--repair", "accept a covariance that is not positive semidefinite");
  withFit(portfolio).action(async (flags) => (await import("./portfolio.js")).run(terminal, flags));

  const traffic = program
    .command("traffic")
    .description("find the demands on a road network, from counts on its links")
    .optionsGroup("The network:")
    .requiredOption("--network <file>", "links: a table, GMNS or TNTP")
    .requiredOption("--demands <file>", "a row for each pair, a matrix, or TNTP trips")
    .requiredOption("--counts <file>", "a table, or TNTP flows")
    .option("--nodes <file>", "GMNS nodes, which place the zones")
    .option(
      "--demand-factors <min,max>",
      "make each demand unknown, within these multiples",
      values.range,
    )
    .option("--objectives <name,...>", "two or three of time, beckmann and emissions", values.names)
    .option("--capacity-per-lane", "multiply each capacity by the link's lanes")
    .option("--no-capacity-per-lane", "each capacity is the whole link's");
  withFit(traffic).action(async (flags) => (await import("./traffic.js")).run(terminal, flags));
}
