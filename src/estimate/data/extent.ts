/** What one pass over a panel's rows shows. All that needs such a pass shares this one. */
import type { Vector } from "../../support/vector";

/** So many rows' lengths are added up at a time, column by column, within the processor's cache. */
const BLOCK_ROWS = 2048;

export interface ColumnExtent {
  /** The observed entries: their number, and in standard units their sum and that of their squares. */
  count: number;
  total: number;
  squares: number;
  /** The least and the greatest as the column holds them, and the first row of each. */
  least: number;
  most: number;
  leastRow: number;
  mostRow: number;
}

export interface Extent {
  readonly columns: readonly Readonly<ColumnExtent>[];
  /** The longest row, in standard units and over the entries that it has. */
  readonly longest: number;
}

function addBlock(
  extent: ColumnExtent,
  block: Float64Array,
  { first, centre, scale }: Record<"first" | "centre" | "scale", number>,
  lengths: Float64Array,
): void {
  const inverseScale = 1 / scale;
  let { count, total, squares, least, most, leastRow, mostRow } = extent;
  for (let i = 0; i < block.length; i++) {
    const entry = block[i];
    if (Number.isNaN(entry)) continue;
    const offset = (entry - centre) * inverseScale;
    count++;
    total += offset;
    squares += offset * offset;
    lengths[i] += offset * offset;
    if (entry < least) {
      least = entry;
      leastRow = first + i;
    }
    if (entry > most) {
      most = entry;
      mostRow = first + i;
    }
  }
  Object.assign(extent, { count, total, squares, least, most, leastRow, mostRow });
}

export function extentOf(columns: readonly Float64Array[], centre: Vector, scale: Vector): Extent {
  const none = { count: 0, total: 0, squares: 0, least: Infinity, most: -Infinity };
  const extents = columns.map((): ColumnExtent => ({ ...none, leastRow: 0, mostRow: 0 }));
  const lengths = new Float64Array(Math.min(BLOCK_ROWS, columns[0].length));
  let longest = 0;
  for (let first = 0; first < columns[0].length; first += BLOCK_ROWS) {
    lengths.fill(0);
    columns.forEach((column, j) => {
      const block = column.subarray(first, first + BLOCK_ROWS);
      addBlock(extents[j], block, { first, centre: centre[j], scale: scale[j] }, lengths);
    });
    for (let i = 0; i < lengths.length; i++) if (lengths[i] > longest) longest = lengths[i];
  }
  return { columns: extents, longest: Math.sqrt(longest) };
}
