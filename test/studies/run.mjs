/** The studies behind docs/evidence.md. They use the compiled library. See --help. */
import { Argument, InvalidArgumentError, program } from "commander";
import { say, tally, targets, time } from "../bench/print.mjs";
import * as accuracy from "./accuracy.mjs";
import * as inputs from "./inputs.mjs";
import * as real from "./real.mjs";
import * as trust from "./trust.mjs";

const studies = { ...accuracy, ...inputs, ...trust, ...real };
/** The file that a study needs in the folder of --data. */
const FILES = {
  realStocks: "stock_prices.csv",
  sharing: "sharing.csv",
  timeBudgets: "time-budgets.csv",
};

function seedCount(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, at least 1.");
}

function seedList(text) {
  if (/^\d+(,\d+)*$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError("It must be whole numbers with commas between them.");
}

program
  .description("Prints each study's figures as Markdown, beside their targets.")
  .addArgument(new Argument("[studies...]", "all by default").choices(Object.keys(studies)))
  .option("--data <folder>", `holds ${Object.values(FILES).join(", ")}`)
  .option("--seeds <count>", "data sets for each figure, in place of the study's own", seedCount)
  .option("--only <seed,...>", "randomInputs: runs just these models, and prints each", seedList)
  .parse();

const { data, seeds, only } = program.opts();
for (const name of program.args.length > 0 ? program.args : Object.keys(studies)) {
  say(`## ${name}`);
  if (FILES[name] && !data) say(`Not run: give --data FOLDER, with ${FILES[name]}.`);
  else targets(await studies[name]({ data, seeds, only, note: say }));
}
console.log(`${tally.met} met, ${tally.missed} missed, in ${time(performance.now() / 1000)}.`);
process.exitCode = tally.missed > 0 ? 1 : 0;
