import { createReadStream } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { addAbortSignal } from "node:stream";
import { InputError } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { checkPath, fileError } from "./file-error";
import { gunzip, isGzip } from "./gzip";

/** The bytes of a file, which can be gone through more than once without being held. */
export interface Source {
  readonly name: string;
  readonly size: number;
  /** The first chunk. */
  readonly head: Buffer;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const CHUNK_BYTES = 1 << 20;
/** The path that stands for standard input. */
export const STANDARD_INPUT = "-";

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
async function drain(
  name: string,
  pipe: AsyncIterable<Buffer>,
  signal?: AbortSignal,
): Promise<Source> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of pipe) {
    signal?.throwIfAborted();
    size += part.length;
    checkLimit("documentBytes", size, `bytes from ${name}`, "Save them to a file and read that.");
    parts.push(part);
  }
  return inMemory(name, Buffer.concat(parts));
}

function standardInput(signal?: AbortSignal): Promise<Source> {
  const { stdin } = process;
  if (stdin.isTTY || stdin.readableEnded) {
    throw new InputError(
      `"${STANDARD_INPUT}" stands for standard input, which has nothing to read. Pipe one file ` +
        "into the command, and give the paths of any others.",
    );
  }
  return drain("standard input", signal ? addAbortSignal(signal, stdin) : stdin, signal);
}

/** Unpacks once to learn the size, which the file does not state reliably, and again when read. */
async function unpacked(packed: Source, signal?: AbortSignal): Promise<Source> {
  const { name } = packed;
  const chunks = (): AsyncIterable<Buffer> => gunzip(packed.chunks(), name, CHUNK_BYTES);
  let head: Buffer | undefined;
  let size = 0;
  for await (const chunk of chunks()) {
    signal?.throwIfAborted();
    head ??= chunk;
    size += chunk.length;
    checkLimit("fileBytes", size, `bytes in ${name} when unpacked`, "Use a sample of its rows.");
  }
  if (head && size > head.length) return { name, size, head, chunks };
  return inMemory(name, head ?? Buffer.alloc(0));
}

async function openFile(path: string, signal?: AbortSignal): Promise<Source> {
  try {
    const stats = await stat(path);
    if (!stats.isFile()) return await drain(path, stream(path), signal);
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

export async function openSource(path: string, signal?: AbortSignal): Promise<Source> {
  checkPath(path, "read");
  const source = await (path === STANDARD_INPUT ? standardInput(signal) : openFile(path, signal));
  return isGzip(source.head) ? unpacked(source, signal) : source;
}

export async function wholeBytes(source: Source): Promise<Buffer> {
  const parts: Buffer[] = [];
  for await (const part of source.chunks()) parts.push(part);
  return Buffer.concat(parts);
}

export function checkDocumentSize(source: Source, remedy: string): void {
  checkLimit("documentBytes", source.size, `bytes in ${source.name}`, remedy);
}

export function isZip(source: Source): boolean {
  return source.head.toString("latin1", 0, 4) === "PK\x03\x04";
}
