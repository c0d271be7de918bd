import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect } from "vitest";
import { type Exchange, KernelClient } from "../../../kernel/runner/client";
import { OutputCollector } from "../../../kernel/runner/outputs";
import { IMPORT_TASKS, lendTasks, scratchFolder, TWO_GOALS } from "../support";

/** Outside the checkout, so that no package is found by chance. */
export const folder = scratchFolder();
export let kernel: KernelClient;

export const typesOf = ({ published }: Exchange) => published.map(({ header }) => header.msg_type);
export const outputsOf = ({ published }: Exchange): any[] =>
  new OutputCollector().collect(published);

/** The outputs of a cell that must succeed. */
export async function run(code: string): Promise<any[]> {
  const exchange = await kernel.execute(code);
  expect(exchange.reply.traceback).toBeUndefined();
  return outputsOf(exchange);
}

export async function textOf(code: string): Promise<string> {
  return (await run(code)).map((output) => output.text ?? output.data["text/plain"]).join("");
}

beforeAll(async () => {
  lendTasks(folder);
  kernel = new KernelClient(folder);
  await kernel.connect();
  await run(`${IMPORT_TASKS} ${TWO_GOALS} const result = await fit(model, data);`);
});

afterAll(async () => {
  await kernel.close();
  rmSync(folder, { recursive: true });
});
