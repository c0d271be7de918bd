/** The entry point of every worker thread. */
import { createRequire } from "node:module";
import type { Job, Reply, Request } from "./pool";
import { Task } from "./task";

const load = createRequire(__filename);

export async function handle({ module, name, input }: Request): Promise<Reply> {
  const exported = load(module) as Record<string, Job<unknown, unknown>["run"]>;
  try {
    return { value: await exported[name](input, new Task()) };
  } catch (error) {
    // Cloning an error would lose its class.
    return { error: { name: (error as Error).name, message: (error as Error).message } };
  }
}
