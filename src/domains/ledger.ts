import type { Reading } from "../support/account";
import { InputError, listNames, quote } from "../support/errors";
import { howToRename } from "../support/rename";
import type { Column, Table } from "../support/table";
import { anyColumn } from "./columns";

/**
 * A table that a builder is reading, and the record of what it makes of it. Columns are taken
 * through it, so whatever is left is known to have been ignored.
 */
export class Ledger {
  private readonly uses = new Map<Column, string>();
  private readonly notes: string[];
  private readonly warnings: string[];

  constructor(
    readonly table: Table,
    private readonly role: string,
  ) {
    const { account = [] } = table;
    this.notes = account.flatMap(({ notes }) => notes);
    this.warnings = account.flatMap(({ warnings }) => warnings);
  }

  use(column: Column, as: string): Column {
    this.uses.set(column, as);
    return column;
  }

  /** The column under the first of these spellings that the table has, if any. */
  take(spellings: readonly string[], as: string): Column | undefined {
    const column = anyColumn({ ...this.table, columns: this.unused }, spellings);
    return column && this.use(column, as);
  }

  need(spellings: readonly string[], as: string): Column {
    const column = this.take(spellings, as);
    if (column) return column;
    const { source, columns } = this.table;
    throw new InputError(
      `${source} has no column ${quote(spellings[0])} ` +
        `(columns: ${listNames(columns.map(({ name }) => name))}). ` +
        `Give the column one of these names: ${listNames([...new Set(spellings)], 6)}. ` +
        howToRename([spellings[0]], this.unused),
    );
  }

  get unused(): Column[] {
    return this.table.columns.filter((column) => !this.uses.has(column));
  }

  note(sentence: string): void {
    this.notes.push(sentence);
  }

  /** A warning is also shown apart from the account, so it gets the table's name. */
  warn(sentence: string): void {
    this.warnings.push(`${this.table.source}: ${sentence}`);
  }

  close(): Reading {
    const used: Record<string, string[]> = {};
    for (const [{ name }, as] of this.uses) (used[as] ??= []).push(name);
    const { table, role, notes, warnings } = this;
    const ignored = this.unused.map(({ name }) => name);
    return { source: table.source, role, used, ignored, notes, warnings };
  }
}
