/**
 * Files that release 0.1.0 wrote, from simulated decisions. Those in files/ come from its commands
 * `imop study study.json --shard I/2 --out shards` and `imop study study.json --merge shards --json`.
 * Only their layout has been changed since.
 */
import { spawnSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import * as imop from "../../src/index";
import { temporaryFolder } from "../study/support";
import { commandOfVersion } from "./support";

const FILES = join(__dirname, "files");
const SAVED = join(__dirname, "..", "fixtures", "result-version-1.json");
const read = (path: string) => JSON.parse(readFileSync(path, "utf8"));
const study = read(join(FILES, "study.json"));
const shards = [1, 2].map((k) => read(join(FILES, "shards", `shard-${k}-of-2.json`)));
const merged = read(join(FILES, "merged.json"));

/** The saved result as the format's documentation says to read it. */
function decoded(path: string): object {
  const { result, arrays } = read(path);
  return JSON.parse(JSON.stringify(result), (_, value) =>
    value?.["@array"] === undefined
      ? value
      : new Float64Array(Uint8Array.from(Buffer.from(arrays[value["@array"]], "base64")).buffer),
  );
}

test("a saved result opens whole", async () => {
  expect(await imop.loadResult(SAVED)).toMatchObject(decoded(SAVED));
});

test("it can be scored, identified, resampled, reported and saved again", async () => {
  const [result, folder] = [await imop.loadResult(SAVED), temporaryFolder()];
  expect((await imop.score(result)).loss).toBeCloseTo(result.loss, 6);
  expect((await imop.score(result, imop.toRecords(result.data))).loss).toBeCloseTo(result.loss, 4);
  const identification = await imop.identify(result);
  const bootstrap = await imop.bootstrap(result, { replicates: 39, workers: 1 });
  for (const [low, high] of [identification.ranges.b2, bootstrap.unknowns.b2]) {
    expect(low).toBeLessThan(result.estimate.b2);
    expect(high).toBeGreaterThan(result.estimate.b2);
  }
  await imop.writeReport(join(folder, "report.html"), result, { identification, bootstrap });
  const page = readFileSync(join(folder, "report.html"), "utf8");
  expect(page).toContain("<svg");
  expect(page).not.toMatch(/\b(undefined|NaN)\b/);
  await imop.saveResult(join(folder, "again.json"), result);
  expect(await imop.loadResult(join(folder, "again.json"))).toEqual(result);
});

test("shards merge to the table that their release made of them", () => {
  expect(imop.mergeShards(study, shards)).toMatchObject(merged);
  expect(() => imop.mergeShards({ ...study, seed: 4 }, shards)).toThrow("another seed");
});

test("a later version merges them too, but not with shards of its own", () => {
  const cwd = temporaryFolder();
  const command = commandOfVersion(temporaryFolder(), "99.0.0");
  cpSync(FILES, cwd, { recursive: true });
  const later = (...flags: string[]) =>
    spawnSync(process.execPath, [command, "study", "study.json", ...flags], {
      cwd,
      encoding: "utf8",
    });
  const { stdout, stderr } = later("--merge", "shards", "--json");
  expect(stderr).toBe("");
  expect(JSON.parse(stdout)).toMatchObject(merged);

  expect(later("--shard", "2/2", "--out", "shards", "--workers", "1").status).toBe(0);
  expect(later("--merge", "shards")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("imop 0.1.0 made shard 1; imop 99.0.0 made shard 2"),
  });
  const own = read(join(cwd, "shards", "shard-2-of-2.json"));
  expect(() => imop.mergeShards(study, [own])).toThrow("Run what is missing with imop 99.0.0");
});
