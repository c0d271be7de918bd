/** The several files of a builder's command. */
import { existsSync } from "node:fs";
import { readDecisions } from "../../io/decisions";
import { READ_OPTIONS } from "../../io/options";
import { InputError, quote } from "../../support/errors";
import { positionsOf, renamedHeaders } from "../../support/rename";
import type { Table } from "../../support/table";
import { type FitFlags, given } from "../fitting";
import type { Terminal } from "../terminal";

/** "AAA=prices.csv" gives the file a name, unless a file is itself called so. */
export function splitName(word: string): [name: string | undefined, path: string] {
  const [, name, path] = /^([^=]+)=(.+)$/.exec(word) ?? [];
  return name && !existsSync(word) ? [name, path] : [undefined, word];
}

/** Reads files with the same flags. A renaming applies to whichever of them have that header. */
export class TableFiles {
  private readonly unmatched: Set<string>;

  constructor(
    private readonly terminal: Terminal,
    private readonly flags: FitFlags,
  ) {
    this.unmatched = new Set(Object.values(flags.rename ?? {}));
  }

  async read(path: string): Promise<Table> {
    const { rename = {}, ...options } = given(this.flags, READ_OPTIONS);
    const table = await readDecisions(path, { ...options, ...this.terminal.task("Reading") });
    const headers = table.columns.map(({ name }) => name);
    const pairs = Object.entries(rename).filter(
      ([, header]) => positionsOf(header, headers).length > 0,
    );
    for (const [, header] of pairs) this.unmatched.delete(header);
    const names = renamedHeaders(headers, Object.fromEntries(pairs), table.source);
    return { ...table, columns: table.columns.map((column, i) => ({ ...column, name: names[i] })) };
  }

  /** In a list, or by name if they are given names. */
  async readAll(words: readonly string[]): Promise<Table[] | Record<string, Table>> {
    const files = words.map(splitName);
    const names = new Set(files.flatMap(([name]) => name ?? []));
    if (names.size > 0 && names.size < files.length) {
      throw new InputError(`Give each of ${words.join(" ")} its own NAME=, or none of them.`);
    }
    const tables: Table[] = [];
    for (const [, path] of files) tables.push(await this.read(path));
    return names.size > 0
      ? Object.fromEntries([...names].map((name, i) => [name, tables[i]]))
      : tables;
  }

  /** To be called once all files are read. */
  checkRenamings(): void {
    const [header] = this.unmatched;
    if (header === undefined) return;
    throw new InputError(`None of the files has a column ${quote(header)}. Correct --rename.`);
  }
}
