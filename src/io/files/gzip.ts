import { pipeline, Readable } from "node:stream";
import { InputError } from "../../support/errors";

export function isGzip(head: Buffer): boolean {
  return head.toString("latin1", 0, 2) === "\x1f\x8b";
}

/** The unpacked bytes, in chunks of at least `chunkBytes` but for the last. */
export async function* gunzip(
  packed: AsyncIterable<Buffer> | Iterable<Buffer>,
  name: string,
  chunkBytes: number,
): AsyncGenerator<Buffer> {
  const { createGunzip } = await import("node:zlib");
  // A failure on the way reaches the loop below, through the last stream.
  const unpacked = pipeline(
    Readable.from(packed),
    createGunzip({ chunkSize: chunkBytes }),
    () => {},
  );
  let [parts, size] = [[] as Buffer[], 0];
  try {
    for await (const part of unpacked) {
      parts.push(part);
      size += part.length;
      if (size < chunkBytes) continue;
      yield Buffer.concat(parts);
      [parts, size] = [[], 0];
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${name} is a damaged gzip file (${(error as Error).message}). Download or pack it again.`,
    );
  }
  if (size > 0) yield Buffer.concat(parts);
}
