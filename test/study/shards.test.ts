import { execFile } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, it } from "vitest";
import { runStudy } from "../../src/study/run";
import { mergeShards, runShard, type Shard } from "../../src/study/shards";
import type { Study, StudyResult } from "../../src/study/types";
import { ROOT, study, temporaryFolder, untimed } from "./support";

async function split(whole: Study, shards: number): Promise<Shard[]> {
  const parts: Shard[] = [];
  for (let shard = 1; shard <= shards; shard++) {
    parts.push(JSON.parse(JSON.stringify(await runShard(whole, { shard, shards, workers: 1 }))));
  }
  return parts;
}

let expected: StudyResult;
let four: Shard[];
beforeAll(async () => {
  expected = untimed(await runStudy(study, { workers: 1 }));
  four = await split(study, 4);
});

describe("shards", () => {
  it.each([1, 5, 15])("in a split into %i merge to the single-machine table", async (count) => {
    const shards = await split(study, count);
    expect(untimed(mergeShards(study, shards.reverse()))).toEqual(expected);
    const sizes = shards.map(({ runs }) => runs.length);
    expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
  });

  it("are named when missing or repeated", () => {
    expect(() => mergeShards(study, four.slice(1))).toThrow("Shard 1 of 4 is missing");
    expect(() => mergeShards(study, [four[0], four[2], four[2]])).toThrow(
      /Shards 2, 4 of 4 are missing.*Shard 3 of 4 is given more than once/,
    );
    expect(() => mergeShards(study, [])).toThrow('no shards of "Small"');
  });

  it("are named when they come from elsewhere or are damaged", async () => {
    const merging = (last: unknown) => () => mergeShards(study, four.with(3, last as Shard));
    const lastOf = (change: Partial<Study>, shards = 4): Promise<Shard> =>
      runShard({ ...study, ...change }, { shard: shards, shards, workers: 1 });
    expect(merging(await lastOf({ seed: 6 }))).toThrow(/Shard 4 of 4 is from .* another seed/);
    expect(merging(await lastOf({ name: "Other", repetitions: 2 }))).toThrow('study, "Other"');
    expect(merging(await lastOf({ vary: { grid: [6, 11], rows: [30, 90] } }))).toThrow("is from");
    expect(merging(await lastOf({}, 5))).toThrow("splits into 4 and 5 parts");
    expect(merging({ ...four[3], runs: four[3].runs.slice(1) })).toThrow("4 of 4 is damaged");
    expect(merging(expected)).toThrow("Item 4 of the shards is not a shard");
  });

  it("are refused when their versions differ, or are not the ones that made them", () => {
    const relabelled = four.map((shard) => ({ ...shard, version: "0.0.1" }));
    expect(() => mergeShards(study, four.with(1, relabelled[1]))).toThrow(
      `imop ${four[0].version} made shards 1, 3, 4; imop 0.0.1 made shard 2. Keep those of one version`,
    );
    expect(() => mergeShards(study, relabelled)).toThrow("Shard 1 of 4 is from");
  });

  it("are refused when two builds of one version made them", () => {
    for (const code of ["another", undefined]) {
      expect(() => mergeShards(study, four.with(1, { ...four[1], code }))).toThrow(
        /different builds .* one made 1, 3, 4; another made 2\./,
      );
    }
  });

  it("are counted from 1", async () => {
    await expect(runShard(study, { shard: 0, shards: 4 })).rejects.toThrow(/shard is 0/);
    await expect(runShard(study, { shard: 5, shards: 4 })).rejects.toThrow(/at most 4/);
  });

  it("run as separate processes", async () => {
    const cwd = temporaryFolder();
    writeFileSync(join(cwd, "study.json"), JSON.stringify(study));
    const command = [join(ROOT, "dist/src/cli/main.js"), "study", "study.json"];
    const imop = (...flags: string[]) =>
      promisify(execFile)(process.execPath, [...command, ...flags], { cwd });
    await Promise.all([1, 2, 3].map((k) => imop("--shard", `${k}/3`, "--out", "shards")));
    const { stdout } = await imop("--merge", "shards", "--json");
    expect(untimed(JSON.parse(stdout)).cells).toEqual(expected.cells);
    rmSync(join(cwd, "shards", "shard-2-of-3.json"));
    await expect(imop("--merge", "shards")).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringContaining("Shard 2 of 3 is missing"),
    });
  });
});
