import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeTable } from "../../src/io/formats/csv";
import { readDecisions } from "../../src/io/decisions";
import type { TableInput } from "../../src/support/table";
import { scratch } from "./files";

const { folder, file } = scratch();
const path = join(folder, "out.csv");

async function written(table: TableInput): Promise<string> {
  await writeTable(path, table);
  return readFileSync(path, "utf8");
}

test("formulas become text, and negative numbers stay numbers", async () => {
  const ids = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "-5", "a;=1"];
  const lines = (await written(ids.map((id) => ({ "=name": id, x: -1.5 })))).split("\n");
  expect(lines).toEqual([
    `"'=name",x`,
    ...ids.slice(0, 5).map((id) => `"'${id}",-1.5`),
    "-5,-1.5",
    '"a;=1",-1.5',
    "",
  ]);
});

test("a table survives being written and read", async () => {
  const source = 'id;Größe;__proto__\n007;"a, ""b""\nc";0,1\nNA;;NA\n08;<script>;-1e-300\n';
  const table = await readDecisions(file("in.csv", source));
  expect(await written(table)).toMatch(/^\ufeffid,Größe,__proto__\n007,/);
  const again = await readDecisions(path);
  expect(again.columns.map(({ numbers }) => [...numbers])).toEqual([
    [7, NaN, 8],
    [NaN, NaN, NaN],
    [0.1, NaN, -1e-300],
  ]);
  expect(again.columns[1].text).toEqual(['a, "b"\nc', "", "<script>"]);
});
