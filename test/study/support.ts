import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { problems } from "../../src/paper/problems";
import type { Study } from "../../src/study/types";

export const ROOT = join(__dirname, "..", "..");

export const study: Study = {
  name: "Small",
  model: problems.rightHandSide.model,
  population: problems.rightHandSide.population,
  vary: { rows: [30, 90], grid: [6, 11] },
  repetitions: 3,
  seed: 5,
  heldOutRows: 300,
  keepTraces: true,
};

/** A copy without the one thing that differs from run to run. */
export function untimed<T>(value: T): T {
  return JSON.parse(JSON.stringify(value, (key, part) => (key === "seconds" ? undefined : part)));
}

export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "imop-study-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
