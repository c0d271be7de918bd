import { statSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../support/errors";

/** Equal for two paths to one file, whether by a link or by another spelling. */
function identity(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino === 0n ? resolve(path) : `${dev}:${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Refuses, before any work, an output that would replace an input or another output. */
export function checkOutputs(
  inputs: readonly string[],
  outputs: Readonly<Record<string, string | undefined>>,
): void {
  const taken = new Map(inputs.map((path) => [identity(path), `the input ${path}`]));
  for (const [flag, path] of Object.entries(outputs)) {
    if (path === undefined) continue;
    if (path === "" || path.startsWith("--")) {
      throw new InputError(`${flag} needs the name of a file, but got "${path}". Add one.`);
    }
    const owner = taken.get(identity(path));
    if (owner)
      throw new InputError(`${flag} ${path} would overwrite ${owner}. Choose another name.`);
    taken.set(identity(path), `the file of ${flag}`);
  }
}
