import { InputError } from "../../support/errors";
import { checkLimit } from "../../support/limits";
import type { Task } from "../../support/task";
import { checkDocumentSize, type Source, wholeBytes } from "../files/source";
import type { RowSource } from "../table/assemble";
import { typedRows } from "../table/grid";

const USE_CSV = "Export the columns that you need, or export it as CSV.";

export function isParquet(source: Source): boolean {
  return source.head.toString("latin1", 0, 5) === "PAR1\x15";
}

async function readColumns(source: Source, task: Task): Promise<RowSource> {
  const { name } = source;
  const { parquetMetadata, parquetRead, parquetSchema } = await import("hyparquet");
  const { compressors } = await import("hyparquet-compressors");
  const file = new Uint8Array(await wholeBytes(source)).buffer;
  const metadata = parquetMetadata(file);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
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
  return typedRows(name, names, rowCount, (row, i) => columns[i][row], task);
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
