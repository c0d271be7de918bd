import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { fit } from "../../src/fit/fit";
import { simulate } from "../../src/forward/simulation/simulate";
import { libraryVersion } from "../../src/study/fingerprint";
import { planStudy } from "../../src/study/plan";
import { runStudy } from "../../src/study/run";
import type { Study } from "../../src/study/types";
import { InputError, SolverError } from "../../src/support/errors";
import type { Progress } from "../../src/support/task";
import { commandOfVersion } from "../compatibility/support";
import { ROOT, study, temporaryFolder, untimed } from "./support";

vi.mock("../../src/fit/fit", { spy: true });

const serial = { workers: 1 };
const stored = (folder: string): string[] =>
  readdirSync(folder).filter((name) => name.endsWith(".json"));

const compiled = (): { runStudy: typeof runStudy } =>
  createRequire(__filename)(join(ROOT, "dist", "src", "study", "run.js"));

async function fitsDuring(work: () => Promise<unknown>): Promise<number> {
  vi.mocked(fit).mockClear();
  await work();
  return vi.mocked(fit).mock.calls.length;
}

describe("a study", () => {
  it("has a cell for each combination, with means and standard errors", async () => {
    const { cells } = await runStudy(study, serial);
    expect(cells.map(({ settings }) => settings)).toEqual([
      { rows: 30, grid: 6 },
      { rows: 30, grid: 11 },
      { rows: 90, grid: 6 },
      { rows: 90, grid: 11 },
    ]);
    for (const { runs, mean, standardError } of cells) {
      const errors = runs.map(({ estimate: [b1, b2] }) => Math.hypot(b1 + 6, b2 + 3));
      const centre = (errors[0] + errors[1] + errors[2]) / 3;
      const variance = errors.reduce((total, error) => total + (error - centre) ** 2, 0) / 2;
      expect(new Set(errors).size).toBe(3);
      expect(mean.error).toBeCloseTo(centre, 12);
      expect(mean.relativeError).toBeCloseTo(centre / Math.hypot(6, 3), 12);
      expect(standardError.error).toBeCloseTo(Math.sqrt(variance / 3), 12);
      expect(mean.iterations).toBeGreaterThan(0);
      expect(runs[0].trace).toHaveLength(runs[0].metrics.iterations);
    }
  });

  it("gives what a direct fit gives, which is told nothing of the truth", async () => {
    const one = { ...study, vary: { rows: [40] }, repetitions: 1, keepTraces: false };
    vi.mocked(fit).mockClear();
    const [run] = (await runStudy(one, serial)).cells[0].runs;
    const [model, , options] = vi.mocked(fit).mock.calls[0];
    expect(model).toEqual(study.model);
    expect(Object.keys(options!).sort()).toEqual(["onProgress", "seed", "signal"]);
    const { dataSeed, settings } = planStudy(one).runs[0].trial;
    const data = await simulate(study.model, { ...study.population, rows: 40, seed: dataSeed });
    const direct = await fit(study.model, data, settings);
    expect(run.estimate).toEqual(Object.values(direct.estimate));
    expect(run.metrics.loss).toBe(direct.loss);
    expect(run.trace).toBeUndefined();
  });

  it("measures risk on fresh rows, one set for each noise", async () => {
    const noise = [0.01, 0.03].map((sd) => ({ kind: "normal" as const, sd }));
    const varied = { ...study, vary: { noise, rows: [200, 400] }, heldOutRows: 4000 };
    const { cells } = await runStudy(varied, serial);
    cells.forEach(({ runs, mean }, c) => {
      // Only the noise across the efficient curve counts, and that is one direction of two.
      expect(mean.trueRisk / noise[c >> 1].sd ** 2).toBeCloseTo(1, 0.5);
      expect(mean.risk / mean.trueRisk).toBeCloseTo(1, 0.5);
      expect(runs[2].metrics.trueRisk).toBe(cells[c & 2].runs[0].metrics.trueRisk);
    });
  });

  it("fits the same data under every method and grid", () => {
    const vary = { rows: [20, 30], method: ["auto", "admm"], grid: [6, 11] } as const;
    const seeds = planStudy({ ...study, vary }).runs.map(({ trial }) => trial.dataSeed);
    expect(new Set(seeds).size).toBe(2 * study.repetitions);
    expect(seeds.slice(9, 12)).toEqual(seeds.slice(0, 3));
  });

  it("does not depend on the workers, the other cells or the later repetitions", async () => {
    const whole = untimed(await runStudy(study, serial));
    expect(untimed(await runStudy(study, { workers: 3 }))).toEqual(whole);
    const part = { ...study, settings: { grid: 11 }, vary: { rows: [90] }, repetitions: 2 };
    const { runs } = untimed(await runStudy(part, serial)).cells[0];
    expect(runs).toEqual(whole.cells[3].runs.slice(0, 2));
    const reseeded = await runStudy({ ...part, seed: 6 }, serial);
    expect(reseeded.cells[0].runs[0].estimate).not.toEqual(runs[0].estimate);
  });

  it.each([1, 2])("reports progress and stops on a signal, with %i workers", async (workers) => {
    const seen: Progress[] = [];
    await runStudy(study, { workers, onProgress: (progress) => seen.push(progress) });
    expect(seen.at(-1)).toEqual({ stage: "12 of 12 runs", fraction: 1 });
    const fractions = seen.map(({ fraction }) => fraction);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    const stopper = new AbortController();
    const onProgress = ({ fraction }: Progress): void => {
      if (fraction > 0) stopper.abort(new Error("stopped"));
    };
    const stopped = runStudy(study, { workers, signal: stopper.signal, onProgress });
    await expect(stopped).rejects.toThrow("stopped");
  });

  it("records a run on which a solver gives up, and tries it again next time", async () => {
    const [cache, one] = [temporaryFolder(), { ...study, vary: { rows: [30] } }];
    vi.mocked(fit).mockRejectedValueOnce(new SolverError("No step was found."));
    const [{ runs, mean }] = (await runStudy(one, { ...serial, cache })).cells;
    expect(runs[0]).toMatchObject({ status: "failed", failure: "No step was found.", metrics: {} });
    expect(mean.error).toBe((runs[1].metrics.error + runs[2].metrics.error) / 2);
    expect(await fitsDuring(() => runStudy(one, { ...serial, cache }))).toBe(1);
  });
});

describe("the cache", () => {
  it("spares exactly the runs that nothing has changed", async () => {
    const options = { ...serial, cache: join(temporaryFolder(), "new") };
    const first = await runStudy(study, options);
    expect(await runStudy(study, options)).toStrictEqual(first);
    const fits = (change: Partial<Study>): Promise<number> =>
      fitsDuring(() => runStudy({ ...study, ...change }, options));
    expect(await fits({ name: "Renamed", vary: { grid: [11], rows: [90, 30] } })).toBe(0);
    expect(await fits({ repetitions: 4 })).toBe(4);
    const changes: Partial<Study>[] = [
      { seed: 6 },
      { heldOutRows: 301 },
      { keepTraces: false },
      { settings: { robust: true } },
      { settings: { noise: { kind: "normal", sd: 0.1 } } },
      { population: { ...study.population, unknowns: { b1: -5, b2: -3 } } },
      { model: { ...study.model, variables: { x2: { min: 0 }, x1: { min: 0 } } } },
    ];
    for (const change of changes) expect(await fits({ ...change, repetitions: 1 })).toBe(4);
  });

  it("makes a damaged run again", async () => {
    const options = { ...serial, cache: temporaryFolder() };
    const first = untimed(await runStudy(study, options));
    ["", '{"status":"conv', "{}"].forEach((text, k) =>
      writeFileSync(join(options.cache, stored(options.cache)[k]), text),
    );
    expect(await fitsDuring(() => runStudy(study, options))).toBe(3);
    expect(untimed(await runStudy(study, options))).toEqual(first);
  });

  it("resumes after a kill", async () => {
    const cache = temporaryFolder();
    const program = `require("./dist/src/study/run").runStudy(${JSON.stringify(study)}, {
      workers: 2,
      cache: process.argv[1],
      onProgress: ({ stage }) => stage.startsWith("5 ") && process.kill(process.pid, "SIGKILL"),
    })`;
    await once(spawn(process.execPath, ["-e", program, cache], { cwd: ROOT }), "exit");
    const kept = stored(cache).map((name) => JSON.parse(readFileSync(join(cache, name), "utf8")));
    expect([5, 6]).toContain(kept.length);
    // The compiled code made these runs, so it has to resume them. Their seconds tell them from new ones.
    const resumed = await compiled().runStudy(study, { ...serial, cache });
    expect(resumed.cells.flatMap(({ runs }) => runs)).toEqual(expect.arrayContaining(kept));
    expect(stored(cache)).toHaveLength(12);
    expect(untimed(resumed)).toEqual(untimed(await runStudy(study, serial)));
  });

  it("serves the same code wherever it is, and no changed estimator", async () => {
    const [cache, copy] = [temporaryFolder(), temporaryFolder()];
    const one = { ...study, vary: { rows: [30] }, repetitions: 1 };
    const program = `require("./dist/src/study/run").runStudy(${JSON.stringify(one)}, { workers: 1, cache: process.argv[1] })`;
    const storedAfterChanging = (file: string): number => {
      appendFileSync(join(copy, "dist", "src", file), "\n// changed\n");
      execFileSync(process.execPath, ["-e", program, cache], { cwd: copy });
      return stored(cache).length;
    };
    await compiled().runStudy(one, { ...serial, cache });
    commandOfVersion(copy, libraryVersion());
    expect(storedAfterChanging("paper/published.js")).toBe(1);
    expect(storedAfterChanging("estimate/methods/grid/clustering.js")).toBe(2);
  });

  it("names a folder that cannot be used", async () => {
    const cache = join(temporaryFolder(), "file");
    writeFileSync(cache, "");
    await expect(runStudy(study, { cache })).rejects.toThrow(/Cannot write to the cache ".*file"/);
  });
});

describe("a bad study is refused before any fit", () => {
  it.each<[object, RegExp]>([
    [{ repetitons: 2 }, /"repetitons" is not among the parts of a study/],
    [{ name: undefined }, /name is missing/],
    [{ model: "model.json" }, /model is "model.json"\. It must be a model/],
    [{ population: undefined }, /population is missing/],
    [{ population: { unknowns: { b1: -6 } } }, /population: No value for the unknown b2/],
    [{ population: { ...study.population, weights: { kind: "beta" } } }, /weights.kind is "beta"/],
    [{ repetitions: 0 }, /repetitions is 0/],
    [{ repetitions: 1e6 }, /4,000,000 runs, and the limit is 1,000,000/],
    [{ seed: -1 }, /seed is -1/],
    [{ heldOutRows: 0.5 }, /heldOutRows is 0.5/],
    [{ keepTraces: "yes" }, /keepTraces is "yes"/],
    [{ vary: undefined }, /vary is missing/],
    [{ vary: { rows: 10 } }, /vary.rows is 10\. It must be a list/],
    [{ vary: { rows: [] } }, /vary.rows is \[\]/],
    [{ vary: { rows: [5, 5] } }, /without repeats/],
    [{ vary: { grid: [6] } }, /gives no "rows"/],
    [{ settings: { rows: 5 } }, /"rows" is in both settings and vary/],
    [{ vary: { rows: [10, -1] } }, /"Small" at rows = -1: rows is -1/],
    [{ vary: { rows: [10], grid: [6, 1] } }, /at rows = 10, grid = 1: grid is 1/],
    [{ vary: { rows: [10], gird: [6] } }, /"gird" is not among the options/],
    [{ settings: { noise: { kind: "normal" } } }, /noise.sd is undefined/],
  ])("%j", async (change, message) => {
    vi.mocked(fit).mockClear();
    const refusal = runStudy({ ...study, ...change }, serial);
    await expect(refusal).rejects.toThrow(message);
    await expect(refusal).rejects.toBeInstanceOf(InputError);
    expect(fit).not.toHaveBeenCalled();
  });

  it("and so are bad options", async () => {
    await expect(runStudy(study, { workers: 0 })).rejects.toThrow(/workers is 0/);
    await expect(runStudy(study, { threads: 2 } as any)).rejects.toThrow(/"threads" is not among/);
  });
});

it("names the cell in which a worker met bad input", async () => {
  const refusal = runStudy({ ...study, settings: { group: "team" } }, { workers: 2 });
  await expect(refusal).rejects.toThrow(/"Small" at rows = 90, grid = \d+: .*"team"/);
  await expect(refusal).rejects.toBeInstanceOf(InputError);
});
