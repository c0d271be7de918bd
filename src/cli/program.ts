/** The commands and their flags. Each command's code is loaded only when it runs. */
import { createRequire } from "node:module";
import { Command } from "commander";
import { addBuilders } from "./builders/commands";
import type { Terminal } from "./terminal";
import * as values from "./values";

const JSON_FLAG = ["--json", "print one JSON object instead of text"] as const;

function withFiles(command: Command): Command {
  return command
    .argument("<model>", "the model, a JSON file")
    .argument(
      "<decisions>",
      "a table with a row for each decision: CSV, TSV, xlsx, JSON or Parquet; - for standard input",
    );
}

function withFitFlags(command: Command): Command {
  return command
    .optionsGroup("Fitting:")
    .option(
      "--method <name>",
      "auto (the default), distance, likelihood, clustering, admm or exact",
    )
    .option("--grid <K>", "the number of grid weights", values.number)
    .option("--seed <S>", "the same seed gives the same result", values.number)
    .option("--robust", "set outlying rows aside, and list them")
    .option("--noise <kind>", "additive, multiplicative or log-normal (default: from the data)")
    .option("--noise-sizes <how>", "one size of noise for all variables, or one for each")
    .option("--iterations <N>", "the most iterations of the main loop", values.number)
    .option("--workers <N>", "threads for ADMM and the bootstrap", values.count)
    .option("--backend <name>", "auto (the default), loop, wasm or native; the answer is the same")
    .optionsGroup("Columns:")
    .option("--id <column>", "names each row")
    .option("--person <column>", "says whose each row is; a person's rows share their weights")
    .option("--group <column>", "compare preferences by this column")
    .option("--covariates <column,...>", "estimate how these shift the weights", values.names)
    .option(
      "--noise-scale <variable=size,...>",
      "typical errors, for mixed units",
      values.assignments,
    )
    .option("--known-weight <objective=column>", "each row's weight, where known", values.repeated)
    .option("--min-weight <objective=column>", "each row's least weight", values.repeated)
    .option("--max-weight <objective=column>", "each row's greatest weight", values.repeated)
    .option("--emphasis <times>", "how often a row with known weights counts", values.number)
    .optionsGroup("The paper's methods:")
    .option("--time-limit <seconds>", "for each exact solve", values.number)
    .option("--tolerance <size>", "ADMM's residuals, or the gap of exact", values.number)
    .option("--start <where>", "kkt, zero, or unknown=value,...", values.start)
    .option("--rho <penalty>", "ADMM's penalty", values.number)
    .option("--group-size <rows>", "rows in each ADMM group", values.number)
    .option("--subproblem <how>", "ADMM's groups: descent or exact")
    .option("--update <how>", "clustering's update: descent, admm or exact")
    .option("--admm-iterations <N>", "the most in one clustering update", values.number)
    .option("--restarts <N>", "runs of k-means++", values.number)
    .optionsGroup("Reading, where the file leaves it open:")
    .option("--encoding <name>", "such as windows-1251")
    .option("--delimiter <character>", 'one character, "tab" or "space"')
    .option("--decimal <mark>", '"." or ","')
    .option("--sheet <sheet>", "a name, or a position from 1", values.sheet)
    .option("--header-row <N>", "the row with the column names, from 1", values.count)
    .option("--columns <name,...>", "names for a table without a header", values.names)
    .option("--data-row <N>", "the first row of data, under a header of several rows", values.count)
    .option(
      "--rename <name=header>",
      "read a column under another name; repeatable",
      values.mapping,
    )
    .optionsGroup("Output:")
    .option(...JSON_FLAG);
}

function withOutputs(command: Command): Command {
  return withFitFlags(command)
    .option("--report <file.html>", "write a self-contained report")
    .option("--save <file.json>", "save the whole result")
    .option("--rows <file.csv>", "write each row's weights and denoised decision")
    .option("--people <file.csv>", "write each person's weights and own unknowns; needs --person")
    .option("--bootstrap <N>", "add 95% intervals from N resampled fits", values.count);
}

export function buildProgram(terminal: Terminal): Command {
  const { version } = createRequire(__filename)("imop/package.json") as { version: string };
  const program = new Command("imop")
    .description(
      "Learn a problem's unknown numbers, and people's priorities, from their decisions.",
    )
    .version(version)
    .exitOverride()
    .configureOutput({
      outputError: (text) => terminal.note(text.trim().replace(/^error/, "imop")),
    })
    .showHelpAfterError("Add --help for the usage.");

  program
    .command("solve")
    .description("find the decision of someone with given weights")
    .argument("<model>", "the model, a JSON file")
    .option(
      "--weights <w,...>",
      "in the objectives' order, or as name=value; one objective needs none",
      values.weights,
    )
    .option("--set <unknown=value,...>", "the unknowns' values; repeatable", values.assignments)
    .option("--input <input=value,...>", "the inputs' values; repeatable", values.assignments)
    .option(...JSON_FLAG)
    .action(async (model, flags) => (await import("./solve.js")).run(terminal, model, flags));

  withOutputs(withFiles(program.command("fit")))
    .description("estimate the unknowns and the preferences")
    .action(async (model, decisions, flags) =>
      (await import("./fit.js")).run(terminal, model, decisions, flags),
    );

  withFitFlags(withFiles(program.command("identify")))
    .description("fit, and say which unknowns the data determine")
    .action(async (model, decisions, flags) =>
      (await import("./identify.js")).run(terminal, model, decisions, flags),
    );

  addBuilders(program, terminal, withOutputs);

  program
    .command("predict")
    .description("say what the people of a fit would do if something changed")
    .argument("<result>", "a fit, as fit --save writes it")
    .optionsGroup("The scenario:")
    .option("--set <name=value,...>", "new values of unknowns or constants", values.assignments)
    .option("--input <input=value,...>", "new values of inputs, for every row", values.assignments)
    .option("--scale <name=factor,...>", "multiplies any of those", values.assignments)
    .option("--inputs <file.csv>", "a table of situations, in place of the fitted rows' inputs")
    .option("--constraint <text>", "adds a constraint; repeatable", values.repeated)
    .option("--model <file.json>", "takes the fitted model's place")
    .option("--person <id>", "predicts for this one person")
    .optionsGroup("Intervals:")
    .option("--replicates <N>", "refits behind them; 0 gives no intervals", values.number)
    .option("--seed <S>", "the same seed gives the same intervals", values.number)
    .option("--workers <N>", "threads for the refits", values.count)
    .optionsGroup("Output:")
    .option("--rows <file.csv>", "write each kind of person's predicted decision")
    .option("--chart <file.svg>", "write the chart, as .svg, .png or .json")
    .option("--report <file.html>", "write the fit's report, with this prediction")
    .option(...JSON_FLAG)
    .action(async (result, flags) => (await import("./predict.js")).run(terminal, result, flags));

  program
    .command("study")
    .description("run a grid of simulated fits")
    .argument("<study>", "the study, a JSON file")
    .option("--workers <N>", "threads that share the runs", values.count)
    .option("--cache <folder>", "keep finished runs here, to resume after a stop")
    .option("--shard <I/N>", "run only this part, and write it to --out", values.shard)
    .option("--out <folder>", "where a shard goes")
    .option("--merge <folder>", "join the shards in this folder instead of running")
    .option("--metric <name>", "the metric to tabulate (default: error)")
    .option(...JSON_FLAG)
    .action(async (study, flags) => (await import("./study.js")).run(terminal, study, flags));

  program
    .command("run")
    .description("execute notebooks, and write each as .ipynb and .html")
    .argument("<notebooks...>", "the .ipynb files")
    .option("--out <folder>", "where they go", "reports")
    .option(
      "-p, --parameter <name=value>",
      'override one in the cell tagged "parameters"',
      values.parameter,
    )
    .option("--fold-code", "start the page with all code folded")
    .option(...JSON_FLAG)
    .action(async (paths, flags) => (await import("./notebooks.js")).run(terminal, paths, flags));

  program
    .command("kernel")
    .description("manage the Jupyter kernel")
    .command("install")
    .description("register the kernel with Jupyter")
    .option("--prefix <folder>", "install under this environment instead of for the user")
    .option(...JSON_FLAG)
    .action(async (flags) => (await import("./kernel.js")).install(terminal, flags));

  program
    .command("doctor")
    .description("check Node, tensors, HiGHS and the kernel")
    .option(...JSON_FLAG)
    .action(async (flags) => (await import("./doctor.js")).run(terminal, version, flags));

  return program;
}
