import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { InputError } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkPath, fileError } from "./file-error";

/** The bytes of a file, which can be gone through more than once without being held. */
export interface Source {
  readonly name: string;
  readonly size: number;
  /** The first chunk. */
  readonly head: Buffer;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const CHUNK_BYTES = 1 << 20;

async function* stream(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

function inMemory(name: string, bytes: Buffer): Source {
  function* chunks(): Generator<Buffer> {
    for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
      yield bytes.subarray(at, at + CHUNK_BYTES);
    }
  }
  return { name, size: bytes.length, head: bytes.subarray(0, CHUNK_BYTES), chunks };
}

/** A pipe gives its bytes only once, so they are kept. */
async function drain(path: string, signal?: AbortSignal): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of stream(path)) {
    signal?.throwIfAborted();
    size += part.length;
    checkLimit("documentBytes", size, `bytes from ${path}`, "Save them to a file and read that.");
    parts.push(part);
  }
  return Buffer.concat(parts);
}

export async function openSource(path: string, signal?: AbortSignal): Promise<Source> {
  checkPath(path, "read");
  try {
    const stats = await stat(path);
    if (!stats.isFile()) return inMemory(path, await drain(path, signal));
    checkLimit("fileBytes", stats.size, `bytes in ${path}`, "Use a sample of its rows.");
    if (stats.size > CHUNK_BYTES) {
      for await (const head of stream(path)) {
        return { name: path, size: stats.size, head, chunks: () => stream(path) };
      }
    }
    return inMemory(path, await readFile(path));
  } catch (error) {
    throw fileError(error, "read", path);
  }
}

export function checkDocumentSize(source: Source, remedy: string): void {
  checkLimit("documentBytes", source.size, `bytes in ${source.name}`, remedy);
}

export function isZip(source: Source): boolean {
  return source.head.toString("latin1", 0, 4) === "PK\x03\x04";
}

const SIGNATURES: readonly (readonly [string, string])[] = [
  ["\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook. Save it as xlsx or CSV"],
  ["\x1f\x8b", "compressed with gzip. Unpack it first"],
  ["PK\x03\x04", "a workbook or a zip archive, where a text file is needed"],
  ["PAR1\x15", "a Parquet file. Export it as CSV"],
  ["\x93NUMPY", "a NumPy array file. Export it as CSV"],
  ["%PDF-", "a PDF document. Export the data as CSV"],
];

/** Names the formats that people mistake for text. */
export function refuseKnownBinary(source: Source): void {
  const start = source.head.toString("latin1", 0, 8);
  const known = SIGNATURES.find(([signature]) => start.startsWith(signature));
  if (known) throw new InputError(`${source.name} is ${known[1]}.`);
}
