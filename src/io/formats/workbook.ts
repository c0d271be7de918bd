import { once } from "node:events";
import { InputError, listNames, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import { looseName } from "../../support/table";
import type { Task } from "../../support/task";
import { noRows, type RowSource } from "../table/assemble";
import { gridRows, isBlank } from "../table/grid";
import type { Layout } from "../table/layout";
import { parseSpelling } from "../table/number";
import { option, type ReadOptions } from "../options";
import { checkDocumentSize, type Source, wholeBytes } from "../files/source";
import { columnNumber, layoutOf, readableSheet, sheetPaths } from "./sheet-xml";

interface Sheet {
  readonly sheet: string;
  readonly data: readonly (readonly unknown[])[];
  readonly layout?: Layout;
}

interface Repacked {
  readonly archive: ArrayBuffer;
  /** For each sheet, in order. A sheet that is a chart has none. */
  readonly layouts: readonly (Layout | undefined)[];
  /** The time from which the workbook counts its days. */
  readonly epoch: number;
}

const USE_CSV = "Save the sheet as CSV.";
const HOUR = 3_600_000;

/** The reader fills the whole rectangle, so one stray cell far away could exhaust the memory. */
async function checkExtent(xml: string, name: string, task: Task): Promise<void> {
  let [rows, columns, cells] = [0, 0, 0];
  for (const [tag, letters, row] of xml.matchAll(/<(?:\w+:)?c [^<>]*?r="([A-Z]+)(\d+)"[^<>]*>/g)) {
    if (++cells % 4096 === 0) await task.pause();
    if (tag.endsWith("/>")) continue;
    [rows, columns] = [Math.max(rows, Number(row)), Math.max(columns, columnNumber(letters))];
  }
  const what = `bytes for a sheet of ${rows} rows and ${columns} columns in ${name}`;
  checkLimit("documentBytes", 8 * rows * columns, what, `Delete stray cells. ${USE_CSV}`);
}

/** Unpacks the workbook within the limits, and packs it again uncompressed for the reader. */
async function repack(source: Source, task: Task): Promise<Repacked> {
  const { unzipSync, zipSync } = await import("fflate");
  const archive = await wholeBytes(source);
  const isXml = (path: string): boolean => /\.xml(\.rels)?$/.test(path);
  const paths: string[] = [];
  let size = 0;
  unzipSync(archive, {
    filter: ({ name, originalSize }) => {
      paths.push(name);
      size += isXml(name) ? originalSize : 0;
      return false;
    },
  });
  if (!paths.includes("xl/workbook.xml")) {
    throw new InputError(
      `${source.name} is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.`,
    );
  }
  checkLimit("documentBytes", size, `bytes in ${source.name} when unpacked`, USE_CSV);
  const files = unzipSync(archive, { filter: ({ name }) => isXml(name) });
  const [workbook, relations] = ["xl/workbook.xml", "xl/_rels/workbook.xml.rels"].map((path) =>
    Buffer.from(files[path] ?? []).toString(),
  );
  const awaitsCalculation = /fullCalcOnLoad="(1|true)"/.test(workbook);
  const layouts = new Map<string, Layout>();
  for (const [path, bytes] of Object.entries(files)) {
    await task.pause();
    if (!path.startsWith("xl/worksheets/")) continue;
    const xml = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    const readable = readableSheet(xml, awaitsCalculation);
    await checkExtent(readable, source.name, task);
    layouts.set(path, layoutOf(readable));
    if (readable !== xml) files[path] = Buffer.from(readable, "latin1");
  }
  return {
    archive: zipSync(files, { level: 0 }).buffer as ArrayBuffer,
    layouts: sheetPaths(workbook, relations).map((path) => layouts.get(path)),
    epoch: /date1904=["']1/.test(workbook) ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30),
  };
}

const WORKER = `
  const { parentPort, workerData: { library, archive } } = require("node:worker_threads");
  const loaded = require(library);
  (loaded.default ?? loaded)(archive).then((sheets) => parentPort.postMessage(sheets));
`;

/** The reader never yields, so it runs where it can be stopped. */
async function parseAside(archive: ArrayBuffer, signal?: AbortSignal): Promise<readonly Sheet[]> {
  const { Worker } = await import("node:worker_threads");
  const workerData = { library: require.resolve("read-excel-file/universal"), archive };
  // The program's own flags, such as --input-type, would change how this code is read.
  const worker = new Worker(WORKER, {
    eval: true,
    execArgv: [],
    workerData,
    transferList: [archive],
  });
  try {
    const [sheets] = await once(worker, "message", { signal });
    return sheets as Sheet[];
  } finally {
    await worker.terminate();
  }
}

/** A time of day is stored as a part of the workbook's day zero, which is no date. */
function timeOf(date: Date, epoch: number): Date | string {
  // The reader rounds down, which turns 8:00 into 7:59:59.999.
  const time = new Date(date.getTime() + (date.getUTCMilliseconds() === 999 ? 1 : 0));
  const hours = (time.getTime() - epoch) / HOUR;
  if (hours === 24) return "24:00:00";
  return hours >= 0 && hours < 24
    ? time
        .toISOString()
        .slice(11)
        .replace(/(\.000)?Z$/, "")
    : time;
}

async function readSheets(source: Source, task: Task): Promise<readonly Sheet[]> {
  try {
    const { archive, layouts, epoch } = await repack(source, task);
    return (await parseAside(archive, task.signal)).map(({ sheet, data = [] }, i) => ({
      sheet,
      data: data.map((row) =>
        row.map((cell) => (cell instanceof Date ? timeOf(cell, epoch) : cell)),
      ),
      layout: layouts[i],
    }));
  } catch (error) {
    task.signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${source.name} is not a readable xlsx workbook (${(error as Error).message}). ` +
        "Save it again, as xlsx or CSV.",
    );
  }
}

function isNumber(cell: unknown): boolean {
  return typeof cell === "number" || (typeof cell === "string" && !!parseSpelling(cell));
}

function chooseSheet(sheets: readonly Sheet[], name: string, wanted?: string | number): Sheet {
  const list = (some: readonly Sheet[]): string => listNames(some.map(({ sheet }) => quote(sheet)));
  if (wanted === undefined) {
    const used = sheets.filter(({ data }) => !data.every(isBlank));
    if (used.length === 0) throw noRows(name);
    if (used.length === 1) return used[0];
    const tables = used.filter(({ data }) => data.some((row) => row.some(isNumber)));
    if (tables.length === 1) return tables[0];
    throw new InputError(
      `${name} has ${used.length} sheets with content (${list(used)}). ` +
        `Choose one with ${option("sheet")}.`,
    );
  }
  const named =
    typeof wanted === "string"
      ? (sheets.find(({ sheet }) => sheet === wanted) ??
        sheets.find(({ sheet }) => looseName(sheet) === looseName(wanted)))
      : undefined;
  const found = named ?? sheets[Number(wanted) - 1];
  if (found) return found;
  throw new InputError(
    `${name} has no sheet ${quote(String(wanted))} (sheets: ${list(sheets)}). ` +
      `Set ${option("sheet")} to one of them.`,
  );
}

export async function workbookRows(
  source: Source,
  options: ReadOptions,
  task: Task,
): Promise<RowSource> {
  checkDocumentSize(source, USE_CSV);
  const sheets = await readSheets(source, task);
  await task.pause();
  const { sheet, data, layout } = chooseSheet(sheets, source.name, options.sheet);
  const name = sheets.length > 1 ? `${source.name} (sheet ${quote(sheet)})` : source.name;
  return gridRows(data, "sheet", name, options, task, layout);
}
