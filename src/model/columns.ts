/** Which column of a table holds which of a model's variables and inputs. */
import { InputError, quote } from "../support/errors";
import { howToRename } from "../support/rename";
import { type Column, findColumn, looseName, requireColumn, type Table } from "../support/table";
import type { Declared } from "./algebra/declarations";

type Named = Omit<Declared<unknown>, "spec">;

interface Measured {
  readonly measured: readonly Named[];
  readonly inputNames: readonly string[];
}

function joinedName({ stem, members }: Named): string {
  return [stem, ...members].join("_");
}

/** The column of `x[oats]` is `x[oats]` or `x_oats`, or `oats` if nothing else could claim that. */
export class ModelColumns {
  private readonly found = new Map<string, Column>();
  private readonly rivals = new Map<string, Named[]>();
  private readonly indexed: ReadonlyMap<string, Named>;

  constructor(
    private readonly model: Measured,
    private readonly table: Table,
  ) {
    const { measured } = model;
    const indexed = measured.filter(({ members }) => members.length > 0);
    this.indexed = new Map(indexed.map((each) => [each.name, each]));
    if (indexed.length === 0) return;
    const exact = new Map(table.columns.map((column) => [column.name, column]));
    const isRepeated = exact.size < table.columns.length;
    const loose = new Set(table.columns.map(({ name }) => looseName(name)));
    const columnOf = (name: string): Column | undefined =>
      (isRepeated ? undefined : exact.get(name)) ??
      (loose.has(looseName(name)) ? findColumn(table, name) : undefined);
    const taken = new Set<Column>();
    const claim = (among: readonly Named[], spelling: (each: Named) => string): void => {
      const claims = new Map<Column, Named[]>();
      for (const each of among.filter(({ name }) => !this.found.has(name))) {
        const column = columnOf(spelling(each));
        if (column && !taken.has(column)) claims.set(column, [...(claims.get(column) ?? []), each]);
      }
      for (const [column, all] of claims) {
        const precise = all.filter((each) => spelling(each) === column.name);
        const claimants = precise.length > 0 ? precise : all;
        if (claimants.length > 1)
          for (const { name } of claimants) this.rivals.set(name, claimants);
        else this.found.set(claimants[0].name, column);
        taken.add(column);
      }
    };
    claim(measured, ({ name }) => name);
    claim(indexed, joinedName);
    claim(
      indexed.filter(({ members }) => members.length === 1),
      ({ members }) => members[0],
    );
  }

  find(name: string): Column | undefined {
    const named = this.indexed.get(name);
    if (!named) return findColumn(this.table, name);
    const rival = this.rivals.get(name)?.find((each) => each !== named);
    if (this.found.has(name) || !rival) return this.found.get(name);
    throw new InputError(
      `${this.table.source} has one column that could be ${quote(name)} or ${quote(rival.name)}. ` +
        "Give each a column with its full name.",
    );
  }

  /** Like `find`, but a missing column is an error. `role` reads like "variable". */
  require(name: string, role: string, remedy: string): Column {
    const column = this.find(name);
    if (column) return column;
    const present = new Set(this.table.columns.map((each) => looseName(each.name)));
    const { measured, inputNames } = this.model;
    // A table of situations has inputs alone.
    const needed = inputNames.includes(name) ? inputNames : measured.map((each) => each.name);
    const missing = needed.filter((each) => !this.found.has(each) && !present.has(looseName(each)));
    const mapping = howToRename(missing, this.table.columns);
    const named = this.indexed.get(name);
    const also = named ? `It may also be called ${quote(joinedName(named))}. ` : "";
    return requireColumn(this.table, name, role, `${also}${remedy} ${mapping}`);
  }
}
