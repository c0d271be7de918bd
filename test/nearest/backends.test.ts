import { join } from "node:path";
import { describe, expect, it } from "vitest";
import {
  compare,
  fit,
  hausdorffSemiDistance,
  loadResult,
  nearestPoints,
  risk,
  runStudy,
  score,
  simulate,
} from "../../src";
import { assign } from "../../src/nearest/assign";
import { backendsUsed } from "../../src/nearest/backends/option";
import { requireEngine } from "../../src/nearest/backends/perform";
import { leadingColumns } from "../../src/nearest/leading";
import { Random } from "../../src/support/random";
import { Task } from "../../src/support/task";
import { commandIn, DECISIONS, MODEL } from "../cli/command";
import { scratch } from "../io/files";
import { BACKENDS, ENGINES, hasNative } from "./support";

const model = {
  variables: { x: {}, y: {} },
  unknowns: { a: { min: 0.5, max: 3 } },
  objectives: { first: "(x - a)^2 + 4*y^2", second: "4*x^2 + (y - 1)^2" },
};
const population = { unknowns: { a: 1.5 }, noise: { kind: "normal", sd: 0.1 } } as const;
const decisions = await simulate(model, { ...population, rows: 60 });

function cloud(count: number, dimension: number) {
  const random = new Random(count);
  return {
    count,
    dimension,
    values: new Float64Array(count * dimension).map(() => random.normal()),
  };
}

describe("the option backend", () => {
  it.each([{ method: "likelihood" }, { method: "clustering", grid: 6, restarts: 2 }] as const)(
    "changes nothing in a fit by $method but the account of what ran",
    async (options) => {
      const automatic = await fit(model, decisions, options);
      expect(automatic.backends).toEqual(["loop"]);
      const { rows } = await score(automatic);
      for (const backend of ENGINES) {
        const result = await fit(model, decisions, { ...options, backend });
        expect(result).toEqual({ ...automatic, backends: [backend] });
        expect((await score(result, undefined, { backend })).rows).toEqual(rows);
      }
    },
  );

  const calls = {
    fit: (backend: any) => fit(model, decisions, { backend }),
    compare: (backend: any) => compare({ one: model, other: model }, decisions, { backend }),
    risk: (backend: any) => risk(model, decisions, { unknowns: { a: 1 }, grid: 5, backend }),
    hausdorffSemiDistance: (backend: any) =>
      hausdorffSemiDistance(decisions, decisions, { backend }),
    runStudy: (backend: any) =>
      runStudy(
        {
          name: "One",
          model,
          population,
          settings: { rows: 20, backend },
          vary: {},
          repetitions: 1,
        },
        { workers: 1 },
      ),
  };

  it("is a setting of a study, whose runs it does not change", async () => {
    const [loop, wasm] = [await calls.runStudy("loop"), await calls.runStudy("wasm")];
    expect(loop.cells[0].runs[0].estimate).toHaveLength(1);
    expect(wasm.cells[0].runs[0].estimate).toEqual(loop.cells[0].runs[0].estimate);
  });

  it.each(Object.entries(calls))("is checked by %s", async (_, call) => {
    await expect(call("gpu")).rejects.toThrow(/backend is "gpu". Choose one of: auto, loop, wasm/);
    if (!hasNative)
      await expect(call("native")).rejects.toThrow(/"native", which cannot run here: .*tfjs-node/);
  });
});

describe("the flag --backend", () => {
  const { folder } = scratch();
  const { json } = commandIn(folder);
  const words = ["fit", MODEL, DECISIONS, "--method", "distance", "--backend"];

  it("changes only the account of what ran, which a saved result keeps", async () => {
    const inLoop = await json(...words, "loop");
    expect(inLoop.backends).toEqual(["loop"]);
    for (const backend of ENGINES) {
      const saved = join(folder, `${backend}.json`);
      const answer = await json(...words, backend, "--save", saved);
      expect(answer).toEqual({ ...inLoop, backends: [backend] });
      expect((await loadResult(saved)).backends).toEqual([backend]);
    }
  });
});

it.each(BACKENDS)("nearestPoints matches columns by name, on %s", async (backend) => {
  const from = [
    { x: 0, y: 0 },
    { x: 3, y: 5 },
    { x: 2, y: 2 },
  ];
  const to = [
    { y: 4, x: 3 },
    { y: 0, x: 1 },
  ];
  expect(await nearestPoints(from, to, { backend })).toEqual({
    index: Int32Array.of(1, 0, 0),
    squaredDistance: Float64Array.of(1, 1, 5),
    backends: [backend],
  });
  await expect(nearestPoints(from, [], { backend })).rejects.toThrow(/The second set/);
});

describe.each(ENGINES)("the engine %s", (name) => {
  const [points, centres] = [cloud(7000, 20), cloud(81, 20)];

  it("is the one that TensorFlow.js runs on, and gives way to the user's own", async () => {
    const { tf, use } = await requireEngine(name);
    expect(use(() => tf.getBackend())).toBe(name === "native" ? "tensorflow" : "wasm");
    for (const users of ENGINES) {
      (await requireEngine(users)).use(() => {
        const before = tf.backend();
        use(() => undefined);
        expect(tf.backend()).toBe(before);
      });
    }
  });

  it("leaves no tensor behind, whether it finishes or is aborted", async () => {
    const { tf, use } = await requireEngine(name);
    const count = () => use(() => [tf.memory().numTensors, tf.backend().numDataIds()]);
    const before = count();
    await assign(points, centres, new Task().on(name));
    expect(count()).toEqual(before);
    const overdue = { lastPause: -Infinity };
    const aborted = new Task(AbortSignal.abort(new Error("stopped")), undefined, overdue);
    await expect(assign(points, centres, aborted.on(name))).rejects.toThrow("stopped");
    expect(count()).toEqual(before);
  });
});

it("keeps a task's first work in the loop, though a faster back end is loaded", async () => {
  await requireEngine("wasm");
  const task = new Task().on("auto", 1e8);
  await assign(cloud(2000, 100), cloud(200, 100), task);
  expect(task.backends.done).toEqual({ loop: 4e7, wasm: 0, native: 0 });
});

it("gives the loop's answers when back ends take turns in a call, and calls overlap", async () => {
  await Promise.all(ENGINES.map(requireEngine));
  const [points, centres] = [cloud(6000, 60), cloud(130, 60)];
  const both = (task: Task) =>
    Promise.all([assign(points, centres, task), leadingColumns(points, centres, 3, task)]);
  const flat = ([{ index, distance }, { starts, columns }]: Awaited<ReturnType<typeof both>>) =>
    [index, distance, starts, columns].map(String);
  const task = new Task();
  expect(flat(await both(task))).toEqual(flat(await both(new Task().on("loop"))));
  expect(backendsUsed(task)).toContain("loop");
});
