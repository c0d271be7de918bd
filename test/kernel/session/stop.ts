import { Dealer } from "zeromq";
import { describe, expect, test } from "vitest";
import { addressOf } from "../../../kernel/protocol/wire";
import { busyTask, LONG_FITS } from "../support";
import { kernel, textOf } from "./shared";

const signal = () => void kernel.process.kill("SIGINT");
const message = () => void kernel.request("interrupt_request", {}, { channel: "control" });

/** Runs a cell, and calls `stop` at its first output. */
async function stopped(code: string, stop: () => unknown): Promise<void> {
  let outputs = 0;
  const { reply } = await kernel.execute(code, {
    onPublished: ({ header }) => header.msg_type !== "execute_input" && !outputs++ && stop(),
  });
  expect(reply).toMatchObject({ status: "error", ename: "Interrupted" });
}

const GO = 'console.log("go");';
const PAUSE = "await new Promise((done) => setTimeout(done, 5));";

describe("stop", () => {
  test.for([
    ["a task, by signal", `${GO} await ${busyTask(600_000)}`, signal],
    ["a task, by message", `${GO} await ${busyTask(600_000)}`, message],
    ["a wait without end", `${GO} await new Promise(() => {})`, signal],
    ["a busy loop after an await", `${PAUSE} ${GO} for (;;);`, signal],
    ["a loop of awaits that never yield", `${GO} for (;;) await 0;`, message],
    ["a busy timer", `await new Promise(() => setTimeout(() => { ${GO} for (;;); }))`, message],
  ] as const)("ends %s, and variables keep their values", async ([, work, stop], { skip }) => {
    skip(stop === signal && process.platform === "win32");
    await stopped(`const data = 42; ${work}`, stop);
    expect(await textOf(`data.rowCount + (await ${busyTask(0)})`)).toBe("157");
  });

  test("ends a loop that waits, even one that catches errors, and runs its `finally`", async () => {
    await textOf(`const seen = { turns: 0, ended: false };
      const poll = async () => {
        try { for (;;) try { seen.turns++; ${PAUSE} } catch {} } finally { seen.ended = true; }
      };`);
    await stopped(`${GO} await poll();`, message);
    const code = `${PAUSE} const { turns } = seen; ${PAUSE} ${PAUSE} [seen.turns - turns, seen.ended]`;
    expect(await textOf(code)).toBe("[ 0, true ]");
  });

  test("the heartbeat and the control channel answer during a busy loop", async () => {
    const answers: unknown[] = [];
    await stopped(`${GO} for (;;);`, async () => {
      const heart = new Dealer({ linger: 0 });
      heart.connect(addressOf(await kernel.connection, "hb"));
      await heart.send("ping");
      answers.push(String(await heart.receive()));
      heart.close();
      const { reply } = await kernel.request("kernel_info_request", {}, { channel: "control" });
      answers.push(reply.implementation);
      message();
    });
    expect(answers).toEqual(["ping", "imop"]);
  });

  test("also ends a task that an earlier cell left running", async () => {
    await textOf(`const left = ${busyTask(600_000)}.catch((error) => error.name);`);
    await kernel.request("interrupt_request", {}, { channel: "control" });
    expect(await textOf("left")).toBe("'Interrupted'");
  });

  test.each(Object.entries(LONG_FITS))("ends a fit by %s, on every thread", async (_name, code) => {
    await stopped(code, () => setTimeout(message, 500));
    // Processor time covers all threads, so a worker that went on computing would show here.
    const share = `const before = process.cpuUsage();
      await new Promise((done) => setTimeout(done, 400));
      process.cpuUsage(before).user / 400_000`;
    await expect
      .poll(async () => Number(await textOf(share)), { timeout: 10_000 })
      .toBeLessThan(0.1);
  });
});
