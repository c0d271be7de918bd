/** A small document model, so that a notebook, a report and the command say the same thing. */
import { formatCount, oneLine, wrapped } from "../format";

export interface TableBlock {
  readonly kind: "table";
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export interface Formula {
  /** The whole line, for where mathematics cannot be set. */
  readonly text: string;
  /** Words that stand before the mathematics. */
  readonly label?: string;
  /** Pieces of TeX, after any of which the line may end. */
  readonly tex?: readonly string[];
}

export interface FormulasBlock {
  readonly kind: "formulas";
  readonly heading: string;
  readonly formulas: readonly Formula[];
  /** Whether they are short, and so may share a line. */
  readonly flows: boolean;
}

export type Block =
  | { readonly kind: "title" | "paragraph" | "code"; readonly text: string }
  | { readonly kind: "list" | "warnings"; readonly items: readonly string[] }
  | FormulasBlock
  | TableBlock;

export const title = (text: string): Block => ({ kind: "title", text });
export const paragraph = (text: string): Block => ({ kind: "paragraph", text });
export const code = (text: string): Block => ({ kind: "code", text });

export function list(items: readonly string[], kind: "list" | "warnings" = "list"): Block[] {
  return items.length > 0 ? [{ kind, items }] : [];
}

/** A table of the first `most` rows, and a line for the rest. No rows give no table. */
export function table(header: readonly string[], rows: TableBlock["rows"], most = 40): Block[] {
  if (rows.length === 0) return [];
  const shown: Block = { kind: "table", header, rows: rows.slice(0, most) };
  if (rows.length <= most) return [shown];
  return [shown, paragraph(`The first ${most} of ${formatCount(rows.length)} are shown.`)];
}

export const TEXT_WIDTH = 96;

export function numericColumns({ header, rows }: TableBlock): boolean[] {
  const numeric = /^(-?(\d[\d.,]*(e[+-]?\d+)?%?|Infinity)( ± | to | of |$))*$/;
  return header.map((_, c) => rows.every((row) => numeric.test(row[c])));
}

/** In letters, each column's width on one line, and its width if it wraps at spaces and the header's underscores. */
export function columnWidths({ header, rows }: TableBlock): Record<"natural" | "least", number[]> {
  const longest = (parts: (cell: string, isHeader: boolean) => string[]): number[] =>
    header.map((_, c) =>
      [header, ...rows]
        .flatMap((row) => parts(row[c], row === header))
        .reduce((most, { length }) => Math.max(most, length), 0),
    );
  return {
    natural: longest((cell) => [cell]),
    least: longest((cell, isHeader) => cell.split(isHeader ? / |(?<=_)/ : " ")),
  };
}

function tableText(block: TableBlock): string {
  const lines = [block.header, ...block.rows].map((row) => row.map(oneLine));
  const right = numericColumns(block);
  const widths = right.map((_, c) => Math.max(...lines.map((row) => row[c].length)));
  const pad = (cell: string, c: number): string =>
    right[c] ? cell.padStart(widths[c]) : cell.padEnd(widths[c]);
  return lines.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

function blockText(block: Block): string {
  switch (block.kind) {
    case "title":
    case "paragraph":
      return wrapped(block.text, TEXT_WIDTH).join("\n");
    case "code":
      return block.text.split("\n").map(oneLine).join("\n");
    case "list":
    case "warnings": {
      const opening = block.kind === "list" ? "- " : "Warning: ";
      return block.items.map((item) => wrapped(opening + item, TEXT_WIDTH).join("\n  ")).join("\n");
    }
    case "formulas": {
      const lines = block.formulas.map(({ text }) => wrapped(text, TEXT_WIDTH - 4).join("\n    "));
      return [block.heading, ...lines].join("\n  ");
    }
    case "table":
      return tableText(block);
  }
}

export function toText(blocks: readonly Block[]): string {
  return blocks.map(blockText).join("\n\n");
}
