/** Finished runs on disk, one file each, so that processes can share a folder without locks. */
import { mkdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../support/errors";
import { isRecord } from "./check";
import { codeFingerprint, fingerprint } from "./fingerprint";
import type { Trial } from "./plan";
import type { Run } from "./types";

export function isRun(value: unknown): value is Run {
  return (
    isRecord(value) &&
    typeof value.status === "string" &&
    Array.isArray(value.estimate) &&
    value.estimate.every(Number.isFinite) &&
    isRecord(value.metrics) &&
    Object.values(value.metrics).every(Number.isFinite)
  );
}

function unusable(folder: string, error: unknown): InputError {
  return new InputError(
    `Cannot write to the cache ${JSON.stringify(folder)} (${(error as NodeJS.ErrnoException).code}). ` +
      "Choose a folder that you can write to, with room to spare.",
  );
}

export class RunCache {
  private constructor(private readonly folder: string) {}

  static async open(folder: string): Promise<RunCache> {
    if (typeof folder !== "string" || folder === "") {
      throw new InputError(`cache is ${JSON.stringify(folder)}, but it must be a folder's path.`);
    }
    await mkdir(folder, { recursive: true }).catch((error: unknown) => {
      throw unusable(folder, error);
    });
    return new RunCache(folder);
  }

  /** A damaged file counts as absent, so its run is made again. */
  async read(trial: Trial): Promise<Run | undefined> {
    try {
      const run: unknown = JSON.parse(await readFile(this.pathOf(trial), "utf8"));
      return isRun(run) ? run : undefined;
    } catch {
      return undefined;
    }
  }

  async write(trial: Trial, run: Run): Promise<void> {
    const { default: writeAtomically } = await import("write-file-atomic");
    try {
      // Waiting for the disk can take longer than a fit, and `read` copes with a power cut.
      await writeAtomically(this.pathOf(trial), JSON.stringify(run), { fsync: false });
    } catch (error) {
      throw unusable(this.folder, error);
    }
  }

  /** Other code may fit differently, even under the same version. */
  private pathOf(trial: Trial): string {
    return join(this.folder, `${fingerprint([codeFingerprint(), trial])}.json`);
  }
}
