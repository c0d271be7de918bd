import type { SchemaElement } from "hyparquet" with { "resolution-mode": "import" };
import { InputError, listNames, quote } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import type { Task } from "../../support/task";
import { checkDocumentSize, type Source, wholeBytes } from "../files/source";
import type { RowSource } from "../table/assemble";
import { typedRows } from "../table/grid";

const USE_CSV = "Export the columns that you need, or export it as CSV.";
const DAY = 86_400_000;

export function isParquet(source: Source): boolean {
  return source.head.toString("latin1", 0, 5) === "PAR1\x15";
}

/** Parquet keeps a time with a zone as UTC. Midnights of UTC alone are how some programs write dates. */
function holdsUtcTimes(element: SchemaElement, cells: readonly unknown[]): boolean {
  const { logical_type: type, converted_type: older } = element;
  const isUtc = type
    ? type.type === "TIMESTAMP" && type.isAdjustedToUTC
    : older?.startsWith("TIMESTAMP");
  return !!isUtc && cells.some((cell) => cell instanceof Date && cell.getTime() % DAY !== 0);
}

function markedUtc(cell: unknown): unknown {
  return cell instanceof Date ? (cell.toJSON()?.replace(".000Z", "Z") ?? cell) : cell;
}

async function readColumns(source: Source, task: Task): Promise<RowSource> {
  const { name } = source;
  const { parquetMetadata, parquetRead, parquetSchema } = await import("hyparquet");
  const { compressors } = await import("hyparquet-compressors");
  const file = new Uint8Array(await wholeBytes(source)).buffer;
  const metadata = parquetMetadata(file);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const names = elements.map((element) => element.name);
  const rowCount = Number(metadata.num_rows);
  checkLimit("rows", rowCount, `rows in ${name}`, "Use a sample of them.");
  const stated = metadata.row_groups.reduce((sum, group) => sum + Number(group.total_byte_size), 0);
  // Repeated values take no room in the file, but eight bytes each once read.
  const size = Math.max(stated, 8 * rowCount * names.length);
  checkLimit("documentBytes", size, `bytes in ${name} when unpacked`, USE_CSV);
  const columns = names.map(() => new Array<unknown>(rowCount));
  for (const [i, column] of names.entries()) {
    task.report(`Reading ${name}`, i / names.length);
    await task.pause();
    await parquetRead({
      ...{ file, metadata, compressors, columns: [column] },
      onChunk: ({ columnData, rowStart }) => {
        for (let at = 0; at < columnData.length; at++) columns[i][rowStart + at] = columnData[at];
      },
    });
  }
  const zoned = elements.map((element, i) => holdsUtcTimes(element, columns[i]));
  const cellAt = (row: number, i: number): unknown =>
    zoned[i] ? markedUtc(columns[i][row]) : columns[i][row];
  const rows = typedRows(name, names, rowCount, cellAt, task);
  if (!zoned.includes(true)) return rows;
  const text =
    `the times in ${listNames(names.filter((_, i) => zoned[i]).map(quote))} are given in UTC, so ` +
    "their hours and days may not be the local ones. If that matters, save them without a zone.";
  return {
    ...rows,
    fill: async (...parts) => [...(await rows.fill(...parts)), { text, warns: true }],
  };
}

export async function parquetRows(source: Source, task: Task): Promise<RowSource> {
  checkDocumentSize(source, USE_CSV);
  try {
    return await readColumns(source, task);
  } catch (error) {
    task.signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${source.name} is not a readable Parquet file (${(error as Error).message}). ` +
        "Export it again, as Parquet or CSV.",
    );
  }
}
