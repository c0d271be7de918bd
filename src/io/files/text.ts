import { isAscii, isUtf8 } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { InputError, quote } from "../../support/errors";
import type { Task } from "../../support/task";
import { option, type TextOptions } from "../options";
import { refuseKnownBinary } from "./signatures";
import { checkDocumentSize, openSource, type Source } from "./source";

/** Takes what lines it can, from `from` on, straight from the bytes. Gives the place where it stopped. */
export type Skim = (bytes: Buffer, from: number) => number;

/** A file's text, without a byte-order mark. */
export interface TextSource {
  readonly name: string;
  /** The first chunk. */
  readonly head: string;
  /** The share of the file that it makes up. */
  readonly headShare: number;
  /** Without the lines that `skim` takes. It is offered some only in an encoding that extends ASCII. */
  chunks(task: Task, skim?: Skim): AsyncIterable<string>;
}

interface Decoder {
  write(bytes: Buffer): string;
  end(): string | undefined;
}

const MARKS: readonly (readonly [string, string])[] = [
  ["efbbbf", "utf-8"],
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

const SKIMMED_ENCODINGS = ["utf-8", "windows-1252"];
/** Skimming fewer bytes than this saves less than the try costs. */
const WORTH_SKIMMING = 256;

const SAVE_AS_UTF8 = `Save it as UTF-8, or set ${option("encoding")}`;

function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString("hex", 0, 4);
  return MARKS.find(([mark]) => start.startsWith(mark))?.[1];
}

/** Digits and delimiters in UTF-16 put a zero in every other byte. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const sample = head.subarray(0, 2048);
  const zeros = [0, 0];
  sample.forEach((byte, at) => (zeros[at % 2] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) <= sample.length / 4 || Math.min(...zeros) > sample.length / 20) return;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function looksBinary(text: string): boolean {
  const sample = text.slice(0, 4096);
  // eslint-disable-next-line no-control-regex
  const controls = sample.match(/[\x01-\x08\x0e-\x19\x1c-\x1e]/g)?.length ?? 0;
  return controls > sample.length / 50 || sample.split("\0").length - 1 > sample.length / 2;
}

/** The chunks, cut where no UTF-8 character is split. */
async function* wholeCharacters(source: Source, task: Task): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of source.chunks()) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    let cut = bytes.length;
    while (cut > Math.max(0, bytes.length - 3) && (bytes[cut - 1] & 0xc0) === 0x80) cut--;
    if (cut > 0 && bytes[cut - 1] >= 0xc0) cut--;
    rest = bytes.subarray(cut);
    yield bytes.subarray(0, cut);
    await task.pause();
  }
  yield rest;
}

/** The first line whose bytes fail the test. Plain ASCII always passes. */
async function firstLineFailing(
  source: Source,
  task: Task,
  passes: (bytes: Buffer) => boolean,
): Promise<number | undefined> {
  let failed = false;
  for await (const bytes of wholeCharacters(source, task)) {
    failed = !isAscii(bytes) && !passes(bytes);
    if (failed) break;
  }
  if (!failed) return undefined;
  // Lines are counted only now, since a good file should not pay for a message.
  let line = 1;
  for await (const bytes of wholeCharacters(source, task)) {
    const lines = bytes.toString("latin1").split(/\r\n?|\n/);
    if (!passes(bytes)) {
      const failing = lines.findIndex((text) => !passes(Buffer.from(text, "latin1")));
      return line + Math.max(0, failing);
    }
    line += lines.length - 1;
  }
  return line;
}

/** What other code pages, and UTF-8 with a stray byte, look like when read as Windows-1252. */
const NOT_WESTERN = new RegExp(
  [
    "[\\x81\\x83\\x86-\\x8b\\x8d-\\x90\\x98\\x9a\\x9b\\x9d-\\x9f\\xa4\\xa6\\xa8\\xac\\xaf\\xb8]",
    "[\\x80-\\x9f\\xa1-\\xff]{4}|[\\xc0-\\xff]{3}",
    "[\\xc2\\xc3][\\x80-\\xbf]|\\xe2[\\x80-\\xbf]{2}",
    "[a-z][\\x80\\x82\\x84\\xa1-\\xa3\\xa5\\xb1-\\xb3\\xb6\\xb9\\xbc-\\xbf][a-z]",
    "(?<![A-Za-z])[\\xc0-\\xff]{2}(?![A-Za-z])",
  ].join("|"),
);

async function settleEncoding(source: Source, task: Task, given?: string): Promise<string> {
  const known = markedEncoding(source.head) ?? given ?? unmarkedUtf16(source.head);
  if (known !== undefined && !/^utf[-_ ]?8(-sig)?$/i.test(known)) return known;
  if (looksBinary(source.head.toString("latin1", 0, 4096))) return "utf-8";
  const notUtf8 = await firstLineFailing(source, task, isUtf8);
  if (notUtf8 === undefined) return "utf-8";
  const isWestern = (bytes: Buffer): boolean => !NOT_WESTERN.test(bytes.toString("latin1"));
  if (known === undefined && (await firstLineFailing(source, task, isWestern)) === undefined) {
    return "windows-1252";
  }
  throw new InputError(
    `${source.name}, line ${notUtf8}: the text is not valid UTF-8, and its encoding cannot be ` +
      `told. ${SAVE_AS_UTF8}, for example to windows-1252, windows-1251 or shift_jis.`,
  );
}

async function decoderFactory(encoding: string): Promise<() => Decoder> {
  if (encoding === "utf-8" || encoding === "utf-16le") return () => new StringDecoder(encoding);
  const { default: iconv } = await import("iconv-lite");
  const name: string = encoding;
  if (iconv.encodingExists(encoding)) return () => iconv.getDecoder(encoding);
  throw new InputError(
    `The encoding ${quote(name)} is not known. Set ${option("encoding")} to a name such as ` +
      "utf-8, utf-16le, windows-1252 or shift_jis.",
  );
}

/** What `skim` leaves of the bytes. The more often it fails, the longer are the pieces between tries. */
function* unskimmed(bytes: Buffer, skim: Skim): Generator<Buffer> {
  for (let at = 0, gap = 0; at < bytes.length;) {
    const end = bytes.indexOf("\n", at + gap) + 1 || bytes.length;
    yield bytes.subarray(at, end);
    at = skim(bytes, end);
    gap = at - end > WORTH_SKIMMING ? 0 : 2 * gap + WORTH_SKIMMING;
  }
}

export async function decode(source: Source, task: Task, given?: string): Promise<TextSource> {
  const { name } = source;
  refuseKnownBinary(source);
  // Settling takes a pass over the file. ASCII reads alike either way, so it waits for other bytes.
  let isSettled = given !== undefined || !isAscii(source.head) || !!unmarkedUtf16(source.head);
  let encoding = isSettled ? await settleEncoding(source, task, given) : "utf-8";
  let newDecoder = await decoderFactory(encoding);
  const unmarked = (text: string): string => text.replace(/^\ufeff+/, "");
  const head = unmarked(newDecoder().write(source.head));
  if (looksBinary(head)) {
    throw new InputError(`${name} holds binary data, not text. Export it as CSV, xlsx or JSON.`);
  }
  const checked = (text: string): string => {
    if (encoding === "utf-8" || !text.includes("\ufffd")) return text;
    throw new InputError(`${name} is not valid ${encoding} text. ${SAVE_AS_UTF8} to another.`);
  };
  async function* chunks(reading: Task, skim?: Skim): AsyncGenerator<string> {
    let decoder = newDecoder();
    let [done, isFirst] = [0, true];
    for await (const bytes of source.chunks()) {
      if (!isSettled && !isAscii(bytes)) {
        encoding = await settleEncoding(source, reading);
        newDecoder = await decoderFactory(encoding);
        [decoder, isSettled] = [newDecoder(), true];
      }
      const skims = skim && SKIMMED_ENCODINGS.includes(encoding);
      for (const piece of skims ? unskimmed(bytes, skim) : [bytes]) {
        const text = checked(decoder.write(piece));
        yield isFirst ? unmarked(text) : text;
        isFirst = false;
      }
      done += bytes.length;
      reading.report(`Reading ${name}`, done / source.size);
      await reading.pause();
    }
    yield checked(decoder.end() ?? "");
  }
  return { name, head, headShare: source.head.length / source.size, chunks };
}

export async function wholeText(text: TextSource, task: Task): Promise<string> {
  const parts: string[] = [];
  for await (const part of text.chunks(task.quiet())) parts.push(part);
  return parts.join("");
}

/** The text of a file that is parsed in one piece. */
export async function readText(path: string, options: TextOptions, task: Task): Promise<string> {
  const source = await openSource(path, task.signal);
  checkDocumentSize(source, "Check that it is the right file.");
  return wholeText(await decode(source, task, options.encoding), task);
}
