/** Every flag of the command, as a script would use it. */
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { readModel } from "imop";
import type * as given from "./given.mjs";
import type * as returned from "./returned.mjs";
import { isFinished, usesGrid } from "./unions.mjs";

const manifest = createRequire(import.meta.url).resolve("imop/package.json");
const command = join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.imop);
const imop = (line: string): string =>
  execFileSync(process.execPath, [command, ...line.split(" ")], {
    encoding: "utf8",
    stdio: "pipe",
  });
const json = <Answer,>(line: string): Answer => JSON.parse(imop(`${line} --json`));

const model: given.Model = await readModel("two-goals.json", { encoding: "utf-8" });
const solution = json<returned.SolveResult>(
  "solve two-goals.json --weights f1=0,f2=1 --set b1=-6,b2=-3",
);
assert.deepEqual(Object.keys(solution.decision), Object.keys(model.variables));
assert.equal(solution.decision.x2.toFixed(6), "3.000000");

const lines = readFileSync("two-goals.csv", "utf8").split("\n").slice(1, 31);
writeFileSync(
  "bare.txt",
  lines.map((line, i) => `${line.replace(",", ";")};${i};${i % 2};0;1\n`).join(""),
);
const bare =
  "two-goals.json bare.txt --columns x1,x2,name,town,least,most --delimiter ; --decimal . --encoding utf-8";
const fitted = json<returned.FitResult>(
  `fit ${bare} --method auto --robust --seed 1 --iterations 50 --workers 1 --id name --group town ` +
    "--noise-scale x1=1,x2=1 --min-weight f1=least --max-weight f1=most --emphasis 1 " +
    "--save fitted.json --rows fitted.csv",
);
assert.ok(isFinished(fitted.status) && !usesGrid(fitted.method));
assert.ok(Math.abs(fitted.estimate.b2 + 3) < 0.3 && existsSync("fitted.json"));
assert.match(readFileSync("fitted.csv", "utf8"), /name,town,weight_f1,weight_f2/);
const clustered = json<returned.FitResult>(
  "fit two-goals.json two-goals.csv --header-row 1 --method clustering --grid 6 --iterations 1 " +
    "--update admm --admm-iterations 3 --restarts 1 --rho 1 --tolerance 0.01 --start b1=-5,b2=-3 " +
    "--subproblem descent --time-limit 30",
);
assert.equal(clustered.method, "clustering");
const ranges = json<returned.Identification>(
  `identify ${bare} --method admm --grid 6 --group-size 15 --iterations 2`,
);
assert.ok(ranges.ranges.b2[0] <= ranges.estimate.b2);

const study: given.Study = {
  name: "One run",
  model,
  population: { unknowns: { b1: -6, b2: -3 } },
  vary: { rows: [20] },
  repetitions: 1,
};
writeFileSync("one-run.json", JSON.stringify(study));
imop("study one-run.json --shard 1/1 --out parts --workers 1");
assert.match(imop("study one-run.json --merge parts --metric loss"), /One run/);

// These are slow to run or change the machine, and have tests of their own.
for (const [words, flags] of Object.entries({
  "": ["--version", "doctor"],
  "fit ": ["--known-weight", "--sheet", "--report", "--bootstrap"],
  "study ": ["--cache", "--json"],
  "run ": ["--out", "--json"],
  "kernel install ": ["--prefix", "--json"],
})) {
  const help = imop(`${words}--help`).split(/\s+/);
  assert.deepEqual(
    flags.filter((flag) => !help.includes(flag)),
    [],
  );
}
