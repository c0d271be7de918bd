/** The studies behind docs/evidence.md. They use the compiled library. See --help. */
import { Argument, InvalidArgumentError, program } from "commander";
import { say, tally, targets, time } from "../bench/print.mjs";
import { familyNames } from "../support/zoo/zoo.mjs";
import * as accuracy from "./accuracy.mjs";
import * as degenerate from "./degenerate.mjs";
import * as inputs from "./inputs.mjs";
import * as likelihood from "./likelihood.mjs";
import * as optima from "./optima.mjs";
import * as predictions from "./predictions.mjs";
import * as real from "./real.mjs";
import * as trust from "./trust.mjs";
import * as zooIntervals from "./zoo-intervals.mjs";
import * as zoo from "./zoo.mjs";

const studies = {
  ...accuracy,
  ...inputs,
  ...trust,
  ...real,
  ...degenerate,
  ...optima,
  ...likelihood,
  ...zooIntervals,
  ...zoo,
  ...predictions,
};
/** The file that a study needs in the folder of --data. */
const FILES = {
  optima: "optima/optima.csv",
  realStocks: "stock_prices.csv",
  effort: "effort.csv",
  timeUse: "time-use.csv",
  sharing: "sharing.csv",
  sharingModels: "sharing.csv",
  heldOutBudgets: "sharing.csv",
  timeBudgets: "time-budgets.csv",
};

function seedCount(text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, at least 1.");
}

function numberList(text) {
  if (/^\d+(,\d+)*$/.test(text)) return text.split(",").map(Number);
  throw new InvalidArgumentError("It must be whole numbers with commas between them.");
}

function familyList(text) {
  const names = text.split(",");
  if (names.every((name) => familyNames.includes(name))) return names;
  throw new InvalidArgumentError(`The families are ${familyNames.join(", ")}.`);
}

program
  .description("Prints each study's figures as Markdown, beside their targets.")
  .addArgument(new Argument("[studies...]", "all by default").choices(Object.keys(studies)))
  .option("--data <folder>", `holds ${[...new Set(Object.values(FILES))].join(", ")}`)
  .option("--seeds <count>", "data sets for each figure, in place of the study's own", seedCount)
  .option(
    "--only <seed,...>",
    "randomInputs and the zoo's studies: runs just these seeds",
    numberList,
  )
  .option(
    "--families <name,...>",
    "the zoo's studies and predictions: runs just these families",
    familyList,
  )
  .option("--sizes <rows,...>", "zoo, invariances: the rows in a data set", numberList)
  .option("--noises <percent,...>", "zooIntervals: the noise, in per cent of the extent", (text) =>
    numberList(text).map((percent) => percent / 100),
  )
  .option("--each <count,...>", "zooIntervals: the data sets at each of the sizes", numberList)
  .option("--records <file>", "zooIntervals: keeps each fit there, and skips those that it holds")
  .option("--release <folder>", "intervalWidths: a built copy of the release")
  .option("--verbose", "zoo, invariances: prints every fit; predictions: prints the misses")
  .parse();

const options = program.opts();
for (const name of program.args.length > 0 ? program.args : Object.keys(studies)) {
  say(`## ${name}`);
  if (FILES[name] && !options.data) say(`Not run: give --data FOLDER, with ${FILES[name]}.`);
  else if (name === "intervalWidths" && !options.release) say("Not run: give --release FOLDER.");
  else targets(await studies[name]({ ...options, note: say }));
}
console.log(`${tally.met} met, ${tally.missed} missed, in ${time(performance.now() / 1000)}.`);
process.exitCode = tally.missed > 0 ? 1 : 0;
