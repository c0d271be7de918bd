// Puts the user's own lines into stack traces, in place of those of the compiled code.
import { shortened } from "../../src/report/format";

export interface Source {
  /** Such as "In [3]", or a file's path. */
  readonly label: string;
  /** The line that a place in the compiled code comes from. All count from 1. */
  lineAt(line: number, column: number): number | undefined;
  readonly text?: string;
}

const MOST_CHARACTERS_QUOTED = 100;

const sources = new Map<string, Source>();

export function rememberSource(name: string, source: Source): void {
  sources.set(name, source);
}

/** A line of a stack trace in the user's terms, or undefined if it is not of a cell or its files. */
export function usersFrame(frame: string): string | undefined {
  const place = /^(?<head>.*):(?<line>\d+):(?<column>\d+)\)?$/.exec(frame)?.groups;
  if (!place) return undefined;
  const [, source] = [...sources].find(([name]) => place.head.endsWith(name)) ?? [];
  const line = source?.lineAt(Number(place.line), Number(place.column));
  if (!source || !line) return undefined;
  const code = source.text?.split(/\r?\n/)[line - 1]?.trim();
  const quoted = code ? `: ${shortened(code, MOST_CHARACTERS_QUOTED)}` : "";
  return `    at ${source.label}, line ${line}${quoted}`;
}
