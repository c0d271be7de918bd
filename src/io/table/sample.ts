import { parseSpelling } from "./number";

/** One of the first rows of a file that are not empty, with its cells trimmed. */
export interface SampleRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Header {
  /** The header's last line. The data stand below it. */
  readonly line: number;
  readonly names: readonly string[];
  /** The rows of a header that has several. */
  readonly rows?: readonly SampleRow[];
}

export const SAMPLE_ROWS = 60;

export function countNumbers({ cells }: SampleRow): number {
  return cells.filter((cell) => parseSpelling(cell) !== undefined).length;
}
