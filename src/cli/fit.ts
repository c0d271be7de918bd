import type { FitResult, FittedPeople } from "../estimate/result";
import type { Block } from "../report/document/blocks";
import type { Diagnostics } from "../report/summaries/precision";
import { InputError } from "../support/errors";
import { type FitFlags, fitFiles } from "./fitting";
import { checkOutputs } from "./outputs";
import type { Terminal } from "./terminal";

export interface Flags extends FitFlags {
  readonly report?: string;
  readonly save?: string;
  readonly rows?: string;
  readonly people?: string;
  readonly bootstrap?: number;
}

function peopleJson({ ids, unknowns }: FittedPeople): object {
  const spreads = Object.entries(unknowns).flatMap(([name, own]) => {
    if (!own) return [];
    const { mean, sd, quartiles, open } = own;
    return [[name, { mean, sd, quartiles, openCount: open.filter(Boolean).length }]];
  });
  return { personCount: ids.length, personalUnknowns: Object.fromEntries(spreads) };
}

/** All that does not grow with the rows, the people, the grid or the iterations. */
function fitJson(result: FitResult, { identification, bootstrap }: Diagnostics): object {
  const { status, method, estimate, loss, undetermined, checks, certificate, warnings } = result;
  return {
    status,
    method,
    criterion: result.criterion,
    estimate,
    intervals: result.intervals,
    loss,
    undetermined,
    noise: result.noise,
    preferences: { ...result.preferences, support: undefined },
    checks,
    certificate,
    rowCount: result.data.rowCount,
    ...(result.people && peopleJson(result.people)),
    inputs: result.inputs,
    outlierCount: result.rows.outliers.length,
    options: result.options,
    backends: result.backends,
    identification: identification && { ...identification, profiles: undefined },
    bootstrap,
    warnings,
  };
}

async function diagnose(terminal: Terminal, result: FitResult, flags: Flags): Promise<Diagnostics> {
  let known: Diagnostics = {};
  if (flags.report !== undefined) {
    const { identify } = await import("../diagnose/identify/identify.js");
    known = { identification: await identify(result, terminal.task("Finding ranges")) };
  }
  if (flags.bootstrap === undefined) return known;
  const { bootstrap } = await import("../diagnose/intervals/bootstrap.js");
  const options = { replicates: flags.bootstrap, seed: flags.seed, workers: flags.workers };
  return {
    ...known,
    bootstrap: await bootstrap(result, { ...options, ...terminal.task("Bootstrap") }),
  };
}

/** A fit, and what a builder says of it in its own field's terms. */
interface Outcome {
  readonly result: FitResult;
  readonly json?: object;
  readonly blocks?: readonly Block[];
}

/** Checks the outputs, runs `work` on the files `inputs`, and writes and prints what the flags ask for. */
export async function answer(
  terminal: Terminal,
  inputs: readonly string[],
  flags: Flags,
  work: () => Promise<Outcome>,
): Promise<void> {
  const { report, save, rows, people } = flags;
  const outputs = { "--report": report, "--save": save, "--rows": rows, "--people": people };
  checkOutputs(inputs, outputs);
  const { result, json, blocks = [] } = await work();
  // Saved first, so that a long fit survives whatever goes wrong after it.
  if (save !== undefined) {
    const { saveResult } = await import("../io/saved/result-file.js");
    await saveResult(save, result);
    terminal.note(`Wrote ${save}`);
  }
  if (people !== undefined) {
    const { peopleTable } = await import("../diagnose/people/people.js");
    const { writeTable } = await import("../io/formats/csv.js");
    await writeTable(people, peopleTable(result));
    terminal.note(`Wrote ${people}`);
  }
  if (rows !== undefined) {
    const { score } = await import("../diagnose/checks/score.js");
    const { writeTable } = await import("../io/formats/csv.js");
    const scoring = { backend: flags.backend, ...terminal.task("Scoring") };
    await writeTable(rows, (await score(result, undefined, scoring)).rows);
    terminal.note(`Wrote ${rows}`);
  }
  const known = await diagnose(terminal, result, flags);
  if (report !== undefined) {
    const { writeReport } = await import("../report/write.js");
    const { commandLine } = await import("./command-line.js");
    const command = commandLine(process.argv.slice(2), [...inputs, ...Object.values(outputs)]);
    await writeReport(report, result, { ...known, command, ...terminal.task("Report") });
    terminal.note(`Wrote ${report}`);
  }
  terminal.signal.throwIfAborted();
  const { account } = result.data;
  if (flags.json) return terminal.printJson({ ...json, ...fitJson(result, known), account });
  const { toText } = await import("../report/document/blocks.js");
  const { fitSummary } = await import("../report/summaries/fit-summary.js");
  const { accountBlocks } = await import("../report/summaries/account.js");
  terminal.print(
    toText([...accountBlocks(account), ...blocks, ...fitSummary(result, known, Infinity)]),
  );
}

export function checkPeople({ people, person }: Flags): void {
  if (people !== undefined && person === undefined) {
    throw new InputError(
      `--people ${people} needs to know whose each row is. Add --person COLUMN, or use --rows ` +
        "for a table of the rows.",
    );
  }
}

export function run(
  terminal: Terminal,
  modelPath: string,
  decisionsPath: string,
  flags: Flags,
): Promise<void> {
  return answer(terminal, [modelPath, decisionsPath], flags, async () => {
    checkPeople(flags);
    return { result: await fitFiles(terminal, modelPath, decisionsPath, flags) };
  });
}
