/** Which rows belong to one person. */
import { InputError, quote } from "./errors";
import { type Column, labelsOf, placeOfRow, type Table } from "./table";

export class People {
  readonly count: number;
  /** The rows, person by person, and where each person's begin. */
  private readonly order: Int32Array;
  private readonly starts: Int32Array;

  /** `ofRow` numbers the people from 0, with no gaps. */
  constructor(readonly ofRow: Int32Array) {
    this.count = ofRow.reduce((most, person) => Math.max(most, person + 1), 0);
    const starts = (this.starts = new Int32Array(this.count + 1));
    for (const person of ofRow) starts[person + 1]++;
    for (let person = 0; person < this.count; person++) starts[person + 1] += starts[person];
    const next = starts.slice();
    this.order = new Int32Array(ofRow.length);
    ofRow.forEach((person, row) => (this.order[next[person]++] = row));
  }

  /** Each row is a person of its own. */
  static single(rows: number): People {
    return new People(new Int32Array(rows).map((_, row) => row));
  }

  /** Rows with equal keys are one person. People are numbered as they first appear. */
  static byKey<Key>(keys: ArrayLike<Key>): People {
    const numbers = new Map<Key, number>();
    const numberOf = (key: Key): number =>
      numbers.get(key) ?? numbers.set(key, numbers.size).size - 1;
    const ofRow = new Int32Array(keys.length);
    for (let row = 0; row < keys.length; row++)
      ofRow[row] = row > 0 && keys[row] === keys[row - 1] ? ofRow[row - 1] : numberOf(keys[row]);
    return new People(ofRow);
  }

  rowsOf(person: number): Int32Array {
    return this.order.subarray(this.starts[person], this.starts[person + 1]);
  }

  firstRow(person: number): number {
    return this.order[this.starts[person]];
  }

  /** One value for each person, from a list with one for each row. */
  pick<T>(byRow: ArrayLike<T>): T[] {
    return Array.from({ length: this.count }, (_, person) => byRow[this.firstRow(person)]);
  }
}

/** What R, pandas and spreadsheets write for a missing label. */
export const NAMELESS = /^\s*(NA|NaN|#N\/A|<NA>)?\s*$/;

export function readPeople(column: Column, place: (row: number) => string): People {
  // Millions of ids are not worth a text each.
  if (!column.text && !column.numbers.includes(NaN)) return People.byKey(column.numbers);
  const ids = labelsOf(column);
  const nameless = ids.findIndex((id) => NAMELESS.test(id));
  if (nameless < 0) return People.byKey(ids);
  throw new InputError(
    `${place(nameless)}, column ${quote(column.name)} is ${ids[nameless].trim() || "empty"}, but every row must ` +
      "name its person. Fill it in, or remove the row.",
  );
}

/** Refuses a person whose rows lie in two groups. */
export function checkOneGroupEach(table: Table, column: Column, people: People): void {
  const labels = labelsOf(column);
  const first = (row: number): number => people.firstRow(people.ofRow[row]);
  const row = labels.findIndex((label, each) => label !== labels[first(each)]);
  if (row < 0) return;
  throw new InputError(
    `${placeOfRow(table, row)}, column ${quote(column.name)}: the group is ${quote(labels[row])}, ` +
      `but the same person is in ${quote(labels[first(row)])} at ${placeOfRow(table, first(row))}. Give each person ` +
      "one group, or a different id in each.",
  );
}
