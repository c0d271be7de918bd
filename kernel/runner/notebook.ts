// Reading and writing nbformat 4: https://nbformat.readthedocs.io/en/latest/format_description.html
import { readFile, stat } from "node:fs/promises";
import { fileError } from "../../src/io/files/file-error";
import { InputError } from "../../src/support/errors";
import { checkLimit } from "../../src/support/limits";
import type { Bundle, Content, Failure } from "../protocol/wire";

export type Output =
  | { readonly output_type: "stream"; readonly name: string; readonly text: string }
  | ({ readonly output_type: "error" } & Failure)
  | {
      readonly output_type: "display_data" | "execute_result";
      readonly data: Bundle;
      readonly metadata: Content;
      readonly execution_count?: number;
    };

export interface Cell {
  readonly cell_type: "code" | "markdown" | "raw";
  readonly id: string;
  readonly metadata: Content;
  readonly source: string;
  readonly attachments?: Readonly<Record<string, Bundle>>;
  readonly execution_count?: number | null;
  readonly outputs?: readonly Output[];
}

export interface Notebook {
  readonly cells: readonly Cell[];
  readonly metadata: Content;
}

export function hasTag({ metadata }: Cell, tag: string): boolean {
  return Array.isArray(metadata.tags) && metadata.tags.includes(tag);
}

function isRecord(value: unknown): value is Content {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** nbformat lets text be a string or a list of lines. Undefined for anything else. */
export function joined(text: unknown): string | undefined {
  const lines: unknown[] = Array.isArray(text) ? text : [text];
  return lines.every((line) => typeof line === "string") ? lines.join("") : undefined;
}

function malformed(path: string, problem: string): InputError {
  return new InputError(`${path} is not a notebook: ${problem}. Save it again from Jupyter.`);
}

/** Metadata in which front ends keep the times of a run. */
const TIMINGS = new Set(["execution", "ExecuteTime"]);

function cellsOf(path: string, found: readonly unknown[]): Cell[] {
  const ids = new Set<string>();
  return found.map((cell, index) => {
    const place = `cell ${index + 1}`;
    if (!isRecord(cell)) throw malformed(path, `${place} is not an object`);
    const { cell_type, attachments } = cell;
    if (cell_type !== "code" && cell_type !== "markdown" && cell_type !== "raw") {
      const type = JSON.stringify(cell_type);
      throw malformed(path, `${place} has the type ${type}, not "code", "markdown" or "raw"`);
    }
    const source = joined(cell.source);
    if (source === undefined) throw malformed(path, `the "source" of ${place} is not text`);

    let id = typeof cell.id === "string" && /^[\w-]{1,64}$/.test(cell.id) ? cell.id : "";
    for (let n = index + 1; id === "" || ids.has(id); n++) id = `cell-${n}`;
    ids.add(id);
    const entries = Object.entries(isRecord(cell.metadata) ? cell.metadata : {});
    const metadata = Object.fromEntries(entries.filter(([key]) => !TIMINGS.has(key)));
    const common = { cell_type, id, metadata, source } as const;
    if (cell_type === "code") return { ...common, execution_count: null, outputs: [] };
    return isRecord(attachments) ? ({ ...common, attachments } as Cell) : common;
  });
}

/** A notebook without its outputs. */
export async function readNotebook(path: string): Promise<Notebook> {
  const refuse = (error: unknown): never => {
    throw fileError(error, "read", path);
  };
  const { size } = await stat(path).catch(refuse);
  checkLimit("documentBytes", size, `bytes in ${path}`, "Clear its outputs.");
  const text = await readFile(path, "utf8").catch(refuse);
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw malformed(path, `it is not JSON (${(error as Error).message})`);
  }
  if (!isRecord(json) || json.nbformat === undefined) throw malformed(path, 'it has no "nbformat"');
  if (json.nbformat !== 4) {
    throw malformed(path, `its "nbformat" is ${JSON.stringify(json.nbformat)}, not 4`);
  }
  if (!Array.isArray(json.cells)) throw malformed(path, 'it has no list of "cells"');
  const metadata = isRecord(json.metadata) ? json.metadata : {};
  const language = isRecord(metadata.kernelspec) ? metadata.kernelspec.language : undefined;
  if (typeof language === "string" && !/^(type|java)script$/i.test(language)) {
    throw new InputError(
      `${path} is written in ${language}, and imop runs TypeScript. ` +
        'If its cells are TypeScript, change its kernel to "TypeScript (imop)" in Jupyter.',
    );
  }
  return { cells: cellsOf(path, json.cells), metadata };
}

/** Jupyter's layout, for small diffs, but with a chart's specification on one line, for size. */
function layOut(value: unknown, key: string, indent: string): string {
  if (typeof value !== "object" || value === null || key.endsWith("+json")) {
    return JSON.stringify(value);
  }
  const inner = `${indent} `;
  const items = Array.isArray(value)
    ? value.map((item) => layOut(item, "", inner))
    : Object.entries(value)
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([name, item]) => `${JSON.stringify(name)}: ${layOut(item, name, inner)}`);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  if (items.length === 0) return open + close;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function serializeNotebook({ cells, metadata }: Notebook): string {
  const stored = cells.map((cell) => ({ ...cell, source: linesOf(cell.source) }));
  return `${layOut({ cells: stored, metadata, nbformat: 4, nbformat_minor: 5 }, "", "")}\n`;
}
