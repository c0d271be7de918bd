import { linkSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../io/files";
import { twoGoals } from "../report/examples";
import { commandIn, DECISIONS, MODEL } from "./command";

const { folder, file } = scratch();
const { imop, refused } = commandIn(folder);
const withF1 = (f1: string) => ({ objectives: { ...twoGoals.objectives, f1 } });
const unbounded = { objectives: { f1: "-x1 - x2", f2: "-x1" }, constraints: ["-x2 >= b2"] };

test.each<[string, object, RegExp]>([
  ["a syntax error", withF1("x1^2 + * x2"), /"f1".*\*/],
  ["an undefined name", withF1("x1^2 + x3"), /"f1".*x3/],
  ["a non-convex objective", withF1("x1*x2"), /"f1".*convex/],
  ["an infeasible model", { constraints: ["x1 + x2 <= b1"] }, /infeasible/i],
  ["an unbounded model", unbounded, /unbounded/i],
  ["crossed bounds", { variables: { x1: { min: 2, max: 1 }, x2: {} } }, /"x1" has crossed bounds/],
])("%s is named by solve and by fit", async (_name, change, cause) => {
  const model = file("model.json", JSON.stringify({ ...twoGoals, ...change }));
  expect(await refused("solve", model, "--weights", "1,1", "--set", "b1=-6,b2=-3")).toMatch(cause);
  expect(await refused("fit", model, DECISIONS, "--json")).toMatch(cause);
});

test.each([
  ["a missing column", "x1,xx2\n1,2\n", /no column for variable "x2" \(columns: x1, xx2\)/],
  ["a non-numeric cell", "x1,x2\n1,2\n3,many\n", /line 3.*"x2".*"many"/],
  ["a table without rows", "x1,x2\n", /no rows/],
  ["an empty file", "", /no rows/],
])("%s is named", async (_name, text, cause) => {
  expect(await refused("fit", MODEL, file("table.csv", text))).toMatch(cause);
});

test.each([
  ["", "Usage: imop"],
  ["fitt", "Did you mean fit?"],
  ["fit MODEL", "decisions"],
  ["fit MODEL nowhere.csv", "no such file"],
  ["fit DECISIONS MODEL", "order of the files"],
  ["fit MODEL DECISIONS --sed 1", "--sed"],
  ["fit MODEL DECISIONS --seed one", '"one" is not a number'],
  ["fit MODEL DECISIONS --method best", "auto, clustering, admm, exact"],
  ["fit MODEL DECISIONS --backend gpu", "auto, loop, wasm, native"],
  ["fit MODEL DECISIONS --noise pink", '--noise is "pink"'],
  ["fit MODEL DECISIONS --noise-sizes each --method admm", "--noise-sizes is for the likelihood"],
  ["fit MODEL DECISIONS --known-weight f9=w", "one of: f1, f2"],
  ["fit MODEL DECISIONS --known-weight f1=w --min-weight f1=v", "given twice"],
  ["fit MODEL DECISIONS --report --json", "needs the name of a file"],
  ["fit MODEL DECISIONS --save a.out --rows ./a.out", "the file of --save"],
  ["fit MODEL nowhere.csv --people p.csv", "Add --person COLUMN"],
  ["fit MODEL DECISIONS --person x1 --rows a.csv --people a.csv", "the file of --rows"],
  ["fit MODEL DECISIONS --person who", '"who"'],
  ["solve MODEL --weights 1,1 --set b1=-6,b2=-3 --input price=2", "price"],
  ["solve MODEL", "--weights"],
  ["solve MODEL --weights 1,1", "--set b1=VALUE"],
  ["solve MODEL --weights 1, --set b1=-6,b2=-3", "is not a number"],
  ["solve MODEL --weights 1,1 --set b1=-6,5", "decimal point"],
  ["solve MODEL --weights 1,1 --set b1=-6 --set b1=-7", "given twice"],
  ["study MODEL", "parts of a study"],
  ["study MODEL --shard 3/2 --out shards", "I from 1 to N"],
  ["study MODEL --shard 1/2", "go together"],
  ["run nowhere.ipynb", "no such file"],
])("imop %s", async (line, cause) => {
  const words = line.split(" ").filter(Boolean);
  expect(await refused(...words.map((word) => ({ MODEL, DECISIONS })[word] ?? word))).toContain(
    cause,
  );
});

test("an output never replaces an input, under any name", async () => {
  const text = readFileSync(DECISIONS, "utf8");
  const input = file("mine.csv", text);
  linkSync(input, join(folder, "alias.csv"));
  for (const output of ["mine.csv", "alias.csv"]) {
    expect(await refused("fit", MODEL, input, "--rows", output)).toContain(
      "would overwrite the input",
    );
  }
  expect(readFileSync(input, "utf8")).toBe(text);
});

test("help is an answer", async () => {
  expect(await imop("fit", "--help")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("--report"),
  });
});
