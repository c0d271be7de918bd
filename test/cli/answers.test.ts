import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fit } from "../../src/fit/fit";
import { readDecisions } from "../../src/io/decisions";
import { loadResult } from "../../src/io/saved/result-file";
import { present } from "../../src/report/present";
import { toRecords } from "../../src/support/table";
import { scratch } from "../io/files";
import { writeNotebook } from "../kernel/support";
import { textsIn } from "../report/drawn";
import { truth, twoGoals } from "../report/examples";
import { commandIn, DECISIONS, finished, MODEL } from "./command";

const { folder, file } = scratch();
const { start, imop, json, refused } = commandIn(folder);
const read = (name: string) => readFileSync(join(folder, name), "utf8");
const lines = readFileSync(DECISIONS, "utf8").trim().split("\n").slice(1, 61);

test("solve gives the closed form, however weights and unknowns are spelt", async () => {
  const answer = await json(
    "solve",
    MODEL,
    "--weights",
    "0.3,0.7",
    "--set",
    "b1=-6",
    "--set",
    "b2=-3",
  );
  expect(answer.status).toBe("optimal");
  expect(answer.decision).toEqual({
    x1: expect.closeTo(3.3 / 1.7, 9),
    x2: expect.closeTo(3.2 / 1.3, 9),
  });
  expect(Object.keys(answer.objectives)).toEqual(["f1", "f2"]);
  expect(await json("solve", MODEL, "--weights", "f2=0.7,f1=0.3", "--set", "b1=-6,b2=-3")).toEqual(
    answer,
  );
});

test("fit gives the library's answer, as JSON without rows and as the notebook's text", async () => {
  const result = await fit(twoGoals, await readDecisions(DECISIONS), { seed: 2 });
  const {
    status,
    estimate,
    loss,
    warnings,
    preferences: { mean, sd },
  } = result;
  const answer = await json("fit", MODEL, DECISIONS, "--seed", "2");
  expect(answer).toMatchObject({ status, estimate, loss, warnings, preferences: { mean, sd } });
  expect(answer.estimate.b2).toBeCloseTo(-3, 1);
  expect(answer.options).toEqual({ seed: 2 });
  expect(JSON.stringify(answer).length).toBeLessThan(2000);
  const { stdout } = await imop("fit", MODEL, DECISIONS, "--seed", "2");
  expect(stdout).toBe(`${(present(result)![0] as any).text}\n`);
});

test("a plain fit loads no charts, kernel, tensors, HiGHS or identifiability test", async () => {
  const spy = file(
    "spy.cjs",
    'process.on("exit", () => console.error(Object.keys(require.cache).join("\\n")));',
  );
  const { stderr } = await finished(start(["fit", MODEL, DECISIONS, "--json"], ["--require", spy]));
  const loaded = stderr.replaceAll("\\", "/");
  expect(loaded).toContain("src/fit/fit.js");
  expect(loaded).not.toMatch(
    /src\/report|dist\/kernel|node_modules\/(highs|piscina|tslab|@tensorflow)|identify\/(identify|witness|proof)/,
  );
});

test("the flags reach the reader and the fit", async () => {
  const rows = lines.map(
    (line, i) => `${line.replace(",", "|").replaceAll(".", ",")}|${i % 2 ? "" : "0"}|1`,
  );
  const answer = await json(
    "fit",
    MODEL,
    file("bare.txt", rows.join("\n")),
    ..."--delimiter | --decimal , --columns x1,x2,low,high --noise-scale x1=1,x2=2".split(" "),
    ..."--min-weight f1=low --max-weight f1=high --emphasis 2 --robust".split(" "),
  );
  expect(answer.rowCount).toBe(60);
  expect(answer.options).toEqual({
    seed: 0,
    robust: true,
    emphasis: 2,
    noiseScale: { x1: 1, x2: 2 },
    knownWeights: { f1: { min: "low", max: "high" } },
  });
});

test("identify says which unknown is open", async () => {
  const answer = await json("identify", MODEL, DECISIONS);
  expect(answer.identifiable).toBe(false);
  expect(answer.zTest).toBeGreaterThan(1);
  expect(answer.witness.b1).toBeCloseTo(-8, 3);
  expect(answer.ranges).toEqual({
    b1: [-8, expect.any(Number)],
    b2: [expect.closeTo(-3, 0), expect.closeTo(-3, 0)],
  });
});

test("hostile names stay text in the report, its charts, the rows and the saved result", async () => {
  const names = ["<script>", "=1+1", "__proto__", "a.b", "Größe"];
  const model = JSON.stringify(twoGoals)
    .replaceAll("x1", "Größe")
    .replace("f1", "<script>a.b")
    .replace("f2", "=1+1");
  const rows = lines.map(
    (line, i) => `${i < 5 ? `${40 + 9 * i},${-30 * i}` : line},${names[i % 5]},${names[i % 5]},`,
  );
  const inputs = [
    file("it's.json", model),
    file("odd.csv", ["Größe,x2,=1+1,__proto__,a.b", ...rows].join("\n")),
  ];
  const answer = await json(
    "fit",
    ...inputs,
    "--id",
    "=1+1",
    "--group",
    "__proto__",
    "--robust",
    "--bootstrap",
    "10",
    "--workers",
    "1",
    `--report=${join(folder, "out", "odd.html")}`,
    "--rows",
    "rows.csv",
    "--save",
    "saved.json",
  );
  expect(answer.preferences.groups.map(({ group }: any) => group)).toEqual(names);
  expect(answer.bootstrap.replicates).toBe(10);

  const html = read("out/odd.html");
  expect(html).not.toContain("<script");
  expect(html).not.toContain(folder);
  const outliers = html.slice(html.indexOf("Row, from 1"), html.indexOf('<h2 id="Warnings'));
  const drawn = html.match(/<svg[^]*?<\/svg>/g)!.flatMap(textsIn);
  for (const texts of [textsIn(outliers), drawn])
    expect(texts).toEqual(expect.arrayContaining(names));
  expect(drawn).toContain("Weight on <script>a.b");
  expect(textsIn(html).join()).toContain(
    `imop fit 'it'\\''s.json' odd.csv --id '=1+1' --group __proto__`,
  );

  const table = await readDecisions(join(folder, "rows.csv"));
  expect(table.columns.slice(0, 3).map(({ name }) => name)).toEqual([
    "'=1+1",
    "__proto__",
    "weight_<script>a.b",
  ]);
  expect(
    toRecords(table)
      .slice(0, 5)
      .map((row) => row["'=1+1"]),
  ).toEqual(names.with(1, "'=1+1"));
  expect((await loadResult(join(folder, "saved.json"))).estimate).toEqual(answer.estimate);
});

const study = {
  name: "By rows",
  model: twoGoals,
  repetitions: 2,
  vary: { rows: [20, 40] },
  population: { unknowns: truth, noise: { kind: "normal", sd: 0.1 } },
};

test("a study's shards merge into the same table, and a missing one is named", async () => {
  const path = file("study.json", JSON.stringify(study));
  const shard = (place: string) =>
    json("study", path, "--shard", place, "--out", "shards", "--workers", "1");
  await shard("1/2");
  expect(await refused("study", path, "--merge", "shards")).toContain("Shard 2 of 2 is missing");
  await shard("2/2");
  const whole = await imop("study", path, "--workers", "1");
  expect(whole.stdout).toMatch(/^ *40 +[\d.]+ ± [\d.]+$/m);
  expect((await imop("study", path, "--merge", "shards")).stdout).toBe(whole.stdout);
});

test("run writes a notebook and its page, and a failing cell gives status 1", async () => {
  writeNotebook(join(folder, "good.ipynb"), ["6 * 7"]);
  writeNotebook(join(folder, "bad.ipynb"), [{ markdown: "Text" }, 'throw new Error("no luck")']);
  const { status, stderr } = await imop("run", "good.ipynb", "bad.ipynb", "--out", "pages");
  expect(read("pages/good.html")).toContain("42");
  expect(status).toBe(1);
  expect(stderr).toMatch(/bad.ipynb, cell 2: .*no luck/);
  expect(existsSync(join(folder, "pages/bad.html"))).toBe(false);
});

test("doctor finds the kernel that kernel install registers", async () => {
  const installed = await json("kernel", "install");
  expect(installed.folder).toContain(join("jupyter", "kernels", "imop"));
  expect(await json("doctor")).toMatchObject({
    ok: true,
    version: (await imop("--version")).stdout.trim(),
    tensors: { detail: expect.stringMatching(/^native|^WASM, because/) },
    highs: { ok: true },
    kernel: { detail: `registered in ${installed.folder}` },
  });
});

test("a reader that leaves early is no error", async () => {
  const child = start(["fit", MODEL, DECISIONS, "--save", "piped.json"]);
  child.stdout.destroy();
  child.stderr.destroy();
  expect((await finished(child)).status).toBe(0);
  expect(existsSync(join(folder, "piped.json"))).toBe(true);
});

test
  .skipIf(process.platform === "win32")
  .each(["--method admm --tolerance 0 --iterations 100000000", "--bootstrap 100000 --workers 2"])(
  "Ctrl-C ends a fit with %s, and no report is written",
  async (endless) => {
    const child = start(["fit", MODEL, DECISIONS, "--report", "never.html", ...endless.split(" ")]);
    child.stderr.once("data", () => child.kill("SIGINT"));
    const { status, stdout, stderr } = await finished(child);
    expect(stderr).toMatch(/: \d+%[^]*\nimop: interrupted.\n$/);
    expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
    expect(existsSync(join(folder, "never.html"))).toBe(false);
  },
);
