/** Saved results. docs/reports.md describes the format. */
import { createHash } from "node:crypto";
import { endianness } from "node:os";
import type { FitResult } from "../../estimate/result";
import { libraryVersion } from "../../study/fingerprint";
import { InputError } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { isTable } from "../../support/table";
import { decode, encode } from "./codec";
import { bytesOf, dataHash } from "./hash";
import { checkDocumentSize, openSource, type Source } from "../files/source";
import { writeWhole } from "../files/write";

const FORMAT = "imop-result";
const FORMAT_VERSION = 1;

/** The first line ends so, and each array has a line: a large file is never one string. */
const ARRAYS_FOLLOW = ',"arrays":[';
/** A multiple of three, so that pieces of base64 can be joined. */
const BYTES_PER_PIECE = 3 << 16;

interface Contents {
  readonly format?: unknown;
  readonly formatVersion?: unknown;
  readonly packageVersion?: unknown;
  readonly dataSha256?: unknown;
  readonly resultSha256?: unknown;
  readonly result?: unknown;
  readonly arrays?: unknown;
}

function resultHash(encoded: unknown, arrays: readonly Float64Array[]): string {
  const hash = createHash("sha256").update(JSON.stringify(encoded ?? null));
  for (const array of arrays) hash.update(bytesOf(array));
  return hash.digest("hex");
}

function* pieces(head: string, arrays: readonly Float64Array[]): Generator<string> {
  yield head.slice(0, -1) + ARRAYS_FOLLOW;
  for (const [index, array] of arrays.entries()) {
    yield index === 0 ? '\n"' : ',\n"';
    const bytes = bytesOf(array);
    for (let at = 0; at < bytes.length; at += BYTES_PER_PIECE) {
      yield bytes.toString("base64", at, at + BYTES_PER_PIECE);
    }
    yield '"';
  }
  yield "\n]}\n";
}

/** Saves a fit as JSON, with its model, options and data, whole or not at all. */
export async function saveResult(path: string, result: FitResult): Promise<void> {
  if (result?.kind !== "fit" || !isTable(result.data)) {
    throw new InputError("saveResult needs a path and then the awaited result of fit.");
  }
  const arrays: Float64Array[] = [];
  const encoded = encode(result, arrays);
  const contents: Contents = {
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    packageVersion: libraryVersion(),
    dataSha256: dataHash(result.data),
    resultSha256: resultHash(encoded, arrays),
    result: encoded,
  };
  const head = JSON.stringify(contents);
  const size = arrays.reduce(
    (total, { byteLength }) => total + 4 * Math.ceil(byteLength / 3) + 4,
    Buffer.byteLength(head) + ARRAYS_FOLLOW.length + 4,
  );
  checkLimit("fileBytes", size, `bytes for ${path}`, "Save the fit of a sample of the rows.");
  await writeWhole(path, pieces(head, arrays));
}

async function* linesOf(source: Source): AsyncGenerator<string> {
  let parts: Buffer[] = [];
  for await (let chunk of source.chunks()) {
    for (let end = chunk.indexOf(10); end >= 0; end = chunk.indexOf(10)) {
      yield Buffer.concat([...parts, chunk.subarray(0, end)]).toString();
      [parts, chunk] = [[], chunk.subarray(end + 1)];
    }
    parts.push(chunk);
  }
  yield Buffer.concat(parts).toString();
}

function arrayOf(base64: unknown): Float64Array {
  const text = String(base64);
  const array = new Float64Array(Math.floor(Buffer.byteLength(text, "base64") / 8));
  const bytes = Buffer.from(array.buffer);
  bytes.write(text, "base64");
  if (endianness() !== "LE") bytes.swap64();
  return array;
}

/** Line by line in the layout that is written here; in one piece if a tool has laid it out anew. */
async function parse(source: Source): Promise<{ contents: Contents; arrays: Float64Array[] }> {
  const lines = linesOf(source);
  const first = String((await lines.next()).value).trim();
  if (first.endsWith(ARRAYS_FOLLOW)) {
    const contents = JSON.parse(`${first}]}`) as Contents;
    const arrays: Float64Array[] = [];
    for await (const line of lines) {
      if (line.startsWith('"')) arrays.push(arrayOf(line.slice(1, line.lastIndexOf('"'))));
    }
    return { contents, arrays };
  }
  const text = [first];
  try {
    checkDocumentSize(source, "Load the file as saveResult wrote it.");
    for await (const line of lines) text.push(line);
  } finally {
    await lines.return(undefined);
  }
  const contents = (JSON.parse(text.join("\n")) ?? {}) as Contents;
  return { contents, arrays: Array.isArray(contents.arrays) ? contents.arrays.map(arrayOf) : [] };
}

/** Loads what `saveResult` wrote, after checking that neither data nor result has changed. */
export async function loadResult(path: string): Promise<FitResult> {
  const source = await openSource(path);
  const foreign = (): InputError =>
    new InputError(
      `${path} is not a saved result. Give a file from saveResult or imop fit --save.`,
    );
  const damaged = (how: string): InputError =>
    new InputError(`${path} is damaged: ${how}. Restore it from a copy, or fit again.`);
  const { contents, arrays } = await parse(source).catch((error: unknown) => {
    if (!(error instanceof SyntaxError)) throw error;
    const isOurs = source.head.toString("utf8", 0, 200).includes(`"${FORMAT}"`);
    throw isOurs ? damaged("it is cut short, or is no longer JSON") : foreign();
  });
  if (contents.format !== FORMAT) throw foreign();
  const version = contents.formatVersion;
  if (typeof version === "number" && version > FORMAT_VERSION) {
    throw new InputError(
      `${path} has format version ${version}, from imop ${String(contents.packageVersion)}. ` +
        `This is imop ${libraryVersion()}, which reads version ${FORMAT_VERSION}. Update imop.`,
    );
  }
  if (version !== FORMAT_VERSION) throw damaged(`its format version is ${String(version)}`);
  const result = decode(contents.result, arrays) as FitResult | undefined;
  const data = result?.data;
  const isWhole = isTable(data) && data.columns.every((c) => c?.numbers?.length === data.rowCount);
  if (!result || !isWhole) throw damaged("a part of its data is missing");
  if (dataHash(data) !== contents.dataSha256) throw damaged("its data do not match their SHA-256");
  if (resultHash(contents.result, arrays) !== contents.resultSha256) {
    throw damaged("its result does not match its SHA-256");
  }
  return result;
}
