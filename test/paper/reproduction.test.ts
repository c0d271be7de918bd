import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { toRecords } from "../../src";
import { recordClaims, scoreboard } from "../../src/paper";
import { present } from "../../src/report/present";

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
  expect(present(await scoreboard(["6.1", "6.4"]))![0]).toMatchObject({
    text: expect.stringMatching(
      /^2 claims: 1 reproduced, 0 illustrated, 0 undecided, 1 differing\. 1 section did not run\.\n/,
    ),
  });
});
