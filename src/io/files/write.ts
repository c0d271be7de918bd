import { mkdir, stat, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { checkPath, fileError } from "./file-error";

const CHARACTERS_PER_WRITE = 1 << 18;

/** Joins small pieces, since each one would otherwise cost a system call. */
function* batched(pieces: Iterable<string>): Generator<string> {
  let batch = "";
  for (const piece of pieces) {
    batch += piece;
    if (batch.length < CHARACTERS_PER_WRITE) continue;
    yield batch;
    batch = "";
  }
  yield batch;
}

/** Writes a file whole or not at all, creating its folders. An older file survives a failure. */
export async function writeWhole(
  path: string,
  data: string | Uint8Array | Iterable<string>,
): Promise<void> {
  checkPath(path, "write");
  const content = typeof data === "string" || ArrayBuffer.isView(data) ? data : batched(data);
  try {
    const existing = await stat(path).catch(() => undefined);
    // A pipe or a device must be written to, never replaced. A folder fails here.
    if (existing && !existing.isFile()) return await writeFile(path, content);
    await mkdir(dirname(path), { recursive: true });
    const { default: writeAtomically } = await import("write-file-atomic");
    // The library takes one buffer only, so its temporary file is filled through the hook.
    await writeAtomically(path, "", { tmpfileCreated: (draft) => writeFile(draft, content) });
  } catch (error) {
    throw fileError(error, "write", path);
  }
}
