/** The simulation studies behind docs/evidence.md. They use the compiled library. See --help. */
import { Argument, program } from "commander";
import { say, tally, targets, time } from "../bench/print.mjs";
import * as accuracy from "./accuracy.mjs";
import * as trust from "./trust.mjs";

const studies = { ...accuracy, ...trust };

program
  .description("Prints each study's figures as Markdown, beside their targets.")
  .addArgument(new Argument("[studies...]", "all by default").choices(Object.keys(studies)))
  .option("--data <folder>", "holds stock_prices.csv")
  .parse();

const { data } = program.opts();
for (const name of program.args.length > 0 ? program.args : Object.keys(studies)) {
  say(`## ${name}`);
  if (name === "realStocks" && !data) say("Not run: give --data FOLDER, with stock_prices.csv.");
  else targets(await studies[name]({ data }));
}
console.log(`${tally.met} met, ${tally.missed} missed, in ${time(performance.now() / 1000)}.`);
process.exitCode = tally.missed > 0 ? 1 : 0;
