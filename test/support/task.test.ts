import { afterEach, expect, test, vi } from "vitest";
import { Terminal } from "../../src/cli/terminal";
import { type Progress, runTask } from "../../src/support/task";
import { TimeLeft, timeLeftText } from "../../src/support/time-left";

afterEach(() => vi.restoreAllMocks());

/** The estimate at each whole second of work that is this far along then. */
function estimates(seconds: number, fractionAt: (second: number) => number) {
  const timeLeft = new TimeLeft();
  return Array.from({ length: seconds }, (_, second) => timeLeft.at(second, fractionAt(second)));
}

test("steady work of over a minute knows its time left from the third second", () => {
  const found = estimates(128, (second) => second / 128);
  expect(found).toEqual(found.map((_, second) => (second < 3 ? undefined : 128 - second)));
});

test("shorter work gets no estimate", () => {
  expect(new Set(estimates(50, (second) => second / 50))).toEqual(new Set([undefined]));
});

test("a leap at the start, as from a study's cache, does not count as pace", () => {
  expect(estimates(20, (second) => second && 0.75 + second / 1024)[10]).toBe(246);
});

test.each([
  [3, "about 10 s left"],
  [200, "about 3 min left"],
  [9000, "about 2.5 h left"],
])("%d seconds are %s", (seconds, text) => expect(timeLeftText(seconds)).toBe(text));

test("a silent stage is reported again, and the command's line has the time left", async () => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => now);
  const written = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const terminal = new Terminal(new AbortController().signal);
  const reports: Progress[] = [];
  const onProgress = (progress: Progress) =>
    terminal.progress("Fit", (reports[reports.length] = progress));
  await runTask("Fit", { onProgress }, async (task) => {
    now = 500;
    task.part(0, 0.25).report("searching", 0.5);
    now = 20_000;
    await task.quiet().pause();
  });
  expect(reports).toEqual([
    { stage: "searching", fraction: 0.125 },
    { stage: "searching", fraction: 0.125, secondsLeft: 140 },
  ]);
  expect(written.mock.calls.join()).toContain("Fit: 12%, about 2 min left (searching)");
});
