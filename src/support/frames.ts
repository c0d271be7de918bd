/** The data frames of other libraries, known by their shapes so that none of them is a dependency. */

interface ArqueroTable {
  columnNames(): readonly string[];
  array(name: string): ArrayLike<unknown>;
}

interface ArrowTable {
  readonly schema: {
    readonly fields: readonly { readonly name: PropertyKey; readonly type?: unknown }[];
  };
  getChildAt(index: number): Iterable<unknown> | null;
}

interface PolarsFrame {
  readonly columns: readonly string[];
  getColumns(): readonly { toArray(): ArrayLike<unknown> }[];
}

export type DataFrame = ArqueroTable | ArrowTable | PolarsFrame;

/** A Polars frame is a proxy, on which the operator `in` sees no methods. */
function hasMethod<Frame>(value: unknown, name: keyof Frame): value is Frame {
  return typeof (value as Frame | undefined)?.[name] === "function";
}

const isArquero = (value: unknown): value is ArqueroTable =>
  hasMethod<ArqueroTable>(value, "columnNames");
const isPolars = (value: unknown): value is PolarsFrame =>
  hasMethod<PolarsFrame>(value, "getColumns");

export function isFrame(value: unknown): value is DataFrame {
  return isArquero(value) || isPolars(value) || hasMethod<ArrowTable>(value, "getChildAt");
}

/** Numbers from Arrow's specification. */
const ARROW = { decimal: 7, date: 8, timestamp: 10 };

/** Arrow hands out dates as milliseconds, and decimals as their digits without the point. */
function arrowCell(cell: unknown, type: unknown): unknown {
  const { typeId, scale } = (type ?? {}) as { typeId?: number; scale?: number };
  if (typeId === ARROW.decimal && ArrayBuffer.isView(cell))
    return Number(`${cell}e${-(scale ?? 0)}`);
  const isTime = typeId === ARROW.date || typeId === ARROW.timestamp;
  return isTime && typeof cell === "number" ? new Date(cell) : cell;
}

export function frameColumns(frame: DataFrame): [name: string, cells: unknown[]][] {
  if (isArquero(frame)) {
    return frame.columnNames().map((name) => [name, Array.from(frame.array(name))]);
  }
  if (isPolars(frame)) {
    return frame.getColumns().map((series, i) => [frame.columns[i], Array.from(series.toArray())]);
  }
  return frame.schema.fields.map(({ name, type }, i) => [
    String(name),
    Array.from(frame.getChildAt(i) ?? [], (cell) => arrowCell(cell, type)),
  ]);
}
