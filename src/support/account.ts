/** What was made of one table or file. */
export interface Reading {
  readonly source: string;
  /** What it was read as, such as "prices". */
  readonly role: string;
  /** The columns that were used, by what they were used as. */
  readonly used: Readonly<Record<string, readonly string[]>>;
  readonly ignored: readonly string[];
  /** Sentences on the rows that were dropped and why, the calendar and the units. */
  readonly notes: readonly string[];
  /** What may make the result wrong, with the remedy. */
  readonly warnings: readonly string[];
}

/** The part of a builder's result that says how it came from the tables. */
export interface Accounted {
  readonly account: readonly Reading[];
  /** All the warnings of the account. */
  readonly warnings: readonly string[];
}

export function accounted(account: readonly Reading[]): Accounted {
  return { account, warnings: account.flatMap(({ warnings }) => warnings) };
}
