/** A study in parts, for several machines. */
import { InputError, listNames, quote } from "../support/errors";
import { checkKeys, checkNumber } from "../support/options";
import { runTask } from "../support/task";
import { range } from "../support/vector";
import { isRun } from "./cache";
import { checkStudy, isRecord } from "./check";
import { codeFingerprint, fingerprint, libraryVersion } from "./fingerprint";
import { longestFirst, type Plan, type PlannedRun, planStudy } from "./plan";
import { makeRuns, STUDY_OPTIONS, type StudyOptions } from "./run";
import { tabulate } from "./tabulate";
import type { Run, Study, StudyResult } from "./types";

export interface ShardOptions extends StudyOptions {
  /** From 1 to `shards`. */
  readonly shard: number;
  readonly shards: number;
}

/** One part of a study's runs, as plain JSON. */
export interface Shard {
  readonly kind: "shard";
  /** The study's name. */
  readonly name: string;
  /** Of everything that determines the study's runs, the library's version included. */
  readonly fingerprint: string;
  readonly version: string;
  /** A fingerprint of the code that made the runs. Shards of the first release have none. */
  readonly code?: string;
  readonly shard: number;
  readonly shards: number;
  readonly runs: readonly Run[];
}

const MOST_SHARDS = 100_000;

function fingerprintOf({ runs }: Plan): string {
  return fingerprint(runs.map(({ trial }) => fingerprint(trial)));
}

/** Deals the runs back and forth from the longest down, which gives each shard a like share. */
function deal({ runs }: Plan, shards: number): PlannedRun[][] {
  const hands = range(shards).map((): PlannedRun[] => []);
  longestFirst(runs).forEach((run, k) => {
    const turn = k % (2 * shards);
    hands[turn < shards ? turn : 2 * shards - 1 - turn].push(run);
  });
  return hands;
}

/** Makes one shard's runs. `mergeShards` turns all the shards into the study's result. */
export async function runShard(study: Study, options: ShardOptions): Promise<Shard> {
  checkKeys("the options of runShard", options ?? {}, ["shard", "shards", ...STUDY_OPTIONS]);
  const rule = { integer: true, min: 1 };
  const shards = checkNumber("shards", options?.shards, { ...rule, max: MOST_SHARDS });
  const shard = checkNumber("shard", options.shard, { ...rule, max: shards });
  const plan = planStudy(study);
  const runs = await runTask(`${study.name}, shard ${shard} of ${shards}`, options, (task) =>
    makeRuns(study, deal(plan, shards)[shard - 1], options, task),
  );
  const origin = { name: study.name, fingerprint: fingerprintOf(plan), version: libraryVersion() };
  return { kind: "shard", ...origin, code: codeFingerprint(), shard, shards, runs };
}

function isShard(value: unknown): value is Shard {
  if (!isRecord(value) || value.kind !== "shard" || !Array.isArray(value.runs)) return false;
  const counts = (count: unknown, most: unknown): boolean =>
    Number.isInteger(count) && Number(count) >= 1 && Number(count) <= Number(most);
  return (
    [value.name, value.fingerprint, value.version].every((text) => typeof text === "string") &&
    counts(value.shards, MOST_SHARDS) &&
    counts(value.shard, value.shards)
  );
}

/** Reads like "Shard 2 of 4 is" or "Shards 2, 3 of 4 are". */
function subject(numbers: readonly number[], count: number): string {
  const names = listNames(numbers.map(String), 200);
  return numbers.length > 1 ? `Shards ${names} of ${count} are` : `Shard ${names} of ${count} is`;
}

/** The version of imop that made all the shards, which need not be the one that merges them. */
function versionOf(shards: readonly Shard[]): string {
  const stray = shards.findIndex((shard) => !isShard(shard));
  if (stray >= 0) {
    throw new InputError(`Item ${stray + 1} of the shards is not a shard of a study. Remove it.`);
  }
  const versions = [...new Set(shards.map(({ version }) => version))];
  if (versions.length === 1) return versions[0];
  const origins = versions.map((version) => {
    const numbers = shards.flatMap((each) => (each.version === version ? [each.shard] : []));
    const names = listNames(numbers.sort((a, b) => a - b).map(String));
    return `imop ${version} made ${numbers.length > 1 ? "shards" : "shard"} ${names}`;
  });
  throw new InputError(
    `The shards come from different versions, which may fit differently: ${origins.join("; ")}. ` +
      "Keep those of one version, and run the others again with it.",
  );
}

/** Two builds of one version may fit differently too. */
function checkOneBuild(shards: readonly Shard[]): void {
  const builds = [...new Set(shards.map(({ code }) => code))];
  if (builds.length === 1) return;
  const groups = builds.map((code) => {
    const numbers = shards.flatMap((each) => (each.code === code ? [each.shard] : []));
    return listNames(numbers.sort((a, b) => a - b).map(String));
  });
  throw new InputError(
    `The shards come from different builds of imop ${shards[0].version}, which may fit differently: ` +
      `one made ${groups.join("; another made ")}. Keep those of one build, and run the others again with it.`,
  );
}

function checkOrigins(plan: Plan, shards: readonly Shard[]): void {
  const expected = fingerprintOf(plan);
  const foreign = shards.find((shard) => shard.fingerprint !== expected);
  if (!foreign) return;
  const origin =
    foreign.name === plan.study.name
      ? `the study ${quote(foreign.name)} with another model, other settings or another seed`
      : `another study, ${quote(foreign.name)}`;
  throw new InputError(
    `${subject([foreign.shard], foreign.shards)} from ${origin}. Remove it, or run it again.`,
  );
}

function checkComplete(shards: readonly Shard[], version: string): void {
  const counts = [...new Set(shards.map((shard) => shard.shards))];
  if (counts.length > 1) {
    throw new InputError(
      `The shards come from splits into ${counts.join(" and ")} parts. Keep those of one split.`,
    );
  }
  const [count] = counts;
  const copies = new Array<number>(count).fill(0);
  for (const { shard } of shards) copies[shard - 1]++;
  const complaint = (wrong: (copies: number) => boolean, text: string): string[] => {
    const numbers = copies.flatMap((found, k) => (wrong(found) ? [k + 1] : []));
    return numbers.length > 0 ? [`${subject(numbers, count)} ${text}`] : [];
  };
  const means = version === libraryVersion() ? "" : ` with imop ${version}`;
  const complaints = [
    ...complaint((found) => found === 0, `missing. Run what is missing${means}, then merge again.`),
    ...complaint((found) => found > 1, "given more than once. Keep one copy."),
  ];
  if (complaints.length > 0) throw new InputError(complaints.join(" "));
}

/** What `runStudy` gives, but for the seconds. The shards may come in any order. */
export function mergeShards(study: Study, shards: readonly Shard[]): StudyResult {
  checkStudy(study);
  if (!Array.isArray(shards as unknown) || shards.length === 0) {
    throw new InputError(`There are no shards of ${quote(study.name)} to merge. Run them first.`);
  }
  const version = versionOf(shards);
  checkOneBuild(shards);
  const plan = planStudy(study, version);
  checkOrigins(plan, shards);
  checkComplete(shards, version);
  const hands = deal(plan, shards.length);
  const runs = new Array<Run>(plan.runs.length);
  for (const { shard, runs: made } of shards) {
    const hand = hands[shard - 1];
    if (made.length !== hand.length || !made.every(isRun)) {
      throw new InputError(`${subject([shard], shards.length)} damaged. Run it again.`);
    }
    hand.forEach(({ index }, k) => (runs[index] = made[k]));
  }
  return tabulate(plan, runs);
}
