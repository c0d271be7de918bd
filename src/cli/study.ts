import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { fileError } from "../io/files/file-error";
import { parseJson } from "../io/formats/json";
import { readText } from "../io/files/text";
import { writeWhole } from "../io/files/write";
import { toText } from "../report/document/blocks";
import { studySummary } from "../report/summaries/study-table";
import { runStudy } from "../study/run";
import { mergeShards, runShard, type Shard } from "../study/shards";
import type { Study } from "../study/types";
import { InputError } from "../support/errors";
import { checkChoice } from "../support/options";
import { Task } from "../support/task";
import { checkOutputs } from "./outputs";
import type { Terminal } from "./terminal";
import type { ShardPlace } from "./values";

interface Flags {
  readonly workers?: number;
  readonly cache?: string;
  readonly shard?: ShardPlace;
  readonly out?: string;
  readonly merge?: string;
  readonly metric?: string;
  readonly json?: boolean;
}

const SHARD_FILE = /^shard-\d+-of-\d+\.json$/;
const METRICS = [
  "error",
  "relativeError",
  "loss",
  "seconds",
  "iterations",
  "gap",
  "risk",
  "trueRisk",
];

function checkFlags({ shard, out, merge, cache, metric }: Flags): void {
  if ((shard === undefined) !== (out === undefined)) {
    throw new InputError("--shard I/N and --out FOLDER go together. Give both, or neither.");
  }
  if ([shard, merge, cache].filter((flag) => flag !== undefined).length > 1) {
    throw new InputError("--shard, --merge and --cache exclude each other. Give one of them.");
  }
  // A typo should not wait for the end of a long study.
  if (metric !== undefined) checkChoice("--metric", metric, METRICS);
}

async function readObject(path: string, what: string, task: Task): Promise<object> {
  const values = await parseJson(await readText(path, {}, task), path, "table", task);
  const [value] = values;
  if (values.length === 1 && typeof value === "object" && value && !Array.isArray(value))
    return value;
  throw new InputError(`${path} is not ${what}, which is one JSON object. Check the file.`);
}

async function readShards(folder: string, task: Task): Promise<Shard[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw fileError(error, "read", folder);
  });
  const shards: Shard[] = [];
  for (const name of names.filter((each) => SHARD_FILE.test(each)).sort()) {
    shards.push((await readObject(join(folder, name), "a shard", task)) as Shard);
  }
  if (shards.length > 0) return shards;
  throw new InputError(`${folder} holds no shard. Write them with --shard I/N --out ${folder}.`);
}

export async function run(terminal: Terminal, path: string, flags: Flags): Promise<void> {
  checkFlags(flags);
  const { workers, cache, shard, out, merge } = flags;
  const reading = new Task(terminal.signal);
  const study = (await readObject(path, "a study", reading)) as Study;
  const options = { workers, ...terminal.task("Study") };
  if (shard !== undefined && out !== undefined) {
    const file = join(out, `shard-${shard.shard}-of-${shard.shards}.json`);
    checkOutputs([path], { "--out": file });
    await writeWhole(file, `${JSON.stringify(await runShard(study, { ...shard, ...options }))}\n`);
    return flags.json ? terminal.printJson({ ...shard, file }) : terminal.print(`Wrote ${file}`);
  }
  const result =
    merge === undefined
      ? await runStudy(study, { cache, ...options })
      : mergeShards(study, await readShards(merge, reading));
  if (flags.json) terminal.printJson(result);
  else terminal.print(toText(studySummary(result, flags.metric)));
}
