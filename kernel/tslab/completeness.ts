import type { Diagnostic } from "@tslab/typescript-for-tslab";
import { parseCell } from "./typescript";

export type Completeness =
  | { readonly status: "complete" | "invalid" }
  | { readonly status: "incomplete"; readonly indent: string };

/** TypeScript's code for an unterminated string, which no further line can close. */
const UNTERMINATED_STRING = 1002;

/** Whether a console should run this code, or wait for another line. */
export function completenessOf(code: string): Completeness {
  const [first] = (parseCell(code) as unknown as { parseDiagnostics: Diagnostic[] })
    .parseDiagnostics;
  if (!first) return { status: "complete" };
  const isAtEnd = (first.start ?? 0) >= code.trimEnd().length && first.code !== UNTERMINATED_STRING;
  // Two blank lines are the way out of a bracket that was opened by mistake.
  if (!isAtEnd || /\n\s*\n\s*\n\s*$/.test(code)) return { status: "invalid" };
  const line = code.trimEnd().split("\n").at(-1) ?? "";
  const indent = line.slice(0, line.length - line.trimStart().length);
  return { status: "incomplete", indent: /[[({]$/.test(line) ? `${indent}  ` : indent };
}
