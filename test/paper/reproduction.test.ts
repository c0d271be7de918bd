import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { toRecords } from "../../src";
import { recordClaims, scoreboard } from "../../src/paper";

it("collects each section's claims, and marks a section that has not run", async () => {
  const [before, folder] = [process.cwd(), mkdtempSync(join(tmpdir(), "imop-claims-"))];
  process.chdir(folder);
  onTestFinished(() => {
    process.chdir(before);
    rmSync(folder, { recursive: true });
  });
  const claim = { claim: "It fits", paper: "yes", ours: "yes" };
  await recordClaims("6.1", [
    { ...claim, holds: true },
    { ...claim, holds: false, otherwise: "ties" },
  ]);
  const lines = toRecords(await scoreboard(["6.1", "6.4"]));
  expect(lines.map(({ verdict }) => verdict)).toEqual(["reproduced", "differs: ties", "not run"]);
});
