import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeWhole } from "../../src/io/files/write";
import { refusal, scratch } from "./files";

const { folder, file } = scratch();

test("writes text, bytes and pieces, creating folders", async () => {
  const path = join(folder, "a", "b", "out.txt");
  for (const data of ["Größe", Buffer.from("Größe"), ["Grö", "ße"]]) {
    await writeWhole(path, data);
    expect(readFileSync(path, "utf8")).toBe("Größe");
  }
  expect(readdirSync(join(folder, "a", "b"))).toEqual(["out.txt"]);
});

test("a failure half way leaves the older file and nothing else", async () => {
  const path = join(folder, "kept", "out.txt");
  await writeWhole(path, "old");
  function* failing() {
    yield "x".repeat(1e6);
    throw new Error("stopped");
  }
  await expect(writeWhole(path, failing())).rejects.toThrow("stopped");
  expect(readFileSync(path, "utf8")).toBe("old");
  expect(readdirSync(join(folder, "kept"))).toEqual(["out.txt"]);
});

test("says why a path cannot be written", async () => {
  expect(await refusal(() => writeWhole(folder, "x"))).toMatch(/it is a folder/);
  const below = join(file("plain", ""), "out.txt");
  expect(await refusal(() => writeWhole(below, "x"))).toMatch(/is a file, not a folder/);
  expect(await refusal(() => writeWhole("", "x"))).toMatch(/Give the path/);
});
